"""The planner and the follower, with a fleet in Gazebo Harmonic."""

import os
import secrets
import shutil
import subprocess
from pathlib import Path

import yaml
from ament_index_python.packages import (
    get_package_prefix,
    get_package_share_directory,
    get_packages_with_prefixes,
)
from launch.actions import DeclareLaunchArgument, ExecuteProcess, OpaqueFunction, Shutdown
from launch.launch_description_sources import get_launch_description_from_python_launch_file
from launch_ros.actions import Node

from launch import Action, LaunchContext, LaunchDescription, Substitution
from mapf_auction_ros.errors import InputError
from mapf_auction_ros.ros.isolation import scratch_folder
from mapf_auction_ros.ros.launching import (
    PACKAGE,
    common_arguments,
    domain_argument,
    existing_file,
    flag,
    fleet_node,
    is_set,
    isolate_simulation,
    rviz_actions,
    simulated_planner,
    whole_number,
)


def start(context: LaunchContext) -> list[Action]:
    arguments = context.launch_configurations
    has_bridge = {"ros_gz_sim", "ros_gz_bridge"} <= get_packages_with_prefixes().keys()
    if not (has_bridge and shutil.which("gz")):
        raise InputError(
            "Gazebo is not installed: sudo apt install ros-$ROS_DISTRO-ros-gz "
            "(sim.launch.py runs without it)"
        )
    # With the world's seed, the referee knows where the robots stand before it hears from them.
    host = {"drive": "odom", "publish_clock": False, "seed": 0}
    host["map"] = arguments["map"] and existing_file("map", arguments["map"])
    if arguments["goals"]:
        host["goals"] = whole_number("goals", arguments["goals"], least=0)
    folder = scratch_folder()
    write_world(host["map"], arguments, folder)
    fleet = yaml.safe_load((folder / "parameters.yaml").read_text())["/**"]["ros__parameters"]
    planner = fleet | simulated_planner()
    # The simulator node moves nothing here: it publishes the map, gives goals and referees.
    nodes = {"planner": planner, "follower": fleet, "simulator": fleet | host}
    bridge = Node(
        package="ros_gz_bridge",
        executable="parameter_bridge",
        namespace=arguments["namespace"],
        parameters=[{"config_file": str(folder / "bridge.yaml")}],
        output="screen",
        on_exit=Shutdown(),
    )
    # Gazebo has a transport of its own, which knows nothing of ROS domains.
    transport = {"GZ_PARTITION": f"mapf-auction-{secrets.token_hex(4)}", "GZ_IP": "127.0.0.1"}
    return [
        isolate_simulation(context, **transport),
        *gazebo(folder / "world.sdf", is_set(arguments["gui"])),
        bridge,
        *(fleet_node(name, arguments, nodes[name], on_exit=Shutdown()) for name in nodes),
        *rviz_actions(arguments, use_sim_time=True),
    ]


def write_world(map_file: str, arguments: dict[str, str], folder: Path) -> None:
    """Through the command, whose Python has Numba even where that of `ros2 launch` has not."""
    command = [os.path.join(get_package_prefix(PACKAGE), "bin", "mapf-auction"), "gazebo-world"]
    command += [map_file] if map_file else []
    command += [f"--robots={whole_number('robots', arguments['robots'], least=1)}"]
    command += [f"--robot-radius={arguments['robot_radius']}", f"--output={folder}"]
    done = subprocess.run(command, capture_output=True, text=True)
    if done.returncode:
        raise InputError(done.stderr.strip().rpartition("\n")[2])


def gazebo(world: Path, gui: bool) -> list[Action]:
    """The server and the window, each as a child of the launch, which can then end it.

    ros_gz_sim's launch file puts a shell in between, and plain `gz sim` forks both.
    """
    plugins = [os.environ.get(name) for name in ("GZ_SIM_SYSTEM_PLUGIN_PATH", "LD_LIBRARY_PATH")]
    version = version_of_the_bridge()
    parts = {"gazebo": ["-s", "-r", str(world)]} | ({"gazebo_gui": ["-g"]} if gui else {})
    return [
        ExecuteProcess(
            cmd=["gz", "sim", *words, "--force-version", version],
            name=name,
            additional_env={"GZ_SIM_SYSTEM_PLUGIN_PATH": os.pathsep.join(filter(None, plugins))},
            output="screen",
            on_exit=Shutdown(),
        )
        for name, words in parts.items()
    ]


def version_of_the_bridge() -> list[Substitution]:
    """Several Gazebos may be installed. ros_gz names the one it was built for in a launch file."""
    file = os.path.join(get_package_share_directory("ros_gz_sim"), "launch", "gz_sim.launch.py")
    declared = get_launch_description_from_python_launch_file(file).get_launch_arguments()
    return next(argument.default_value for argument in declared if argument.name == "gz_version")


def generate_launch_description() -> LaunchDescription:
    arguments = [
        ("map", "", "A map_server YAML file; empty for a generated warehouse"),
        ("robots", "4", "How many robots"),
        ("robot_radius", "0.22", "The size to which the robots are built, in metres"),
        ("goals", "", "Goals per robot; 0 leaves them to you, and empty is without end"),
    ]
    return LaunchDescription(
        [
            *common_arguments(rviz=True),
            domain_argument(),
            *(
                DeclareLaunchArgument(name, default_value=default, description=description)
                for name, default, description in arguments
            ),
            flag("gui", True, "Open Gazebo's window"),
            OpaqueFunction(function=start),
        ]
    )

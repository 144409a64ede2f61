"""The planner and the follower, with a fleet in Gazebo Harmonic."""

import os
import shlex
import subprocess
import tempfile
from pathlib import Path

import yaml
from ament_index_python.packages import (
    get_package_prefix,
    get_package_share_directory,
    get_packages_with_prefixes,
)
from launch.actions import (
    DeclareLaunchArgument,
    IncludeLaunchDescription,
    OpaqueFunction,
    RegisterEventHandler,
    SetEnvironmentVariable,
    Shutdown,
)
from launch.event_handlers import OnShutdown
from launch.launch_description_sources import PythonLaunchDescriptionSource
from launch_ros.actions import Node

from launch import Action, LaunchContext, LaunchDescription
from mapf_auction_ros.errors import InputError
from mapf_auction_ros.ros.launching import (
    PACKAGE,
    common_arguments,
    existing_file,
    flag,
    fleet_node,
    is_set,
    rviz_actions,
    whole_number,
)


def start(context: LaunchContext) -> list[Action]:
    arguments = context.launch_configurations
    if not {"ros_gz_sim", "ros_gz_bridge"} <= get_packages_with_prefixes().keys():
        raise InputError(
            "Gazebo is not installed: sudo apt install ros-$ROS_DISTRO-ros-gz "
            "(sim.launch.py runs without it)"
        )
    # With the world's seed, the referee knows where the robots stand before it hears from them.
    host = {"drive": "odom", "publish_clock": False, "seed": 0}
    host["map"] = arguments["map"] and existing_file("map", arguments["map"])
    if arguments["goals"]:
        host["goals"] = whole_number("goals", arguments["goals"], least=0)
    scratch = tempfile.TemporaryDirectory(prefix="mapf-auction-gazebo-")
    folder = Path(scratch.name)
    write_world(host["map"], arguments, folder)
    fleet = yaml.safe_load((folder / "parameters.yaml").read_text())["/**"]["ros__parameters"]
    # The simulator node moves nothing here: it publishes the map, gives goals and referees.
    nodes = {"planner": fleet, "follower": fleet, "simulator": fleet | host}
    bridge = Node(
        package="ros_gz_bridge",
        executable="parameter_bridge",
        namespace=arguments["namespace"],
        parameters=[{"config_file": str(folder / "bridge.yaml")}],
        output="screen",
        on_exit=Shutdown(),
    )
    return [
        # Simulated poses and velocities must not reach real robots of the same names.
        SetEnvironmentVariable("ROS_AUTOMATIC_DISCOVERY_RANGE", "LOCALHOST"),
        RegisterEventHandler(OnShutdown(on_shutdown=lambda *_: scratch.cleanup())),
        gazebo(folder / "world.sdf", is_set(arguments["gui"])),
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


def gazebo(world: Path, gui: bool) -> Action:
    file = os.path.join(get_package_share_directory("ros_gz_sim"), "launch", "gz_sim.launch.py")
    words = ["-r", *([] if gui else ["-s"]), str(world)]  # ros_gz_sim gives these to a shell
    return IncludeLaunchDescription(
        PythonLaunchDescriptionSource(file),
        launch_arguments=[("gz_args", shlex.join(words)), ("on_exit_shutdown", "true")],
    )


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
            *(
                DeclareLaunchArgument(name, default_value=default, description=description)
                for name, default, description in arguments
            ),
            flag("gui", True, "Open Gazebo's window"),
            OpaqueFunction(function=start),
        ]
    )

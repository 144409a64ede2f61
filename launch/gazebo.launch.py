"""The planner, and the follower or Nav2, with a fleet in Gazebo Harmonic."""

import os
import secrets
import shutil
import subprocess
from pathlib import Path
from xml.etree import ElementTree

import yaml
from ament_index_python.packages import (
    get_package_prefix,
    get_package_share_directory,
    get_packages_with_prefixes,
)
from launch.actions import (
    DeclareLaunchArgument,
    ExecuteProcess,
    GroupAction,
    IncludeLaunchDescription,
    OpaqueFunction,
    SetLaunchConfiguration,
    Shutdown,
)
from launch.launch_description_sources import (
    PythonLaunchDescriptionSource,
    get_launch_description_from_python_launch_file,
)
from launch_ros.actions import Node

from launch import Action, LaunchContext, LaunchDescription, Substitution
from mapf_auction_ros.errors import InputError
from mapf_auction_ros.ros.isolation import scratch_folder
from mapf_auction_ros.ros.launching.actions import (
    common_arguments,
    domain_argument,
    flag,
    fleet_node,
    isolate_simulation,
    rviz_actions,
    web_actions,
)
from mapf_auction_ros.ros.launching.arguments import (
    PACKAGE,
    config_file,
    existing_file,
    is_set,
    simulated_planner,
    whole_number,
)
from mapf_auction_ros.ros.parameters.files import entries_of, own_radii, planner_values

# The node that drives, and the fleet's parameters that suit it.
DRIVERS = {"follower": ("follower", "sim_fleet.yaml"), "nav2": ("nav2_adapter", "nav2_fleet.yaml")}


def start(context: LaunchContext) -> list[Action]:
    arguments = context.launch_configurations
    has_bridge = {"ros_gz_sim", "ros_gz_bridge"} <= get_packages_with_prefixes().keys()
    if not (has_bridge and shutil.which("gz")):
        raise InputError(
            "Gazebo is not installed: sudo apt install ros-$ROS_DISTRO-ros-gz "
            "(sim.launch.py runs without it)"
        )
    driver, driver_file = DRIVERS[arguments["driver"]]
    arguments["params_file"] = arguments["params_file"] or config_file(driver_file)
    # With the world's seed, the referee knows where the robots stand before it hears from them.
    host = {"drive": "odom", "publish_clock": False, "seed": 0}
    host["map"] = arguments["map"] and existing_file("map", arguments["map"])
    if arguments["goals"]:
        host["goals"] = whole_number("goals", arguments["goals"], least=0)
    folder = scratch_folder()
    write_world(host["map"], arguments, folder)
    fleet = yaml.safe_load((folder / "parameters.yaml").read_text())["/**"]["ros__parameters"]
    nav2, true_poses = [], []
    if arguments["driver"] == "nav2":
        nav2 = nav2_robots(folder / "world.sdf", arguments, own_radii(fleet))
        true_poses = [(f"{name}/odom", f"{name}/true_odom") for name in fleet["robots"]]
    nodes = {
        "planner": (fleet | simulated_planner(), []),
        driver: (fleet, []),
        # It moves nothing here: it publishes the map, gives goals and referees.
        "simulator": (fleet | host, true_poses),
    }
    bridge = Node(
        package="ros_gz_bridge",
        executable="parameter_bridge",
        exec_name="bridge",
        namespace=arguments["namespace"],
        parameters=[{"config_file": str(folder / "bridge.yaml")}],
        output="screen",
        on_exit=Shutdown(),
    )
    # Gazebo has a transport of its own, which knows nothing of ROS domains.
    transport = {"GZ_PARTITION": f"mapf-auction-{secrets.token_hex(4)}", "GZ_IP": "127.0.0.1"}
    return [
        isolate_simulation(context, **transport),
        *end_with_the_launch(arguments),
        *nav2,  # first, since it may find Nav2 missing
        *gazebo(folder / "world.sdf", arguments),
        bridge,
        *(
            fleet_node(name, arguments, own, exec_name=name, remappings=rules, on_exit=Shutdown())
            for name, (own, rules) in nodes.items()
        ),
        *web_actions(arguments, is_simulation=True),
        *rviz_actions(arguments, use_sim_time=True),
    ]


def write_world(map_file: str, arguments: dict[str, str], folder: Path) -> None:
    """Through the command, whose Python has Numba even where that of `ros2 launch` has not."""
    command = [os.path.join(get_package_prefix(PACKAGE), "bin", "mapf-auction"), "gazebo-world"]
    command += [map_file] if map_file else []
    command += [f"--robots={whole_number('robots', arguments['robots'], least=1)}"]
    command += [f"--robot-radius={arguments['robot_radius']}", f"--output={folder}"]
    command += [f"--driver={arguments['driver']}", f"--clock-rate={arguments['clock_rate']}"]
    radii = own_radii(
        planner_values(entries_of(existing_file("params_file", arguments["params_file"])))
    )
    command += [f"--own-radius={name}={radius}" for name, radius in radii.items()]
    done = subprocess.run(command, capture_output=True, text=True)
    if done.returncode:
        raise InputError(done.stderr.strip().rpartition("\n")[2])


def end_with_the_launch(arguments: dict[str, str]) -> list[Action]:
    """A launch that gets SIGTERM or SIGKILL ends none of its processes, so the kernel has to.

    A process is logged under its prefix's name, unless it is given one.
    """
    if not shutil.which("setpriv") or "launch-prefix" in arguments:
        return []
    return [SetLaunchConfiguration("launch-prefix", "setpriv --pdeathsig TERM")]


def nav2_robots(world: Path, arguments: dict[str, str], radii: dict[str, float]) -> list[Action]:
    fleet = f"/{arguments['namespace'].strip('/')}".rstrip("/")
    shared = {
        "params_file": existing_file("nav2_params_file", arguments["nav2_params_file"]),
        "map_topic": f"{fleet}/map",
        "robot_radius": arguments["robot_radius"],
        "use_sim_time": "true",
        "stamped_cmd_vel": "false",  # as bridge.yaml has it; every Nav2 can send Twist
    }
    file, groups = str(Path(__file__).with_name("nav2_robot.launch.py")), []
    for robot in ElementTree.parse(world).findall("world/model[plugin]"):
        x, y, _, _, _, yaw = robot.findtext("pose", "").split()
        own = {"namespace": f"{fleet}/{robot.get('name')}", "x": x, "y": y, "yaw": yaw}
        if robot.get("name") in radii:
            own["robot_radius"] = str(radii[robot.get("name", "")])
        source = PythonLaunchDescriptionSource(file)
        include = IncludeLaunchDescription(source, launch_arguments=(shared | own).items())
        groups.append(GroupAction([include]))  # or its arguments would replace ours
    return groups


def gazebo(world: Path, arguments: dict[str, str]) -> list[Action]:
    """The server and the window, each as a child of the launch, which can then end it.

    ros_gz_sim's launch file puts a shell in between, and plain `gz sim` forks both.
    """
    plugins = [os.environ.get(name) for name in ("GZ_SIM_SYSTEM_PLUGIN_PATH", "LD_LIBRARY_PATH")]
    version = version_of_the_bridge()
    engine = ["--render-engine", arguments["render_engine"]] if arguments["render_engine"] else []
    parts = {"gazebo": ["-s", "-r", str(world)]}
    if is_set(arguments["gui"]):
        parts["gazebo_gui"] = ["-g"]
    return [
        ExecuteProcess(
            cmd=["gz", "sim", *words, *engine, "--force-version", version],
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
        ("params_file", "", "Our nodes' parameters; empty is sim_fleet.yaml, or nav2_fleet.yaml"),
        ("nav2_params_file", config_file("nav2_robot.yaml"), "Parameters of each robot's Nav2"),
        ("clock_rate", "1.0", "Simulated seconds in a real one; lower it on a slow machine"),
        ("render_engine", "", "Empty is Gazebo's own; try ogre if the window or the lidar fails"),
    ]
    return LaunchDescription(
        [
            *(
                shared
                for shared in common_arguments("sim_fleet.yaml", rviz=True)
                if shared.name != "params_file"
            ),
            domain_argument(),
            DeclareLaunchArgument(
                "driver",
                default_value="follower",
                choices=list(DRIVERS),
                description="Our follower with true poses, or Nav2 with a lidar and AMCL",
            ),
            *(
                DeclareLaunchArgument(name, default_value=default, description=description)
                for name, default, description in arguments
            ),
            flag("gui", True, "Open Gazebo's window"),
            OpaqueFunction(function=start),
        ]
    )

"""What the launch files share. It runs in `ros2 launch`'s Python, which may lack Numba."""

import os
import shlex
import sys
from typing import Any

from ament_index_python.packages import (
    PackageNotFoundError,
    get_package_prefix,
    get_package_share_directory,
)
from launch.actions import DeclareLaunchArgument, LogInfo
from launch_ros.actions import Node

from mapf_auction_ros.errors import InputError
from mapf_auction_ros.ros.isolation import DOMAINS, isolate, scratch_folder, scratch_state_file
from mapf_auction_ros.ros.parameters.command_line import parameter_flags

PACKAGE = "mapf_auction_ros"
OPENER = f"{PACKAGE}.ros.display.opener"


def config_file(name: str) -> str:
    return os.path.join(get_package_share_directory(PACKAGE), "config", name)


def common_arguments(params_file: str, rviz: bool) -> list[DeclareLaunchArgument]:
    return [
        DeclareLaunchArgument(
            "params_file",
            default_value=config_file(params_file),
            description="Parameters of all nodes; start from a copy of config/fleet.yaml",
        ),
        DeclareLaunchArgument(
            "auctioneer",
            default_value="",
            description="min_bid, max_bid or random; empty leaves it to params_file",
        ),
        DeclareLaunchArgument(
            "namespace", default_value="/", description="Namespace of the nodes and their topics"
        ),
        flag("rviz", rviz, "Start RViz 2"),
        DeclareLaunchArgument(
            "rviz_config",
            default_value="",
            description="Your own RViz configuration; empty for ours, fitted to the map",
        ),
        flag("web", False, "Serve the operator's page"),
        DeclareLaunchArgument(
            "web_port", default_value="", description="Its port; empty leaves it to params_file"
        ),
    ]


def domain_argument() -> DeclareLaunchArgument:
    return DeclareLaunchArgument(
        "domain_id",
        default_value="",
        description="A ROS domain that no real robot uses; empty finds one",
    )


def isolate_simulation(context: Any, **variables: str) -> LogInfo:
    """It holds for every process that starts from now on."""
    text, domain = context.launch_configurations["domain_id"], None
    if text and (domain := whole_number("domain_id", text, least=0)) > DOMAINS[-1]:
        raise InputError(f"domain_id must be at most {DOMAINS[-1]}, not {text}")
    line = isolate(context.environment, domain, **variables)
    return LogInfo(msg=f"To reach this simulation from another terminal, run there:\n  {line}")


def simulated_planner() -> dict[str, Any]:
    """Whatever `params_file` says of the real fleet's file and map."""
    return {"state_file": scratch_state_file(), "map_topic": "map"}


def flag(name: str, default: bool, description: str) -> DeclareLaunchArgument:
    return DeclareLaunchArgument(
        name,
        default_value=str(default).lower(),
        choices=["true", "false", "True", "False"],
        description=description,
    )


def is_set(value: str) -> bool:
    return value.lower() == "true"


def existing_file(name: str, path: str) -> str:
    """launch_ros would only warn of a missing file, and start the fleet on its defaults."""
    path = os.path.abspath(os.path.expanduser(path))
    if not os.path.isfile(path):
        raise InputError(f"{name}: there is no file {path}")
    return path


def whole_number(name: str, text: str, least: int) -> int:
    if not text.isdecimal() or int(text) < least:
        raise InputError(f"{name} must be a whole number, {least} or more, not {text!r}")
    return int(text)


def robot_names(count: str) -> list[str]:
    return [f"robot{index}" for index in range(whole_number("robots", count, least=1))]


def fleet_node(
    name: str, arguments: dict[str, str], overrides: dict[str, Any], **options: Any
) -> Node:
    """One of our nodes, with `params_file`, and over that the launch arguments that were given."""
    if name == "planner" and arguments["auctioneer"]:
        overrides = overrides | {"auctioneer": arguments["auctioneer"]}
    files = [config_file("simulator.yaml")] if name == "simulator" else []
    files.append(existing_file("params_file", arguments["params_file"]))
    return Node(
        package=PACKAGE,
        executable=name,
        name=name,
        namespace=arguments["namespace"],
        parameters=files,
        ros_arguments=parameter_flags(overrides),  # which outrank every section of a file
        output="screen",
        **options,
    )


def web_actions(arguments: dict[str, str], is_simulation: bool = False) -> list[Node]:
    """The launch outlives it. A simulation's page stays on this machine, whatever the file says."""
    if not is_set(arguments["web"]):
        return []
    overrides: dict[str, Any] = {"address": "127.0.0.1"} if is_simulation else {}
    if arguments["web_port"]:
        overrides["port"] = whole_number("web_port", arguments["web_port"], least=0)
    return [fleet_node("web", arguments, overrides, exec_name="web")]


def rviz_actions(arguments: dict[str, str], use_sim_time: bool) -> list[Node | LogInfo]:
    """Our own configuration needs no simulated time, and is better off on the system's clock.

    On a paused one, a dead planner's markers would never expire.
    """
    if not is_set(arguments["rviz"]):
        return []
    try:
        get_package_prefix("rviz2")
    except PackageNotFoundError:
        return [LogInfo(msg="Going on without RViz 2: sudo apt install ros-$ROS_DISTRO-rviz2")]
    if own := arguments.get("rviz_config"):
        config, prefix = existing_file("rviz_config", own), None
    else:
        config = str(scratch_folder() / "fleet.rviz")
        prefix = shlex.join([sys.executable, "-m", OPENER, config_file("fleet.rviz"), config])
    viewer = Node(
        package="rviz2",
        executable="rviz2",
        exec_name="rviz2",  # in the log, rather than that of the prefix
        namespace=arguments["namespace"],
        prefix=prefix,
        arguments=["--display-config", config],
        parameters=[{"use_sim_time": use_sim_time and bool(own)}],
    )
    return [viewer]

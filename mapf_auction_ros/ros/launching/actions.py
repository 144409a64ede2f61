"""The actions that the launch files share. Only this needs the `launch` packages."""

import shlex
import sys
from typing import Any

from ament_index_python.packages import (
    PackageNotFoundError,
    get_package_prefix,
)
from launch.actions import DeclareLaunchArgument, LogInfo
from launch_ros.actions import Node

from mapf_auction_ros.errors import InputError
from mapf_auction_ros.ros.isolation import DOMAINS, isolate, scratch_folder
from mapf_auction_ros.ros.launching.arguments import (
    PACKAGE,
    config_file,
    existing_file,
    is_set,
    node_settings,
    web_overrides,
    whole_number,
)
from mapf_auction_ros.ros.parameters.command_line import parameter_flags

OPENER = f"{PACKAGE}.ros.display.opener"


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
            description="min_bid, max_bid, random or module:function; by default as in params_file",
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


def flag(name: str, default: bool, description: str) -> DeclareLaunchArgument:
    return DeclareLaunchArgument(
        name,
        default_value=str(default).lower(),
        choices=["true", "false", "True", "False"],
        description=description,
    )


def fleet_node(
    name: str, arguments: dict[str, str], overrides: dict[str, Any], **options: Any
) -> Node:
    """One of our nodes, with `params_file`, and over that the launch arguments that were given."""
    files, overrides = node_settings(name, arguments, overrides)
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
    """The launch outlives it."""
    if not is_set(arguments["web"]):
        return []
    overrides = web_overrides(arguments, is_simulation)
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

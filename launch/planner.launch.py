"""The planner for a real fleet, and if asked for, the node that drives its robots."""

from launch.actions import DeclareLaunchArgument, OpaqueFunction

from launch import Action, LaunchContext, LaunchDescription
from mapf_auction_ros.ros.launching.actions import (
    common_arguments,
    flag,
    fleet_node,
    rviz_actions,
    web_actions,
)
from mapf_auction_ros.ros.launching.arguments import is_set

DRIVERS = {"none": [], "follower": ["follower"], "nav2": ["nav2_adapter"]}


def start(context: LaunchContext) -> list[Action]:
    arguments = context.launch_configurations
    use_sim_time = is_set(arguments["use_sim_time"])
    overrides: dict[str, object] = {"use_sim_time": True} if use_sim_time else {}
    names = ["planner", *DRIVERS[arguments["driver"]]]
    nodes = [fleet_node(name, arguments, overrides) for name in names]
    return [*nodes, *web_actions(arguments), *rviz_actions(arguments, use_sim_time)]


def generate_launch_description() -> LaunchDescription:
    return LaunchDescription(
        [
            *common_arguments("fleet.yaml", rviz=False),
            DeclareLaunchArgument(
                "driver",
                default_value="none",
                choices=list(DRIVERS),
                description="What drives the robots: your own controller, our follower, or Nav2",
            ),
            flag("use_sim_time", False, "Take the time from /clock"),
            OpaqueFunction(function=start),
        ]
    )

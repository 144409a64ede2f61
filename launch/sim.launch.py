"""The planner with a simulated fleet."""

from launch.actions import DeclareLaunchArgument, OpaqueFunction, Shutdown

from launch import Action, LaunchContext, LaunchDescription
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
    config_file,
    existing_file,
    is_set,
    robot_names,
    simulated_planner,
    whole_number,
)
from mapf_auction_ros.ros.parameters.files import entries_of, planner_values
from mapf_auction_ros.sim.site import warehouse


def has_site(arguments: dict[str, str]) -> bool:
    """By default, only where the user has chosen nothing that the site would change."""
    if arguments["site"] != "auto":
        if is_set(arguments["site"]) and arguments["map"]:
            raise InputError("site:=true is for the generated warehouse; set site_file for a map")
        return is_set(arguments["site"])
    count = whole_number("robots", arguments["robots"] or "1", least=1)
    is_plain = not arguments["map"] and not arguments["goals"] and arguments["drive"] != "stamps"
    return (
        is_plain
        and count <= warehouse.MOST_ROBOTS
        and arguments["params_file"] == config_file("sim_fleet.yaml")
    )


def start(context: LaunchContext) -> list[Action]:
    arguments = context.launch_configurations
    use_sim_time = is_set(arguments["use_sim_time"])
    # Whatever params_file says of real robots, these are the topics that the simulator has.
    fleet = {"pose_source": "pose", "pose_topic": "", "use_sim_time": use_sim_time}
    fleet |= {"cmd_vel_topic": "{robot}/cmd_vel", "stamped_cmd_vel": False}
    if arguments["robots"]:
        fleet["robots"] = robot_names(arguments["robots"])
    if has_site(arguments):
        given = planner_values(entries_of(arguments["params_file"]))
        names = fleet.get("robots") or given.get("robots", robot_names("8"))
        fleet |= warehouse.site_parameters(names, scratch_folder())
    world = fleet | {"use_sim_time": False, "publish_clock": use_sim_time}
    world["drive"] = arguments["drive"]
    if arguments["map"]:
        world["map"] = existing_file("map", arguments["map"])
    if arguments["goals"]:
        world["goals"] = whole_number("goals", arguments["goals"], least=0)
    nodes = {"planner": fleet | simulated_planner(), "simulator": world}
    if arguments["drive"] == "cmd_vel":
        nodes["follower"] = fleet
    return [
        isolate_simulation(context),
        *(fleet_node(name, arguments, nodes[name], on_exit=Shutdown()) for name in nodes),
        *web_actions(arguments, is_simulation=True),
        *rviz_actions(arguments, use_sim_time),
    ]


def generate_launch_description() -> LaunchDescription:
    return LaunchDescription(
        [
            *common_arguments("sim_fleet.yaml", rviz=True),
            domain_argument(),
            DeclareLaunchArgument(
                "map",
                default_value="",
                description="A map_server YAML file; empty for a generated warehouse",
            ),
            DeclareLaunchArgument(
                "robots",
                default_value="",
                description="How many robots; empty leaves them to params_file, which lists 8",
            ),
            DeclareLaunchArgument(
                "goals",
                default_value="",
                description="Goals per robot; 0 leaves them to you, and empty is without end",
            ),
            DeclareLaunchArgument(
                "drive",
                default_value="cleared",
                choices=["cleared", "stamps", "cmd_vel"],
                description="What moves the robots; cmd_vel starts the follower too",
            ),
            DeclareLaunchArgument(
                "site",
                default_value="auto",
                choices=["auto", "true", "false"],
                description="Give the generated warehouse zones, places and two sizes of robot",
            ),
            flag("use_sim_time", False, "Have the simulator publish /clock, and the rest obey it"),
            OpaqueFunction(function=start),
        ]
    )

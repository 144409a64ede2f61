"""The part of Nav2 that one robot of a fleet needs: AMCL, the controller and the smoother."""

import yaml
from ament_index_python.packages import get_packages_with_prefixes
from launch.actions import DeclareLaunchArgument, OpaqueFunction, Shutdown
from launch_ros.actions import Node

from launch import Action, LaunchContext, LaunchDescription
from mapf_auction_ros.errors import InputError
from mapf_auction_ros.ros.isolation import scratch_folder
from mapf_auction_ros.ros.launching.actions import flag
from mapf_auction_ros.ros.launching.arguments import config_file
from mapf_auction_ros.ros.launching.nav2_robot import (
    PACKAGES,
    namespace_of,
    parameters_of,
    remappings,
)


def start(context: LaunchContext) -> list[Action]:
    arguments = context.launch_configurations
    if missing := sorted(set(PACKAGES.values()) - get_packages_with_prefixes().keys()):
        raise InputError(
            f"Nav2 is not installed ({', '.join(missing)}): "
            "sudo apt install ros-$ROS_DISTRO-navigation2"
        )
    robot, file = namespace_of(arguments), scratch_folder() / "nav2.yaml"
    file.write_text(yaml.safe_dump(parameters_of(arguments), sort_keys=False))
    return [
        Node(
            package=package,
            executable=name,
            exec_name=f"{robot}/{name}".lstrip("/").replace("/", "."),
            namespace=robot or "/",
            parameters=[str(file)],
            remappings=remappings(name, robot, arguments["map_topic"]),
            output="screen",
            on_exit=Shutdown(),
        )
        for name, package in PACKAGES.items()
    ]


def generate_launch_description() -> LaunchDescription:
    arguments = [
        ("namespace", "/", "The robot's name, after the fleet's namespace if that has one"),
        ("params_file", config_file("nav2_robot.yaml"), "Parameters of Nav2's nodes"),
        ("map_topic", "/map", "The fleet's map"),
        ("x", "", "Where the robot stands on the map; empty waits for its initialpose topic"),
        ("y", "", "Goes with x"),
        ("yaw", "", "Goes with x, in radians"),
        ("robot_radius", "", "For the costmap, in metres; empty leaves it to params_file"),
    ]
    return LaunchDescription(
        [
            *(
                DeclareLaunchArgument(name, default_value=default, description=description)
                for name, default, description in arguments
            ),
            DeclareLaunchArgument(
                "stamped_cmd_vel",
                default_value="",
                choices=["", "true", "false", "True", "False"],
                description="Publish TwistStamped, not Twist; empty leaves it to params_file, "
                "and then to Nav2, which does so from Kilted on",
            ),
            flag("use_sim_time", False, "Take the time from /clock"),
            OpaqueFunction(function=start),
        ]
    )

"""The part of Nav2 that one robot of a fleet needs: AMCL, the controller and the smoother."""

import math
import re
from pathlib import Path
from typing import Any

import yaml
from ament_index_python.packages import get_packages_with_prefixes
from launch.actions import DeclareLaunchArgument, OpaqueFunction, Shutdown
from launch_ros.actions import Node

from launch import Action, LaunchContext, LaunchDescription
from mapf_auction_ros.errors import InputError
from mapf_auction_ros.ros.isolation import scratch_folder
from mapf_auction_ros.ros.launching import config_file, existing_file, flag, is_set

PACKAGES = {
    "amcl": "nav2_amcl",
    "controller_server": "nav2_controller",
    "velocity_smoother": "nav2_velocity_smoother",
    "lifecycle_manager": "nav2_lifecycle_manager",
}
POSE = ("x", "y", "yaw")


def start(context: LaunchContext) -> list[Action]:
    arguments = context.launch_configurations
    if missing := sorted(set(PACKAGES.values()) - get_packages_with_prefixes().keys()):
        raise InputError(
            f"Nav2 is not installed ({', '.join(missing)}): "
            "sudo apt install ros-$ROS_DISTRO-navigation2"
        )
    robot = f"/{arguments['namespace'].strip('/')}".rstrip("/")
    if not re.fullmatch(r"(/[A-Za-z_]\w*)*", robot, re.ASCII):
        raise InputError(f"namespace: {arguments['namespace']!r} is not a ROS name")
    sections = read_sections(existing_file("params_file", arguments["params_file"]), robot)
    # The last section that fits a node wins, and this one also fits the controller's costmap.
    own = sections.pop(f"{robot}/**", {}).get("ros__parameters", {})
    sections[f"{robot}/**"] = {"ros__parameters": own | overrides(arguments)}
    file = scratch_folder() / "nav2.yaml"
    file.write_text(yaml.safe_dump(sections, sort_keys=False))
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


def read_sections(file: str, robot: str) -> dict[str, Any]:
    """Nav2's own files name their nodes without a namespace, and its bring-up adds the robot's."""
    try:
        sections = yaml.safe_load(Path(file).read_bytes())
    except (OSError, yaml.YAMLError) as error:
        raise InputError(f"params_file: {file}: {' '.join(str(error).split())}") from None
    if not isinstance(sections, dict) or not all(isinstance(s, dict) for s in sections.values()):
        raise InputError(f"params_file: {file} is not a ROS 2 parameter file")
    return {
        name if str(name).startswith("/") else f"{robot}/{name}": section
        for name, section in sections.items()
    }


def overrides(arguments: dict[str, str]) -> dict[str, Any]:
    values: dict[str, Any] = {
        "use_sim_time": is_set(arguments["use_sim_time"]),
        "autostart": True,
        "node_names": [name for name in PACKAGES if name != "lifecycle_manager"],
    }
    if any(arguments[key] for key in POSE):
        values["set_initial_pose"] = True
        values["initial_pose"] = {key: number(key, arguments[key]) for key in POSE}
    if arguments["robot_radius"]:
        if (radius := number("robot_radius", arguments["robot_radius"])) <= 0:
            raise InputError(f"robot_radius must be above 0, not {radius}")
        values |= {"robot_radius": radius, "footprint": "[]"}  # which would outrank the radius
    if arguments["stamped_cmd_vel"]:
        values["enable_stamped_cmd_vel"] = is_set(arguments["stamped_cmd_vel"])
    return values


def number(name: str, text: str) -> float:
    try:
        value = float(text)
    except ValueError:
        value = math.nan
    if not math.isfinite(value):
        raise InputError(f"{name} must be a number, not {text!r}")
    return value


def remappings(node: str, robot: str, map_topic: str) -> list[tuple[str, str]]:
    """The targets are absolute, because the costmap has a namespace below the robot's."""
    rules = [
        ("/tf", f"{robot}/tf"),
        ("/tf_static", f"{robot}/tf_static"),
        ("scan", f"{robot}/scan"),
        (f"{robot}/map", map_topic),
        ("cmd_vel", "cmd_vel_nav"),
    ]
    return [*rules, ("cmd_vel_smoothed", "cmd_vel")] if node == "velocity_smoother" else rules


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

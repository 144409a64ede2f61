"""The parameters and remappings of one robot's Nav2."""

import math
import re
from pathlib import Path
from typing import Any

import yaml

from mapf_auction_ros.errors import InputError
from mapf_auction_ros.ros.launching.arguments import existing_file, is_set

PACKAGES = {
    "amcl": "nav2_amcl",
    "controller_server": "nav2_controller",
    "velocity_smoother": "nav2_velocity_smoother",
    "lifecycle_manager": "nav2_lifecycle_manager",
}
POSE = ("x", "y", "yaw")
# What the stock bring-up replaces in its files. The fleet obeys the masks, so a robot need not.
SWITCH = re.compile(r"[A-Z]+_ZONE_ENABLED")
NAMESPACE = "<robot_namespace>"


def namespace_of(arguments: dict[str, str]) -> str:
    """Empty for the root."""
    robot = f"/{arguments['namespace'].strip('/')}".rstrip("/")
    if not re.fullmatch(r"(/[A-Za-z_]\w*)*", robot, re.ASCII):
        raise InputError(f"namespace: {arguments['namespace']!r} is not a ROS name")
    return robot


def parameters_of(arguments: dict[str, str]) -> dict[str, Any]:
    """The sections of `params_file`, and over them the launch arguments."""
    robot = namespace_of(arguments)
    sections = read_sections(existing_file("params_file", arguments["params_file"]), robot)
    # The last section that fits a node wins, and this one also fits the controller's costmap.
    own = sections.pop(f"{robot}/**", {}).get("ros__parameters", {})
    return sections | {f"{robot}/**": {"ros__parameters": own | overrides(arguments)}}


def filled_in(value: Any, robot: str) -> Any:
    if isinstance(value, dict):
        return {key: filled_in(one, robot) for key, one in value.items()}
    if isinstance(value, str):
        return False if SWITCH.fullmatch(value) else value.replace(NAMESPACE, robot)
    return value


def read_sections(file: str, robot: str) -> dict[str, Any]:
    """Nav2's own files name their nodes without a namespace, and its bring-up adds the robot's."""
    try:
        sections = yaml.safe_load(Path(file).read_bytes())
    except (OSError, yaml.YAMLError) as error:
        raise InputError(f"params_file: {file}: {' '.join(str(error).split())}") from None
    if not isinstance(sections, dict) or not all(isinstance(s, dict) for s in sections.values()):
        raise InputError(f"params_file: {file} is not a ROS 2 parameter file")
    return {
        name if str(name).startswith("/") else f"{robot}/{name}": filled_in(section, robot)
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

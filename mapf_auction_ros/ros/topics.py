"""Robots' names, and patterns for topics and frames in which {robot} stands for one."""

import re
from collections.abc import Sequence

from rclpy.exceptions import InvalidTopicNameException
from rclpy.validate_topic_name import validate_topic_name

from mapf_auction_ros.errors import InputError

COLLISION_AHEAD = "fleet/collision_ahead"  # a String: the robot whose controller has given up
ABORTS = "fleet/aborts"  # a String, "robot: reason", each time that a controller gives up
MAP_YAW = "fleet/_map_yaw"  # a latched Float64: that of the origin of the planner's map
MEMBERS = "fleet/_members"  # a latched String: in JSON, the robots that were added or removed
SIMULATED_WORK = "simulator/_gives_work"
PLACE_FRAME = "place:"  # a goal whose frame is "place:dock1" is that place
MAX_ROBOTS = 2000


def is_a_robot_name(name: str) -> bool:
    return bool(re.fullmatch(r"[A-Za-z]\w*(/[A-Za-z]\w*)*", name, re.ASCII)) and len(name) <= 100


def check_robot_names(names: Sequence[str]) -> None:
    """Raise InputError unless the names are distinct and can each begin a topic."""
    if len(names) > MAX_ROBOTS:
        raise InputError(f"robots lists {len(names)} names; the limit is {MAX_ROBOTS}")
    seen = set()
    for name in names:
        if not is_a_robot_name(name):
            raise InputError(f"robot name {name!r} must be a letter, then letters, digits or _")
        if name in ("fleet", "markers"):
            raise InputError(f"robot name {name!r} is reserved for the fleet's own topics")
        if name in seen:
            raise InputError(f"robots lists {name!r} twice")
        seen.add(name)


def gate_topics(name: str) -> tuple[str, str]:
    """Its request and its grant."""
    return f"fleet/gates/{name}/request", f"fleet/gates/{name}/granted"


def for_robot(pattern: str, robot: str) -> str:
    return pattern.replace("{robot}", robot)


def check_topic_pattern(parameter: str, pattern: str) -> None:
    topic = for_robot(pattern, "robot")
    try:
        valid = validate_topic_name(topic) and "{" not in topic and "//" not in topic
    except InvalidTopicNameException:
        valid = False
    if not valid:
        raise InputError(
            f"{parameter} must be a topic name, with or without {{robot}}: {pattern!r}"
        )

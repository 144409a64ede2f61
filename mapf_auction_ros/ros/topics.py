"""Patterns for topics and frames, in which {robot} stands for a robot's name."""

from rclpy.exceptions import InvalidTopicNameException
from rclpy.validate_topic_name import validate_topic_name

from mapf_auction_ros.errors import InputError

COLLISION_AHEAD = "fleet/collision_ahead"  # a String: the robot whose controller has given up
ABORTS = "fleet/aborts"  # a String, "robot: reason", each time that a controller gives up
PLACE_FRAME = "place:"  # a goal whose frame is "place:dock1" is that place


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

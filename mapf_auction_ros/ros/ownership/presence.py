"""Hidden topics by whose publishers the planner and the simulator know of each other."""

from rclpy.node import Node
from rclpy.publisher import Publisher
from std_msgs.msg import Empty

SIMULATOR = "fleet/_simulator"
REAL_ROBOTS = "fleet/_real_robots"  # a planner has heard robots that no simulator plays


def announce(node: Node, topic: str) -> Publisher:
    return node.create_publisher(Empty, topic, 1)


def announcers(node: Node, topic: str) -> list[str]:
    """An id for each, which is new with each start. One that was killed lingers for a while."""
    found = node.get_publishers_info_by_topic(node.resolve_topic_name(topic))
    return [bytes(one.endpoint_gid).hex() for one in found]

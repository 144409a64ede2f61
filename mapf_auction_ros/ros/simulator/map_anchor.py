"""Make the map's frame known to TF. Simulated robots send no TF, and RViz warns without any."""

from geometry_msgs.msg import TransformStamped
from rclpy.node import Node

from mapf_auction_ros.ros import interfaces
from mapf_auction_ros.ros.convert import LATCHED


def anchor_link(map_frame: str) -> TransformStamped:
    """A leaf of our own below the map. It gives no other frame a parent, so it upsets no tree."""
    link = TransformStamped(child_frame_id=f"{map_frame}_mapf_auction_simulator")
    link.header.frame_id = map_frame
    return link


def anchor_map(node: Node, map_frame: str) -> None:
    if interfaces.HAS_TF:  # as it is wherever RViz is
        from tf2_msgs.msg import TFMessage

        message = TFMessage(transforms=[anchor_link(map_frame)])
        node.create_publisher(TFMessage, "/tf_static", LATCHED).publish(message)

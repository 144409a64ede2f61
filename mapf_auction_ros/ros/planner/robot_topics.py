"""The planner's outputs for one robot."""

from nav_msgs.msg import Path
from rclpy.node import Node
from std_msgs.msg import Float64

from mapf_auction_ros.ros.convert import LATCHED


class RobotChannel:
    def __init__(self, node: Node, name: str) -> None:
        self._node = node
        self.path = node.create_publisher(Path, f"{name}/path", LATCHED)
        self.cleared_path = node.create_publisher(Path, f"{name}/cleared_path", LATCHED)
        self.cleared_speed = node.create_publisher(Float64, f"{name}/cleared_speed", LATCHED)

    def close(self) -> None:
        self._node.destroy_publisher(self.path)
        self._node.destroy_publisher(self.cleared_path)
        self._node.destroy_publisher(self.cleared_speed)

"""Pass a speed limit on to Nav2's controller server."""

from typing import Any

from rclpy.node import Node
from rclpy.publisher import Publisher
from rclpy.subscription import Subscription

from mapf_auction_ros.driving.nav2.speed_limits import SharedLimit
from mapf_auction_ros.errors import InputError
from mapf_auction_ros.ros.topics import check_topic_pattern

OURS = "mapf_auction_ros"  # the frame_id by which we know our own messages; Nav2 does not read it


class SpeedLimiter:
    def __init__(self, node: Node) -> None:
        from nav2_msgs.msg import SpeedLimit

        self.limit, self._type = SharedLimit(), SpeedLimit
        self._node, self._topic, self._is_common = node, "", False
        self._publisher: Publisher | None = None
        self._subscription: Subscription | None = None

    @property
    def problem(self) -> str:
        """Why a limit would not reach this robot, and it alone."""
        if self._is_common:
            return (
                f"its speed_limit_topic {self._topic} is outside its namespace, where one robot's "
                "limit would lift another's: speed_limit would do"
            )
        if not self._publisher or self._publisher.get_subscription_count() < 2:  # one is ours
            return (
                f"its controller server does not listen for speed limits on {self._topic!r}: set "
                "speed_limit_topic to a topic that is not remapped"
            )
        return ""

    def connect(self, namespace: str, topic: str) -> None:
        """`topic` is the server's parameter, or empty while that is not known."""
        full_name = topic if topic.startswith("/") else f"{namespace}/{topic}"
        if not topic or full_name == self._topic:
            return
        self.close()
        self.limit, self._topic = SharedLimit(), full_name
        self._is_common = f"{namespace}/" not in f"{full_name}/"
        try:
            check_topic_pattern("speed_limit_topic", full_name)
        except InputError:
            return
        self._publisher = self._node.create_publisher(self._type, full_name, 1)
        self._subscription = self._node.create_subscription(self._type, full_name, self._hear, 10)

    def send(self, limit: float, top_speed: float) -> None:
        """0 is no limit. `top_speed` is the controller's own."""
        if not self._publisher or self.problem:
            return
        is_alone = self._node.count_publishers(self._topic) <= 1
        if (least := self.limit.to_send(limit, top_speed, is_alone)) is not None:
            message = self._type(speed_limit=float(least))
            message.header.frame_id = OURS
            self._publisher.publish(message)

    def close(self) -> None:
        if self._publisher and self._subscription:
            self._node.destroy_publisher(self._publisher)
            self._node.destroy_subscription(self._subscription)
        self._publisher = self._subscription = None

    def _hear(self, message: Any) -> None:
        if message.header.frame_id != OURS:
            self.limit.hear(message.speed_limit, message.percentage)

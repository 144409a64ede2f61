"""Pass a speed limit on to Nav2's controller server."""

from rclpy.node import Node
from rclpy.publisher import Publisher

from mapf_auction_ros.errors import InputError
from mapf_auction_ros.ros.topics import check_topic_pattern


class SpeedLimiter:
    """It keeps off a topic that another node uses, since lifting our limit would lift theirs."""

    def __init__(self, node: Node) -> None:
        from nav2_msgs.msg import SpeedLimit

        self.remark, self._type = "", SpeedLimit
        self._node, self._topic, self._sent = node, "", 0.0
        self._publisher: Publisher | None = None

    def connect(self, namespace: str, topic: str) -> None:
        """`topic` is the server's parameter, or empty while that is not known."""
        full_name = topic if topic.startswith("/") else f"{namespace}/{topic}"
        if not topic or full_name == self._topic:
            return
        self.close()
        try:
            check_topic_pattern("speed_limit_topic", full_name)
        except InputError:
            return
        self._topic = full_name
        self._publisher = self._node.create_publisher(self._type, full_name, 1)

    def send(self, limit: float, is_new_goal: bool) -> None:
        """0 is no limit. It is repeated with each goal, for a server that has been restarted."""
        if not self._publisher or not self._publisher.get_subscription_count():
            return
        if limit == self._sent and not is_new_goal:
            return
        self._sent, self.remark = limit, ""
        if self._node.count_publishers(self._topic) <= 1:
            self._publisher.publish(self._type(speed_limit=float(limit)))
        elif limit:
            self.remark = f"it is not slowed near walls, since another node sends {self._topic}"

    def close(self) -> None:
        if self._publisher:
            self._node.destroy_publisher(self._publisher)
        self._publisher, self._topic = None, ""

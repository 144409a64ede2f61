"""Find this fleet's CostmapFilterInfo topics, whatever they are called. They name its masks."""

import functools
import importlib.util
import posixpath
from collections.abc import Callable
from typing import Any

from rclpy.node import Node

from mapf_auction_ros.ros.convert import LATCHED

TYPE = "nav2_msgs/msg/CostmapFilterInfo"


class FilterInfos:
    def __init__(
        self, node: Node, has_robot: Callable[[str], bool], take: Callable[[str, Any], None]
    ) -> None:
        """`take` gets the full name of a topic, and a message on it."""
        self._node, self._has_robot, self._take = node, has_robot, take
        self._can_read = importlib.util.find_spec("nav2_msgs") is not None
        self._followed: set[str] = set()
        self.problem = ""

    def look(self) -> None:
        topics = [
            topic
            for topic, types in self._node.get_topic_names_and_types()
            if types == [TYPE] and topic not in self._followed and self._is_ours(topic)
        ]
        if not self._can_read:
            cure = "apt install ros-$ROS_DISTRO-nav2-msgs"
            self.problem = (
                f"the mask that {topics[0]} names may be missed: {cure}" if topics else ""
            )
            return
        from nav2_msgs.msg import CostmapFilterInfo

        for topic in topics:
            self._followed.add(topic)
            take = functools.partial(self._take, topic)
            self._node.create_subscription(CostmapFilterInfo, topic, take, LATCHED)

    def _is_ours(self, topic: str) -> bool:
        """Another fleet's mask may be of another floor."""
        namespace = posixpath.dirname(topic)
        if namespace == self._node.get_namespace() or self._is_a_robots(namespace):
            return True
        readers = self._node.get_subscriptions_info_by_topic(topic)
        return any(self._is_a_robots(reader.node_namespace) for reader in readers)

    def _is_a_robots(self, namespace: str) -> bool:
        fleet = self._node.get_namespace().rstrip("/") + "/"
        parts = namespace[len(fleet) :].split("/") if namespace.startswith(fleet) else []
        return any(self._has_robot("/".join(parts[: i + 1])) for i in range(len(parts)))

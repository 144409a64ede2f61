"""Subscriptions that suit whoever publishes goals.

No one QoS profile gets both a latched publisher's past and a volatile publisher's messages. Four
readers on every topic would burden a large fleet, and each publisher would warn of those that it
cannot serve. So a topic has one reader, and gains others when the graph shows a need for them.
"""

import functools
from collections import deque
from collections.abc import Callable
from typing import Any, NamedTuple

from geometry_msgs.msg import PoseStamped
from rclpy.node import Node
from rclpy.qos import DurabilityPolicy, QoSProfile, ReliabilityPolicy
from rclpy.subscription import Subscription

from mapf_auction_ros.ros.humble import no_qos_warnings

GOAL_DEPTH, TASK_DEPTH = 10, 1000
TOPICS_PER_LOOK = 5  # each takes 0.2 ms in the graph of 200 robots


class Reader(NamedTuple):
    is_reliable: bool
    is_latched: bool


class Delivery(NamedTuple):
    sent: int  # nanoseconds by the publisher's system clock; the same in each copy of a message
    reader: Reader


class GoalTopics:
    """Calls `on_goal` for every copy of a message. An empty name stands for `fleet/goal`."""

    def __init__(self, node: Node, on_goal: Callable[[str, PoseStamped, Delivery], None]) -> None:
        self._node, self._on_goal = node, on_goal
        self._readers: dict[str, dict[Reader, Subscription]] = {}
        self._turns: deque[str] = deque()
        self._just_heard: set[str] = set()

    def add(self, name: str) -> None:
        self._readers[name] = {}
        self._turns.append(name)
        self._subscribe(name, Reader(is_reliable=True, is_latched=False))

    def remove(self, name: str) -> None:
        self._turns.remove(name)
        self._just_heard.discard(name)
        for subscription in self._readers.pop(name).values():
            self._node.destroy_subscription(subscription)

    def look_for_publishers(self) -> None:
        """Look at a few topics in turn, and at those on which a new publisher may have spoken."""
        for _ in range(min(TOPICS_PER_LOOK, len(self._turns))):
            self._turns.rotate(-1)
            self._suit_publishers(self._turns[-1])
        for _ in range(min(TOPICS_PER_LOOK, len(self._just_heard))):
            self._suit_publishers(self._just_heard.pop())

    def _suit_publishers(self, name: str) -> None:
        topic = next(iter(self._readers[name].values())).topic_name  # after any remapping
        for publisher in self._node.get_publishers_info_by_topic(topic):
            qos = publisher.qos_profile
            is_reliable = qos.reliability != ReliabilityPolicy.BEST_EFFORT
            # A latched publisher gets a volatile reader too, which tells its news from its past.
            self._subscribe(name, Reader(is_reliable, is_latched=False))
            if qos.durability == DurabilityPolicy.TRANSIENT_LOCAL:
                self._subscribe(name, Reader(is_reliable, is_latched=True))

    def _subscribe(self, name: str, reader: Reader) -> None:
        if reader in self._readers[name]:
            return

        def take(message: PoseStamped, info: dict[str, Any]) -> None:
            if name in self._readers:  # the events executor may have taken it before `remove`
                self._just_heard.add(name)
                self._on_goal(name, message, Delivery(info["source_timestamp"], reader))

        qos = QoSProfile(depth=GOAL_DEPTH if name else TASK_DEPTH)
        if not reader.is_reliable:
            qos.reliability = ReliabilityPolicy.BEST_EFFORT
        if reader.is_latched:
            qos.durability = DurabilityPolicy.TRANSIENT_LOCAL
        self._readers[name][reader] = self._node.create_subscription(
            PoseStamped,
            f"{name or 'fleet'}/goal",
            _for_any_executor(take),
            qos,
            event_callbacks=no_qos_warnings(),
        )


def _for_any_executor(take: Callable[[Any, Any], None]) -> Callable[..., None]:
    """Jazzy's events executor passes a message and its info as one tuple, and others as two."""

    @functools.wraps(take)  # rclpy gives the info only to a signature that needs two arguments
    def unpack(*given: Any) -> None:
        take(*(given[0] if len(given) == 1 else given))

    vars(unpack)["wants_info"] = True  # for MessageInfoExecutor
    return unpack

"""Each gate's request and grant, as plain Bool topics."""

import functools
import time
from dataclasses import dataclass

from rclpy.node import Node
from rclpy.publisher import Publisher
from rclpy.qos import QoSProfile, ReliabilityPolicy
from rclpy.subscription import Subscription
from std_msgs.msg import Bool

from mapf_auction_ros.fleet.coordinator import Coordinator
from mapf_auction_ros.ros.convert import LATCHED, now_of
from mapf_auction_ros.ros.topics import gate_topics

REPEAT = 1.0  # seconds; a controller may answer each request, and so keep its grant alive
# This suits any publisher, and never brings a grant from before the planner started.
ANY_NEWS = QoSProfile(depth=5, reliability=ReliabilityPolicy.BEST_EFFORT)


@dataclass
class _Channel:
    request: Publisher
    grant: Subscription
    sent: bool | None = None
    sent_at: tuple[float, float] = (0.0, 0.0)  # by the steady clock, and by the node's


class GateTopics:
    def __init__(self, node: Node, fleet: Coordinator) -> None:
        self._node, self._fleet = node, fleet
        self._channels: dict[str, _Channel] = {}

    def publish(self, clock: float) -> None:
        requests, now = self._fleet.gate_requests, (time.monotonic(), clock)
        for name in self._channels.keys() - requests.keys():
            channel = self._channels.pop(name)
            channel.request.publish(Bool(data=False))
            self._node.destroy_publisher(channel.request)
            self._node.destroy_subscription(channel.grant)
        for name, is_requested in requests.items():
            channel = self._channels.get(name) or self._open(name)
            is_due = any(a - b >= REPEAT for a, b in zip(now, channel.sent_at))
            if is_requested != channel.sent or is_due:
                channel.sent, channel.sent_at = is_requested, now
                channel.request.publish(Bool(data=is_requested))

    def _open(self, name: str) -> _Channel:
        node, (request, grant) = self._node, gate_topics(name)
        self._channels[name] = _Channel(
            node.create_publisher(Bool, request, LATCHED),
            node.create_subscription(Bool, grant, functools.partial(self._take, name), ANY_NEWS),
        )
        return self._channels[name]

    def _take(self, name: str, message: Bool) -> None:
        self._fleet.report_gate(name, message.data, now_of(self._node))

"""See that only one planner commands a fleet.

Each says that it is alive, since DDS goes on listing a node long after it was killed.
"""

import os
import socket
import time
import uuid

from rclpy.clock import Clock, ClockType
from rclpy.node import Node
from std_msgs.msg import String

from mapf_auction_ros.ros.runner import MustEndError

TOPIC = "fleet/_planners"  # "COMMANDING|STARTING RANK WHO"; of two that start, the lower rank stays
COMMANDING, STARTING = "commanding", "starting"
PERIOD = 0.2  # seconds
GONE_AFTER = 3.0
LONGEST_DOUBT = 6.0  # for which one that DDS lists may be alive, and yet unheard


class Rivals:
    def __init__(self, node: Node) -> None:
        self.is_commanding = False  # it has cleared a robot to move
        self._rank = f"{time.time_ns():020}-{uuid.uuid4().hex}"
        self._who = f"process {os.getpid()} on {socket.gethostname()}"
        self._rival, self._heard = "", 0.0
        self._node, self._sure_by = node, time.monotonic() + LONGEST_DOUBT
        self._publisher = node.create_publisher(String, TOPIC, 10)
        node.create_subscription(String, TOPIC, self._hear, 10)
        node.create_timer(PERIOD, self._speak, clock=Clock(clock_type=ClockType.STEADY_TIME))

    @property
    def may_command(self) -> bool:
        """DDS lists another planner well before its first message arrives."""
        is_sure = self.is_commanding or time.monotonic() > self._sure_by
        return is_sure or self._node.count_publishers(self._publisher.topic_name) <= 1

    @property
    def stop_cause(self) -> str:
        if self._rival and time.monotonic() - self._heard < GONE_AFTER:
            return f"two planners command this fleet: end {self._who}, or {self._rival}"
        return ""

    def _speak(self) -> None:
        stage = COMMANDING if self.is_commanding else STARTING
        self._publisher.publish(String(data=f"{stage} {self._rank} {self._who}"))

    def _hear(self, message: String) -> None:
        stage, rank, who = (*message.data.split(" ", 2), "", "")[:3]
        if rank == self._rank or stage not in (COMMANDING, STARTING):
            return
        if not self.is_commanding and (stage == COMMANDING or rank < self._rank):
            raise MustEndError(
                f"another planner, {who}, runs this fleet: end that one first, or give each fleet "
                "a namespace of its own"
            )
        if stage == COMMANDING:
            self._rival, self._heard = who, time.monotonic()

"""All robots' paths on one topic. A reader of each robot's own costs several times as much."""

import array
from collections import deque
from collections.abc import Collection

import numpy as np
from rclpy.node import Node

from mapf_auction_ros.msg import FleetPaths
from mapf_auction_ros.poses import TimedPath
from mapf_auction_ros.ros.convert import set_stamp

LEAST_REPEATED, TURNS = 50, 10  # robots in each message; messages in which all are repeated


class PathDigest:
    def __init__(self, node: Node, topic: str) -> None:
        self._publisher = node.create_publisher(FleetPaths, topic, TURNS)
        self._latest: dict[str, TimedPath] = {}
        self._changed: set[str] = set()
        self._turns = deque[str]()

    def note(self, name: str, path: TimedPath) -> None:
        self._latest[name] = path
        self._changed.add(name)

    def publish(self, robots: Collection[str], frame: str, now: float) -> None:
        self._latest = {name: path for name, path in self._latest.items() if name in robots}
        chosen, self._changed = self._changed, set()
        if not self._publisher.get_subscription_count():
            return
        self._turns = self._turns or deque(self._latest)
        for _ in range(min(max(LEAST_REPEATED, len(robots) // TURNS + 1), len(self._turns))):
            chosen.add(self._turns.popleft())
        paths = {name: path for name, path in self._latest.items() if name in chosen}
        if not paths:
            return
        message = FleetPaths(robots=list(paths), sizes=[len(path) for path in paths.values()])
        message.header.frame_id = frame
        set_stamp(message.header.stamp, now)
        for field in ("points", "yaws", "times"):
            values = np.concatenate([getattr(path, field) for path in paths.values()], dtype=float)
            setattr(message, field, array.array("d", values.tobytes()))
        self._publisher.publish(message)

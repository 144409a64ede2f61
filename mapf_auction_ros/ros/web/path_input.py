"""Each robot's own path and clearance, where the package's messages are not built.

Only the latest is read, and straight from its bytes: 20 poses take 15 µs, and 305 through rclpy.
"""

import math
import struct
from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np
from nav_msgs.msg import Path
from rclpy.node import Node
from rclpy.subscription import Subscription

from mapf_auction_ros.arrays import Floats
from mapf_auction_ros.poses import TimedPose
from mapf_auction_ros.ros.convert import LATCHED
from mapf_auction_ros.web.state.frames import Json
from mapf_auction_ros.web.state.reports import clearance_json, path_json

TOPICS = ("path", "cleared_path")
PREAMBLE = 4  # bytes before a message, which give its byte order


class PathInput:
    def __init__(self, node: Node) -> None:
        self._node = node
        self._subscriptions: dict[str, list[Subscription]] = {}
        self._unread: dict[str, dict[str, bytes]] = {topic: {} for topic in TOPICS}

    def set_robots(self, names: Sequence[str]) -> None:
        for name in self._subscriptions.keys() - set(names):
            for subscription in self._subscriptions.pop(name):
                self._node.destroy_subscription(subscription)
        for name in set(names) - self._subscriptions.keys():
            self._subscriptions[name] = [
                self._node.create_subscription(
                    Path, f"{name}/{topic}", partial(self._keep, topic, name), LATCHED, raw=True
                )
                for topic in TOPICS
            ]

    def take_changes(self) -> tuple[dict[str, Json], dict[str, list[list[float]]]]:
        unread, self._unread = self._unread, {topic: {} for topic in TOPICS}
        paths = {name: path_json(_rows(data)) for name, data in unread["path"].items()}
        clearances = {n: clearance_json(_rows(data)) for n, data in unread["cleared_path"].items()}
        return paths, clearances

    def _keep(self, topic: str, name: str, data: bytes) -> None:
        self._unread[topic][name] = data


def poses_in(data: bytes) -> Iterator[TimedPose]:
    """Of a serialised Path. In CDR, a number begins at a multiple of its size."""
    order, body = "<" if data[1] & 1 else ">", memoryview(data)[PREAMBLE:]
    header, pose = struct.Struct(f"{order}iII"), struct.Struct(f"{order}7d")
    at = header.size + header.unpack_from(body)[2]
    at += -at % 4
    (count,) = struct.unpack_from(f"{order}I", body, at)
    at += 4
    for _ in range(count):
        seconds, nanoseconds, frame_length = header.unpack_from(body, at)
        at += header.size + frame_length
        at += -at % 8
        x, y, _, _, _, z, w = pose.unpack_from(body, at)
        at += pose.size
        yield TimedPose(x, y, math.atan2(2 * w * z, w * w - z * z), seconds + nanoseconds * 1e-9)


def _rows(data: bytes) -> Floats:
    return np.array(list(poses_in(data))).reshape(-1, 4)

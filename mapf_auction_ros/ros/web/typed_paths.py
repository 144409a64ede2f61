"""All robots' paths and clearances, from the planner's two topics for the whole fleet."""

from collections.abc import Sequence
from functools import partial

import numpy as np
from rclpy.node import Node

from mapf_auction_ros.arrays import Floats
from mapf_auction_ros.msg import FleetPaths
from mapf_auction_ros.web.state.frames import Json
from mapf_auction_ros.web.state.reports import clearance_json, path_json


class TypedPaths:
    def __init__(self, node: Node) -> None:
        self._paths: dict[str, Floats] = {}
        self._clearances: dict[str, Floats] = {}
        for topic, unread in ("fleet/paths", self._paths), ("fleet/clearances", self._clearances):
            node.create_subscription(FleetPaths, topic, partial(_keep, unread), 10)

    def set_robots(self, names: Sequence[str]) -> None:
        """These topics have every robot."""

    def take_changes(self) -> tuple[dict[str, Json], dict[str, list[list[float]]]]:
        paths = {name: path_json(poses) for name, poses in self._paths.items()}
        clearances = {name: clearance_json(poses) for name, poses in self._clearances.items()}
        self._paths.clear()
        self._clearances.clear()
        return paths, clearances


def _keep(unread: dict[str, Floats], message: FleetPaths) -> None:
    poses = np.column_stack([np.reshape(message.points, (-1, 2)), message.yaws, message.times])
    unread.update(zip(message.robots, np.split(poses, np.cumsum(message.sizes, dtype=int))))

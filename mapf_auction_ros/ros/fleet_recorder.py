"""Watch a running fleet from outside, as RViz would, and keep what was seen."""

import dataclasses
import math
from functools import partial

import rclpy
from diagnostic_msgs.msg import DiagnosticArray
from geometry_msgs.msg import PoseStamped
from nav_msgs.msg import OccupancyGrid, Path
from rclpy.signals import SignalHandlerOptions

from mapf_auction_ros.fleet.model.views import Frame
from mapf_auction_ros.maps.grid import OccupancyMap
from mapf_auction_ros.poses import Pose, TimedPath
from mapf_auction_ros.ros.convert import (
    LATCHED,
    map_from_message,
    now_of,
    path_from_message,
    seconds,
    yaw_of,
)
from mapf_auction_ros.ros.runner import make_executor


class FleetRecorder:
    def __init__(self, namespace: str, names: list[str]) -> None:
        rclpy.init(args=[], signal_handler_options=SignalHandlerOptions.NO)
        node = self._node = rclpy.create_node("recorder", namespace=namespace)
        self.grid: OccupancyMap | None = None
        self.judged_until = -math.inf  # the time of the referee's latest report
        self._referee = f"{namespace.lstrip('/')}/simulator: referee"
        self._latest = latest = Frame(0.0, {}, {}, {}, {}, 0, 0)
        node.create_subscription(OccupancyGrid, "map", self._on_map, LATCHED)
        node.create_subscription(DiagnosticArray, "/diagnostics", self._on_diagnostics, 10)
        for name in names:
            for topic, store in (("pose", latest.poses), ("goal", latest.goals)):
                node.create_subscription(
                    PoseStamped, f"{name}/{topic}", partial(_keep_pose, store, name), 1
                )
            for topic, paths in (("path", latest.paths), ("cleared_path", latest.clearances)):
                node.create_subscription(
                    Path, f"{name}/{topic}", partial(_keep_path, paths, name), LATCHED
                )
        self._executor = make_executor()
        self._executor.add_node(node)

    def watch(self, duration: float) -> Frame:
        end = now_of(self._node) + duration
        while (left := end - now_of(self._node)) > 0:
            self._executor.spin_once(left)
        latest = self._latest
        return dataclasses.replace(
            latest,
            time=now_of(self._node),
            poses=dict(latest.poses),
            goals=dict(latest.goals),
            paths=dict(latest.paths),
            clearances=dict(latest.clearances),
        )

    def close(self) -> None:
        self._executor.shutdown()
        self._node.destroy_node()
        rclpy.shutdown()

    def _on_map(self, message: OccupancyGrid) -> None:
        self.grid = map_from_message(message)

    def _on_diagnostics(self, message: DiagnosticArray) -> None:
        for entry in message.status:
            if entry.name == self._referee:
                self.judged_until = seconds(message.header.stamp)
                values = {pair.key: pair.value for pair in entry.values}
                self._latest = dataclasses.replace(
                    self._latest,
                    goals_reached=int(values["goals_reached"]),
                    contacts=sum(int(values[key]) for key in values if key.endswith("contacts")),
                )


def _keep_pose(store: dict[str, Pose], name: str, message: PoseStamped) -> None:
    position = message.pose.position
    store[name] = Pose(position.x, position.y, yaw_of(message.pose.orientation))


def _keep_path(store: dict[str, TimedPath], name: str, message: Path) -> None:
    store[name] = path_from_message(message)

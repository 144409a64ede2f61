"""Each robot's waypoints and battery."""

import functools
from collections.abc import Callable

from geometry_msgs.msg import PoseStamped
from nav_msgs.msg import Path
from rclpy.node import Node
from rclpy.qos import qos_profile_sensor_data
from rclpy.subscription import Subscription
from sensor_msgs.msg import BatteryState

from mapf_auction_ros.errors import InputError
from mapf_auction_ros.fleet.coordinator import Coordinator
from mapf_auction_ros.fleet.model.robot import Outcome
from mapf_auction_ros.ros.goals.targets import target_of
from mapf_auction_ros.ros.poses.sources import PoseSources

MOST_POSES = 20_000  # in one message, before a dense path is thinned


class RobotInputs:
    def __init__(
        self, node: Node, fleet: Coordinator, poses: PoseSources, on_order: Callable[[str], None]
    ) -> None:
        self._node, self._fleet, self._poses, self._on_order = node, fleet, poses, on_order
        self._subscriptions: dict[str, list[Subscription]] = {}
        self._early: dict[str, Path] = {}  # until the map has come, its frame is not known

    def add(self, name: str) -> None:
        subscribe, for_robot = self._node.create_subscription, functools.partial
        self._subscriptions[name] = [
            subscribe(Path, f"{name}/waypoints", for_robot(self._on_waypoints, name), 1),
            subscribe(
                BatteryState,
                f"{name}/battery_state",
                for_robot(self._on_battery, name),
                qos_profile_sensor_data,
            ),
        ]

    def remove(self, name: str) -> None:
        for subscription in self._subscriptions.pop(name):
            self._node.destroy_subscription(subscription)

    def read_early(self) -> None:
        early, self._early = self._early, {}
        for name, message in early.items():
            self._on_waypoints(name, message)

    def forget_early(self, name: str) -> None:
        self._early.pop(name, None)

    def _on_battery(self, name: str, message: BatteryState) -> None:
        if self._fleet.has_robot(name):
            self._fleet.report_battery(name, message.percentage, message.charge, message.capacity)

    def _on_waypoints(self, name: str, message: Path) -> None:
        fleet = self._fleet
        if not fleet.has_robot(name):
            return
        if fleet.lattice is None:
            self._early[name] = message
            return
        try:
            if not 1 <= len(message.poses) <= MOST_POSES:
                raise InputError(
                    f"its waypoints are {len(message.poses):,}, not 1 to {MOST_POSES:,}"
                )
            *via, last = (target_of(_framed(p, message), name, self._poses) for p in message.poses)
            points = [(fleet.site.place(v).pose if isinstance(v, str) else v).point for v in via]
            if fleet.send(name, last, points).outcome is not Outcome.REFUSED:
                self._on_order(name)
        except InputError as error:
            fleet.refuse_goal(name, str(error))


def _framed(pose: PoseStamped, path: Path) -> PoseStamped:
    pose.header.frame_id = pose.header.frame_id or path.header.frame_id
    return pose

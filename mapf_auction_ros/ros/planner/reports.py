"""What the planner tells people: diagnostics and markers."""

import math
import time
from collections import Counter
from concurrent.futures import Future, ThreadPoolExecutor

from rclpy.node import Node
from visualization_msgs.msg import MarkerArray

from mapf_auction_ros.fleet.coordinator import Coordinator
from mapf_auction_ros.fleet.status import Level, Status, fleet_obstacle, fleet_status
from mapf_auction_ros.ros.convert import LATCHED
from mapf_auction_ros.ros.diagnostics import Diagnostics
from mapf_auction_ros.ros.planner.map_input import describe_unserved, is_poorly_served
from mapf_auction_ros.ros.planner.markers import fleet_markers, robot_views

MARKER_PERIOD = 0.1  # seconds, and at least this much for each robot:
MARKER_PERIOD_PER_ROBOT = 0.005


class Reports:
    def __init__(self, node: Node, fleet: Coordinator) -> None:
        self._fleet, self._diagnostics = fleet, Diagnostics(node)
        self._markers = node.create_publisher(MarkerArray, "markers", LATCHED)
        self._painter = ThreadPoolExecutor(1)
        self._painting: Future[None] | None = None
        self._painted = -math.inf

    def diagnose(self, statuses: dict[str, Status], errors: list[str], now: float) -> None:
        fleet, lattice = self._fleet, self._fleet.lattice
        warnings = [fleet_obstacle(fleet, now)]
        if lattice and is_poorly_served(lattice):
            warnings.append(describe_unserved(lattice))
        if fleet.desk.task_refusal:
            warnings.append(f"the latest fleet goal was refused: {fleet.desk.task_refusal}")
        level = Level.ERROR if any(errors) else Level.WARNING if any(warnings) else Level.OK
        states = Counter(status.state for status in statuses.values())
        census = ", ".join(f"{count} {state}" for state, count in sorted(states.items()))
        message = "; ".join(filter(None, errors + warnings)) or census or "no robots"
        values = {
            "queued_tasks": len(fleet.desk.tasks),
            "coverage": f"{lattice.coverage:.3f}" if lattice else "",
        }
        entries = [
            self._diagnostics.robot_entry(name, status, now) for name, status in statuses.items()
        ]
        self._diagnostics.publish(
            [self._diagnostics.entry("fleet", level, message, values), *entries]
        )

    def paint(self, frame: str, time_height: float, now: float) -> None:
        """Publish markers if they are due and anyone is looking."""
        if self._painting and self._painting.done():
            painting, self._painting = self._painting, None
            painting.result()
        lattice, period = self._fleet.lattice, MARKER_PERIOD_PER_ROBOT * len(self._fleet.robots)
        if (
            self._painting
            or lattice is None
            or time.monotonic() - self._painted < max(MARKER_PERIOD, period)
        ):
            return
        self._painted = time.monotonic()
        if self._markers.get_subscription_count():
            views = robot_views(self._fleet, fleet_status(self._fleet, now))
            self._painting = self._painter.submit(
                lambda: self._markers.publish(
                    fleet_markers(lattice, views, frame, time_height, now)
                )
            )

    def close(self) -> None:
        self._painter.shutdown()

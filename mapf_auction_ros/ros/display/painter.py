"""Publish the picture, off the executor's thread, for as long as the planner works."""

import math
import time
from concurrent.futures import Future, ThreadPoolExecutor

from rclpy.node import Node
from visualization_msgs.msg import MarkerArray

from mapf_auction_ros.fleet.coordinator import Coordinator
from mapf_auction_ros.fleet.model.events import Refused
from mapf_auction_ros.fleet.model.status import Level
from mapf_auction_ros.ros.convert import LATCHED
from mapf_auction_ros.ros.display.marker_bytes import marker_bytes
from mapf_auction_ros.ros.display.picture import Notices, Picture

PERIOD = 0.1  # seconds, and at least this much for each robot:
PERIOD_PER_ROBOT = 0.005
LIFETIME, LIFETIME_IN_PERIODS = 3.0, 5  # the longer of the two
REFUSAL_TIME = 30.0  # seconds
MOST_REFUSALS = 8


class RecentRefusals:
    def __init__(self) -> None:
        self._times: dict[Refused, float] = {}

    def note(self, refusal: Refused, now: float) -> None:
        self._times.pop(refusal, None)
        self._times[refusal] = now
        if len(self._times) > MOST_REFUSALS:
            del self._times[next(iter(self._times))]

    def latest_first(self, now: float) -> list[Refused]:
        return [r for r, since in reversed(self._times.items()) if now - since < REFUSAL_TIME]


class Painter:
    """It goes by the steady clock, so the picture lives on while simulated time stands still."""

    def __init__(self, node: Node) -> None:
        self._markers = node.create_publisher(MarkerArray, "markers", LATCHED)
        self._picture, self._refusals = Picture(), RecentRefusals()
        self._level, self._trouble, self._frame = Level.OK, "", ""
        self._worker = ThreadPoolExecutor(1)
        self._painting: Future[None] | None = None
        self._due = -math.inf

    def announce(self, level: Level, trouble: str) -> None:
        self._level, self._trouble = level, trouble

    def note_refusal(self, refusal: Refused) -> None:
        self._refusals.note(refusal, time.monotonic())

    def paint(
        self, fleet: Coordinator, frame: str, time_height: float, label_height: float
    ) -> None:
        """Publish markers if they are due and anyone is looking."""
        now, self._frame = time.monotonic(), frame
        if self._painting and self._painting.done():
            painting, self._painting = self._painting, None
            painting.result()
        if self._painting or now < self._due:
            return
        self._due = now + PERIOD
        if not self._markers.get_subscription_count():
            return
        view, refusals = fleet.view(), self._refusals.latest_first(now)
        notices = Notices(time.strftime("%H:%M:%S"), self._level, self._trouble, refusals)
        period = max(PERIOD, PERIOD_PER_ROBOT * len(view.robots))
        self._due, lifetime = now + period, max(LIFETIME, LIFETIME_IN_PERIODS * period)

        def publish() -> None:
            shapes = self._picture.draw(view, notices, time_height, label_height)
            self._markers.publish(marker_bytes(shapes, frame, lifetime))

        self._painting = self._worker.submit(publish)

    def close(self) -> None:
        self._worker.shutdown()
        if self._frame:
            self._markers.publish(marker_bytes(self._picture.without_planner(), self._frame, 0.0))

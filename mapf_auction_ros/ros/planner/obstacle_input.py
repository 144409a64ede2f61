"""What robots know of obstacles that are not on the map: their costmaps, and their aborts."""

import functools
import math
from dataclasses import dataclass, field
from typing import Any

from nav_msgs.msg import OccupancyGrid
from rclpy.node import Node
from rclpy.serialization import deserialize_message
from rclpy.subscription import Subscription
from std_msgs.msg import String

from mapf_auction_ros.errors import InputError
from mapf_auction_ros.fleet.coordinator import Coordinator
from mapf_auction_ros.maps.grid import OccupancyMap
from mapf_auction_ros.ros.convert import now_of
from mapf_auction_ros.ros.planner.grid_updates import UpdatedGrid, follow_updates
from mapf_auction_ros.ros.poses.sources import STREAM, PoseSources
from mapf_auction_ros.ros.poses.tf_listener import transform_of
from mapf_auction_ros.ros.topics import ABORTS, COLLISION_AHEAD, for_robot

# Seconds between two of a robot's costmaps that are read, and at least this much for each robot.
# Nav2 sends one every 0.5 s.
PERIOD, PERIOD_PER_ROBOT = 0.4, 0.01


@dataclass
class _Feed:
    subscriptions: list[Subscription]
    cells: UpdatedGrid = field(default_factory=UpdatedGrid)
    whole: OccupancyGrid | None = None  # which says where the grid lies
    unopened: bytes = b""  # a later one
    read_at: float = -math.inf
    has_news: bool = False  # that came too soon
    refusal: str = ""

    def open(self) -> None:
        if self.unopened:
            serialised, self.unopened, self.whole = self.unopened, b"", None
            message = deserialize_message(serialised, OccupancyGrid)
            self.cells.replace(message)
            self.whole = message


class ObstacleInput:
    def __init__(self, node: Node, fleet: Coordinator, poses: PoseSources, pattern: str) -> None:
        self._node, self._fleet, self._poses, self._pattern = node, fleet, poses, pattern
        self._feeds: dict[str, _Feed] = {}
        node.create_subscription(String, COLLISION_AHEAD, self._take_collision, 100)
        node.create_subscription(String, ABORTS, self._take_abort, 100)

    @property
    def problem(self) -> str:
        """One sentence for the whole fleet, since its robots are likely to be set up alike."""
        refused = [name for name, feed in self._feeds.items() if feed.refusal]
        if not refused:
            return ""
        first = self._feeds[refused[0]].refusal
        others = f" and of {len(refused) - 1} more" if len(refused) > 1 else ""
        return f"the costmap of {refused[0]}{others} is not used: {first}"

    def add(self, name: str) -> None:
        if self._pattern:
            topic, take = for_robot(self._pattern, name), functools.partial(self._take, name)
            # Volatile, as a latched costmap may be of any age. Raw, as many are never read.
            whole = self._node.create_subscription(OccupancyGrid, topic, take, STREAM, raw=True)
            updates = follow_updates(self._node, whole, functools.partial(self._take_update, name))
            self._feeds[name] = _Feed([whole, updates] if updates else [whole])

    def remove(self, name: str) -> None:
        if feed := self._feeds.pop(name, None):
            for subscription in feed.subscriptions:
                self._node.destroy_subscription(subscription)

    def read_skipped(self) -> None:
        """A costmap that came too soon still counts, if no other follows it."""
        now = now_of(self._node)
        for name, feed in self._feeds.items():
            if feed.has_news and abs(now - feed.read_at) >= 2 * self._period():
                self._read(name, feed)

    def _period(self) -> float:
        return max(PERIOD, PERIOD_PER_ROBOT * len(self._feeds))

    def _take(self, name: str, serialised: bytes) -> None:
        if feed := self._feeds.get(name):  # the events executor may have taken it before `remove`
            feed.unopened = serialised
            self._read(name, feed)

    def _take_update(self, name: str, update: Any) -> None:
        if feed := self._feeds.get(name):
            try:
                feed.open()
                feed.cells.update(update)
            except InputError as error:
                feed.refusal = str(error)
            else:
                self._read(name, feed)

    def _read(self, name: str, feed: _Feed) -> None:
        now = now_of(self._node)
        # Until the map has come, nobody knows which frame is the map's.
        feed.has_news = self._fleet.lattice is None or 0 <= now - feed.read_at < self._period()
        if feed.has_news or not (feed.unopened or feed.whole):
            return
        feed.read_at, feed.refusal = now, ""
        try:
            feed.open()
            if feed.whole and (grid := feed.cells.grid):
                self._fleet.report_obstacles(name, self._on_the_map(name, feed.whole, grid), now)
        except InputError as error:
            feed.refusal = str(error)

    def _on_the_map(self, name: str, message: OccupancyGrid, grid: OccupancyMap) -> OccupancyMap:
        origin = message.info.origin
        try:
            frame = self._poses.frame_in_map(message.header.frame_id, name)
        except InputError as error:
            raise InputError(f"{error}; check tf_topic, or set obstacle_topic to ''") from None
        placed = frame @ transform_of(origin.position, origin.orientation)
        return OccupancyMap(grid.cells, grid.resolution, placed.on_floor())

    def _take_collision(self, message: String) -> None:
        if self._is_a_robot(message.data, COLLISION_AHEAD):
            self._fleet.report_collision_ahead(message.data, now_of(self._node))

    def _take_abort(self, message: String) -> None:
        name, _, reason = message.data.partition(":")
        if self._is_a_robot(name, ABORTS):
            reason = reason.strip() or "its controller gave up"
            self._fleet.report_abort(name, reason, now_of(self._node))

    def _is_a_robot(self, name: str, topic: str) -> bool:
        if not self._fleet.has_robot(name):
            self._node.get_logger().warning(
                f"{topic} names {name[:100]!r}, which is not in robots", throttle_duration_sec=5.0
            )
        return self._fleet.has_robot(name)

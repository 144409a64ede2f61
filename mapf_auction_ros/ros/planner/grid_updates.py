"""Follow a grid's `_updates` topic, on which Nav2 sends only the rectangle that has changed."""

import contextlib
import importlib.util
from collections import deque
from collections.abc import Callable
from typing import Any

import numpy as np
from nav_msgs.msg import OccupancyGrid
from rclpy.node import Node
from rclpy.subscription import Subscription

from mapf_auction_ros.errors import InputError
from mapf_auction_ros.maps.grid import OccupancyMap
from mapf_auction_ros.ros.convert import map_from_message, seconds
from mapf_auction_ros.ros.poses.tf_listener import frame_name

CAN_FOLLOW_UPDATES = importlib.util.find_spec("map_msgs") is not None
DEPTH = 100  # unlike a whole grid, an update does not make the one before it needless
# The two topics keep no common order: so many updates may overtake a grid, by so many seconds.
MOST_AHEAD, LONGEST_LEAD = 10, 5.0


def updates_topic(whole: Subscription) -> str:
    return f"{whole.topic_name}_updates"  # after any remapping


def follow_updates(
    node: Node, whole: Subscription, take: Callable[[Any], None]
) -> Subscription | None:
    if not CAN_FOLLOW_UPDATES:
        return None
    from map_msgs.msg import OccupancyGridUpdate

    return node.create_subscription(OccupancyGridUpdate, updates_topic(whole), take, DEPTH)


class UpdatedGrid:
    """The latest whole grid, with the updates since. What is refused changes nothing."""

    def __init__(self) -> None:
        self.grid: OccupancyMap | None = None
        self._frame, self._stamp = "", 0.0
        self._whole: OccupancyMap | None = None
        self._recent: deque[Any] = deque(maxlen=MOST_AHEAD)

    def replace(self, message: OccupancyGrid) -> OccupancyMap:
        grid, stamp = map_from_message(message), seconds(message.header.stamp)
        if (
            self.grid
            and self._whole
            and stamp
            and stamp == self._stamp
            and grid.same_as(self._whole)
        ):
            return self.grid  # another copy, which must not undo the updates
        self.grid = self._whole = grid
        self._frame, self._stamp = frame_name(message.header.frame_id), stamp
        for update in self._recent:
            if 0 < seconds(update.header.stamp) - stamp <= LONGEST_LEAD:
                with contextlib.suppress(InputError):
                    self.grid = self._patched(self.grid, update)
        return self.grid

    def update(self, update: Any) -> None:
        stamp = seconds(update.header.stamp)
        if self._recent and stamp < seconds(self._recent[-1].header.stamp):  # the clock went back
            self._recent.clear()
            self._stamp = min(self._stamp, stamp)
        self._recent.append(update)
        if self.grid and not 0 < stamp < self._stamp:
            self.grid = self._patched(self.grid, update)

    def _patched(self, grid: OccupancyMap, update: Any) -> OccupancyMap:
        x, y, width, height = update.x, update.y, update.width, update.height
        (rows, columns), frame = grid.cells.shape, frame_name(update.header.frame_id)
        if frame and self._frame and frame != self._frame:
            raise InputError(f"an update is in frame {frame!r}, not {self._frame!r}")
        if not (0 <= x <= columns - width and 0 <= y <= rows - height):
            raise InputError(
                f"an update of {width} x {height} cells at ({x}, {y}) does not lie within the "
                f"{columns} x {rows} cells of the grid"
            )
        if len(update.data) != width * height:
            raise InputError(
                f"an update has {len(update.data)} cells of data, not {width} x {height}"
            )
        patch = np.array(update.data, np.int8).reshape(height, width)
        window = np.s_[y : y + height, x : x + width]
        if np.array_equal(grid.cells[window], patch):
            return grid
        cells = grid.cells.copy()  # another thread may be reading the old ones
        cells[window] = patch
        return OccupancyMap(cells, grid.resolution, grid.origin)

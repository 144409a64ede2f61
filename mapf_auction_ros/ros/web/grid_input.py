"""The planner's map and Nav2's masks, as pictures for the page."""

import contextlib
import time
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

from nav_msgs.msg import OccupancyGrid
from rclpy.node import Node
from rclpy.qos import QoSProfile, ReliabilityPolicy
from rclpy.subscription import Subscription

from mapf_auction_ros.errors import InputError
from mapf_auction_ros.maps.grid import OCCUPIED, OccupancyMap
from mapf_auction_ros.ros.convert import LATCHED, map_from_message
from mapf_auction_ros.ros.humble import no_qos_warnings
from mapf_auction_ros.ros.planner.grid_updates import UpdatedGrid, follow_updates
from mapf_auction_ros.ros.poses.tf_listener import frame_name
from mapf_auction_ros.web.state.pictures import floor_picture, mask_picture
from mapf_auction_ros.web.state.reports import Layer

# The topic of each mask, and the least value that is drawn.
MASKS = {"keepout": ("keepout_filter_mask", OCCUPIED), "speed": ("speed_filter_mask", 1)}
ANY_PUBLISHER = (LATCHED, 1, QoSProfile(depth=1, reliability=ReliabilityPolicy.BEST_EFFORT))
REDRAW_PERIOD = 2.0  # seconds; a costmap changes several times a second


class GridInput:
    """A grid that the planner would refuse is left out. The planner says why."""

    def __init__(self, node: Node, tell: Callable[[Layer], None]) -> None:
        self._node, self._tell = node, tell
        self.frame = self._topic = ""
        self._subscriptions: list[Subscription | None] = []
        self._received = UpdatedGrid()
        self._drawn: tuple[OccupancyMap, int, bool] | None = None
        self._next_drawing = 0.0
        for name, (topic, _) in MASKS.items():
            node.create_subscription(OccupancyGrid, topic, partial(self._on_mask, name), LATCHED)

    def update(self, planner: Mapping[str, Any]) -> None:
        """Call it often, with the planner's parameters."""
        if planner["map_topic"] != self._topic:
            self._follow(planner["map_topic"])
        occupied = OCCUPIED if planner["map_is_costmap"] else planner["occupied_threshold"]
        if (grid := self._received.grid) and time.monotonic() >= self._next_drawing:
            wanted = grid, occupied, planner["unknown_is_free"]
            if wanted != self._drawn:
                self._drawn, self._next_drawing = wanted, time.monotonic() + REDRAW_PERIOD
                self._tell(Layer("floor", floor_picture(*wanted)))

    def _follow(self, topic: str) -> None:
        for old in filter(None, self._subscriptions):
            self._node.destroy_subscription(old)
        self._topic, self.frame, self._received = topic, "", UpdatedGrid()
        self._tell(Layer("floor", None))
        wholes = [
            self._node.create_subscription(
                OccupancyGrid, topic, self._on_map, qos, event_callbacks=no_qos_warnings()
            )
            for qos in ANY_PUBLISHER
        ]
        self._subscriptions = [*wholes, follow_updates(self._node, wholes[0], self._on_update)]

    def _on_map(self, message: OccupancyGrid) -> None:
        if self._is_in_frame(message):
            with contextlib.suppress(InputError):
                self._received.replace(message)
                self.frame = self.frame or frame_name(message.header.frame_id)

    def _on_update(self, update: Any) -> None:
        with contextlib.suppress(InputError):
            self._received.update(update)

    def _on_mask(self, name: str, message: OccupancyGrid) -> None:
        if self._is_in_frame(message):
            with contextlib.suppress(InputError):
                picture = mask_picture(map_from_message(message), name, MASKS[name][1])
                self._tell(Layer(name, picture))

    def _is_in_frame(self, message: OccupancyGrid) -> bool:
        return not self.frame or frame_name(message.header.frame_id) in ("", self.frame)

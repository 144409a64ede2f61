"""Nav2's keep-out and speed masks, from their topics or their files."""

import functools
import importlib.util
import math
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any

from nav_msgs.msg import OccupancyGrid
from rclpy.node import Node

from mapf_auction_ros.errors import InputError
from mapf_auction_ros.fleet.coordinator import Coordinator
from mapf_auction_ros.maps.files.map_server import load_map
from mapf_auction_ros.maps.grid import OccupancyMap
from mapf_auction_ros.maps.masks import Masks, SpeedScale
from mapf_auction_ros.ros.convert import LATCHED, map_from_message
from mapf_auction_ros.ros.planner.settings import PlannerSettings
from mapf_auction_ros.ros.poses.tf_listener import frame_name

TOPICS = {"keepout": "keepout_filter_mask", "speed": "speed_filter_mask"}  # by field of Masks
INFO_TOPIC = "speed_costmap_filter_info"
PERCENT, METRES_A_SECOND = 1, 2  # CostmapFilterInfo's types


class MaskInput:
    def __init__(
        self,
        node: Node,
        settings: PlannerSettings,
        fleet: Coordinator,
        map_frame: Callable[[], str],
    ) -> None:
        """`map_frame` is empty until a map has come."""
        self._node, self._fleet, self._map_frame = node, fleet, map_frame
        self._refusals: dict[str, str] = {}
        self._frames: dict[str, str] = {}
        is_percent = settings.speed_mask_unit == "percent"
        self._masks = Masks(
            _read("keepout_mask_file", settings.keepout_mask_file),
            _read("speed_mask_file", settings.speed_mask_file),
            SpeedScale(is_percent, settings.speed_mask_base, settings.speed_mask_multiplier),
        )
        fleet.set_masks(self._masks)
        for kind, topic in TOPICS.items():
            take = functools.partial(self._take_mask, kind)
            node.create_subscription(OccupancyGrid, topic, take, LATCHED)
        if importlib.util.find_spec("nav2_msgs"):
            from nav2_msgs.msg import CostmapFilterInfo

            node.create_subscription(CostmapFilterInfo, INFO_TOPIC, self._take_info, LATCHED)

    @property
    def problems(self) -> list[str]:
        """A mask that came before the map may turn out to be in another frame. It stays."""
        strays = (
            f"{TOPICS[kind]} is in frame {frame!r}, and is taken to be in {self._map_frame()!r}"
            for kind, frame in self._frames.items()
            if self._is_foreign(frame)
        )
        return [*self._refusals.values(), *strays]

    def _is_foreign(self, frame: str) -> bool:
        return bool(frame and self._map_frame()) and frame != self._map_frame()

    def _take_mask(self, kind: str, message: OccupancyGrid) -> None:
        frame, topic = frame_name(message.header.frame_id), TOPICS[kind]
        try:
            if self._is_foreign(frame):
                raise InputError(f"its frame is {frame!r}, but the map's is {self._map_frame()!r}")
            mask = map_from_message(message)
        except InputError as error:
            self._refuse(topic, str(error))
            return
        self._frames[kind], old = frame, getattr(self._masks, kind)
        self._use(topic, **({} if old and mask.same_as(old) else {kind: mask}))

    def _take_info(self, info: Any) -> None:
        if info.type not in (PERCENT, METRES_A_SECOND):
            self._refuse(INFO_TOPIC, f"its type is {info.type}; a speed filter's is 1 or 2")
        elif not math.isfinite(info.base + info.multiplier):
            self._refuse(INFO_TOPIC, "its base and multiplier must be finite")
        else:
            self._use(
                INFO_TOPIC, scale=SpeedScale(info.type == PERCENT, info.base, info.multiplier)
            )

    def _use(self, topic: str, **changes: Any) -> None:
        self._refusals.pop(topic, None)
        self._masks = self._masks._replace(**changes)
        self._fleet.set_masks(self._masks)

    def _refuse(self, topic: str, reason: str) -> None:
        self._refusals[topic] = f"{topic} refused, and the last good one stays: {reason}"
        self._node.get_logger().error(self._refusals[topic], throttle_duration_sec=1.0)


def _read(parameter: str, file: str) -> OccupancyMap | None:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # that grey loads as free is what a mask means
            return load_map(Path(file).expanduser()) if file else None
    except InputError as error:
        raise InputError(f"{parameter}: {error}") from None

"""Nav2's keep-out and speed masks, from their topics or their files."""

import functools
import math
import posixpath
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any

from nav_msgs.msg import OccupancyGrid
from rclpy.clock import Clock, ClockType
from rclpy.node import Node

from mapf_auction_ros.errors import InputError
from mapf_auction_ros.fleet.coordinator import Coordinator
from mapf_auction_ros.maps.files.map_server import load_map
from mapf_auction_ros.maps.grid import OccupancyMap
from mapf_auction_ros.maps.mask_sources import one_mask, with_limits_carried_on
from mapf_auction_ros.maps.masks import Masks, SpeedScale
from mapf_auction_ros.ros.convert import LATCHED, map_from_message
from mapf_auction_ros.ros.poses.tf_listener import frame_name
from mapf_auction_ros.ros.settings.planner import PlannerSettings
from mapf_auction_ros.ros.site.filter_infos import FilterInfos
from mapf_auction_ros.ros.topics import check_topic_pattern

TOPICS = {"keepout": "keepout_filter_mask", "speed": "speed_filter_mask"}  # by field of Masks
SPEED_INFO = "speed_costmap_filter_info"
KEEPOUT, PERCENT, METRES_A_SECOND = 0, 1, 2  # CostmapFilterInfo's types
LOOK_PERIOD = 1.0  # seconds

Source = tuple[str, str]  # the kind of a mask, and the full name of its topic or its parameter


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
        self._left_out: dict[str, list[str]] = {}
        self._frames: dict[str, str] = {}
        self._heard: dict[Source, OccupancyMap] = {}
        self._followed: set[Source] = set()
        self._named: dict[str, Source] = {}  # by the topic of the CostmapFilterInfo that names it
        self._standing: set[Source] = set()  # those that count though nothing names them
        is_percent = settings.speed_mask_unit == "percent"
        scale = SpeedScale(is_percent, settings.speed_mask_base, settings.speed_mask_multiplier)
        self._masks = Masks(scale=scale)
        for kind, topic in TOPICS.items():
            parameter = f"{kind}_mask_file"
            if mask := _read(parameter, getattr(settings, parameter)):
                self._heard[kind, parameter] = mask
            usual = kind, node.resolve_topic_name(topic)
            self._standing |= {usual, (kind, parameter)}
            self._follow(usual, topic)
            self._combine(kind)
        self._infos = FilterInfos(node, fleet.has_robot, self._take_info)
        steady = Clock(clock_type=ClockType.STEADY_TIME)
        node.create_timer(LOOK_PERIOD, self._infos.look, clock=steady)

    @property
    def problems(self) -> list[str]:
        """A mask that came before the map may turn out to be in another frame. It stays."""
        strays = (
            f"{topic} is in frame {frame!r}, and is taken to be in {self._map_frame()!r}"
            for topic, frame in self._frames.items()
            if self._is_foreign(frame)
        )
        left_out = (text for texts in self._left_out.values() for text in texts)
        return [
            *self._refusals.values(),
            *strays,
            *self._missing().values(),
            *left_out,
            self._infos.problem,
        ]

    @property
    def stop_cause(self) -> str:
        """No robot drives while a mask is known of, and none of its kind is in force."""
        missing = self._missing().items()
        return next((text for (kind, _), text in missing if not getattr(self._masks, kind)), "")

    def _missing(self) -> dict[Source, str]:
        return {
            source: f"{info} names a mask on {source[1]}, and none has come: start its map server"
            for info, source in self._named.items()
            if source not in self._heard and source[1] not in self._refusals
        }

    def _is_foreign(self, frame: str) -> bool:
        return bool(frame and self._map_frame()) and frame != self._map_frame()

    def _follow(self, source: Source, topic: str) -> None:
        if source not in self._followed:
            self._followed.add(source)
            take = functools.partial(self._take_mask, source)
            self._node.create_subscription(OccupancyGrid, topic, take, LATCHED)

    def _take_mask(self, source: Source, message: OccupancyGrid) -> None:
        frame, (kind, topic) = frame_name(message.header.frame_id), source
        try:
            if self._is_foreign(frame):
                raise InputError(f"its frame is {frame!r}, but the map's is {self._map_frame()!r}")
            mask = map_from_message(message)
        except InputError as error:
            self._refuse(topic, str(error))
            return
        self._refusals.pop(topic, None)
        self._frames[topic] = frame
        self._heard[source] = next((one for one in self._heard.values() if one.same_as(mask)), mask)
        self._combine(kind)

    def _take_info(self, topic: str, info: Any) -> None:
        is_speed = info.type in (PERCENT, METRES_A_SECOND)
        # A relative name is relative to the servers of the two, which share a namespace.
        mask_topic = posixpath.join(posixpath.dirname(topic), info.filter_mask_topic)
        try:
            if not is_speed and posixpath.basename(topic) == SPEED_INFO:
                raise InputError(f"its type is {info.type}; a speed filter's is 1 or 2")
            if is_speed and not math.isfinite(info.base + info.multiplier):
                raise InputError("its base and multiplier must be finite")
            if info.filter_mask_topic:
                check_topic_pattern("its filter_mask_topic", mask_topic)
        except InputError as error:
            self._refuse(topic, str(error))
            return
        self._refusals.pop(topic, None)
        if is_speed:
            scale = SpeedScale(info.type == PERCENT, info.base, info.multiplier)
            self._masks = self._masks._replace(scale=scale)
        if info.filter_mask_topic and (is_speed or info.type == KEEPOUT):
            kind = "speed" if is_speed else "keepout"
            self._named[topic] = kind, self._node.resolve_topic_name(mask_topic)
            self._follow(self._named[topic], mask_topic)
        for kind in TOPICS:
            self._combine(kind)

    def _combine(self, kind: str) -> None:
        named = {source for source in self._named.values() if source[0] == kind}
        is_complete = named <= self._heard.keys()  # until then, one that is no longer named stays
        masks = {
            source[1]: mask
            for source, mask in self._heard.items()
            if source[0] == kind
            and (source in named or source in self._standing or not is_complete)
        }
        mask, self._left_out[kind] = one_mask(kind, masks)
        if mask and named and kind == "speed":  # robots run a speed filter of their own
            mask = with_limits_carried_on(mask, self._masks.scale)
        old = getattr(self._masks, kind)
        if not (old and mask and mask.same_as(old)):
            change: dict[str, Any] = {kind: mask}
            self._masks = self._masks._replace(**change)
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

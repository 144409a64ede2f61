"""Receive maps, and survey them off the executor's thread."""

import math
import queue
import threading
import time
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from nav_msgs.msg import OccupancyGrid
from rclpy.node import Node
from rclpy.qos import QoSProfile, ReliabilityPolicy
from std_msgs.msg import Float64

from mapf_auction_ros.errors import InputError, MapWarning
from mapf_auction_ros.fleet.coordinator import Coordinator
from mapf_auction_ros.fleet.model.settings import FleetSettings
from mapf_auction_ros.fleet.world.notes import Survey
from mapf_auction_ros.fleet.world.surveyor import Surveyor
from mapf_auction_ros.maps.doors import closed_doors
from mapf_auction_ros.maps.files.map_server import load_map
from mapf_auction_ros.maps.floor import Floor
from mapf_auction_ros.maps.grid import OccupancyMap
from mapf_auction_ros.maps.lattice.builder import build_lattice
from mapf_auction_ros.maps.lattice.lattice import Lattice
from mapf_auction_ros.maps.sketch import Sketch
from mapf_auction_ros.poses import Point
from mapf_auction_ros.ros.convert import LATCHED, map_to_message
from mapf_auction_ros.ros.humble import no_qos_warnings
from mapf_auction_ros.ros.planner.grid_updates import (
    CAN_FOLLOW_UPDATES,
    UpdatedGrid,
    follow_updates,
    updates_topic,
)
from mapf_auction_ros.ros.settings.planner import PlannerSettings
from mapf_auction_ros.ros.topics import MAP_YAW

LONGEST_SLEEP = 3600.0  # seconds
MOST_NAMED = 20  # doors in one line of the log


class MapInput:
    def __init__(
        self, node: Node, settings: PlannerSettings, fleet: Coordinator, default_frame: str
    ) -> None:
        self._default_frame = default_frame
        self.frame = ""  # of the first good map
        self.refusal, self._came_at = "", 0.0
        self.sketch: Sketch | None = None  # of the latest, from before its survey is ready
        self._log, self._settings, self._fleet = node.get_logger(), settings, fleet.settings
        self._coordinator, self._notes = fleet, fleet.floor_notes()
        self._doors: dict[float, list[Point]] = {}  # that have been named as closed, by size
        self._has_news = threading.Event()
        self._received = UpdatedGrid()
        self._latest: OccupancyMap | None = None
        self._maps: queue.SimpleQueue[OccupancyMap] = queue.SimpleQueue()
        self._surveys: queue.SimpleQueue[Survey] = queue.SimpleQueue()
        # No one profile matches both a latched publisher's last map and a volatile publisher.
        # Each keeps one map: a longer queue would bring old ones after another had brought the new.
        for qos in (LATCHED, 1, QoSProfile(depth=1, reliability=ReliabilityPolicy.BEST_EFFORT)):
            whole = node.create_subscription(
                OccupancyGrid,
                settings.map_topic,
                self._on_map,
                qos,
                event_callbacks=no_qos_warnings(),
            )
        follow_updates(node, whole, self._on_update)
        self._node, self._updates_topic = node, updates_topic(whole)
        self._yaws = node.create_publisher(Float64, MAP_YAW, LATCHED)
        if settings.map_file:  # as a map server would, so that displays have it too
            message = map_to_message(_read(node, settings.map_file), default_frame)
            node.create_publisher(OccupancyGrid, settings.map_topic, LATCHED).publish(message)
        threading.Thread(target=self._survey, daemon=True).start()

    @property
    def age(self) -> str:
        """In seconds, since the latest good map or update came; nothing before the first."""
        return f"{time.monotonic() - self._came_at:.0f}" if self._came_at else ""

    def take_surveys(self) -> Iterator[Survey]:
        """Those that are ready. Call it often: it also asks for one when the notes have changed."""
        if self._coordinator.note_changes != self._notes.number:
            self._notes = self._coordinator.floor_notes()
            self._has_news.set()
        while not self._surveys.empty():
            yield self._surveys.get()

    def _on_map(self, message: OccupancyGrid) -> None:
        frame = message.header.frame_id.lstrip("/")
        try:
            if frame and self.frame and frame != self.frame:
                raise InputError(f"its frame is {frame!r}, but the fleet works in {self.frame!r}")
            grid = self._received.replace(message)
        except InputError as error:
            self._refuse(error)
            return
        self.frame, self.refusal = self.frame or frame or self._default_frame, ""
        self._offer(grid)
        if not CAN_FOLLOW_UPDATES and self._node.count_publishers(self._updates_topic):
            self._log.warning(
                f"changes on {self._updates_topic} are not read: apt install "
                "ros-$ROS_DISTRO-map-msgs, or set Nav2's always_send_full_costmap",
                once=True,
            )

    def _on_update(self, update: Any) -> None:
        before = self._received.grid
        try:
            self._received.update(update)
        except InputError as error:
            self._refuse(error)
        if (grid := self._received.grid) and grid is not before:
            self.refusal = ""
            self._offer(grid)

    def _offer(self, grid: OccupancyMap) -> None:
        self._came_at = time.monotonic()
        if self._latest is None or not grid.same_as(self._latest):
            self._latest, self._notes = grid, self._coordinator.floor_notes()
            self._yaws.publish(Float64(data=grid.origin.yaw))
            self._maps.put(grid)
            self._has_news.set()

    def _refuse(self, error: Exception) -> None:
        self.refusal = f"map refused: {error}"
        self._log.error(self.refusal, throttle_duration_sec=1.0)

    def _survey(self) -> None:
        surveyor = Surveyor(self._fleet, self._build)
        while True:
            self._has_news.wait(min(surveyor.due - time.monotonic(), LONGEST_SLEEP))
            self._has_news.clear()
            grid = None
            while not self._maps.empty():
                grid = self._maps.get()
            try:
                floor = self._floor_of(grid) if grid else None
                self.sketch = Sketch.of(floor) if floor else self.sketch
                for survey in surveyor.surveys(floor, self._notes, time.monotonic()):
                    _ = survey.mapped.reach, survey.mapped.lattice.coverage  # best paid for here
                    self._surveys.put(survey)
                if floor:
                    self._name_closed_doors(floor)
            except Exception as error:  # the next map must still find this thread alive
                self._latest = None
                self._refuse(error)

    def _name_closed_doors(self, floor: Floor) -> None:
        """Only those that are new, since the walls of a SLAM map flicker."""
        for size in map(self._fleet.sized, self._fleet.sizes):
            doors = closed_doors(floor.for_radius(size.floor_radius), size.robot_radius)
            named = self._doors.setdefault(size.robot_radius, [])
            if new := [d for d in doors if all(math.dist(d, old) > floor.radius for old in named)]:
                named += new
                self._log.warning(describe_doors(new, size))

    def _floor_of(self, grid: OccupancyMap) -> Floor:
        settings = self._settings
        return Floor(
            grid,
            self._fleet.floor_radius,
            settings.occupied_threshold,
            settings.unknown_is_free,
            settings.map_is_costmap,
        )

    def _build(self, floor: Floor) -> Lattice:
        pitch, origin = self._settings.lattice_pitch, self._settings.lattice_origin
        lattice = build_lattice(
            floor,
            self._fleet.lane_margin,
            pitch or None,
            (origin[0], origin[1]) if origin else None,
        )
        radius = floor.radius - self._fleet.wall_margin
        whose = f"for a radius of {radius:g} m, " if len(self._fleet.sizes) > 1 else ""
        self._log.info(
            f"{whose}{lattice.graph.free.sum()} vertices serve {lattice.coverage:.1%} of the floor"
        )
        return lattice


def _read(node: Node, file: str) -> OccupancyMap:
    try:
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", MapWarning)
            grid = load_map(Path(file).expanduser())
    except InputError as error:
        raise InputError(f"map_file: {error}") from None
    for warning in caught:
        node.get_logger().warning(str(warning.message))
    return grid


def describe_doors(doors: list[Point], settings: FleetSettings) -> str:
    places = ", ".join(f"({x:.1f}, {y:.1f})" for x, y in doors[:MOST_NAMED])
    more = f" and {len(doors) - MOST_NAMED} more" if len(doors) > MOST_NAMED else ""
    return (
        f"wall_margin {settings.wall_margin:g} closes the gaps narrower than "
        f"{2 * settings.floor_radius:.2f} m, which a robot would just fit: {places}{more}"
    )

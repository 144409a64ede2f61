"""When each free robot could be at a task: with its turns and stops, but with no traffic."""

import math
from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np

from mapf_auction_ros.fleet.model.geometry import (
    Bodies,
    obstructing,
    segments_of,
)
from mapf_auction_ros.fleet.planners.bids.bidder import Bidder
from mapf_auction_ros.fleet.planners.bids.request import Start, start_at
from mapf_auction_ros.fleet.planners.bids.timetable import Timetable, timetable_of_obstacles
from mapf_auction_ros.fleet.traffic.routes import OFF_LATTICE, Route
from mapf_auction_ros.fleet.traffic.speeds import time_alone
from mapf_auction_ros.fleet.traffic.traffic import Traffic
from mapf_auction_ros.fleet.world.terrain import Terrain
from mapf_auction_ros.maps.lattice.lattice import Approach
from mapf_auction_ros.motion.profile import Limits
from mapf_auction_ros.planning.graph import Steps
from mapf_auction_ros.poses import Point


class _Lanes(NamedTuple):
    """A way along the lattice."""

    entry: Approach
    dock: Approach
    steps: Steps  # from the dock


class TaskBids:
    def __init__(
        self, terrain: Terrain, traffic: Traffic, robots: list[int], fixed: Bodies, now: float
    ) -> None:
        """`fixed` is held by robots that will not make room. `robots` share the terrain."""
        self._traits = traffic.traits
        self._terrain, self._settings, self._fixed = terrain, traffic.settings, fixed
        self._graph = terrain.lattice.graph.without(list(terrain.footprints.covered(fixed)))
        self._starts = {
            robot: start_at(traffic.routes.route(robot), *traffic.progress_of(robot), now)
            for robot in robots
        }
        self._entries = {robot: self._open_entries(robot) for robot in robots}

    def winner(self, task: Point, robots: set[int]) -> tuple[float, int | None]:
        """Of these robots, the one that fits there and can be there soonest, and when."""
        if not self._terrain.floor.segments_clear(task, task):
            return math.inf, None

        def bound(robot: int) -> float:
            start = self._starts[robot]
            return start.time + abs(start.point - complex(*task)) / self._traits[robot].speed

        best, soonest = None, math.inf
        tables: dict[int, Steps] = {}
        for robot in sorted(robots & self._starts.keys(), key=lambda robot: (bound(robot), robot)):
            if bound(robot) >= soonest:
                break
            if (arrival := self._arrival(robot, task, tables, soonest)) < soonest:
                best, soonest = robot, arrival
        return soonest, best

    @cached_property
    def _timetable(self) -> Timetable:
        return timetable_of_obstacles(self._fixed, self._settings)

    def _arrival(self, robot: int, task: Point, tables: dict[int, Steps], beat: float) -> float:
        start, mesh, settings = self._starts[robot], self._terrain.mesh, self._traits[robot]
        lanes = list(self._lanes(robot, task, tables))
        # A search that fails is slow, so the lanes must show a way, or be unable to.
        if mesh and (lanes or not self._share_lanes(start.xy, task)):
            if start.time + 0.9 * mesh.cost_between(start.xy, task) / settings.speed >= beat:
                return math.inf
            bidder = Bidder(0, start, task, settings.gaps.least, mesh, settings)
            if bid := bidder.bid(self._timetable):
                return bid.arrival
        step = self._terrain.lattice.spacing / settings.speed
        hopeful = (way for way in lanes if start.time + step * way.steps[way.entry.vertex] < beat)
        return min((self._along(start, way, settings.limits) for way in hopeful), default=math.inf)

    def _open_entries(self, robot: int) -> list[Approach]:
        start, gaps = self._starts[robot], self._traits[robot].gaps
        return [
            entry
            for entry in self._terrain.footprints.approaches(start.xy)
            if self._graph.component[entry.vertex] >= 0
            and not obstructing(self._fixed, segments_of(entry.points), gaps).any()
        ]

    def _lanes(self, robot: int, task: Point, tables: dict[int, Steps]) -> Iterator[_Lanes]:
        """From each of the robot's ways onto the lattice that leads there."""
        component, docks = self._graph.component, self._terrain.footprints.approaches(task)
        for entry in self._entries[robot]:
            dock = next((d for d in docks if component[d.vertex] == component[entry.vertex]), None)
            if dock:
                if dock.vertex not in tables:
                    tables[dock.vertex] = self._graph.distances(dock.vertex)
                yield _Lanes(entry, dock, tables[dock.vertex])

    def _share_lanes(self, a: Point, b: Point) -> bool:
        component, approaches = (
            self._terrain.lattice.graph.component,
            self._terrain.footprints.approaches,
        )
        parts = ({component[approach.vertex] for approach in approaches(p)} for p in (a, b))
        return not next(parts).isdisjoint(next(parts))

    def _along(self, start: Start, way: _Lanes, limits: Limits) -> float:
        vertices, direction = [way.entry.vertex], 0
        while left := way.steps[vertices[-1]]:
            beside = self._graph.neighbours[vertices[-1]].tolist()
            nearer = [d for d, v in enumerate(beside) if v >= 0 and way.steps[v] < left]
            direction = direction if direction in nearer else nearer[0]
            vertices.append(beside[direction])
        lanes = self._terrain.lattice.points[vertices]
        points = np.vstack([way.entry.points[1:-1], lanes, way.dock.points[-2::-1]])
        route = Route.standing(*start.xy, start.yaw, OFF_LATTICE, start.time)
        route = route.extended(points, OFF_LATTICE, 0.0, self._settings.reach)
        route.speed[0] = start.speed
        time_alone(route, 0, -math.inf, limits)
        return float(route.arrive[-1])

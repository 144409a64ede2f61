"""Every robot's waypoints, in one table that kernels can read.

Robot r owns rows `first[r]` to `first[r + 1] - 1`. Move i leads from row i - 1 to row i, so a
robot's first row is no move. Progress counts rows from the robot's first.
"""

import math
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from mapf_auction_ros.arrays import Floats, Indices, Points, Segments

OFF_LATTICE = -1


class Route(NamedTuple):
    points: Points  # (x, y)
    vertex: Indices  # or OFF_LATTICE
    rank: Indices  # of two moves that come near each other, the lower rank goes first
    yaw: Floats  # on arrival
    arrive: Floats
    depart: Floats  # infinite until the next move has been scheduled

    @staticmethod
    def standing(x: float, y: float, yaw: float, vertex: int, now: float) -> "Route":
        return Route(
            points=np.array([[x, y]], float),
            vertex=np.array([vertex]),
            rank=np.array([0]),
            yaw=np.array([yaw], float),
            arrive=np.array([now], float),
            depart=np.array([math.inf]),
        )

    def part(self, start: int, stop: int) -> "Route":
        return Route._make(column[start:stop] for column in self)

    def extended(self, points: Points, vertex: Indices, rank: Indices, slight: float) -> "Route":
        """With more, unscheduled moves. One shorter than `slight` is not worth turning for."""
        steps = np.diff(np.vstack([self.points[-1:], points]), axis=0)
        yaw = np.arctan2(steps[:, 1], steps[:, 0])
        for i in np.flatnonzero(np.hypot(steps[:, 0], steps[:, 1]) < slight):
            yaw[i] = yaw[i - 1] if i else self.yaw[-1]
        never = np.full(len(points), math.inf)
        added = (points, vertex, rank, yaw, never, never)
        route = Route._make(np.concatenate(pair) for pair in zip(self, added))
        route.depart[len(self.points) - 1] = math.inf
        return route


NOWHERE = Route.standing(math.nan, math.nan, 0.0, OFF_LATTICE, 0.0)


class Routes(NamedTuple):
    rows: Route
    first: Indices
    robot: Indices  # of each row

    @staticmethod
    def of(routes: Sequence[Route]) -> "Routes":
        sizes = np.array([len(route.points) for route in routes], np.int64)
        rows = Route(*map(np.concatenate, zip(NOWHERE.part(0, 0), *routes)))
        return Routes(rows, np.r_[0, sizes.cumsum()], np.repeat(np.arange(len(sizes)), sizes))

    @property
    def last(self) -> Indices:
        """Each robot's progress at the end of its route."""
        return np.diff(self.first) - 1

    @property
    def ends(self) -> Points:
        return self.rows.points[self.first[1:] - 1]

    @property
    def progress(self) -> Indices:
        """The progress that each row stands for."""
        return np.arange(len(self.robot)) - self.first[self.robot]

    def route(self, robot: int) -> Route:
        return self.rows.part(self.first[robot], self.first[robot + 1])

    def between(self, start: Indices, stop: Indices) -> "Routes":
        """A copy with each robot's rows from progress `start` to `stop`, both included."""
        progress = self.progress
        kept = np.flatnonzero((progress >= start[self.robot]) & (progress <= stop[self.robot]))
        first = np.r_[0, (stop - start + 1).cumsum()]
        rows = Route._make(column.take(kept, axis=0) for column in self.rows)
        rows.depart[first[1:] - 1] = math.inf
        return Routes(rows, first, self.robot[kept])

    def replaced(self, routes: Mapping[int, Route]) -> "Routes":
        pieces, sizes, done = [], np.diff(self.first), 0
        for robot in sorted(routes):
            pieces += [self.rows.part(done, self.first[robot]), routes[robot]]
            sizes[robot], done = len(routes[robot].points), self.first[robot + 1]
        pieces.append(self.rows.part(done, len(self.robot)))
        rows = Route(*map(np.concatenate, zip(*pieces)))
        return Routes(rows, np.r_[0, sizes.cumsum()], np.repeat(np.arange(len(sizes)), sizes))

    def with_columns(self, **columns: Any) -> "Routes":
        return self._replace(rows=self.rows._replace(**columns))

    def moves_after(self, progress: Indices) -> Indices:
        """The rows of all moves beyond each robot's progress, by rank."""
        moves = np.flatnonzero(self.progress > progress[self.robot])
        return moves[np.argsort(self.rows.rank[moves], kind="stable")]

    def stretches(self, start: Indices, stop: Indices) -> tuple[Segments, Indices]:
        """The segments that cover each robot from progress `start` to `stop`, and their robots."""
        counts = stop - start + 1
        robots = np.repeat(np.arange(len(counts)), counts)
        along = np.arange(len(robots)) - (counts.cumsum() - counts)[robots]
        rows = (self.first[:-1] + start)[robots] + along
        points = self.rows.points
        return np.hstack([points[rows - (along > 0)], points[rows]]), robots

"""Every robot's waypoints, in one table that kernels can read.

Robot r owns rows `first[r]` to `first[r + 1] - 1`. Move i leads from row i - 1 to row i, so a
robot's first row is no move. Progress counts rows from the robot's first.
"""

import math
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from mapf_auction_ros.arrays import Floats, Indices, Points, Segments
from mapf_auction_ros.maps.floor import Floor

OFF_LATTICE = -1


class Route(NamedTuple):
    points: Points  # (x, y)
    vertex: Indices  # or OFF_LATTICE
    rank: Floats  # of two moves that come near each other, the lower rank goes first
    yaw: Floats  # on arrival
    arrive: Floats
    depart: Floats  # infinite until the next move has been scheduled
    speed: Floats  # on arrival
    room: Floats  # between the hull and the walls during the move, where that is under the margin
    gap: Floats  # that the move keeps from a like robot at rest; infinite for the usual one
    limit: Floats  # on its speed during the move, by a speed mask or a zone; infinite for none
    stay: Floats  # seconds; above 0 at a stop, which no clearance passes until it is released

    @staticmethod
    def blank(rows: int) -> "Route":
        """Off the lattice, unscheduled, and with room all round."""
        rank, yaw, speed, stay = np.zeros((4, rows))
        arrive, depart, room, gap, limit = np.full((5, rows), math.inf)
        vertex = np.full(rows, OFF_LATTICE)
        return Route(
            np.zeros((rows, 2)), vertex, rank, yaw, arrive, depart, speed, room, gap, limit, stay
        )

    @staticmethod
    def standing(x: float, y: float, yaw: float, vertex: int, now: float) -> "Route":
        route = Route.blank(1)
        route.points[0], route.vertex[0], route.yaw[0], route.arrive[0] = (x, y), vertex, yaw, now
        return route

    @property
    def stop(self) -> int:
        """The row of its stop, or else its last. What lies beyond is booked, and not published."""
        return int(self.stay.argmax()) if self.stay.any() else len(self.stay) - 1

    def part(self, start: int, stop: int) -> "Route":
        return Route._make(column[start:stop] for column in self)

    def joined(self, onward: "Route") -> "Route":
        """With the moves of a route that starts where this one ends."""
        route = Route._make(np.concatenate([old, new[1:]]) for old, new in zip(self, onward))
        joint = len(self.points) - 1
        route.depart[joint], route.stay[joint] = onward.depart[0], onward.stay[0]
        return route

    def extended(
        self, points: Points, vertex: ArrayLike, rank: ArrayLike, slight: float
    ) -> "Route":
        """With more, unscheduled moves. One shorter than `slight` is not worth turning for."""
        onward = Route.blank(len(points) + 1)
        onward.points[0], onward.yaw[0] = self.points[-1], self.yaw[-1]
        onward.points[1:], onward.vertex[1:], onward.rank[1:] = points, vertex, rank
        _face_forward(onward, np.arange(1, len(points) + 1), slight)
        return self.joined(onward)


def _face_forward(rows: Route, moves: Indices, slight: float) -> None:
    across, up = (rows.points[moves] - rows.points[moves - 1]).T
    rows.yaw[moves] = np.arctan2(up, across)
    for move in moves[np.hypot(across, up) < slight]:
        rows.yaw[move] = rows.yaw[move - 1]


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
    def stops(self) -> Indices:
        """Each robot's progress at its stop, or else at its end."""
        found, rows = self.last, np.flatnonzero(self.rows.stay)
        found[self.robot[rows]] = rows - self.first[self.robot[rows]]
        return found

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

    def extended(
        self, robots: Indices, points: Points, vertex: ArrayLike, rank: ArrayLike, slight: float
    ) -> "Routes":
        """As `Route.extended`, for many robots at once. `robots` names the robot of each move."""
        more, owners = Route.blank(len(robots)), np.r_[self.robot, robots]
        more.points[:], more.vertex[:], more.rank[:] = points, vertex, rank
        by_robot = np.argsort(owners, kind="stable")
        rows = Route._make(
            np.concatenate(both).take(by_robot, axis=0) for both in zip(self.rows, more)
        )
        moves = np.flatnonzero(by_robot >= len(self.robot))
        rows.depart[moves - 1] = math.inf
        _face_forward(rows, moves, slight)
        sizes = np.bincount(owners, minlength=len(self.first) - 1)
        return Routes(rows, np.r_[0, sizes.cumsum()], owners[by_robot])

    def with_columns(self, **columns: Any) -> "Routes":
        return self._replace(rows=self.rows._replace(**columns))

    def without_stops(self, robots: Sequence[int]) -> "Routes":
        """These robots drive on past their stops."""
        return self.with_columns(stay=np.where(np.isin(self.robot, robots), 0.0, self.rows.stay))

    def with_own_stamps(self) -> "Routes":
        """A copy that can be timed afresh while others read this one."""
        rows = self.rows
        return self.with_columns(
            arrive=rows.arrive.copy(), depart=rows.depart.copy(), speed=rows.speed.copy()
        )

    def with_room(self, moves: Indices, floor: Floor, radii: Floats, margin: float) -> "Routes":
        """With the room of these moves measured. `radii` are by robot."""
        points, room = self.rows.points, self.rows.room.copy()
        enough = radii.max(initial=0.0) + margin
        clearance = floor.segment_clearance(points[moves - 1], points[moves], enough)
        room[moves] = clearance - radii[self.robot[moves]]
        return self.with_columns(room=room)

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

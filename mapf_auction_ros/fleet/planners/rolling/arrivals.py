"""Let robots stop at their goals, which a window would drive them through.

A goal off the lattice needs more room than its dock: no robot may stand beside the last stretch.
One that queues behind the dock would do just that, and then both would wait for good.
"""

import numpy as np
from numpy.typing import NDArray

from mapf_auction_ros.arrays import Indices
from mapf_auction_ros.fleet.planners.lanes.route_builder import RouteBuilder

NONE = -1

Window = NDArray[np.int32]  # (robots, steps + 1): vertices


class Arrivals:
    """Arrays are by row of the window."""

    def __init__(self, builder: RouteBuilder, robots: list[int], steps: int) -> None:
        """Only a robot that may come to its goal within `steps` is given a dock."""
        self._builder, self._robots, lattice = builder, robots, builder.lattice
        self.starts = np.array([builder.starts[robot] for robot in robots])
        self.goals = np.array([self._beside_goal(robot) for robot in robots])
        spots = [builder.snapshot.goals[robot] for robot in robots]
        is_near = np.hypot(*(lattice.points[self.starts] - spots).T) <= (steps + 2) * lattice.pitch
        self._docks = np.full(len(robots), NONE)
        self.stranded: set[int] = set()  # robots whose goals are taken or cut off
        for row in np.flatnonzero(is_near | (self.goals == self.starts)).tolist():
            dock = builder.choose_dock(robots[row], spots[row], shared=True)
            if dock is None:
                self.stranded.add(robots[row])
            else:
                self._docks[row] = self.goals[row] = dock
        self.aims = self.goals.copy()  # for this window

    def make_room(self, blocked: Indices) -> Indices:
        """`blocked`, and the room that robots on their docks need, so that others go round it.

        A robot gives up that claim while it would shut in one that stands there.
        """
        standing = dict(zip(self.starts.tolist(), range(len(self.starts))))
        rooms: dict[int, set[int]] = {}
        for row in np.flatnonzero(self.starts == self._docks).tolist():
            if any(self.starts[row] in room for room in rooms.values()):
                self._step_aside(row, set(blocked.tolist()).union(*rooms.values()))
            else:
                rooms[row] = self._room_of(row)
        if not rooms:
            return blocked
        claims = {
            row: {*room.difference(standing), self.starts[row]} for row, room in rooms.items()
        }
        rest = self._builder.lattice.graph.without([*blocked, *set[int]().union(*claims.values())])
        for row, room in rooms.items():
            others = [standing[vertex] for vertex in room.intersection(standing)]
            is_cut_off = rest.component[self.starts[others]] != rest.component[self.aims[others]]
            if is_cut_off.any():
                self._docks[row] = NONE
                del claims[row]
        return np.array([*blocked, *set[int]().union(*claims.values())], np.int64)

    def cut_short(self, window: Window) -> Window:
        """Stop each robot at its first visit to its dock, and everyone that this holds up."""
        paths, stopped = window.copy(), np.zeros(len(window), bool)
        is_room = np.zeros(len(self._builder.lattice.points), bool)
        has_arrived = stopped.copy()
        for step in range(1, paths.shape[1]):
            here, there = paths[:, step - 1], paths[:, step]
            for row in np.flatnonzero((here == self._docks) & ~has_arrived).tolist():
                has_arrived[row], is_room[list(self._room_of(row))] = True, True
            stopped |= has_arrived | (is_room[there] & ~is_room[here])
            while (held_up := ~stopped & np.isin(there, here[stopped])).any():
                stopped |= held_up
            there[stopped] = here[stopped]
        return paths

    def _room_of(self, row: int) -> set[int]:
        footprints = self._builder.snapshot.footprints
        dock = self._builder.docks[self._robots[row]]
        return footprints.covered(footprints.driving(dock.points)) - {dock.vertex}

    def _step_aside(self, row: int, taken: set[int]) -> None:
        """Its dock lies in the room of a robot that goes first."""
        beside = self._builder.graph.neighbours[self.starts[row]].tolist()
        free = (vertex for vertex in beside if vertex >= 0 and vertex not in taken)
        self.aims[row], self._docks[row] = next(free, self.aims[row]), NONE

    def _beside_goal(self, robot: int) -> int:
        """Whether or not another stands there: it is usually free soon."""
        builder = self._builder
        component, start = builder.lattice.graph.component, builder.starts[robot]
        approaches = builder.snapshot.footprints.approaches(builder.snapshot.goals[robot])
        return next(
            (a.vertex for a in approaches if component[a.vertex] == component[start]), start
        )

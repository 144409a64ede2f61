"""A round of planning that reserves only the next few steps of every robot under way."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from mapf_auction_ros.arrays import Indices
from mapf_auction_ros.errors import InputError
from mapf_auction_ros.fleet.rounds.reservations import fixture_vertices
from mapf_auction_ros.fleet.rounds.rolling.headings import start_headings
from mapf_auction_ros.fleet.rounds.route_builder import RouteBuilder
from mapf_auction_ros.fleet.rounds.snapshot import Result, Snapshot
from mapf_auction_ros.planning.rolling.planner import RollingPlanner

RESERVED_STEPS = 8  # of a longer window; the next round comes long before the rest is cleared

Window = NDArray[np.int32]  # (robots, steps + 1): vertices


class RollingRound:
    def __init__(
        self, snapshot: Snapshot, planner: RollingPlanner, budget: float, waiting: set[int]
    ) -> None:
        """Robots that are at their goals, or parked in a queue and not `waiting`, stay put."""
        self.snapshot, self.planner, self.budget = snapshot, planner, budget
        self.bidders = [
            robot
            for robot in snapshot.goals
            if (robot in waiting or snapshot.is_moving[robot])
            and not snapshot.is_at_goal(robot, snapshot.cut_points[robot])
        ]
        self.abandoned = False
        self.stranded = set(self.bidders)  # those that the round could not send toward their goals

    def run(self, clock: Callable[[], float]) -> Result:
        snapshot, robots = self.snapshot, self.bidders
        while True:
            builder = RouteBuilder(snapshot, robots, snapshot.cut)
            if not (hemmed_in := builder.enter(snapshot.goals)):
                break
            robots = [robot for robot in robots if robot not in hemmed_in]
        if not robots:
            return Result(None, {})
        starts = np.array([builder.starts[robot] for robot in robots])
        docks = [builder.choose_dock(robot, snapshot.goals[robot], shared=True) for robot in robots]
        goals = np.array([self._aim(builder, robot, dock) for robot, dock in zip(robots, docks)])
        blocked = fixture_vertices(builder, set(starts.tolist()))
        headings = start_headings(builder, robots)
        window = self.planner.plan(starts, goals, self.budget, blocked, clock, robots, headings)
        window = window[:, : RESERVED_STEPS + 1]
        paths = _until_arrival(window, np.array([-1 if dock is None else dock for dock in docks]))
        revision = builder.finish(dict(zip(robots, paths)))
        if revision:
            self.stranded -= set(builder.docks)
            revision.stage, ends = "rolling", revision.routes.ends
            for robot, path, goal in zip(robots, paths, goals):
                if snapshot.is_at_goal(robot, ends[robot]):
                    continue
                try:
                    onward = builder.lattice.points[self.planner.onward(path[-1], goal)[1:]]
                    revision.tails[robot] = np.vstack([onward, snapshot.goals[robot]])
                except InputError:  # one-way aisles leave it no way
                    self.stranded.add(robot)
        return Result(revision, {})

    def _aim(self, builder: RouteBuilder, robot: int, dock: int | None) -> int:
        """A robot whose goal is taken heads for it all the same: it is usually free soon."""
        if dock is not None:
            return dock
        component, start = builder.lattice.graph.component, builder.starts[robot]
        nearest = (
            a.vertex for a in self.snapshot.footprints.approaches(self.snapshot.goals[robot])
        )
        return next((v for v in nearest if component[v] == component[start]), start)


def _until_arrival(window: Window, docks: Indices) -> Window:
    """Stop each robot at its first visit to its dock, and everyone that this holds up.

    The window may move a robot on from its goal, but a real one must stop there to have arrived.
    """
    paths = window.copy()
    stopped = np.zeros(len(paths), bool)
    for step in range(1, paths.shape[1]):
        here = paths[:, step - 1]
        stopped |= here == docks
        while (held_up := ~stopped & np.isin(paths[:, step], here[stopped])).any():
            stopped |= held_up
        paths[stopped, step] = here[stopped]
    return paths

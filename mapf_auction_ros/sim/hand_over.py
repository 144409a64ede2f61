"""A window moves a crowd best, but solves no puzzles. In deep dead ends, whole paths take over."""

import itertools
from collections.abc import Callable
from functools import partial

import numpy as np

from mapf_auction_ros.arrays import Flags, Indices, Mask
from mapf_auction_ros.planning.graph import Graph, Vertices
from mapf_auction_ros.planning.options import Options
from mapf_auction_ros.planning.rolling.dead_ends import in_deep_dead_ends
from mapf_auction_ros.planning.rolling.planner import RollingPlanner
from mapf_auction_ros.planning.solution import Solution
from mapf_auction_ros.planning.solver import solve_graph
from mapf_auction_ros.planning.warmup import compile_kernels
from mapf_auction_ros.sim.sliced import Sliced
from mapf_auction_ros.sim.whole_paths import Headings, WholePaths

PATIENCE = 100  # steps without getting nearer to its goal, after which a robot needs a whole path
REST = 20  # steps of the window between hand-overs; doubled whenever the solver fails
MOST_WAITING = 20  # steps that the fleet stands still for the solver
SOLVER_SHARE = 0.8  # of a step's time
LEAST_LOOKS = 5  # by the solver at its clock, about a millisecond apart, in a step with no time
IMPROVING_LOOKS = 300
OLD = 100  # steps; whole paths are followed until every goal of this age is reached


def compile_hand_over(free: Mask) -> None:
    """The solver takes long to compile, and most maps have no use for it."""
    if in_deep_dead_ends(Graph(free).neighbours).any():
        compile_kernels()


class HandOver:
    """Steps a fleet by its window, or along whole paths until those that starved are served."""

    def __init__(
        self, graph: Graph, planner: RollingPlanner, turns: bool, clock: Callable[[], float]
    ) -> None:
        self._graph, self._planner, self._turns, self._clock = graph, planner, turns, clock
        self._is_deep = in_deep_dead_ends(graph.neighbours)
        self._solving: Sliced[Solution] | None = None
        self._paths: WholePaths | None = None
        self._ages, self._starving = np.zeros(1, np.int64), np.zeros(0, bool)
        self._rest, self._steps = REST, 0  # the steps since it last changed what it does
        self._seeds = itertools.count()

    def step(
        self, starts: Vertices, facing: Headings, goals: Vertices, seconds: float
    ) -> tuple[Vertices, Headings]:
        """Where the robots are after the next step, and how they face."""
        ends, facing = self._move(starts, facing, goals, seconds)
        self._ages = (self._ages + 1) * (ends != goals)
        return ends, facing

    def close(self) -> None:
        if self._solving:
            self._solving.abandon()

    def _move(
        self, starts: Vertices, facing: Headings, goals: Vertices, seconds: float
    ) -> tuple[Vertices, Headings]:
        self._steps += 1
        if self._solving:
            self._go_on_solving(self._solving, seconds)
            return starts, facing
        if self._paths:
            ends, facing = self._paths.step(facing)
            self._starving &= ends != goals
            if not self._starving.any():
                self._paths, self._steps = None, 0
            return ends, facing
        window = self._planner.plan(starts, goals, seconds, clock=self._clock, headings=facing)
        ends, stalled = window[:, 1], self._planner.stalled
        is_trapped = (self._is_deep[ends] | self._is_deep[goals]) & (ends != goals)
        if self._steps >= self._rest and (is_trapped & (stalled > PATIENCE)).any():
            self._starving, self._steps = (self._ages >= OLD) & (ends != goals), 0
            order = np.argsort(-self._ages, kind="stable")
            self._solving = Sliced(partial(self._solve, ends, goals.copy(), order))
        return ends, self._planner.headings[:, 1].astype(np.int8) if self._turns else facing

    def _go_on_solving(self, solving: Sliced[Solution], seconds: float) -> None:
        until, looks = self._clock() + SOLVER_SHARE * seconds, itertools.count(1)
        solution = solving.go_on(
            lambda: self._clock() < until if seconds > 0 else next(looks) < LEAST_LOOKS
        )
        if solution is None and self._steps < MOST_WAITING:
            return
        solving.abandon()
        self._solving, self._steps = None, 0
        if solution and solution.solved:
            self._paths, self._rest = WholePaths(self._graph, solution.paths, self._turns), REST
        else:
            self._rest *= 2

    def _solve(
        self, starts: Vertices, goals: Vertices, order: Indices, look: Callable[[], float]
    ) -> Solution:
        """Of robots with one goal, the first in `order` gets it. The others stay about."""
        is_first: Flags = np.zeros(len(goals), bool)
        is_first[order[np.unique(goals[order], return_index=True)[1]]] = True
        self._starving &= is_first
        is_taken = np.zeros(self._graph.free.size, bool)
        is_taken[goals] = True
        for robot in np.flatnonzero(~is_first):
            distances = self._graph.distances(starts[robot])
            distances[is_taken | (distances < 0)] = len(distances)
            goals[robot] = distances.argmin()
            is_taken[goals[robot]] = True
            look()
        options = Options(
            seed=next(self._seeds), timeout=np.inf, time_limit=IMPROVING_LOOKS, straight=self._turns
        )
        return solve_graph(
            self._graph, starts, goals, options, None, look, lambda: self._steps >= MOST_WAITING - 1
        )

"""A lifelong run in discrete steps: a robot learns its next goal when it reaches the last."""

import time
from collections.abc import Callable
from contextlib import closing
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from mapf_auction_ros.arrays import Floats
from mapf_auction_ros.errors import InputError
from mapf_auction_ros.maps.files.lifelong import Instance
from mapf_auction_ros.planning.auction.auctioneers import DEFAULT_AUCTIONEER
from mapf_auction_ros.planning.graph import EAST, Graph, VertexPaths, Vertices
from mapf_auction_ros.planning.rolling.planner import (
    QUICK_EFFORT,
    RollingPlanner,
    compile_rolling_kernels,
)
from mapf_auction_ros.planning.validator import find_fault
from mapf_auction_ros.sim.hand_over import HandOver, compile_hand_over
from mapf_auction_ros.sim.whole_paths import Headings

DEFAULT_TIME_LIMIT = 0.05  # seconds a step
MAX_ROBOT_STEPS = 100_000_000  # all of them are kept
TURNING_EFFORT = 300_000  # search steps per delayed robot: with turns, far more time still pays
TURNING_SHARE = 0.96  # of the time limit: under the competition's rules a late step is lost
SPARE_PER_ROBOT, LEAST_SHARE = 3e-6, 0.75  # seconds more, for a large fleet looks at the clock less
# By the heading before a step and after it. East, west, south, north; the rows of a map run south.
ACTIONS = np.frombuffer(b"W?RC ?WCR CRW? RC?W ", np.uint8).reshape(4, 5)


@dataclass(frozen=True)
class Run:
    paths: VertexPaths  # with the starts at step 0
    goals: VertexPaths  # where it is bound from that step on
    arrivals: NDArray[np.bool_]  # [robot, step]: whether it reached a goal at that step
    planning_times: Floats  # seconds for each step; the first includes all set-up
    headings: Headings | None = None  # [robot, step], if robots have to turn

    def actions(self, robot: int) -> str:
        """A letter a step: F forward, R clockwise, C anticlockwise, W wait."""
        assert self.headings is not None
        turns = ACTIONS[self.headings[robot, :-1], self.headings[robot, 1:]]
        return np.where(np.diff(self.paths[robot]), np.uint8(ord("F")), turns).tobytes().decode()

    @property
    def steps(self) -> int:
        return self.paths.shape[1] - 1

    @property
    def goals_reached(self) -> int:
        return int(self.arrivals.sum())

    @property
    def throughput(self) -> float:
        return self.goals_reached / max(self.steps, 1)

    @property
    def mean_wait(self) -> float | None:
        """Steps from getting a goal to reaching it, over the goals that were reached."""
        return float(self.waits[self.arrivals].mean()) if self.goals_reached else None

    @property
    def longest_wait(self) -> int:
        """The most steps that any goal has taken, counting those still open at the end."""
        return int(self.waits.max())

    @cached_property
    def waits(self) -> NDArray[np.int32]:
        """[robot, step]: how long it has had the goal that it moved toward in that step."""
        steps = np.arange(self.steps + 1, dtype=np.int32)
        last_arrival = np.maximum.accumulate(self.arrivals * steps, axis=1)
        return steps - np.pad(last_arrival[:, :-1], ((0, 0), (1, 0)))


def simulate(
    instance: Instance,
    steps: int,
    time_limit: float = DEFAULT_TIME_LIMIT,
    seed: int = 0,
    auctioneer: str = DEFAULT_AUCTIONEER,
    on_step: Callable[[int, int], None] | None = None,
    stop: Callable[[], bool] | None = None,
    clock: Callable[[], float] = time.perf_counter,
    headings: bool = False,
) -> Run:
    """Each step is validated, then reported to `on_step` with the goals reached so far.

    With `headings`, robots start facing east, and a step is forward, a quarter turn or a wait.
    """
    robots = len(instance.starts)
    if not 1 <= steps <= MAX_ROBOT_STEPS // robots:
        most = MAX_ROBOT_STEPS // robots
        raise InputError(f"steps must be from 1 to {most:,} with {robots:,} robots, not {steps}")
    if not time_limit >= 0:
        raise InputError(f"the time limit must be 0 or more seconds, not {time_limit}")
    compile_rolling_kernels()
    compile_hand_over(instance.free)
    paths, goals = np.zeros((2, steps + 1, robots), np.int32)
    arrivals, times = np.zeros((steps + 1, robots), bool), np.zeros(steps)
    finished = np.zeros(robots, np.int64)
    paths[0], goals[0] = instance.starts, instance.goals(finished)
    facing = np.full((steps + 1, robots), EAST, np.int8)
    began = clock()
    graph = Graph(instance.free)
    effort, allowed = QUICK_EFFORT, time_limit
    if headings:
        allowed = TURNING_SHARE * time_limit - SPARE_PER_ROBOT * robots
        effort, allowed = TURNING_EFFORT, max(allowed, LEAST_SHARE * time_limit)
    planner = RollingPlanner(graph, seed=seed, auctioneer=auctioneer, turn=headings, effort=effort)
    with closing(HandOver(graph, planner, headings, clock)) as hand_over:
        for step in range(1, steps + 1):
            before = paths[step - 1], facing[step - 1]
            left = allowed - (clock() - began)
            after = hand_over.step(*before, goals[step - 1], left)
            times[step - 1] = clock() - began
            move = np.column_stack([before[0], after[0]])
            fault = find_fault(graph, before[0], after[0], list(move))
            if fault := fault or (_find_swerve(graph, *before, *after) if headings else None):
                raise RuntimeError(f"the move to step {step} is invalid: {fault}")
            paths[step], facing[step] = after
            arrivals[step] = paths[step] == goals[step - 1]
            finished += arrivals[step]
            goals[step] = instance.goals(finished)
            if on_step:
                on_step(step, int(finished.sum()))
            if stop and stop():
                break
            began = clock()
    end = step + 1
    faced = facing[:end].T if headings else None
    return Run(paths[:end].T, goals[:end].T, arrivals[:end].T, times[:step], faced)


def _find_swerve(
    graph: Graph, starts: Vertices, facing: Headings, ends: Vertices, then_facing: Headings
) -> str | None:
    drives = (ends == graph.neighbours[starts, facing]) & (then_facing == facing)
    wrong = ~drives & ((ends != starts) | (then_facing == facing ^ 1))
    if wrong.any():
        return f"robot {wrong.argmax()} neither drives forward, turns a quarter nor waits"
    return None

"""A lifelong run in discrete steps: a robot learns its next goal when it reaches the last."""

import time
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from mapf_auction_ros.arrays import Floats
from mapf_auction_ros.errors import InputError
from mapf_auction_ros.maps.files.lifelong import Instance
from mapf_auction_ros.planning.auction.auctioneers import DEFAULT_AUCTIONEER
from mapf_auction_ros.planning.graph import Graph, VertexPaths
from mapf_auction_ros.planning.rolling.planner import RollingPlanner, compile_rolling_kernels
from mapf_auction_ros.planning.validator import find_fault

DEFAULT_TIME_LIMIT = 0.05  # seconds a step
MAX_ROBOT_STEPS = 100_000_000  # all of them are kept


@dataclass(frozen=True)
class Run:
    paths: VertexPaths  # with the starts at step 0
    goals: VertexPaths  # where it is bound from that step on
    arrivals: NDArray[np.bool_]  # [robot, step]: whether it reached a goal at that step
    planning_times: Floats  # seconds for each step; the first includes all set-up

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
) -> Run:
    """Each step is validated, then reported to `on_step` with the goals reached so far."""
    robots = len(instance.starts)
    if not 1 <= steps <= MAX_ROBOT_STEPS // robots:
        most = MAX_ROBOT_STEPS // robots
        raise InputError(f"steps must be from 1 to {most:,} with {robots:,} robots, not {steps}")
    if not time_limit >= 0:
        raise InputError(f"the time limit must be 0 or more seconds, not {time_limit}")
    compile_rolling_kernels()
    paths, goals = np.zeros((2, steps + 1, robots), np.int32)
    arrivals, times = np.zeros((steps + 1, robots), bool), np.zeros(steps)
    finished = np.zeros(robots, np.int64)
    paths[0], goals[0] = instance.starts, instance.goals(finished)
    began = clock()
    graph = Graph(instance.free)
    planner = RollingPlanner(graph, seed=seed, auctioneer=auctioneer)
    for step in range(1, steps + 1):
        left = time_limit - (clock() - began)
        move = planner.plan(paths[step - 1], goals[step - 1], left, clock=clock)[:, :2]
        times[step - 1] = clock() - began
        if fault := find_fault(graph, paths[step - 1], move[:, 1], list(move)):
            raise RuntimeError(f"the move to step {step} is invalid: {fault}")
        paths[step], arrivals[step] = move[:, 1], move[:, 1] == goals[step - 1]
        finished += arrivals[step]
        goals[step] = instance.goals(finished)
        if on_step:
            on_step(step, int(finished.sum()))
        if stop and stop():
            break
        began = clock()
    return Run(paths[: step + 1].T, goals[: step + 1].T, arrivals[: step + 1].T, times[:step])

"""Checks a plan against the rules, with none of the solver's code or data."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from mapf_auction_ros.arrays import Flags, Indices
from mapf_auction_ros.kernels.jit import kernel
from mapf_auction_ros.planning.graph import Graph, Holds, Neighbours, Vertices

_FAULTS = (
    "robot {robot} is on {cell}, which is not free, at step {step}",
    "robot {robot} jumps to {cell} at step {step}",
    "robots {other} and {robot} are both on {cell} at step {step}",
    "robots {robot} and {other} swap places at {cell} at step {step}",
    "robots {robot} and {other} are part of a rotation at {cell} at step {step}",
)
_BLOCKED, _JUMP, _COLLISION, _SWAP, _ROTATION = range(5)


def find_fault(
    graph: Graph,
    starts: ArrayLike,
    goals: ArrayLike,
    paths: Sequence[Vertices | Indices],
    *,
    stay: bool = True,
    rotations: bool = True,
    holds: Holds | None = None,
) -> str | None:
    """The first thing wrong with a plan, in words, or None. Cells are given as (x, y)."""
    starts, goals = np.asarray(starts), np.asarray(goals)
    if len(paths) != len(starts):
        return f"there are {len(paths)} paths for {len(starts)} robots"
    if not len(paths):
        return None
    lengths = np.array([len(path) for path in paths])
    if not lengths.all():
        return f"robot {lengths.argmin()} has an empty path"
    visits, firsts = np.concatenate(paths).astype(np.int64), np.cumsum(lengths) - lengths
    if visits.min() < 0 or visits.max() >= graph.free.size:
        return "a path leaves the map"
    for verb, places, wanted in ("start", firsts, starts), ("end", firsts + lengths - 1, goals):
        for robot in np.flatnonzero(visits[places] != wanted):
            return f"robot {robot} does not {verb} at {graph.describe(wanted[robot])}"
    fault, robot, other, vertex, step = _replay(
        graph.free.ravel(), graph.onward, visits, firsts, lengths, bool(stay), bool(rotations)
    )
    if fault >= 0:
        cell = graph.describe(vertex)
        return _FAULTS[fault].format(robot=robot, other=other, cell=cell, step=step)
    if holds is None or not len(holds):
        return None
    visited = np.zeros(graph.free.size, bool)
    visited[visits] = True
    held, first, last = holds.compress(visited.take(holds[:, 0]), axis=0).astype(np.int64).T
    steps = np.arange(len(visits)) - np.repeat(firsts, lengths)
    keys = np.sort((visits << 32) + steps)
    broken = keys.searchsorted((held << 32) + first) < keys.searchsorted((held << 32) + last + 1)
    if stay:
        parked_from = np.full(graph.free.size, 2**32)
        parked_from[goals] = lengths - 1
        broken |= (parked_from[held] <= last) & (first <= last)
    return (
        f"a robot is on {graph.describe(held[broken][0])} during a hold" if broken.any() else None
    )


@kernel
def _replay(
    free: Flags,
    onward: Neighbours,
    visits: Indices,
    firsts: Indices,
    lengths: Indices,
    stay: bool,
    rotations: bool,
) -> tuple[int | np.int64, ...]:
    """Returns (fault, robot, other robot, vertex, step); the fault is -1 if there is none."""
    robots = len(firsts)
    who, when = np.full(len(free), -1, np.int32), np.full(len(free), -1, np.int32)
    before = np.full(robots, -1, np.int32)
    successor = np.full(robots, -1, np.int32)  # who takes the place that a robot has just left
    step, moving = 0, True
    while moving:
        moving = False
        for robot in range(robots):
            before[robot] = -1
            if step >= lengths[robot] and not stay:
                continue
            vertex = visits[firsts[robot] + min(step, lengths[robot] - 1)]
            if not free[vertex]:
                return _BLOCKED, robot, robot, vertex, step
            if when[vertex] == step:
                return _COLLISION, robot, np.int64(who[vertex]), vertex, step
            who[vertex], when[vertex] = robot, step
            moving |= step + 1 < lengths[robot]
            if 0 < step < lengths[robot] and visits[firsts[robot] + step - 1] != vertex:
                before[robot] = visits[firsts[robot] + step - 1]
                adjacent = False
                for direction in range(4):
                    adjacent |= onward[before[robot], direction] == vertex
                if not adjacent:
                    return _JUMP, robot, robot, vertex, step
        for robot in range(robots):
            followed = before[robot] >= 0 and when[before[robot]] == step
            successor[robot] = who[before[robot]] if followed else -1
        for robot in range(robots):
            other, length = successor[robot], 1
            while other >= 0 and other != robot and (length < 2 or not rotations):
                other, length = successor[other], length + 1
            if other == robot:
                fault = _SWAP if length == 2 else _ROTATION
                return fault, robot, np.int64(successor[robot]), np.int64(before[robot]), step
        step += 1
    return -1, 0, 0, 0, 0

"""Robots that follow a solver's paths step by step, turning first if they have to."""

import numpy as np
from numpy.typing import NDArray

from mapf_auction_ros.planning.graph import Graph, Vertices

Headings = NDArray[np.int8]  # columns of `Graph.neighbours`


class WholePaths:
    """The plan's times are dropped. Each vertex is still visited in the order of the plan."""

    def __init__(self, graph: Graph, paths: list[Vertices], turns: bool) -> None:
        self._neighbours, self._turns = graph.neighbours, turns
        arrivals = [np.flatnonzero(np.diff(path, prepend=-1)) for path in paths]
        self._visits = np.concatenate([path[steps] for path, steps in zip(paths, arrivals)])
        order = np.lexsort((np.concatenate(arrivals), self._visits))
        self._before = np.full(len(order), -1)  # the visit to the same vertex that goes before
        self._before[order[1:]] = np.where(np.diff(self._visits[order]), -1, order[:-1])
        counts = np.array([len(steps) for steps in arrivals])
        self._robots = np.repeat(np.arange(len(paths)), counts)  # by visit
        self._last = counts.cumsum() - 1  # this and the next are visits, by robot
        self._now = self._last + 1 - counts

    def step(self, facing: Headings) -> tuple[Vertices, Headings]:
        """Where the robots are after the next step, and how they face."""
        following = np.minimum(self._now + 1, self._last)
        moves = following > self._now
        if self._turns:
            beside = self._neighbours[self._visits[self._now]]
            wanted = np.where(
                moves, (beside == self._visits[following, None]).argmax(axis=1), facing
            )
            moves &= wanted == facing
            facing = np.where(wanted == facing ^ 1, facing ^ 2, wanted).astype(np.int8)
        before = self._before[following]
        leader = self._robots[before]
        while (held := moves & (before >= 0) & ((self._now + moves)[leader] <= before)).any():
            moves &= ~held
        self._now += moves
        return self._visits[self._now], facing

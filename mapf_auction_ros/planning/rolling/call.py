"""What one call of the planner asks for, in the numbers of `Roads`."""

import math
from collections.abc import Callable
from typing import NamedTuple

from mapf_auction_ros.arrays import Flags, Indices
from mapf_auction_ros.planning.graph import Vertices


class Timer:
    def __init__(self, limit: float, clock: Callable[[], float]) -> None:
        self._limit, self._clock, self._began = limit, clock, clock()

    def spent(self) -> float:
        """The share of the limit that is gone."""
        elapsed = self._clock() - self._began
        return elapsed / self._limit if self._limit > 0 else math.inf


class Call(NamedTuple):
    identities: Indices
    starts: Vertices
    headings: Indices
    goals: Vertices
    excused: Flags  # whose goal is blocked
    timer: Timer

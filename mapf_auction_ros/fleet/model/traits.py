"""Each robot's size and limits, by index, in a form that kernels can read too."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike, NDArray

from mapf_auction_ros.arrays import Points, Segments
from mapf_auction_ros.fleet.model.gaps import Gaps
from mapf_auction_ros.fleet.model.geometry import Bodies, toward
from mapf_auction_ros.fleet.model.settings import FleetSettings
from mapf_auction_ros.kernels.jit import inner
from mapf_auction_ros.motion.profile import Limits

TraitTable = NDArray[np.float64]  # (robots, 9): its Limits, its Gaps, and its clearance's length
SPEED, PLANNED, LEAST, RADIUS, LOOKAHEAD = 0, 5, 6, 7, 8


class Traits:
    def __init__(self, each: Sequence[FleetSettings]) -> None:
        self._each = list(each)
        rows = [(*one.limits, *one.gaps, one.clearance_length) for one in each]
        self.table: TraitTable = np.array(rows, float).reshape(-1, LOOKAHEAD + 1)
        self.radii = self.table[:, RADIUS].copy()
        self.widest_gap = float(self.table[:, PLANNED].max(initial=0.0))

    def __getitem__(self, robot: int) -> FleetSettings:
        return self._each[robot]

    def on(self, segments: Segments, robots: ArrayLike) -> Bodies:
        return np.column_stack([segments, self.radii[np.asarray(robots, np.int64)]])

    def at(self, points: Points) -> Bodies:
        """Every robot, standing at its point."""
        return np.column_stack([points, points, self.radii])


@inner
def limits_in(table: TraitTable, robot: int) -> Limits:
    return Limits(
        table[robot, 0], table[robot, 1], table[robot, 2], table[robot, 3], table[robot, 4]
    )


@inner
def gaps_in(table: TraitTable, robot: int) -> Gaps:
    return Gaps(table[robot, PLANNED], table[robot, LEAST], table[robot, RADIUS])


@inner
def gap_between(table: TraitTable, robot: int, other: int) -> float:
    return toward(gaps_in(table, robot), table[other, RADIUS]).planned  # type: ignore[no-any-return]

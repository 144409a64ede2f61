"""Hold the edge of a wall still: a cell that appears counts at once, one that goes only later."""

import math

import numpy as np

from mapf_auction_ros.arrays import Flags, Indices, Mask
from mapf_auction_ros.maps.floor import Floor

HOLD = 20.0  # seconds for which a cell beside a wall must stay free to be believed


class SteadyEdges:
    def __init__(self, first: Floor | None) -> None:
        self.due = math.inf  # when a cell that is held will be let go, with no new map
        self._floor = first
        self._cells, self._free_since = np.zeros(0, np.int64), np.zeros(0)

    def obstacles_of(self, floor: Floor, now: float) -> Mask:
        old, self._floor, blocked = self._floor, floor, floor.blocked.copy()
        cells, since = self._cells[:0], self._free_since[:0]
        # On a coarse map, one cell may be a whole door.
        if old and old.grid.lines_up_with(floor.grid) and floor.grid.resolution <= floor.radius / 2:
            freed = np.flatnonzero(old.blocked & ~blocked)
            cells = np.r_[self._cells, freed]
            since = np.r_[np.minimum(self._free_since, now), np.full(len(freed), now)]
            held = ~blocked.flat[cells] & (now - since < HOLD) & _is_beside(blocked, cells)
            cells, since = cells[held], since[held]
        self._cells, self._free_since = cells, since
        self.due = float(since.max()) + HOLD if len(since) else math.inf
        blocked.flat[cells] = True
        return blocked


def _is_beside(blocked: Mask, cells: Indices) -> Flags:
    rows, columns = np.unravel_index(cells, blocked.shape)
    last_row, last_column = np.subtract(blocked.shape, 1)
    around = [
        blocked[(rows + up).clip(0, last_row), (columns + right).clip(0, last_column)]
        for up in (-1, 0, 1)
        for right in (-1, 0, 1)
    ]
    return np.any(around, axis=0)

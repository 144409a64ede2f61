"""Whether the true floor has a way from here to there, with nothing from the planner."""

import math
from collections.abc import Sequence

import numpy as np
from scipy import ndimage

from mapf_auction_ros.arrays import Indices
from mapf_auction_ros.maps.floor import Floor
from mapf_auction_ros.poses import Point
from mapf_auction_ros.sim.obstacles import Disc

SPARE = 0.1  # metres on each side of a robot, without which a gap is no way


class Ways:
    def __init__(self, floor: Floor) -> None:
        self._grid, self._radius = floor.grid, floor.radius + SPARE
        self._open = np.zeros(floor.grid.cells.shape, bool)
        columns, rows = floor.grid.to_pixels(floor.spots(self._radius)).astype(int).T
        self._open[rows, columns] = True
        self._discs: Sequence[Disc] = []
        self._areas = self._open.astype(np.int32)

    def block(self, discs: Sequence[Disc]) -> None:
        """Say what stands on the floor now."""
        if discs == self._discs:
            return
        self._discs, free = discs, self._open.copy()
        for disc in discs:
            free[self._cells_around((disc.x, disc.y), disc.radius + self._radius)] = False
        self._areas = ndimage.label(free, np.ones((3, 3)))[0]

    def join(self, start: Point, goal: Point) -> bool:
        """A robot may start from nearer to things than a way leads."""
        column, row = self._grid.to_pixels(goal).astype(int)
        area = self._areas[row, column]
        around = self._cells_around(start, 2 * SPARE + self._grid.resolution)
        return bool(area and (self._areas[around] == area).any())

    def _cells_around(self, point: Point, metres: float) -> tuple[Indices, Indices]:
        (x, y), reach = self._grid.to_pixels(point), metres / self._grid.resolution
        height, width = len(self._open), len(self._open[0])
        rows = np.arange(max(int(y - reach), 0), min(math.ceil(y + reach), height))
        columns = np.arange(max(int(x - reach), 0), min(math.ceil(x + reach), width))
        i, j = np.nonzero(np.hypot(rows[:, None] + 0.5 - y, columns + 0.5 - x) < reach)
        return rows[i], columns[j]

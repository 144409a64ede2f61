"""The maps that a running SLAM would publish of a floor that does not change."""

from functools import cached_property

import numpy as np
from scipy import ndimage

from mapf_auction_ros.arrays import Indices
from mapf_auction_ros.maps.grid import FREE, OCCUPIED, OccupancyMap

FLICKER = 0.05  # share of the cells along the walls that are wrong in one map
SPECKS = 0.5  # the mean number of stray cells in one map


class MapNoise:
    def __init__(self, grid: OccupancyMap, seed: int, period: float) -> None:
        """`period` is the time between two maps; 0 is never."""
        self.period = period
        self._grid, self._rng = grid, np.random.default_rng([seed, *b"map"])
        self._age, self._is_noisy = 0.0, False

    def step(self, duration: float) -> OccupancyMap | None:
        """A new map, if one is due. The first after `period` has been set to 0 is the true one."""
        self._age += duration
        if not self.period:
            was_noisy, self._is_noisy, self._age = self._is_noisy, False, 0.0
            return self._grid if was_noisy else None
        if self._age < self.period:
            return None
        self._age, self._is_noisy = 0.0, True
        return self.draw()

    def draw(self) -> OccupancyMap:
        """Each is drawn from the true map, so errors do not add up."""
        cells, rng = self._grid.cells.copy(), self._rng
        free, beside_walls, rims = self._places
        cells.flat[beside_walls[rng.random(len(beside_walls)) < FLICKER]] = OCCUPIED
        cells.flat[rims[rng.random(len(rims)) < FLICKER]] = FREE
        if len(free):
            cells.flat[rng.choice(free, rng.poisson(SPECKS))] = OCCUPIED
        return OccupancyMap(cells, self._grid.resolution, self._grid.origin)

    @cached_property
    def _places(self) -> tuple[Indices, Indices, Indices]:
        """A wall loses only cells that have another behind them, so no thin one vanishes."""
        free, walls = self._grid.cells == FREE, self._grid.cells == OCCUPIED
        backed = ndimage.binary_dilation(ndimage.binary_erosion(~free))
        return (
            np.flatnonzero(free),
            np.flatnonzero(free & ndimage.binary_dilation(walls)),
            np.flatnonzero(walls & backed & ndimage.binary_dilation(free)),
        )

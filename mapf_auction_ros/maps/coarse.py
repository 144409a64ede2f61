"""A ROS map in cells as wide as a robot, on which the solver can plan."""

import math

import numpy as np
from numpy.typing import ArrayLike

from mapf_auction_ros.arrays import Mask, Points
from mapf_auction_ros.errors import InputError
from mapf_auction_ros.maps.grid import Cells, OccupancyMap


class CoarseMap:
    """`free[y, x]` counts from the top left. A free cell has only pixels known to be free."""

    def __init__(self, grid: OccupancyMap, cell: float, occupied_threshold: int = 65) -> None:
        if not grid.resolution <= cell < math.inf:
            raise InputError(f"cell must be at least the map's {grid.resolution:g} m, not {cell}")
        self._grid, self._side = grid, math.ceil(cell / grid.resolution - 1e-6)
        self.cell = self._side * grid.resolution  # in metres; a whole number of pixels
        rows, columns = (pixels // self._side for pixels in grid.cells.shape)
        if not rows or not columns:
            raise InputError(f"the map is narrower than a cell of {cell:g} m")
        pixels = grid.cells[: rows * self._side, : columns * self._side]
        is_free = (pixels >= 0) & (pixels < occupied_threshold)
        blocks = is_free.reshape(rows, self._side, columns, self._side)
        self.free: Mask = np.flipud(blocks.all((1, 3)))

    def to_cells(self, points: ArrayLike) -> Cells:
        """From (x, y) in the map's frame."""
        cells = np.floor(self._grid.to_pixels(points) / self._side).astype(np.int64)
        return self._flipped(cells)

    def to_metres(self, cells: ArrayLike) -> Points:
        """Their centres in the map's frame."""
        return self._grid.to_world((self._flipped(np.asarray(cells)) + 0.5) * self._side)

    def _flipped(self, cells: Cells) -> Cells:
        return cells * (1, -1) + (0, len(self.free) - 1)  # type: ignore[no-any-return]

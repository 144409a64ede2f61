"""A map's obstacles as a few boxes."""

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

from mapf_auction_ros.maps.floor import Floor
from mapf_auction_ros.maps.walls import Walls, index_walls

THICKNESS = 0.15  # metres of wall where the floor ends in unknown space or at the map's edge

Box = tuple[int, int, int, int]  # left, bottom, right, top, in cells


def wall_boxes(floor: Floor) -> list[Box]:
    """Boxes that cover every occupied cell, fence the floor in, and cover no free cell.

    They may overlap, which saves boxes.
    """
    rim = max(round(THICKNESS / floor.grid.resolution), 1)
    free = np.pad(~floor.blocked, rim)
    occupied = np.pad(floor.blocked & (floor.grid.cells > 0), rim)
    wanted = occupied | (ndimage.binary_dilation(free) & ~free)
    allowed = occupied | (ndimage.maximum_filter(free, 2 * rim + 1) & ~free)
    by_column, by_row = index_walls(~allowed), index_walls(np.ascontiguousarray(~allowed.T))
    boxes = []
    for row, column in np.argwhere(wanted).tolist():
        if wanted[row, column]:
            wide = _grow(by_row, by_column, row, column)
            bottom, left, top, right = _grow(by_column, by_row, column, row)
            box = max(wide, (left, bottom, right, top), key=lambda b: _inside(wanted, b).sum())
            _inside(wanted, box)[:] = False
            boxes.append((box[0] - rim, box[1] - rim, box[2] - rim, box[3] - rim))
    return boxes


def _grow(by_row: Walls, by_column: Walls, row: int, column: int) -> Box:
    """The box through a cell that is as wide as can be, and then as tall."""
    before, right = by_row[column, row].tolist()
    limits = by_column[row, before + 1 : right]
    return before + 1, int(limits[:, 0].max()) + 1, right, int(limits[:, 1].min())


def _inside(cells: NDArray[np.bool_], box: Box) -> NDArray[np.bool_]:
    left, bottom, right, top = box
    return cells[bottom:top, left:right]

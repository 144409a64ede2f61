"""A map's obstacles as a few boxes."""

from typing import NamedTuple

import numpy as np
from scipy import ndimage

from mapf_auction_ros.arrays import Mask
from mapf_auction_ros.maps.floor import Floor
from mapf_auction_ros.maps.walls import Walls, index_walls

THICKNESS = 0.15  # metres of wall where the floor ends in unknown space or at the map's edge


class Box(NamedTuple):
    """In cells; `right` and `top` are just outside it."""

    left: int
    bottom: int
    right: int
    top: int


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
            tall = Box(left, bottom, right, top)
            box = max(wide, tall, key=lambda b: _inside(wanted, b).sum())
            _inside(wanted, box)[:] = False
            boxes.append(Box(*(side - rim for side in box)))
    return boxes


def _grow(by_row: Walls, by_column: Walls, row: int, column: int) -> Box:
    """The box through a cell that is as wide as can be, and then as tall."""
    before, right = by_row[column, row].tolist()
    limits = by_column[row, before + 1 : right]
    return Box(before + 1, int(limits[:, 0].max()) + 1, right, int(limits[:, 1].min()))


def _inside(cells: Mask, box: Box) -> Mask:
    return cells[box.bottom : box.top, box.left : box.right]

"""Maps made from nothing, for the simulator, the demo and tests."""

import numpy as np

from mapf_auction_ros.arrays import Mask
from mapf_auction_ros.maps.grid import FREE, OCCUPIED, OccupancyMap, check_size

_RESOLUTION = 0.05
_HALL = (20.0, 13.0)
_WALL = 0.2


def warehouse_map() -> OccupancyMap:
    """A 20 x 13 m hall: racks with one- and two-lane aisles, packing tables and a store room."""
    width, height = _HALL
    cells = np.full((round(height / _RESOLUTION), round(width / _RESOLUTION)), OCCUPIED, np.int8)

    def fill(x: float, y: float, across: float, up: float, value: int = OCCUPIED) -> None:
        left, right, bottom, top = (round(v / _RESOLUTION) for v in (x, x + across, y, y + up))
        cells[bottom:top, left:right] = value

    fill(_WALL, _WALL, width - 2 * _WALL, height - 2 * _WALL, FREE)
    for x in 6.0, 12.8:  # two blocks of racks; the aisles are 1.0 and 1.5 m wide in turn
        for y in 1.7, 3.55, 5.9, 8.25, 10.1:
            fill(x, y, 5.2, 0.85 if y < 10 else 1.2)
    for y in 1.7, 3.9, 6.1:  # packing tables
        fill(1.9, y, 1.9, 0.7)
    fill(_WALL, 8.9, 4.2, _WALL)  # the store room, with a door in each of its two walls
    fill(4.2, 8.9, _WALL, height - 8.9)
    fill(1.5, 8.9, 1.5, _WALL, FREE)
    fill(4.2, 11.3, _WALL, 1.5, FREE)
    return OccupancyMap(cells, _RESOLUTION)


def random_grid(height: int, width: int, density: float, seed: int) -> Mask:
    """Free cells, with a share `density` of all cells blocked. They need not be connected."""
    check_size(width, height)
    order = np.random.default_rng(seed).permutation(height * width)
    return (order >= round(density * height * width)).reshape(height, width)


def warehouse_grid(height: int, width: int) -> Mask:
    """Free cells around shelves of 2 x 8, with aisles one cell wide and a border of two or more."""
    check_size(width, height)
    free = np.ones((height, width), bool)
    for row in range(2, height - 3, 3):
        for column in range(2, width - 9, 9):
            free[row : row + 2, column : column + 8] = False
    return free

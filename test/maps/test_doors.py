import math

import numpy as np
import pytest
from scipy import ndimage

from mapf_auction_ros.maps.doors import closed_doors
from mapf_auction_ros.maps.floor import Floor
from mapf_auction_ros.maps.grid import OccupancyMap


def doors_of(cells, wall_margin=0.1):
    grid = OccupancyMap(cells.astype(np.int8), 0.05, (0.0, 0.0, 0.0))
    return closed_doors(Floor(grid, 0.22 + wall_margin), 0.22)


def wall_with_door(width, depth):
    """In cells. There is a way round, and the door's middle is at (3, 2)."""
    cells = np.zeros((120, 120))
    wall = slice(60 - depth // 2, 60 + (depth + 1) // 2)
    cells[:90, wall], cells[40 - width // 2 : 40 + (width + 1) // 2, wall] = 100, 0
    return cells


@pytest.mark.parametrize("depth", [1, 4, 40])
@pytest.mark.parametrize("width", range(7, 17))
def test_a_door_is_named_if_only_the_margin_closes_it(width, depth):
    doors = doors_of(wall_with_door(width, depth))
    assert len(doors) == (0.44 + 0.05 < width * 0.05 < 0.64 or width == 9)
    assert all(math.dist(door, (3, 2)) < 0.15 for door in doors)


def test_a_slanting_door_is_named_once():
    cells = ndimage.rotate(wall_with_door(11, 4), 30, reshape=False, order=0)
    assert len(doors_of(cells)) == 1


def test_a_niche_or_a_corner_is_no_door():
    cells = wall_with_door(11, 40)
    cells[:90, 78:80] = 100
    assert doors_of(cells) == []


def test_no_margin_closes_no_door_and_a_vast_one_leaves_nothing_to_join():
    assert doors_of(wall_with_door(11, 4), 0.0) == doors_of(wall_with_door(11, 4), 5.0) == []

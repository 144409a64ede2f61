import math

import numpy as np
import pytest
from floors import from_free, room, true_clearance

from mapf_auction_ros.errors import InputError
from mapf_auction_ros.maps.floor import Floor
from mapf_auction_ros.maps.grid import OccupancyMap, check_size


def speckled(seed):
    free = np.random.default_rng(seed).random((40, 55)) > 0.01
    return from_free(free, 0.1, origin=(-3.0, 2.0, 0.7 * seed))


def test_cells_are_placed_by_origin_yaw_and_resolution():
    grid = OccupancyMap(np.zeros((2, 5)), 0.5, (10, 20, math.pi / 2))
    assert grid.to_world([4.5, 0.5]) == pytest.approx([9.75, 22.25])
    assert grid.to_pixels([9.75, 22.25]) == pytest.approx([4.5, 0.5])


def test_a_map_is_the_same_only_with_equal_cells_and_place():
    grid = room(2, 1, origin=(1, 2, math.pi))
    assert grid.same_as(OccupancyMap(grid.cells, float(np.float32(0.05)), (1, 2, -math.pi)))
    assert not grid.same_as(room(2, 1, origin=(1.01, 2, math.pi)))
    assert not grid.same_as(room(2, 1, origin=(1, 2, 0)))
    assert not grid.same_as(room(2, 1, [(0, 0, 0.05, 0.05)], origin=(1, 2, math.pi)))
    assert not grid.same_as(OccupancyMap(grid.cells, 0.1, grid.origin))


@pytest.mark.parametrize(
    ("shape", "resolution", "origin", "cause"),
    [
        ((0, 4), 0.05, (0, 0, 0), "empty"),
        ((4,), 0.05, (0, 0, 0), "rows and columns"),
        ((4, 4), 0.0, (0, 0, 0), "resolution"),
        ((4, 4), math.nan, (0, 0, 0), "resolution"),
        ((4, 4), math.inf, (0, 0, 0), "resolution"),
        ((4, 4), 0.05, (math.nan, 0, 0), "origin"),
        ((4, 4), 0.05, (0, 0, math.inf), "origin"),
    ],
)
def test_a_senseless_map_is_refused(shape, resolution, origin, cause):
    with pytest.raises(InputError, match=cause):
        OccupancyMap(np.zeros(shape), resolution, origin)


def test_size_limits():
    check_size(10_000, 10_000)
    for width, height in (10_001, 10_000), (32_001, 1):
        with pytest.raises(InputError, match="limits"):
            check_size(width, height)


@pytest.mark.parametrize("seed", range(4))
def test_clearance_of_points_and_segments_is_exact(seed):
    grid, rng = speckled(seed), np.random.default_rng(seed)
    floor = Floor(grid, 0.2)
    starts = rng.uniform((-2, -2), (57, 42), (300, 2))
    steps = rng.normal(0, 4, (300, 2))
    steps[:50, 0] = steps[50:100, 1] = 0
    starts[::3] = starts[::3].round()
    a, b = grid.to_world(starts), grid.to_world(starts + steps)
    assert floor.clearance_at(a) == pytest.approx(true_clearance(grid, a), abs=1e-9)
    sampled = true_clearance(grid, np.linspace(a, b, 300)).reshape(300, -1).min(axis=0)
    found = floor.segment_clearance(a, b)
    assert (found <= sampled + 1e-9).all()
    assert (found >= sampled - 0.003).all()
    assert (floor.segments_clear(a, b) == (found >= 0.2 - 1e-7)).all()


def test_a_thin_wall_between_two_clear_points_blocks_the_segment():
    floor = Floor(room(4, 2, [(2, 0, 2.05, 2)]), 0.2)
    assert floor.clearance_at([[1.7, 1], [2.35, 1]]) == pytest.approx([0.3, 0.3])
    assert floor.segment_clearance([1.7, 1], [2.35, 1]) == 0


def test_there_is_no_clearance_off_the_map_or_at_nan():
    points = [[-1, 1], [1, 1e300], [math.nan, 1], [math.inf, 1]]
    assert (Floor(room(2, 2), 0.2).clearance_at(points) == 0).all()


@pytest.mark.parametrize(
    ("value", "options", "blocks"),
    [
        (64, {}, False),
        (65, {}, True),
        (30, {"occupied_threshold": 30}, True),
        (-1, {}, True),
        (-1, {"unknown_is_free": True}, False),
        (99, {"costmap": True}, False),
        (100, {"costmap": True}, True),
    ],
)
def test_which_cells_are_obstacles(value, options, blocks):
    cells = np.zeros((21, 21), np.int8)
    cells[10, 10] = value
    floor = Floor(OccupancyMap(cells, 0.1), 0.2, **options)
    assert floor.clearance_at([1.05, 1.3]) == pytest.approx(0.2 if blocks else 0.8)


@pytest.mark.parametrize("clearance", [0.03, 0.15, 0.22])
def test_spots_are_the_clear_cell_centres_of_the_largest_area(clearance):
    grid = room(6, 3, [(1.5, 0, 1.6, 3), (3, 1, 3.5, 1.5)], 0.1)
    centres = grid.to_world(np.argwhere(grid.cells == 0)[:, ::-1] + 0.5)
    wanted = centres[(true_clearance(grid, centres) >= clearance - 1e-9) & (centres[:, 0] > 1.5)]
    assert Floor(grid, 0.2).spots(clearance) == pytest.approx(wanted)


@pytest.mark.parametrize("radius", [0, -1, math.nan, math.inf])
def test_a_senseless_radius_is_refused(radius):
    with pytest.raises(InputError, match="radius"):
        Floor(room(1, 1), radius)

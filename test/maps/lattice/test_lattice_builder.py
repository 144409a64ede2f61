import math
import subprocess
import sys

import numpy as np
import pytest
from floors import assert_sound, cave, from_free, ring_tunnel, room
from scipy import ndimage

from mapf_auction_ros.errors import InputError
from mapf_auction_ros.maps.floor import Floor
from mapf_auction_ros.maps.generate import random_grid, warehouse_grid, warehouse_map
from mapf_auction_ros.maps.grid import OccupancyMap
from mapf_auction_ros.maps.lattice.builder import build_lattice


def lay(grid, radius=0.22, margin=0.1, **options):
    return build_lattice(Floor(grid, radius), margin, **options)


def vertices_of(lattice):
    return lattice.points[lattice.graph.free.ravel()]


def loops_in(lattice):
    parts = lattice.graph.component.max() + 1
    return len(lattice.edges) - lattice.graph.free.sum() + parts


@pytest.mark.parametrize("seed", range(8))
def test_caves_are_served_and_the_spacing_holds(seed):
    lattice = lay(cave(seed), radius=0.2 + 0.025 * seed, margin=[0.1, 0.0, 0.25][seed % 3])
    assert_sound(lattice)
    assert lattice.coverage >= 0.97


@pytest.mark.parametrize("width", [0.6, 0.8])
def test_a_curved_tunnel_gets_one_lane_with_its_loops_closed(width):
    lattice = lay(ring_tunnel(width))
    assert_sound(lattice)
    assert lattice.coverage > 0.99
    assert lattice.graph.component.max() == 0
    assert loops_in(lattice) == 2


def test_lanes_keep_to_the_middle_of_a_curved_tunnel():
    assert not lay(ring_tunnel(0.8)).tight_edges(0.22 + 0.1 / 3).any()


@pytest.mark.parametrize("door", [1.0, 1.15, 1.3, 1.45])
def test_a_lane_goes_through_the_middle_of_a_door(door):
    lattice = lay(room(8, 4, [(4, 0, 4.1, door), (4, door + 0.6, 4.1, 4)]))
    a, b = lattice.points[lattice.edges.T]
    through = (a[:, 0] < 4.05) != (b[:, 0] < 4.05)
    room_left = lattice.floor.segment_clearance(a[through], b[through])
    assert room_left == pytest.approx([0.3], abs=0.026)
    assert lattice.coverage > 0.99


def test_doors_too_close_for_a_line_each_are_all_used():
    doors = [(3, 1.0), (6, 1.25), (9, 1.5)]
    walls = [box for x, y in doors for box in [(x, 0, x + 0.1, y), (x, y + 0.55, x + 0.1, 4)]]
    lattice = lay(room(12, 4, walls))
    assert_sound(lattice)
    assert lattice.graph.component.max() == 0


@pytest.mark.parametrize(("width", "lanes"), [(0.5, [0.25]), (1.0, [0.5]), (1.35, [0.4, 0.95])])
def test_lanes_are_centred_in_an_aisle_rather_than_squeezed_in(width, lanes):
    ys = vertices_of(lay(room(10, width)))[:, 1]
    assert np.unique(ys.round(6)) == pytest.approx(lanes, abs=0.026)


def test_an_open_hall_is_as_dense_as_an_even_grid():
    lattice = lay(room(11, 7), radius=0.2)
    assert lattice.graph.free.sum() >= 21 * 13
    assert lattice.unserved == []


def test_lines_follow_walls_that_are_askew_in_the_image():
    free = ndimage.rotate((warehouse_map().cells == 0).astype(float), -20, order=1) > 0.5
    lattice = lay(from_free(free))
    assert_sound(lattice)
    a, b = lattice.points[lattice.edges.T]
    angles = np.degrees(np.angle((b - a) @ [1, 1j])) % 90
    assert np.mean(abs(angles - 20) < 0.3) > 0.95


def test_the_lattice_moves_with_the_origin_and_is_repeatable():
    grid = cave(0)
    moved = OccupancyMap(grid.cells, grid.resolution, (500_000.0, -40.0, 2.0))
    here, there = lay(grid), lay(moved)
    assert np.array_equal(here.edges, there.edges)
    assert moved.to_pixels(vertices_of(there)) == pytest.approx(grid.to_pixels(vertices_of(here)))


def test_an_inflated_costmap_gives_the_lattice_of_the_plain_map():
    grid = warehouse_map()
    distance = ndimage.distance_transform_edt(grid.cells == 0) * grid.resolution
    costs = np.select([distance == 0, distance <= 0.22, distance < 0.6], [100, 99, 70])
    inflated = build_lattice(Floor(OccupancyMap(costs, 0.05), 0.22, costmap=True), 0.1)
    assert inflated.shares_vertices_with(lay(grid))


def test_a_fixed_pitch_and_origin_give_exactly_that_grid():
    lattice = lay(room(4, 3, origin=(10, 20, 0)), pitch=1.0, origin=(0.3, 0.6))
    wanted = [[x, y] for y in (20.6, 21.6, 22.6) for x in (10.3, 11.3, 12.3, 13.3)]
    assert vertices_of(lattice) == pytest.approx(np.array(wanted))
    assert len(lattice.edges) == 17
    assert lattice.coverage == 1


def test_a_fixed_pitch_alone_finds_the_offset_that_meets_the_aisles():
    lattice = lay(room(6, 4, [(0, 0, 6, 1.3), (0, 1.8, 6, 4)]), pitch=1.0)
    assert vertices_of(lattice)[:, 1] == pytest.approx(1.55, abs=0.03)


@pytest.mark.parametrize("resolution", [0.54, 1.0, 3.0])
def test_robot_sized_cells_are_kept(resolution):
    free = warehouse_grid(12, 24)
    lattice = lay(from_free(free, resolution))
    assert np.array_equal(lattice.graph.free, free)
    assert vertices_of(lattice) == pytest.approx((np.argwhere(free)[:, ::-1] + 0.5) * resolution)
    assert_sound(lattice)


def test_cells_that_fit_the_robot_but_not_the_margin_are_laid_afresh():
    lattice = lay(from_free(random_grid(12, 12, 0.1, seed=1), 0.5))
    assert_sound(lattice)
    assert lattice.coverage > 0.95


def test_unserved_floor_is_reported_with_its_place_and_area():
    grid = room(9, 4, [(6, 0, 6.1, 1.7), (6, 2.3, 6.1, 4)])
    lattice = lay(grid, pitch=1.0, origin=(0.5, 0.5))  # no line meets the door
    x, y, area = lattice.unserved[0]
    assert (x, y) == pytest.approx((7.55, 2.0), abs=0.1)
    assert area == pytest.approx(2.5 * 3.6, rel=0.05)
    assert lattice.coverage == pytest.approx(0.69, abs=0.02)


def test_a_thin_area_that_is_cut_off_keeps_its_lanes_and_is_not_the_main_part():
    # The corridor along the top has less floor than the room, but space for more vertices.
    lattice = lay(room(16, 3.2, [(0, 2.6, 16, 2.7), (2.6, 0, 16, 2.6)]))
    assert lattice.graph.component.max() == 1
    x, y = vertices_of(lattice).T
    assert np.ptp(x[y > 2.6]) > 14.5
    assert len(lattice.main_vertices) == (y < 2.6).sum() < (y > 2.6).sum()
    assert (lattice.points[lattice.main_vertices, 1] < 2.6).all()
    assert lattice.coverage > 0.99
    assert_sound(lattice)


def test_the_largest_part_is_the_main_one_where_the_largest_area_has_no_lane():
    grid = room(16, 3.2, [(0, 2.6, 16, 2.7), (2.6, 0, 16, 2.6)])
    lattice = lay(grid, pitch=3.0, origin=(1.0, 2.95))
    assert len(lattice.main_vertices) == len(vertices_of(lattice)) == 5
    assert lattice.coverage == 0


@pytest.mark.parametrize(
    "grid", [room(0.05, 0.05), room(5, 0.3), room(0.5, 0.5), room(3, 3, [(0, 0, 3, 3)])]
)
def test_a_floor_with_no_room_for_a_lane_gives_an_empty_lattice(grid):
    lattice = lay(grid)
    assert (lattice.graph.free.sum(), len(lattice.edges), lattice.coverage) == (0, 0, 0)
    assert lattice.approaches((0.02, 0.02)) == []


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"pitch": 0.5}, "at least a diameter plus the margin, 0.54"),
        ({"pitch": math.nan}, "pitch"),
        ({"origin": (math.inf, 0)}, "origin"),
        ({"margin": -0.1}, "margin"),
        ({"radius": 1e9}, "radius"),
    ],
)
def test_senseless_options_are_refused(options, cause):
    with pytest.raises(InputError, match=cause):
        lay(room(5, 5), **options)


def test_a_map_that_needs_too_many_vertices_is_refused():
    with pytest.raises(InputError, match="the limit is 2,000,000"):
        lay(room(800, 800, resolution=0.5))


def test_nothing_compiles_after_the_warm_up():
    script = """
from numba.core import event
from mapf_auction_ros.maps.floor import Floor
from mapf_auction_ros.maps.generate import warehouse_map
from mapf_auction_ros.maps.lattice.builder import build_lattice
from mapf_auction_ros.maps.lattice.warmup import compile_map_kernels

compile_map_kernels()
with event.install_recorder("numba:compiler_lock") as recorder:
    floor = Floor(warehouse_map(), 0.45)
    for lattice in build_lattice(floor, 0), build_lattice(floor, 0.1, 2), build_lattice(floor, 1):
        lattice.restricted_to(floor).unserved, lattice.tight_edges(1.0), floor.spots(1)
        for point in floor.spots(0.1)[::999]:
            lattice.approaches(point)
assert not recorder.buffer
"""
    subprocess.run([sys.executable, "-c", script], check=True)

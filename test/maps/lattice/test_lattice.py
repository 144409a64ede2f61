import math

import numpy as np
import pytest
from floors import along, assert_sound, cave, room, true_clearance

from mapf_auction_ros.errors import InputError
from mapf_auction_ros.maps.floor import Floor
from mapf_auction_ros.maps.lattice.builder import build_lattice

RADIUS = 0.22
SEALED_ROOM = [(5, 0, 5.05, 2), (5, 2, 8, 2.05)]
BLOCK = (1, 3, 4, 5)


def on_grid(grid):
    return build_lattice(Floor(grid, RADIUS), 0.1, pitch=1.0, origin=(0.5, 0.5))


@pytest.fixture(scope="module")
def hall():
    return build_lattice(Floor(room(8, 6, [*SEALED_ROOM, BLOCK]), RADIUS), 0.1)


def main_part(lattice):
    return int(lattice.graph.component[lattice.main_vertices[0]])


def test_between_lanes_there_are_straight_ways_in_all_directions_shortest_first():
    lattice = on_grid(room(8, 8))
    ways = lattice.approaches((3.9, 3.8))
    assert [len(way.points) for way in ways] == [2] * 8
    assert [way.length for way in ways] == sorted(way.length for way in ways)
    assert ways[0].length == pytest.approx(0.5)
    ends = [tuple(lattice.points[way.vertex].round(6)) for way in ways[:4]]
    assert ends == [(3.5, 3.5), (4.5, 3.5), (3.5, 4.5), (4.5, 4.5)]


def test_the_nearest_vertex_is_passed_over_when_it_is_behind_a_wall():
    lattice = on_grid(room(8, 4, [(3.75, 0, 3.8, 4)]))
    ways = lattice.approaches((4.02, 1.5))
    assert ways
    assert all(way.points[:, 0].min() > 4 for way in ways)
    ways = on_grid(room(8, 4, [(3.2, 0, 3.25, 4)])).approaches((2.97, 1.5))  # 3.5 is nearly as near
    assert all(way.points[:, 0].max() < 3 for way in ways)


def test_the_way_out_of_a_nook_goes_round_the_corner():
    # A pocket along the bottom wall, too low for a lane and open only at its left end.
    grid = room(6, 4, [(2.6, 0.55, 4.4, 0.7), (4.3, 0, 4.4, 0.7)])
    ways = on_grid(grid).approaches((4.0, 0.27))
    assert len(ways[0].points) > 2
    for way in ways:
        assert true_clearance(grid, along(way.points)).min() >= RADIUS - 1e-6


@pytest.mark.parametrize("seed", range(3))
def test_ways_from_anywhere_never_get_nearer_to_a_wall(seed):
    grid = cave(seed)
    lattice = build_lattice(Floor(grid, RADIUS), 0.1)
    rng = np.random.default_rng(seed)
    for point in rng.choice(lattice.floor.spots(RADIUS), 60):
        assert lattice.approaches(point, main_part(lattice))
        pushed = point + rng.uniform(-0.15, 0.15, 2)
        least = min(RADIUS, true_clearance(grid, pushed)[0])
        for way in lattice.approaches(pushed):
            assert np.array_equal(way.points[[0, -1]], [pushed, lattice.points[way.vertex]])
            assert true_clearance(grid, along(way.points, 40)).min() >= least - 1e-6


@pytest.mark.parametrize("point", [(4.05, 4.0), (0.03, 0.03), (4.9, 0.1)])
def test_a_robot_against_a_wall_can_leave(hall, point):
    assert hall.approaches(point, main_part(hall))


def test_being_against_a_wall_does_not_open_a_door_that_is_too_narrow():
    lattice = on_grid(room(8, 4, [(4, 0, 4.05, 0.1), (4, 0.45, 4.05, 4)]))
    ways = lattice.approaches((3.3, 0.05))
    assert ways
    assert all(way.points[:, 0].max() < 4 for way in ways)


@pytest.mark.parametrize("point", [(2, 4), (-1, 1), (math.nan, 1)])
def test_there_is_no_way_from_inside_a_wall_or_off_the_map(hall, point):
    assert hall.approaches(point) == []


@pytest.mark.parametrize(
    ("asked", "given"),
    [
        ((6.123, 4.567), (6.123, 4.567)),
        ((2.5, 2.9), (2.5, 2.78)),  # against a wall
        ((2.5, 3.2), (2.5, 2.78)),  # in it
        ((0.05, 0.05), (0.22, 0.22)),  # in a corner
        ((5.04, 1.0), (4.78, 1.0)),  # in a wall, nearer to its sealed side
    ],
)
def test_a_goal_stays_where_it_is_clear_and_else_moves_the_least(hall, asked, given):
    spot = hall.nearest_spot(asked, 0.5, main_part(hall))
    assert spot == pytest.approx(given, abs=0 if asked == given else 0.006)
    assert hall.floor.clearance_at(spot) >= RADIUS


@pytest.mark.parametrize(
    ("asked", "tolerance", "reason"),
    [
        ((2.5, 4.0), 0.5, r"\(2.50, 4.00\) is in a wall .* within 0.5 m"),
        ((2.5, 2.9), 0.0, "too near a wall"),
        ((8.1, 4.0), 0.5, "off the map"),
        ((math.nan, 4.0), 0.5, "off the map"),
        ((6.5, 1.0), 0.5, "sealed off"),
        ((5.3, 1.0), 2.0, "sealed off"),
        ((5.1, 1.0), 0.5, "sealed off"),
    ],
)
def test_a_goal_beyond_reach_is_refused_with_the_reason(hall, asked, tolerance, reason):
    with pytest.raises(InputError, match=reason):
        hall.nearest_spot(asked, tolerance, main_part(hall))


def test_a_robot_in_the_sealed_room_may_have_a_goal_there(hall):
    inside = int(hall.graph.component[hall.approaches((7, 1))[0].vertex])
    for component in inside, None:
        assert tuple(hall.nearest_spot((6.5, 1.0), 0.5, component)) == (6.5, 1.0)


def test_a_new_map_removes_only_what_it_blocks_whatever_its_origin():
    before = on_grid(room(5, 3))
    walls = [(3.4, 2.4, 3.6, 2.6), (4.95, 1.4, 5.05, 1.6)]  # on a vertex; across an edge
    after = before.restricted_to(Floor(room(9, 6, walls, origin=(-2, -1, 0)), RADIUS))
    assert after.shares_vertices_with(before)
    gone = (before.graph.free & ~after.graph.free).ravel()
    assert before.points[gone].tolist() == [[1.5, 1.5]]
    assert len(before.edges) - len(after.edges) == 5
    assert_sound(after)
    assert after.coverage < before.coverage


def test_the_same_map_again_keeps_every_lane():
    lattice = build_lattice(Floor(cave(1), RADIUS), 0.1)
    again = lattice.restricted_to(Floor(cave(1), RADIUS))
    assert np.array_equal(again.graph.neighbours, lattice.graph.neighbours)

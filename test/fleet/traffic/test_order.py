"""The kernels behind the ordering rule, against plain geometry."""

import itertools
import math

import numpy as np
import pytest
from floors import along, from_free, true_clearance

from mapf_auction_ros.fleet.model.geometry import NO_BODIES, within
from mapf_auction_ros.fleet.model.settings import FleetSettings
from mapf_auction_ros.fleet.model.traits import Traits
from mapf_auction_ros.fleet.traffic.order import committed, order_of
from mapf_auction_ros.fleet.traffic.order_update import updated_order
from mapf_auction_ros.fleet.traffic.route_check import keep_off_walls, safe_progress
from mapf_auction_ros.fleet.traffic.routes import Route, Routes
from mapf_auction_ros.maps.floor import Floor


def traits(radii, margin=0.1):
    return Traits([FleetSettings(robot_radius=radius, margin=margin) for radius in radii])


def table(ways, ranks):
    return Routes.of(
        [
            Route.standing(*way[0], 0.0, -1, 0.0).extended(
                np.array(way[1:], float).reshape(-1, 2),
                np.full(len(rank), -1),
                np.array(rank, float),
                0.0,
            )
            for way, rank in zip(ways, ranks)
        ]
    )


def test_nearness_agrees_with_sampled_distances():
    for a, b in np.random.default_rng(0).uniform(0, 2, (300, 2, 1, 4)):
        first, second = (np.linspace(s[0, :2], s[0, 2:], 150) for s in (a, b))
        distance = np.linalg.norm(first[:, None] - second, axis=2).min()
        assert within(a, b, distance + 1e-9)[0]
        assert distance < 0.02 or not within(a, b, distance - 0.02)[0]
    assert not within(np.full((1, 4), math.nan), b, math.inf)[0]


@pytest.mark.parametrize("sizes", [[0.22], [0.1, 0.22, 0.6]])
@pytest.mark.parametrize("spread", [0.5, 5.0, 2000.0])
def test_each_move_awaits_the_last_earlier_move_of_every_robot_near_it(spread, sizes):
    rng = np.random.default_rng(1)
    ways = rng.uniform(0, spread, (15, 2, 1, 2)).repeat(2, axis=0)[:, 0] + rng.normal(
        0, 0.5, (30, 9, 2)
    ).cumsum(axis=1)
    routes = table(ways, np.sort(rng.permutation(240).reshape(30, 8), axis=1))
    radii = np.resize(sizes, 30)
    order, rows = order_of(routes, np.zeros(30, np.int64), traits(radii)), routes.rows
    segments = np.hstack([rows.points[order.moves - 1], rows.points[order.moves]])
    for n, move in enumerate(order.moves):
        gaps = radii[routes.robot[order.moves]] + radii[routes.robot[move]] + 0.1
        near = [order.moves[i] for i in range(n) if within(segments[[i]], segments[[n]], gaps[i])]
        latest = {routes.robot[other]: other for other in near}
        latest.pop(routes.robot[move], None)
        assert sorted(order.awaited[slice(*order.span[move])]) == sorted(latest.values())
    assert len(order.awaited) > 20


def checked(routes, radii=None, obstacles=NO_BODIES):
    """Robots of the usual radius keep 0.99 m apart, and at least 0.9."""
    start, radii = np.zeros_like(routes.last), radii or [0.4275] * len(routes.last)
    moves, sizes = routes.moves_after(start), traits(radii, 0.135).table
    return safe_progress(routes, moves, start, routes.last, obstacles, sizes).tolist()


def progress(ways, ranks):
    return checked(table(ways, ranks))


@pytest.mark.parametrize(("own", "other"), list(itertools.product([0.1, 0.3, 0.7], repeat=2)))
@pytest.mark.parametrize("spare", [-0.001, 0.001])
def test_the_route_check_keeps_the_margin_between_the_hulls_of_any_two_sizes(own, other, spare):
    beside = own + other + 0.135 + spare
    way, obstacle = [(beside, 3), (beside, -3)], np.array([[0, 0, 0, 0, other]])
    assert checked(table([way, [(0, 0)]], [[1], []]), [own, other])[0] == (spare > 0)
    assert checked(table([way], [[1]]), [own], obstacle)[0] == (spare > 0)


def test_the_route_check_passes_a_follower_only_behind_its_leader():
    ways = [[(1, 0), (2, 0)], [(0, 0), (1, 0)]]
    assert progress(ways, [[1], [2]]) == [1, 1]
    assert progress(ways, [[2], [1]]) == [1, 0]


@pytest.mark.parametrize("spread", [12.0, 500.0])
def test_the_route_check_stops_each_robot_where_plain_geometry_does(spread):
    """On the wider floor, moves are longer than the check's grid, which wraps round."""
    rng = np.random.default_rng(2)
    starts = spread * (np.array(list(itertools.product(range(8), repeat=2))) / 8 - 0.5)
    ways = starts[:, None] + rng.normal(0, spread / 6, (64, 7, 2)).cumsum(axis=1)
    ways[:, 0] = starts
    routes = table(ways, np.sort(rng.permutation(384).reshape(64, 6), axis=1))
    wanted = np.zeros(64, np.int64)
    for move in routes.moves_after(wanted):
        robot = routes.robot[move]
        others = np.delete(ways[np.arange(64), wanted], robot, axis=0)
        segment = routes.rows.points[move - 1 : move + 1].reshape(1, 4)
        if routes.progress[move] == wanted[robot] + 1:
            wanted[robot] += not within(np.hstack([others, others]), segment, 0.99).any()
    assert checked(routes) == wanted.tolist()
    assert 10 < wanted.sum() < 370


def test_the_route_check_passes_no_swap_and_no_rotation_in_any_order():
    assert progress([[(0, 0), (1, 0)], [(1, 0), (0, 0)]], [[1], [2]]) == [0, 0]
    square = list(itertools.pairwise([(0, 0), (1, 0), (1, 1), (0, 1), (0, 0)]))
    for ranks in itertools.permutations([[1], [2], [3], [4]]):
        assert progress(square, ranks) == [0, 0, 0, 0]


@pytest.mark.parametrize("seed", range(10))
def test_an_order_that_is_brought_up_to_date_equals_one_made_anew(seed):
    rng = np.random.default_rng(seed)

    def random_table():
        ways = rng.uniform(0, 4, (20, 1, 2)) + rng.normal(0, 0.4, (20, 9, 2)).cumsum(axis=1)
        return table(ways, np.sort(rng.uniform(0, 1e6, (20, 8)), axis=1))

    old, other, changed = random_table(), random_table(), rng.choice(20, 3, replace=False).tolist()
    reached = rng.integers(0, 5, 20)
    dropped = np.maximum(reached - 1, 0)
    new = old.replaced({robot: other.route(robot) for robot in changed}).between(dropped, old.last)
    sizes = traits(rng.choice([0.1, 0.22, 0.5], 20) if seed % 2 else [0.22] * 20)
    before = order_of(old, np.zeros(20, np.int64), sizes)
    moves = new.moves_after(reached - dropped)
    updated = updated_order(before, old, dropped, new, moves, reached - dropped, changed, sizes)
    anew = order_of(new, reached - dropped, sizes)
    assert len(anew.awaited) > 50 and np.array_equal(updated.moves, anew.moves)
    for move in anew.moves:
        found, wanted = (sorted(o.awaited[slice(*o.span[move])]) for o in (updated, anew))
        assert found == wanted


def test_a_cut_takes_in_the_rest_of_an_edge_and_all_that_this_awaits():
    leader, follower = ([(x + i / 4, 0) for i in range(9)] for x in (1.5, 0))
    routes = table([leader, follower], [[1] * 4 + [3] * 4, [2] * 4 + [4] * 4])
    order = order_of(routes, np.zeros(2, np.int64), traits([0.4, 0.4]))
    for cleared, cut in (([0, 0], [0, 0]), ([1, 0], [4, 0]), ([0, 1], [4, 4]), ([4, 5], [8, 8])):
        assert committed(routes, order, np.array(cleared), 0.0, False).tolist() == cut


def test_only_a_move_that_is_marked_may_dock_beside_a_robot_and_never_within_the_least_gap():
    def docks(beside, gap):
        routes = table([[(0, 0)], [(beside, 3), (beside, 0)]], [[], [1]])
        routes.rows.gap[-1] = gap
        return checked(routes)[1] == 1

    assert docks(0.95, 0.94)
    assert not (docks(0.95, math.inf) or docks(0.95, 0.96) or docks(0.85, 0.1))


@pytest.mark.parametrize("resolution", [0.05, 1.0])
def test_the_check_on_walls_agrees_with_brute_force(resolution):
    rng = np.random.default_rng(0)
    grid = from_free(rng.random((40, 40)) > 0.1 * resolution, resolution, (2.0, -1.0, 0.3))
    floor, verdicts = Floor(grid, 0.15), []
    spots = grid.to_world(rng.uniform(0, 40, (50, 2)))
    clear = spots[[true_clearance(grid, spots).argmax()]]
    for ends in grid.to_world(rng.uniform(0, 40, (400, 1, 2)) + rng.normal(0, 4, (400, 2, 2))):
        room = true_clearance(grid, along(ends, 2000))
        if room[0] > 0.15 and abs(room.min() - 0.15) > 0.01:
            verdicts.append(keep_off_walls(floor, [clear, ends, clear]))
            assert verdicts[-1] == (room.min() > 0.15)
    assert 20 < sum(verdicts) < len(verdicts) - 20

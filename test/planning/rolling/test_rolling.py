import itertools

import numpy as np
import pytest

from mapf_auction_ros.errors import InputError
from mapf_auction_ros.planning.graph import EAST, NORTH, SOUTH, WEST, Graph
from mapf_auction_ros.planning.rolling.dead_ends import find_exits, in_deep_dead_ends
from mapf_auction_ros.planning.rolling.planner import RollingPlanner
from mapf_auction_ros.planning.rolling.roads import MAX_TABLE_ENTRIES
from mapf_auction_ros.planning.rolling.window.pressure import Pressure
from mapf_auction_ros.planning.validator import find_fault

both_kinds = pytest.mark.parametrize("turn", [0, 1], ids=["sideways", "turning"])


def grid(*rows):
    return Graph(np.array([[cell == "." for cell in row] for row in rows]))


def ticks():
    """A clock that moves on by one whenever it is read, so that a limit is an amount of work."""
    return itertools.count().__next__


def ragged_graph(rng):
    """Missing cells, missing edges and a few links."""
    free = rng.random((12, 14)) > 0.15
    east, south = rng.random((2, 12, 14)) > 0.1
    spare = np.flatnonzero(free.ravel() & (Graph(free, east, south).neighbours < 0).any(axis=1))
    return Graph(free, east, south, links=rng.choice(spare, (4, 2), replace=False))


def steps_until_all_arrive(planner, starts, goals, most, back_and_forth=1, turn=0, **arguments):
    """A robot that has arrived stays bound for its goal. None if it takes more than `most`."""
    now, ends = np.array(starts), np.array([starts, goals])
    trips = np.zeros(len(now), int)
    for step in range(1, most + 1):
        bound = ends[np.minimum(trips + 1, back_and_forth) % 2, np.arange(len(now))]
        now = planner.plan(now, bound, 12, clock=ticks(), **arguments)[:, 1]
        arguments["headings"] = planner.headings[:, 1] if turn else None
        trips += now == bound
        if trips.min() >= back_and_forth:
            return step
    return None


def with_one_way_edges(graph, rng):
    """A move in seven is barred, so that some robots have no way at all."""
    return graph.one_way(rng.random(graph.neighbours.shape) < 0.15)


@both_kinds
@pytest.mark.parametrize("seed", range(12))
def test_windows_are_valid_whatever_changes_between_calls(seed, turn):
    rng = np.random.default_rng(seed)
    graph, rotations = ragged_graph(rng), seed % 2 == 0
    graph = with_one_way_edges(graph, rng) if seed % 4 > 1 else graph
    cells = np.flatnonzero(graph.free)
    auctioneer = ("min_bid", "max_bid", "random")[seed % 3]
    planner = RollingPlanner(graph, 1 + seed, seed, rotations, auctioneer, turn * (0.3 + seed / 2))
    places = rng.choice(cells, rng.integers(20, 110), replace=False)
    goals, robots = rng.choice(cells, len(places)), np.arange(len(places))
    facing = rng.integers(4, size=len(places))
    for _ in range(40):
        if rng.random() < 0.3:
            robots = rng.permutation(len(places))[: len(places) - rng.integers(4)]
        blocked = np.append(np.delete(places, robots), rng.choice(cells, rng.integers(3)))
        window = planner.plan(
            places[robots], goals[robots], rng.integers(9), blocked, ticks(), robots, facing[robots]
        )
        assert window.shape == (len(robots), 2 + seed)
        fault = find_fault(graph, places[robots], window[:, -1], list(window), rotations=rotations)
        assert fault is None
        touching = window[np.isin(window, blocked).any(axis=1)]
        assert (touching == touching[:, :1]).all()
        taken = min(rng.choice([0, 1, 1, 1, 3]), 1 + seed)
        if turn:
            before, after = planner.headings[:, :-1], planner.headings[:, 1:]
            forward = window[:, 1:] == graph.onward[window[:, :-1], before]
            assert np.where(np.diff(window), forward, after != before ^ 1).all()
            assert np.array_equal(before[:, 0], facing[robots])
            facing[robots] = planner.headings[:, taken]
        places[robots] = window[:, taken]
        goals = np.where(places == goals, rng.choice(cells, len(places)), goals)


def one_way_ring():
    """Clockwise only, round a wall."""
    graph = grid("......", ".####.", "......")
    barred = np.zeros((3, 6, 4), bool)
    barred[0, :, WEST] = barred[2, :, EAST] = barred[:, 0, SOUTH] = barred[:, 5, NORTH] = True
    return graph.one_way(barred.reshape(-1, 4))


@both_kinds
def test_a_robot_is_guided_the_long_way_round_a_one_way_ring(turn):
    planner = RollingPlanner(one_way_ring(), turn=turn)
    way = [2, 3, 4, 5, 11, 17, 16, 15, 14, 13, 12, 6, 0, 1]
    assert planner.onward(2, 1).tolist() == way
    assert steps_until_all_arrive(planner, [2], [1], 30, turn=turn) == 13 + 4 * turn
    assert planner.onward(2, 1).tolist() == way


@both_kinds
def test_a_robot_that_one_way_edges_cut_off_waits(turn):
    graph = grid("....")
    planner = RollingPlanner(graph.one_way(graph.neighbours < np.arange(4)[:, None]), turn=turn)
    assert (planner.plan([2], [0], 12, clock=ticks()) == 2).all()
    with pytest.raises(InputError, match="no way"):
        planner.onward(2, 0)


def fewest_steps_with_turns(graph, start, goal):
    states, steps = {(start, EAST)}, 0
    while all(vertex != goal for vertex, _ in states):
        ahead = {(graph.neighbours[v, h], h) for v, h in states if graph.neighbours[v, h] >= 0}
        states, steps = ahead | {(v, h ^ turn) for v, h in states for turn in (0, 2, 3)}, steps + 1
    return steps


@pytest.mark.parametrize("seed", range(5))
def test_a_lone_robot_that_turns_takes_a_quickest_way(seed):
    rng = np.random.default_rng(seed)
    graph = Graph(rng.random((14, 14)) > 0.25)
    main = np.flatnonzero(graph.component == np.bincount(graph.component + 1)[1:].argmax())
    start, goal = main[-1], main[0]
    steps = steps_until_all_arrive(RollingPlanner(graph, turn=1), [start], [goal], 100, turn=1)
    assert steps == fewest_steps_with_turns(graph, start, goal)


@pytest.mark.parametrize(("turn", "moves"), [(0.4, 8), (3, 10)])
def test_the_dearer_a_turn_the_longer_a_way_that_saves_some(turn, moves):
    graph = grid("......", "..###.", "#..##.", "##..#.", "###...")
    planner = RollingPlanner(graph, turn=turn)
    planner.plan([0], [28], 12, clock=ticks(), headings=[SOUTH])
    assert len(planner.onward(0, 28)) - 1 == moves


def test_a_way_too_long_for_the_finest_costs_is_found():
    planner = RollingPlanner(Graph(np.ones((1, 9000), bool)), turn=1)
    assert steps_until_all_arrive(planner, [0], [8999], 4, turn=1) is None
    assert planner.plan([0], [8999], 12, clock=ticks())[0, :3].tolist() == [0, 1, 2]


def test_a_lone_robot_takes_a_shortest_way():
    graph = ragged_graph(np.random.default_rng(1))
    start = np.flatnonzero(graph.component == np.bincount(graph.component + 1)[1:].argmax())[0]
    distances = graph.distances(start)
    steps = steps_until_all_arrive(RollingPlanner(graph), [start], [distances.argmax()], 100)
    assert steps == distances.max()


@both_kinds
def test_robots_at_their_goals_stay_still(turn):
    window = RollingPlanner(grid("....", "...."), turn=turn).plan(
        [0, 5, 6], [0, 5, 6], 12, clock=ticks()
    )
    assert (window.T == [0, 5, 6]).all()


@pytest.mark.parametrize("rotations", [True, False])
@pytest.mark.parametrize(
    ("starts", "goals"),
    [([20, 39], [39, 20]), ([20, 38, 39], [39, 0, 40])],
    ids=["swap", "two must leave"],
)
def test_robots_get_past_each_other_in_a_dead_end_longer_than_the_window(starts, goals, rotations):
    graph = grid(".." + "#" * 18, "." * 20, ".." + "#" * 18)
    planner = RollingPlanner(graph, rotations=rotations)
    assert steps_until_all_arrive(planner, starts, goals, 250)


@both_kinds
@pytest.mark.parametrize("auctioneer", ["min_bid", "max_bid", "random"])
def test_a_corridor_is_shared_again_and_again(auctioneer, turn):
    graph = grid("..." + "#" * 14 + "...", "." * 20, "..." + "#" * 14 + "...")
    planner = RollingPlanner(graph, rotations=False, auctioneer=auctioneer, turn=turn)
    assert steps_until_all_arrive(planner, [0, 40, 19, 59], [59, 19, 40, 0], 600, 5, turn)


@both_kinds
def test_a_crowd_with_one_goal_is_served_in_turn(turn):
    planner = RollingPlanner(Graph(np.ones((6, 6), bool)), rotations=False, turn=turn)
    assert steps_until_all_arrive(planner, range(12), [35] * 12, 400, 2, turn)


@both_kinds
def test_a_blocked_vertex_is_driven_round_however_far(turn):
    free = np.ones((3, 200), bool)
    free[1, 1:-1] = False
    planner = RollingPlanner(Graph(free), turn=turn)
    planner.plan([0], [400], 12, clock=ticks())
    steps = steps_until_all_arrive(planner, [0], [400], 500, turn=turn, blocked=[200])
    assert steps == 400 + 2 * turn


@both_kinds
def test_a_blocked_goal_is_awaited_beside_it(turn):
    planner = RollingPlanner(grid("......"), 5, turn=turn)
    assert planner.plan([0], [5], 12, [5], ticks())[0, -1] == 4
    assert planner.plan([4], [5], 12, [], ticks())[0, 1] == 5


@both_kinds
def test_a_robot_that_is_cut_off_waits(turn):
    window = RollingPlanner(grid("....#."), turn=turn).plan([0, 1], [3, 5], 12, [2], ticks())
    assert (window.T == [0, 1]).all()


def test_opposite_streams_choose_different_aisles():
    graph = grid("." * 30, "." + "#" * 28 + ".", "." * 30)
    starts, goals = [0, 1, 2, 3, 26, 27, 28, 29], [29, 29, 29, 29, 0, 0, 0, 0]
    planner = RollingPlanner(graph)
    planner.plan(starts, goals, 40, clock=ticks())
    assert (15 in planner.onward(0, 29)) != (15 in planner.onward(29, 0))


def test_reauction_brings_a_crowd_nearer_than_the_least_effort():
    graph, rng = Graph(np.ones((12, 12), bool)), np.random.default_rng(0)
    starts, goals = rng.permutation(144)[:70], rng.permutation(144)[:70]

    def steps_lost(limit):
        window = RollingPlanner(graph, 30).plan(starts, goals, limit, clock=ticks())
        there = window == goals[:, None]
        shortest = sum(graph.distances(start)[goal] for start, goal in zip(starts, goals))
        return np.where(there.any(axis=1), there.argmax(axis=1), 30).sum() - shortest

    assert steps_lost(100) < 0.75 * steps_lost(0)


@both_kinds
def test_robots_that_get_no_route_in_time_get_one_later(turn):
    graph = Graph(np.ones((250, 250), bool))
    planner, now = RollingPlanner(graph, turn=turn), np.arange(12) * 2500
    goals, moving = now + 240, []
    for _ in range(40):
        window = planner.plan(now, goals, 0)
        moving.append(np.count_nonzero(window[:, -1] > now))
        now = window[:, 1]
    assert moving[0] < max(moving) == 12 and (now > np.arange(12) * 2500).all()


@both_kinds
def test_onward_leads_along_edges_with_or_without_a_table(turn):
    graph = grid("....", ".##.", "...#", "###.")
    planner = RollingPlanner(graph, turn=turn)
    assert planner.onward(10, 7).tolist() == [10, 9, 8, 4, 0, 1, 2, 3, 7]
    planner.plan([10], [7], 0)
    assert planner.onward(4, 7).tolist() == [4, 0, 1, 2, 3, 7]
    assert planner.onward(7, 7).tolist() == [7]
    with pytest.raises(InputError, match=r"no way from \(0, 0\) to \(3, 3\)"):
        planner.onward(0, 15)


@both_kinds
def test_the_same_seed_and_work_give_the_same_window(turn):
    graph, rng = Graph(np.ones((8, 8), bool)), np.random.default_rng(0)
    starts, goals = rng.permutation(64)[:30], rng.permutation(64)[:30]
    first, again, other = (
        RollingPlanner(graph, seed=seed, turn=turn).plan(starts, goals, 20, clock=ticks())
        for seed in (1, 1, 2)
    )
    assert np.array_equal(first, again) and not np.array_equal(first, other)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"starts": [0, 0]}, "same start"),
        ({"starts": [0, 3]}, "start of robot 1"),
        ({"goals": [-2, 1]}, "goal of robot 0"),
        ({"goals": [0, 99]}, "goal of robot 1"),
        ({"goals": [0]}, "one goal"),
        ({"identities": [4, 4]}, "identities"),
        ({"headings": [0, 4]}, "one heading"),
        ({"blocked": [4]}, "blocked"),
        ({"identities": [0, MAX_TABLE_ENTRIES]}, "too many"),
    ],
)
def test_bad_arguments_are_refused(arguments, message):
    good = {"starts": [0, 1], "goals": [1, 2], "time_limit": 0}
    with pytest.raises(InputError, match=message):
        RollingPlanner(grid("...#")).plan(**good | arguments)


def test_no_robots_get_no_paths():
    assert RollingPlanner(grid(".."), window=3).plan([], [], 0).shape == (0, 4)


def test_on_a_packed_floor_only_moves_away_from_the_gaps_get_dearer():
    pressure = Pressure(grid("." * 10).neighbours)
    for _ in range(200):
        added = pressure.update(np.arange(1, 10)).reshape(10, 4)
    assert (added[1:, WEST] > 0).all() and not added[:, EAST].any()
    assert not pressure.update(np.arange(5, 10)).any()


def test_only_a_long_dead_end_is_deep():
    graph = grid("......", "..####", ".....#")
    assert np.flatnonzero(in_deep_dead_ends(graph.neighbours)).tolist() == [2, 3, 4, 5]


def test_exits_lead_out_of_dead_ends_only():
    graph = grid("....", "..#.", "###.")
    assert find_exits(graph.neighbours).reshape(3, 4).tolist() == [
        [-1, -1, WEST, WEST],
        [-1, -1, -1, NORTH],
        [-1, -1, -1, NORTH],
    ]

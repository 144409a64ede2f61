import dataclasses
import itertools

import numpy as np
import pytest
from paper_reference import drawn_graph, random_graph, random_holds, random_tasks

from mapf_auction_ros.errors import InputError
from mapf_auction_ros.planning import solver
from mapf_auction_ros.planning.graph import Graph
from mapf_auction_ros.planning.options import Options
from mapf_auction_ros.planning.rescue import lacam, searches
from mapf_auction_ros.planning.solver import solve_graph
from mapf_auction_ros.planning.validator import find_fault
from mapf_auction_ros.planning.workspace import FOREVER


def ticking(seconds=0.001):
    return itertools.count(step=seconds).__next__


def crowd(seed=0, size=16, robots=90):
    rng = np.random.default_rng(seed)
    graph = random_graph(rng, size, size, 0.1)
    return graph, *random_tasks(rng, graph, robots)


def turns(path):
    moves = np.diff(path)
    return np.count_nonzero(np.diff(moves[moves != 0]))


@pytest.mark.parametrize("seed", range(150))
def test_any_mix_of_options_gives_a_valid_plan_or_a_reason(seed):
    rng = np.random.default_rng(seed)
    graph = random_graph(rng, *rng.integers(2, 20, 2), 0.15, 0.05, rng.integers(3))
    starts, goals = random_tasks(rng, graph, rng.integers(1, 3 + graph.free.sum() // 4))
    holds = random_holds(rng, graph, 20, 30) if seed % 4 == 0 else None
    options = Options(
        auctioneer=rng.choice(["min_bid", "max_bid", "random", max]),
        objective=rng.choice(["flowtime", "makespan"]),
        at_goal=rng.choice(["stay", "stay", "leave"]),
        rotations=rng.random() < 0.5,
        straight=rng.random() < 0.5,
        workers=rng.integers(1, 4),
        horizon=rng.choice([None, None, None, 25]),
        timeout=0.2,
        time_limit=np.inf,
        attempts=300,
    )
    solution = solve_graph(graph, starts, goals, options, holds, ticking())
    if not solution.solved:
        assert not solution.paths
        assert f"robot {solution.robot}" in solution.reason
        return
    rules = {"stay": options.at_goal == "stay", "rotations": options.rotations, "holds": holds}
    assert find_fault(graph, starts, goals, solution.paths, **rules) is None
    alone = [graph.distances(goal)[start] for start, goal in zip(starts, goals)]
    assert solution.lower_bound == (sum if options.objective == "flowtime" else max)(alone)
    assert solution.makespan <= (options.horizon or np.inf)


@pytest.mark.parametrize(
    ("starts", "goals", "robot", "words"),
    [
        ([0, 2], [1, 0], 1, "start of robot 1, (2, 0), is blocked"),
        ([0, 1], [2, 0], 0, "goal of robot 0, (2, 0), is blocked"),
        ([0, 0], [0, 1], 1, "robots 0 and 1 have the same start"),
        ([0, 1], [1, 1], 1, "robots 0 and 1 have the same goal"),
        ([0, 1], [0, 3], 1, "robot 1 has no way from (1, 0) to its goal (3, 0)"),
        ([0, 1], [1, 0], 0, "robot 0 would have to pass robot 1"),
    ],
)
def test_an_impossible_task_names_the_robot_and_the_reason(starts, goals, robot, words):
    solution = solve_graph(drawn_graph("..#."), starts, goals, Options())
    assert (solution.outcome, solution.robot) == ("impossible", robot)
    assert words in solution.reason


def test_robots_that_leave_may_share_a_goal():
    solution = solve_graph(drawn_graph("..."), [0, 2], [1, 1], Options(at_goal="leave"))
    assert (solution.flowtime, solution.optimal) == (3, True)


def test_no_robots_need_no_paths():
    solution = solve_graph(drawn_graph("."), [], [], Options())
    assert (solution.solved, solution.flowtime, solution.makespan) == (True, 0, 0)


def test_out_of_time_is_not_called_impossible():
    solution = solve_graph(*crowd(), Options(timeout=0.002), clock=ticking())
    assert solution.outcome == "out_of_time"
    assert solution.runtime_ms <= 5


@pytest.mark.parametrize("time_limit", [0, 0.05])
def test_the_time_limit_ends_the_improvement_but_never_the_first_plan(time_limit):
    solution = solve_graph(*crowd(), Options(time_limit=time_limit), clock=ticking())
    assert solution.solved
    assert (solution.attempts > 0) == (time_limit > 0)
    assert solution.runtime_ms <= max(1000 * time_limit, solution.first_solution_ms) + 3


def test_stopping_returns_the_best_plan_so_far():
    values = []
    solution = solve_graph(
        *crowd(),
        Options(time_limit=np.inf),
        stop=lambda: len(values) == 20,
        progress=lambda _, value: values.append(value),
    )
    assert values == sorted(values, reverse=True)
    assert solution.flowtime == values[-1] < values[0]


@pytest.mark.parametrize("workers", [1, 3])
def test_a_seed_and_fixed_work_give_the_same_plan_whatever_the_clock(workers):
    def paths(seed, tick):
        options = Options(seed=seed, attempts=400, time_limit=1e6, workers=workers)
        return [p.tolist() for p in solve_graph(*crowd(), options, clock=ticking(tick)).paths]

    assert paths(1, 1e-6) == paths(1, 0.1) != paths(2, 0.1)


@pytest.mark.parametrize("objective", ["flowtime", "makespan"])
def test_workers_whose_changes_collide_all_the_time_repeat_a_valid_plan(objective):
    instance = crowd(size=10, robots=40)
    options = Options(attempts=3000, time_limit=np.inf, workers=3, objective=objective)
    plans = [[p.tolist() for p in solve_graph(*instance, options).paths] for _ in range(3)]
    assert plans[0] == plans[1] == plans[2] and len(plans[0]) == 40
    by_the_clock = dataclasses.replace(options, attempts=None, time_limit=1.0)
    assert solve_graph(*instance, by_the_clock, clock=ticking(0.02)).attempts > 1000


def test_more_workers_add_up_to_a_better_plan():
    instance = crowd(size=40, robots=400)
    one, four = (
        solve_graph(*instance, Options(attempts=300, time_limit=np.inf, workers=workers))
        for workers in (1, 4)
    )
    assert four.attempts == 4 * one.attempts
    assert four.flowtime < 0.98 * one.flowtime


def test_the_makespan_objective_shortens_the_longest_path():
    rng = np.random.default_rng(0)
    differences = []
    for _ in range(10):
        graph = random_graph(rng, 12, 12, 0.2)
        tasks = random_tasks(rng, graph, 40)
        by_flowtime, by_makespan = (
            solve_graph(graph, *tasks, Options(objective=name, attempts=1500, time_limit=np.inf))
            for name in ("flowtime", "makespan")
        )
        differences.append(by_flowtime.makespan - by_makespan.makespan)
    assert sum(difference < 0 for difference in differences) <= 1  # neither search is exact
    assert sum(differences) >= 5


def test_a_full_ring_turns_only_where_rotations_are_allowed():
    graph, starts, goals = drawn_graph("..", ".."), [0, 1, 3, 2], [1, 3, 2, 0]
    assert solve_graph(graph, starts, goals, Options()).makespan == 1
    assert solve_graph(graph, starts, goals, Options(rotations=False)).outcome == "impossible"


@pytest.mark.parametrize("seed", range(5))
def test_straight_paths_turn_once_in_the_open(seed):
    solution = solve_graph(Graph(np.ones((20, 20))), [0], [399], Options(straight=True, seed=seed))
    assert turns(solution.paths[0]) == 1


def test_straight_paths_turn_little_after_a_rescue():
    graph = drawn_graph("....." + "#" + "." * 20, "##.###" + "." * 20, *["#" * 6 + "." * 20] * 18)
    options = Options(straight=True, time_limit=0)
    solution = solve_graph(graph, [0, 4, 6], [4, 0, 20 * 26 - 1], options)
    assert (solution.stage, turns(solution.paths[2])) == ("rescue", 1)


def test_a_robot_that_must_wait_for_its_goal_does_not_wander():
    options = Options(straight=True)
    path = solve_graph(Graph(np.ones((9, 30))), [0], [29], options, [(29, 80, 90)]).paths[0]
    assert (len(path) - 1, np.count_nonzero(np.diff(path))) == (91, 29)


def test_a_faulty_plan_is_never_returned(monkeypatch):
    monkeypatch.setattr(solver.Workspace, "paths", lambda _: [np.array([0, 2])])
    with pytest.raises(AssertionError, match="jumps"):
        solve_graph(drawn_graph("..."), [0], [2], Options())


@pytest.mark.parametrize(
    ("starts", "goals", "holds", "words"),
    [
        ([0], [1, 2], None, "1 starts but 2 goals"),
        ([3], [1], None, "start is not a vertex"),
        ([0], [-1], None, "goal is not a vertex"),
        ([0], [1], [(9, 0, FOREVER)], "hold is not a vertex"),
        ([0], [1], [(2, 0, 10**6)], "more than 60,000 steps"),
        ([0] * 50_001, [0] * 50_001, None, "over the limit"),
    ],
)
def test_bad_input_is_refused(starts, goals, holds, words):
    with pytest.raises(InputError, match=words):
        solve_graph(drawn_graph("..."), starts, goals, Options(), holds)


@pytest.mark.parametrize(
    "option",
    [
        {"auctioneer": "lowest"},
        {"objective": "energy"},
        {"at_goal": None},
        {"time_limit": -1},
        {"timeout": float("nan")},
        {"seed": 1.5},
        {"workers": 0},
        {"attempts": -1},
        {"horizon": 10**9},
    ],
    ids=str,
)
def test_bad_options_are_refused_by_name(option):
    with pytest.raises(InputError, match=next(iter(option))):
        Options(**option)


def two_halls_with_a_door():
    free = np.ones((40, 81), bool)
    free[:19, 40] = free[21:, 40] = False
    rng, (rows, columns) = np.random.default_rng(0), np.divmod(np.arange(40 * 30), 30)
    starts, goals = (rng.permutation(rows * 81 + columns + shift)[:300] for shift in (0, 51))
    return Graph(free), starts, goals


@pytest.mark.parametrize("at_goal", ["stay", "leave"])
def test_a_rescue_that_stalls_goes_on_from_the_nearest_that_it_got(at_goal, monkeypatch):
    roots, new_nodes = [], lacam.new_nodes

    def cut_short(starts, priorities, ageing, capacity, patience):
        roots.append(starts.tobytes())
        return new_nodes(starts, priorities, ageing, 12 if len(roots) < 4 else capacity, patience)

    monkeypatch.setattr(lacam, "new_nodes", cut_short)
    solution = solve_graph(*two_halls_with_a_door(), Options(time_limit=0, at_goal=at_goal))
    assert solution.stage == "rescue" and len(set(roots[:4])) == 4 and roots.count(roots[0]) == 1


def test_a_slow_auction_gives_way_to_the_rescue_and_goes_on_if_that_is_hard(monkeypatch):
    instance, options = two_halls_with_a_door(), Options(time_limit=0, timeout=60, at_goal="leave")
    assert solve_graph(*instance, options).stage == "rescue"
    own = dataclasses.replace(options, auctioneer=min)
    assert solve_graph(*instance, own).stage != "rescue"
    monkeypatch.setattr(searches, "PATIENCE", 0)
    by_auction = solve_graph(*instance, options)
    assert by_auction.stage != "rescue" and len(by_auction.awards) == 300

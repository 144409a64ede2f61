import numpy as np
import pytest
from paper_reference import (
    TimeExtendedGraph,
    drawn_graph,
    random_graph,
    random_holds,
    random_tasks,
)

from mapf_auction_ros.planning.graph import Graph
from mapf_auction_ros.planning.options import Options
from mapf_auction_ros.planning.solver import solve_graph
from mapf_auction_ros.planning.workspace import FOREVER

PLAIN = Options(plain=True)


@pytest.mark.parametrize("width", [1, 2, 7, 8, 9, 17, 63, 64, 65, 130])
@pytest.mark.parametrize("seed", range(8))
def test_arrivals_equal_those_of_algorithm_1(width, seed):
    rng = np.random.default_rng([width, seed])
    height = int(rng.integers(3, 5 + 400 // (width + 10)))
    graph = random_graph(rng, height, width, 0.15 * (width > 2), 0.05 * (seed % 2), seed % 3 * 3)
    starts, goals = random_tasks(rng, graph, 2 if width == 1 else 8)
    holds = random_holds(rng, graph, graph.free.size // 3, height + width)
    stay, rotations = seed != 5, seed < 4
    reference = TimeExtendedGraph(graph, stay, rotations)
    for hold in holds.tolist():
        reference.hold(*hold)
    rules = {"rotations": rotations, "at_goal": "stay" if stay else "leave", "plain": True}
    possible = []
    for start, goal in zip(starts.tolist(), goals.tolist()):  # each alone, among the holds
        solution = solve_graph(graph, [start], [goal], Options(**rules), holds)
        expected = reference.label_setting(start, goal)
        assert (solution.makespan if solution.solved else None) == expected
        possible.append(solution.solved)
    starts, goals = starts[possible], goals[possible]
    while True:  # then together, each among the paths of the earlier winners
        solution = solve_graph(graph, starts, goals, Options(auctioneer="random", **rules), holds)
        if solution.solved:
            break
        starts, goals = np.delete(starts, solution.robot), np.delete(goals, solution.robot)
    for robot, bid in solution.awards:
        assert bid == reference.label_setting(int(starts[robot]), int(goals[robot]))
        reference.reserve(solution.paths[robot].tolist())


def test_a_path_may_leave_its_start_and_return():
    solution = solve_graph(drawn_graph("..."), [0], [0], PLAIN, [(0, 2, 4)])
    assert solution.makespan == 5


def test_the_horizon_grows_for_a_long_detour():
    rows = ["." * 40, *["." + "#" * 38 + "."] * 30, "." * 40]
    solution = solve_graph(drawn_graph(*rows), [0], [2], PLAIN, [(1, 0, FOREVER)])
    assert solution.makespan == 2 * (39 + 31) - 2


def test_a_link_between_the_ends_of_two_rows_is_not_taken_for_a_grid_edge():
    graph = Graph(np.ones((2, 8)), south=np.zeros((2, 8)), links=[(7, 8)])
    assert solve_graph(graph, [0], [15], PLAIN).paths[0].tolist() == list(range(16))


@pytest.mark.parametrize("hold", [(0, 0, 0), (1, 1, FOREVER), (2, 50, FOREVER)])
def test_holds_that_leave_no_path_end_the_search(hold):
    solution = solve_graph(drawn_graph("..."), [0], [2], Options(), [hold])
    assert (solution.outcome, solution.robot) == ("stuck", 0)

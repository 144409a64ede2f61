"""A graph may bar one direction of an edge, and every stage of the solver keeps to that."""

from itertools import pairwise

import numpy as np
import pytest

from mapf_auction_ros.planning.graph import EAST, WEST, Graph
from mapf_auction_ros.planning.options import Options
from mapf_auction_ros.planning.solver import solve_graph
from mapf_auction_ros.planning.validator import find_fault


def streets(height, width):
    """Even rows run east, and odd rows west."""
    graph = Graph(np.ones((height, width), bool))
    barred = np.zeros((height, width, 4), bool)
    barred[::2, :, WEST] = barred[1::2, :, EAST] = True
    return graph.one_way(barred.reshape(-1, 4))


@pytest.mark.parametrize("rotations", [True, False])
def test_no_stage_goes_against_an_edge(rotations):
    graph, stages = streets(4, 10), set()
    for seed, robots in enumerate([2, 3, 10, 20, 28, 30, 32]):
        rng = np.random.default_rng(seed)
        starts, goals = rng.permutation(40)[:robots], rng.permutation(40)[:robots]
        options = Options(seed=seed, rotations=rotations, time_limit=0.02)
        solution = solve_graph(graph, starts, goals, options)
        assert solution.solved, solution.reason
        stages.add(solution.stage)
        for a, b in (move for path in solution.paths for move in pairwise(path.tolist())):
            assert b - a != (1 if a // 10 % 2 else -1)
    assert {"auction", "rescue"} <= stages


def test_a_goal_upstream_with_no_way_round_is_impossible():
    solution = solve_graph(streets(1, 5), [3], [0], Options())
    assert solution.outcome == "impossible" and "no way from (3, 0)" in solution.reason


def test_the_bar_outlasts_taking_vertices_out_and_the_validator_sees_it():
    graph = streets(1, 5).without([4])
    assert find_fault(graph, [0], [1], [np.array([0, 1])]) is None
    assert "jumps" in find_fault(graph, [1], [0], [np.array([1, 0])])

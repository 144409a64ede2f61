import numpy as np
import pytest
from paper_reference import drawn_graph, random_graph, random_tasks

from mapf_auction_ros.errors import InputError
from mapf_auction_ros.planning.budget import Budget
from mapf_auction_ros.planning.graph import Graph
from mapf_auction_ros.planning.options import Options
from mapf_auction_ros.planning.workspace import Workspace


def test_distances_go_round_missing_edges_and_along_links():
    graph = Graph(np.ones((2, 3)), east=[[False, True], [True, True]])
    assert graph.distances(0).tolist() == [0, 3, 4, 1, 2, 3]
    graph = Graph([[1, 0, 1, 0, 1]], links=[(0, 4)])
    assert graph.distances(0).tolist() == [0, -1, -1, -1, 1]
    assert graph.component.tolist() == [0, -1, 1, -1, 0]


def test_without_cuts_a_copy():
    graph = drawn_graph("....")
    assert graph.component.tolist() == [0, 0, 0, 0]
    assert graph.without([1]).component.tolist() == [0, -1, 1, 1]
    assert graph.without([]).distances(0).tolist() == graph.distances(0).tolist() == [0, 1, 2, 3]


@pytest.mark.parametrize("link", [(0, 0), (0, 9), (0, 8), (0, 4)])
def test_bad_links_are_refused(link):
    with pytest.raises(InputError, match="link"):
        Graph([[1, 1, 1], [1, 1, 1], [1, 1, 0]], links=[link])


@pytest.mark.parametrize("robots", [1, 32, 33, 70])
def test_the_vectorised_distance_tables_equal_breadth_first_search(robots):
    rng = np.random.default_rng(robots)
    graph = random_graph(rng, 30, 45, 0.3, 0.05, links=4)
    starts, goals = random_tasks(rng, graph, robots)
    budget = Budget(1, lambda: 0, None, None)
    workspace = Workspace(graph, starts, goals, np.zeros((0, 3), np.int32), Options(), budget)
    table, offsets, stride = workspace.market.costs
    for offset, goal in zip(offsets, goals, strict=True):
        expected = graph.distances(goal)[workspace.vertices]
        reached = np.flatnonzero(expected >= 0)
        assert np.array_equal(table[offset + reached * stride], expected[reached])

import numpy as np
import pytest
from paper_reference import drawn_graph

from mapf_auction_ros.planning.graph import Graph
from mapf_auction_ros.planning.validator import find_fault
from mapf_auction_ros.planning.workspace import FOREVER

RING = [[0, 1], [1, 4], [4, 3], [3, 0]]


def fault(paths, graph=None, **rules):
    starts, goals = [path[0] for path in paths], [path[-1] for path in paths]
    graph = graph or drawn_graph("...", "..#")
    return find_fault(graph, starts, goals, list(map(np.array, paths)), **rules)


@pytest.mark.parametrize(
    ("paths", "rules", "expected"),
    [
        ([[0, 1, 2], [3, 0, 1]], {}, None),
        (RING, {}, None),
        (RING[:3], {"rotations": False}, None),
        ([[1], [0, 1, 2]], {"stay": False}, None),
        (RING, {"rotations": False}, "robots 0 and 3 are part of a rotation at (0, 0) at step 1"),
        ([[0, 1], [2, 1]], {}, "robots 0 and 1 are both on (1, 0) at step 1"),
        ([[1], [0, 0, 0, 1, 2]], {}, "robots 0 and 1 are both on (1, 0) at step 3"),
        ([[0], [0]], {}, "robots 0 and 1 are both on (0, 0) at step 0"),
        ([[0, 1], [1, 0]], {}, "robots 0 and 1 swap places at (0, 0) at step 1"),
        ([[2, 3]], {}, "robot 0 jumps to (0, 1) at step 1"),
        ([[4, 5, 2]], {}, "robot 0 is on (2, 1), which is not free, at step 1"),
        ([[0, 6, 0]], {}, "a path leaves the map"),
    ],
)
def test_each_rule(paths, rules, expected):
    assert fault(paths, **rules) == expected


@pytest.mark.parametrize(
    ("hold", "broken"),
    [((1, 1, 1), True), ((1, 2, FOREVER), False), ((1, 0, 0), False), ((2, 50, 60), True)],
)
def test_holds(hold, broken):
    assert (fault([[0, 1, 2]], holds=np.array([hold])) is not None) == broken


def test_only_the_edges_of_the_graph_count():
    graph = Graph(np.ones((1, 3)), east=[[False, True]], links=[(0, 2)])
    assert fault([[0, 2, 1]], graph) is None
    assert "jumps" in fault([[0, 1]], graph)


def test_paths_must_match_the_tasks():
    graph, path = drawn_graph("..."), np.array([0, 1])
    assert find_fault(graph, [1], [1], [path]) == "robot 0 does not start at (1, 0)"
    assert find_fault(graph, [0], [2], [path]) == "robot 0 does not end at (2, 0)"
    assert find_fault(graph, [0, 2], [1, 2], [path]) == "there are 1 paths for 2 robots"
    assert find_fault(graph, [0], [1], [path[:0]]) == "robot 0 has an empty path"

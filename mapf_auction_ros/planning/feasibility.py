"""Reasons why no plan can exist that need no search."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from mapf_auction_ros.planning.graph import Graph
from mapf_auction_ros.planning.solution import Unsolved


def check_tasks(graph: Graph, starts: NDArray, goals: NDArray, stay: bool) -> None:
    """Raise Unsolved for an end that is blocked, shared or cut off."""
    for name, vertices in ("start", starts), ("goal", goals):
        for robot in np.flatnonzero(~graph.free.ravel()[vertices]).tolist():
            reason = f"the {name} of robot {robot}, {graph.describe(vertices[robot])}, is blocked"
            raise Unsolved("impossible", reason, robot)
        first_there: dict[int, int] = {}
        for robot, vertex in enumerate(vertices.tolist() if stay or name == "start" else ()):
            other = first_there.setdefault(vertex, robot)
            if other != robot:
                reason = f"robots {other} and {robot} have the same {name}, "
                raise Unsolved("impossible", reason + graph.describe(vertex), robot)
    for robot in np.flatnonzero(graph.component[starts] != graph.component[goals]).tolist():
        start, goal = graph.describe(starts[robot]), graph.describe(goals[robot])
        reason = f"robot {robot} has no way from {start} to its goal {goal}, even alone"
        raise Unsolved("impossible", reason, robot)


def groups_by_area(graph: Graph, starts: NDArray) -> Iterator[NDArray[np.intp]]:
    """The robots of each connected area, the smallest group first."""
    areas, sizes = np.unique(graph.component[starts], return_counts=True)
    for area in areas[np.argsort(sizes, kind="stable")]:
        yield np.flatnonzero(graph.component[starts] == area)


def check_corridor(graph: Graph, robots: NDArray, starts: NDArray, goals: NDArray) -> None:
    """Raise Unsolved if an area is one lane, straight or a ring, and its robots must reorder."""
    area = np.flatnonzero(graph.component == graph.component[starts[robots[0]]])
    degrees = (graph.neighbours[area] >= 0).sum(axis=1)
    if degrees.max() > 2:
        return
    position: dict[int, int] = {}
    onward = [int(area[degrees.argmin()])]
    while onward:
        vertex = onward[0]
        position[vertex] = len(position)
        onward = [v for v in graph.neighbours[vertex].tolist() if v >= 0 and v not in position]
    before = sorted(robots.tolist(), key=lambda robot: position[starts[robot]])
    after = sorted(robots.tolist(), key=lambda robot: position[goals[robot]])
    if degrees.min() == 2:
        turn = after.index(before[0])
        after = after[turn:] + after[:turn]
    for robot, other in zip(before, after):
        if robot != other:
            reason = (
                f"robot {robot} would have to pass robot {other} in a corridor with no junction"
            )
            raise Unsolved("impossible", reason, robot)

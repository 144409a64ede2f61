"""Reasons why no plan can exist that need no search."""

from collections.abc import Iterator

import numpy as np

from mapf_auction_ros.arrays import Flags, Indices
from mapf_auction_ros.planning.graph import Graph, Vertices
from mapf_auction_ros.planning.solution import Unsolved


def check_tasks(graph: Graph, starts: Indices, goals: Indices, stay: bool) -> None:
    """Raise Unsolved for an end that is blocked or shared."""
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


def check_connected(graph: Graph, starts: Vertices, goals: Vertices, is_far: Flags) -> None:
    """`is_far` says whose distance was not found. Without one-way edges it may only be long."""
    if graph.onward is graph.neighbours:
        is_far = graph.component[starts] != graph.component[goals]
    for robot in np.flatnonzero(is_far).tolist():
        start, goal = graph.describe(starts[robot]), graph.describe(goals[robot])
        reason = f"robot {robot} has no way from {start} to its goal {goal}, even alone"
        raise Unsolved("impossible", reason, robot)


def groups_by_area(graph: Graph, starts: Vertices) -> Iterator[Indices]:
    """The robots of each connected area, the smallest group first."""
    areas, sizes = np.unique(graph.component[starts], return_counts=True)
    for area in areas[np.argsort(sizes, kind="stable")]:
        yield np.flatnonzero(graph.component[starts] == area)


def check_corridors(graph: Graph, robots: Indices, starts: Vertices, goals: Vertices) -> None:
    """Raise Unsolved if the robots of an area must change order where they never can."""
    area = np.flatnonzero(graph.component == graph.component[starts[robots[0]]])
    degrees, empty = (graph.neighbours[area] >= 0).sum(axis=1), len(area) - len(robots)
    one_lane = degrees.max() <= 2
    for end in area[[degrees.argmin()]] if one_lane else area[degrees == 1]:
        lane = _lane_from(graph, int(end))
        # A dead end always holds this many robots, so the deepest never come out.
        trapped = len(robots) if one_lane else len(lane) - empty
        if trapped <= 0:
            continue
        before, after = (_in_lane(lane, robots, ends)[:trapped] for ends in (starts, goals))
        if degrees.min() == 2:  # a ring has no first robot
            turn = after.index(before[0])
            after = after[turn:] + after[:turn]
        for robot, other in zip(before, after):
            if robot != other:
                place = (
                    "a corridor with no junction" if one_lane else "a dead end too full to clear"
                )
                reason = f"robot {robot} would have to pass robot {other} in {place}"
                raise Unsolved("impossible", reason, robot)


def _lane_from(graph: Graph, vertex: int) -> dict[int, int]:
    """Each vertex from this one up to the first junction, with its position."""
    lane: dict[int, int] = {}
    while vertex >= 0:
        around = [other for other in graph.neighbours[vertex].tolist() if other >= 0]
        if len(around) > 2:
            break
        lane[vertex] = len(lane)
        vertex = next((other for other in around if other not in lane), -1)
    return lane


def _in_lane(lane: dict[int, int], robots: Indices, vertices: Vertices) -> list[int]:
    inside = [robot for robot in robots.tolist() if vertices[robot] in lane]
    return sorted(inside, key=lambda robot: lane[int(vertices[robot])])

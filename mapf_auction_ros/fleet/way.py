"""Find who stands between a robot and its goal."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import dijkstra

from mapf_auction_ros.fleet.geometry import segments_of, within
from mapf_auction_ros.fleet.snapshot import Failure, Snapshot

ASKING = 25.0  # steps of detour that are as bad as asking a robot to step aside
IMPASSABLE = 1e7


class Way(NamedTuple):
    vertices: list[int]
    segments: NDArray


def find_way(snapshot: Snapshot, robot: int) -> Way | Failure:
    """The way to the robot's goal that troubles the fewest others, or what makes that impossible."""
    footprints, gap = snapshot.footprints, snapshot.settings.gaps.planned
    lattice, spots = footprints.lattice, np.hstack([snapshot.routes.ends] * 2)
    others = ~snapshot.frozen & (np.arange(len(spots)) != robot)
    pinned = np.flatnonzero(others & ~snapshot.may_step_aside & ~snapshot.is_moving)
    fixed = np.vstack([snapshot.obstacles, spots[pinned]])
    fixed_robots = np.r_[snapshot.obstacle_robots, pinned]
    cost = np.ones(len(lattice.points))
    cost[list(footprints.covered(spots[others].tolist()))] = ASKING
    cost[[v for segment in fixed.tolist() for v in footprints.held(segment)]] = IMPASSABLE
    entries = footprints.approaches(snapshot.cut_points[robot])
    docks = footprints.approaches(snapshot.goals[robot])
    if not entries:
        return Failure("no lane can be reached from where it stands")

    # Two more vertices, for the robot and its goal, let one search choose the approaches too.
    source, sink = len(cost), len(cost) + 1
    tails, heads = np.r_[lattice.edges, lattice.edges[:, ::-1]].T
    arcs = [(source, a.vertex, a, cost[a.vertex]) for a in entries] + [
        (a.vertex, sink, a, 1) for a in docks
    ]
    weights = [
        weight
        + a.length
        + IMPASSABLE
        * within(fixed, segments_of(a.points[-1:] if tail == source else a.points), gap).any()
        for tail, _, a, weight in arcs
    ]
    graph = csr_matrix(
        (
            np.r_[cost[heads], weights],
            (np.r_[tails, [arc[0] for arc in arcs]], np.r_[heads, [arc[1] for arc in arcs]]),
        ),
        shape=(sink + 1, sink + 1),
    )
    total, before = dijkstra(graph, indices=source, return_predecessors=True)
    if np.isinf(total[sink]):
        return Failure("no lane leads to its goal on the present map")
    vertices = [int(before[sink])]
    while before[vertices[-1]] != source:
        vertices.append(int(before[vertices[-1]]))
    vertices.reverse()
    entry = next(a for a in entries if a.vertex == vertices[0])
    dock = next(a for a in docks if a.vertex == vertices[-1])
    segments = segments_of(np.vstack([entry.points, lattice.points[vertices], dock.points[::-1]]))
    if total[sink] < IMPASSABLE:
        return Way(vertices, segments)
    blockers = fixed_robots[within(fixed, segments, gap)].tolist() or fixed_robots.tolist()
    name = snapshot.names[blockers[0]]
    why = "is pinned" if blockers[0] in pinned else "cannot move now"
    return Failure(f"{name} is in the way and {why}", name)

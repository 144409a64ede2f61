"""Find who stands between a robot and its goal."""

from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import dijkstra

from mapf_auction_ros.arrays import Floats, Points, Segments
from mapf_auction_ros.fleet.geometry import obstructing, segments_of, within
from mapf_auction_ros.fleet.rounds.snapshot import Failure, Snapshot
from mapf_auction_ros.maps.lattice.lattice import Approach, Lattice

# Costs, in steps along a lane.
OFF_LANE = 3.0  # for each spacing
ASKING = 25.0  # a robot to step aside
IMPASSABLE = 1e7

Arcs = dict[int, tuple[Approach, float]]  # by vertex, with a cost


class Way(NamedTuple):
    vertices: set[int]  # on which another robot would be in the way
    segments: Segments


def find_way(snapshot: Snapshot, robot: int) -> Way | Failure:
    """The way to the robot's goal that troubles the fewest others, or why there is none."""
    footprints, gap = snapshot.footprints, snapshot.settings.gaps.planned
    lattice, spots = footprints.lattice, np.hstack([snapshot.routes.ends] * 2)
    others = ~snapshot.frozen & (np.arange(len(spots)) != robot)
    pinned = np.flatnonzero(others & ~snapshot.may_step_aside & ~snapshot.is_moving)
    fixed = np.vstack([snapshot.obstacles, spots[pinned]])
    cost = np.ones(len(lattice.points))
    cost[list(footprints.covered(spots[others]))] = ASKING
    cost[footprints.held(fixed)[1]] = IMPASSABLE

    def arcs(point: Points) -> Arcs:
        def price(a: Approach) -> float:
            is_barred = obstructing(fixed, segments_of(a.points), snapshot.settings.gaps).any()
            return cost[a.vertex] + OFF_LANE * a.length / lattice.spacing + IMPASSABLE * is_barred

        return {a.vertex: (a, price(a)) for a in footprints.approaches(point)}

    entries, docks = arcs(snapshot.cut_points[robot]), arcs(np.array(snapshot.goals[robot]))
    if not entries:
        return Failure("no lane can be reached from where it stands")
    vertices, total = _cheapest(lattice, cost, entries, docks)
    if not vertices:
        return Failure("no lane leads to its goal on the present map")
    entry, dock = (segments_of(a.points) for a in (entries[vertices[0]][0], docks[vertices[-1]][0]))
    ends = np.vstack([entry, dock])
    segments = np.vstack([ends, segments_of(lattice.points[vertices])])
    if total < IMPASSABLE:
        return Way(footprints.covered(ends).union(vertices), segments)
    # What blocks an edge may hold an end of it that is a little further away than the gap.
    blocking = next(
        found for n in (1, 3, np.inf) if (found := within(fixed, segments, n * gap)).any()
    )
    blocker = int(np.r_[snapshot.obstacle_robots, pinned][blocking][0])
    name, why = snapshot.names[blocker], "is pinned" if blocker in pinned else "cannot move now"
    return Failure(f"{name} is in the way and {why}", name)


def _cheapest(
    lattice: Lattice, cost: Floats, entries: Arcs, docks: Arcs
) -> tuple[list[int], float]:
    """With two more vertices, for the robot and its goal, one search chooses the approaches too."""
    source, sink = len(cost), len(cost) + 1
    tails, heads = np.r_[lattice.edges, lattice.edges[:, ::-1]].T
    weights = np.r_[cost[heads], [price for _, price in (*entries.values(), *docks.values())]]
    tails = np.r_[tails, [source] * len(entries), list(docks)].astype(int)
    heads = np.r_[heads, list(entries), [sink] * len(docks)].astype(int)
    graph = csr_matrix((weights, (tails, heads)), shape=(sink + 1, sink + 1))
    total, before = dijkstra(graph, indices=source, return_predecessors=True)
    vertices, vertex = [], int(before[sink])
    while 0 <= vertex < source:
        vertices.append(vertex)
        vertex = int(before[vertex])
    return vertices[::-1], float(total[sink])

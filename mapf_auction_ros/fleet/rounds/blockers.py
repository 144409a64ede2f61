"""Find who stands between a robot and its goal."""

from typing import NamedTuple

import numpy as np

from mapf_auction_ros.arrays import Segments
from mapf_auction_ros.fleet.geometry import (
    bodies_of,
    near,
    obstructing,
    segments_of,
)
from mapf_auction_ros.fleet.rounds.snapshot import Failure, Snapshot
from mapf_auction_ros.maps.lattice.lattice import Approach
from mapf_auction_ros.maps.lattice.ways import Ways

# Costs, in steps along a lane.
OFF_LANE = 3.0  # for each spacing
ASKING = 25.0  # a robot to step aside
IMPASSABLE = 1e7


class Way(NamedTuple):
    vertices: set[int]  # on which another robot would be in the way
    segments: Segments


def find_way(snapshot: Snapshot, robot: int) -> Way | Failure:
    """The way to the robot's goal that troubles the fewest others, or why there is none."""
    footprints, gaps = snapshot.footprints, snapshot.builds[robot].gaps
    lattice, spots = footprints.lattice, snapshot.builds.at(snapshot.routes.ends)
    others = ~snapshot.frozen & (np.arange(len(spots)) != robot)
    pinned = np.flatnonzero(others & ~snapshot.may_step_aside & ~snapshot.is_moving)
    fixed = np.vstack([snapshot.obstacles, spots[pinned]])
    cost = np.ones(len(lattice.points))
    cost[list(footprints.covered(spots[others]))] = ASKING
    cost[footprints.held(fixed)[1]] = IMPASSABLE

    def price(a: Approach) -> float:
        is_barred = obstructing(fixed, segments_of(a.points), gaps).any()
        return OFF_LANE * a.length / lattice.spacing + IMPASSABLE * is_barred

    entries = footprints.approaches(snapshot.cut_points[robot])
    if not entries:
        return Failure("no lane can be reached from where it stands")
    ways = Ways(lattice, entries, price, cost)
    dock = min(footprints.approaches(snapshot.goals[robot]), key=ways.cost_with, default=None)
    if dock is None or (total := ways.cost_with(dock)) == np.inf:
        return Failure("no lane leads to its goal on the present map")
    vertices = ways.vertices_to(dock.vertex)
    ends = np.vstack([segments_of(a.points) for a in (ways.entry_for(dock.vertex), dock)])
    segments = np.vstack([ends, segments_of(lattice.points[vertices])])
    if total < IMPASSABLE:
        return Way(footprints.covered(bodies_of(ends, gaps.radius)).union(vertices), segments)
    # What blocks an edge may hold an end of it that is a little further away than the gap.
    blocking = next(
        found for n in (1, 3, np.inf) if (found := near(fixed, segments, gaps, n)).any()
    )
    blocker = int(np.r_[snapshot.obstacle_robots, pinned][blocking][0])
    name, why = snapshot.names[blocker], "is pinned" if blocker in pinned else "cannot move now"
    return Failure(f"{name} is in the way and {why}", name)

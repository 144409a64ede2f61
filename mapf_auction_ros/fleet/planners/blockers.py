"""Find who stands between a robot and its goal."""

from typing import NamedTuple

import numpy as np

from mapf_auction_ros.arrays import Points, Segments
from mapf_auction_ros.fleet.model.geometry import (
    bodies_of,
    near,
    obstructing,
    segments_of,
)
from mapf_auction_ros.fleet.planners.full_zones import full_for_good
from mapf_auction_ros.fleet.planners.snapshot import Failure, Snapshot
from mapf_auction_ros.maps.lattice.lattice import Approach
from mapf_auction_ros.maps.lattice.ways import Ways
from mapf_auction_ros.maps.site.rules import Rule
from mapf_auction_ros.poses import Point

# Costs, in steps along a lane.
OFF_LANE = 3.0  # for each spacing
ASKING = 25.0  # a robot to step aside
IMPASSABLE = 1e7


class Way(NamedTuple):
    vertices: set[int]  # on which another robot would be in the way
    segments: Segments


def find_way(snapshot: Snapshot, robot: int) -> Way | Failure:
    """The way to the robot's goal that troubles the fewest others, or why there is none."""
    footprints, gaps = snapshot.footprints, snapshot.traits[robot].gaps
    lattice, spots = footprints.lattice, snapshot.traits.at(snapshot.routes.ends)
    others = ~snapshot.frozen & (np.arange(len(spots)) != robot)
    pinned = np.flatnonzero(others & ~snapshot.may_step_aside & ~snapshot.is_moving)
    fixed = np.vstack([snapshot.obstacles, spots[pinned]])
    cost = np.ones(len(lattice.points))
    cost[list(footprints.covered(spots[others]))] = ASKING
    full = list(full_for_good(snapshot, robot))
    cost[footprints.held(np.vstack([fixed, *(bodies for _, _, bodies in full)]))[1]] = IMPASSABLE

    def price(a: Approach) -> float:
        is_barred = obstructing(fixed, segments_of(a.points), gaps).any()
        return OFF_LANE * a.length / lattice.spacing + IMPASSABLE * is_barred

    def usable(point: Point | Points, step: int) -> list[Approach]:
        is_wrong_way = snapshot.terrain.is_wrong_way
        each = footprints.approaches(point)
        return [a for a in each if not is_wrong_way(segments_of(a.points[::step]))]

    entries = usable(snapshot.cut_points[robot], 1)
    if not entries:
        return Failure("no lane can be reached from where it stands")
    ways = Ways(lattice, entries, price, cost)
    dock = min(usable(snapshot.goals[robot], -1), key=ways.cost_with, default=None)
    if dock is None or (total := ways.cost_with(dock)) == np.inf:
        zones = ", with its one-way zones" if snapshot.site.zones_with(Rule.ONE_WAY) else ""
        return Failure(f"no lane leads to its goal on the present map{zones}")
    vertices = ways.vertices_to(dock.vertex)
    ends = np.vstack([segments_of(a.points) for a in (ways.entry_for(dock.vertex), dock)])
    segments = np.vstack([ends, segments_of(lattice.points[vertices])])
    for zone, other, bodies in full:
        if near(
            bodies, segments, gaps, np.inf if total >= IMPASSABLE and not len(fixed) else 1
        ).any():
            name = snapshot.names[other]
            return Failure(f"{zone.title} is full until {name} is sent out of it", name)
    if total < IMPASSABLE:
        return Way(footprints.covered(bodies_of(ends, gaps.radius)).union(vertices), segments)
    # What blocks an edge may hold an end of it that is a little further away than the gap.
    blocking = next(
        found for n in (1, 3, np.inf) if (found := near(fixed, segments, gaps, n)).any()
    )
    blocker = int(np.r_[snapshot.obstacle_robots, pinned][blocking][0])
    name, why = snapshot.names[blocker], "is pinned" if blocker in pinned else "cannot move now"
    return Failure(f"{name} is in the way and {why}", name)

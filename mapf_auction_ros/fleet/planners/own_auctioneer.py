"""Ask a user's own auctioneer, in the terms of the fleet: names, metres and seconds."""

import math
from collections.abc import Mapping

from mapf_auction_ros.fleet.planners.snapshot import Snapshot
from mapf_auction_ros.planning.auction.auctioneers import Bidder, Bids, imported, winner_of


def chosen(snapshot: Snapshot, seconds: Mapping[int, float]) -> int:
    """The winner of these bids. A job's priority still goes first."""
    top = max(snapshot.visit_of(robot).priority for robot in seconds)
    robots = {snapshot.names[r]: r for r in seconds if snapshot.visit_of(r).priority == top}

    def bidder(name: str) -> Bidder:
        robot = robots[name]
        (x, y), mesh = snapshot.cut_points[robot].tolist(), snapshot.terrain_of(robot).mesh
        goal = snapshot.goals.get(robot, (x, y))
        metres = mesh.cost_between((x, y), goal) if mesh else _along_the_lanes(snapshot, robot)
        return Bidder((x, y), goal, metres, snapshot.waited.get(robot, 0.0))

    bids = Bids({name: seconds[robot] for name, robot in robots.items()}, bidder)
    return robots[winner_of(imported(snapshot.settings.auctioneer), bids)]


def _along_the_lanes(snapshot: Snapshot, robot: int) -> float:
    terrain, start = snapshot.terrain_of(robot), snapshot.cut_points[robot]
    ends = [terrain.footprints.approaches(end) for end in (start, snapshot.goals.get(robot, start))]
    if not all(ends):
        return math.inf
    entry, dock = ends[0][0], ends[1][0]
    route = terrain.lattice.graph.shortest_route(entry.vertex, dock.vertex)
    if route is None:
        return math.inf
    points = terrain.lattice.points[route]
    return entry.length + sum(map(math.dist, points, points[1:])) + dock.length

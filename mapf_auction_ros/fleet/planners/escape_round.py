"""A round that gives one robot a way which was chosen for it: backing out, or leaving an area."""

import math
from collections.abc import Callable

import numpy as np

from mapf_auction_ros.arrays import Points
from mapf_auction_ros.fleet.planners.snapshot import Result, Revision, Snapshot
from mapf_auction_ros.fleet.traffic.routes import OFF_LATTICE


class EscapeRound:
    def __init__(self, snapshot: Snapshot, budget: float, robot: int, ways: list[Points]) -> None:
        """Each of `ways` goes on from the end of the robot's route. The first that checks wins."""
        self.snapshot, self.budget, self.bidders = snapshot, budget, [robot]
        self.abandoned, self._ways = False, ways

    def run(self, clock: Callable[[], float]) -> Result:
        for way in self._ways:
            if revision := with_way(self.snapshot, self.bidders[0], way):
                revision.stage = "escape"
                return Result(revision, {})
        return Result(None, {})


def with_way(snapshot: Snapshot, robot: int, way: Points, gap: float = math.inf) -> Revision | None:
    """The way is added to the robot's route, and keeps `gap` from robots at rest."""
    settings, old = (
        snapshot.settings,
        snapshot.routes.between(snapshot.dropped, snapshot.routes.last),
    )
    ranks = old.rows.rank.max() + 1 + np.arange(len(way))  # so it upsets no other route
    routes = old.replaced(
        {robot: old.route(robot).extended(way, OFF_LATTICE, ranks, settings.reach)}
    )
    moves = routes.first[robot + 1] - 1 - np.arange(len(way))
    routes.rows.gap[moves] = gap
    routes = routes.with_room(moves, snapshot.terrain.floor, snapshot.traits.radii, settings.margin)
    return snapshot.revised(routes, [robot], is_chosen=True)

"""A round that gives one robot a way which was chosen for it: backing out, or leaving an area."""

import numpy as np

from mapf_auction_ros.arrays import Points
from mapf_auction_ros.fleet.planners.plan_check import revised
from mapf_auction_ros.fleet.planners.round import Clock, Result, Round
from mapf_auction_ros.fleet.planners.snapshot import Snapshot
from mapf_auction_ros.fleet.traffic.routes import OFF_LATTICE


class EscapeRound(Round):
    def __init__(self, snapshot: Snapshot, robot: int, budget: float, ways: list[Points]) -> None:
        """Each of `ways` goes on from the end of the robot's route. The first that checks wins."""
        super().__init__(snapshot, [robot], budget)
        self._ways = ways

    def _plan(self, clock: Clock) -> Result:
        snapshot, (robot,), settings = self.snapshot, self.bidders, self.snapshot.settings
        old = snapshot.routes.between(snapshot.dropped, snapshot.routes.last)
        for way in self._ways:
            ranks = old.rows.rank.max() + 1 + np.arange(len(way))  # so it upsets no other route
            routes = old.replaced(
                {robot: old.route(robot).extended(way, OFF_LATTICE, ranks, settings.reach)}
            )
            moves = routes.first[robot + 1] - 1 - np.arange(len(way))
            routes = routes.with_room(
                moves, snapshot.terrain.floor, snapshot.traits.radii, settings.margin
            )
            if revision := revised(snapshot, routes, [robot], is_escape=True):
                revision.stage = "escape"
                return Result(revision)
        return Result(None)

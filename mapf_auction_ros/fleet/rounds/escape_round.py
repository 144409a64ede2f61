"""A round that gives one robot a way which was chosen for it: backing out, or leaving an area."""

from collections.abc import Callable

import numpy as np

from mapf_auction_ros.arrays import Points
from mapf_auction_ros.fleet.rounds.snapshot import Result, Snapshot
from mapf_auction_ros.fleet.traffic.routes import OFF_LATTICE


class EscapeRound:
    def __init__(self, snapshot: Snapshot, budget: float, robot: int, ways: list[Points]) -> None:
        """Each of `ways` goes on from the end of the robot's route. The first that checks wins."""
        self.snapshot, self.budget, self.bidders = snapshot, budget, [robot]
        self.abandoned, self._ways = False, ways

    def run(self, clock: Callable[[], float]) -> Result:
        snapshot, settings, (robot,) = self.snapshot, self.snapshot.settings, self.bidders
        old = snapshot.routes.between(snapshot.dropped, snapshot.routes.last)
        for way in self._ways:
            ranks = old.rows.rank.max() + 1 + np.arange(len(way))  # so it upsets no other route
            routes = old.replaced(
                {robot: old.route(robot).extended(way, OFF_LATTICE, ranks, settings.reach)}
            )
            moves = routes.first[robot + 1] - 1 - np.arange(len(way))
            floor = snapshot.terrain.floor
            routes = routes.with_room(moves, floor, snapshot.builds.radii, settings.margin)
            if revision := snapshot.revised(routes, [robot]):
                revision.stage = "escape"
                return Result(revision, {})
        return Result(None, {})

"""Rounds that give routes at any angle, and use the lattice only where robots must make room."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from mapf_auction_ros.fleet.planners.free.auction import DELAYED, FEW_ROBOTS, FreeAuction
from mapf_auction_ros.fleet.planners.lanes.whole_round import WholeRound
from mapf_auction_ros.fleet.planners.snapshot import Result, Revision, Snapshot

MOST_LOOKED_AT = 40  # robots in one re-auction
MOST_ATTEMPTS = 3


class FreeRound(WholeRound):
    def run(self, clock: Callable[[], float]) -> Result:
        snapshot, end = self.snapshot, clock() + self.budget
        auction = FreeAuction(snapshot, lambda: self.abandoned or clock() > end, may_give_up=True)
        goals = {r: snapshot.goals[r] for r in self.bidders if r not in snapshot.queued}
        auction.sell(goals)
        if len(snapshot.names) < FEW_ROBOTS:
            for robot in sorted(auction.changed):
                if clock() < end - self.budget / 2 and auction.delay_of(robot) > DELAYED:
                    auction.outbid(robot)
        if revision := auction.revision():
            tried = auction.changed | auction.without_bid | snapshot.queued
            self.bidders = [robot for robot in self.bidders if robot in tried]  # the rest go next
            return Result(revision, {})
        result = super().run(clock)
        if result.revision:
            result.revision = self._off_the_lanes(result.revision, clock)
        elif len(self.bidders) == 1 and len(snapshot.names) >= FEW_ROBOTS and not self.abandoned:
            # The search may have given up on a way that the lanes lack.
            thorough = FreeAuction(snapshot, lambda: self.abandoned)
            thorough.sell(goals)
            if revision := thorough.revision():
                return Result(revision, {})
        return result

    def _off_the_lanes(self, revision: Revision, clock: Callable[[], float]) -> Revision:
        """The lattice has found who makes room for whom. Now each may find a quicker route."""
        snapshot, end = self.snapshot.after(revision), clock() + self.budget / 4
        auction = FreeAuction(snapshot, lambda: self.abandoned, may_give_up=True)
        movers = [robot for robot in revision.changed if snapshot.is_moving[robot]]
        for robot in sorted(movers, key=lambda robot: robot not in self.bidders):
            auction.bid_again(robot)
            if self.abandoned or clock() > end:
                break
        better = auction.revision()
        if better is None:
            return revision
        return replace(better.following(revision), stage=revision.stage, awards=revision.awards)


class ReauctionRound:
    """Robots that are late against the way that they would have alone bid again."""

    def __init__(self, snapshot: Snapshot, budget: float) -> None:
        self.snapshot, self.budget = snapshot, budget
        self.bidders: list[int] = []
        self.abandoned = False

    def run(self, clock: Callable[[], float]) -> Result:
        snapshot, end = self.snapshot, clock() + self.budget / 2

        def is_over() -> bool:
            return self.abandoned or clock() > end

        auction = FreeAuction(snapshot, is_over, may_give_up=True)
        rng = np.random.default_rng(snapshot.seed)
        movers = rng.permutation(np.flatnonzero(snapshot.is_moving))[:MOST_LOOKED_AT].tolist()
        delays = {robot: auction.delay_of(robot) for robot in movers if not is_over()}
        # Drawn by lot, weighted by delay, so that a hopeless robot does not take every turn.
        lots = {r: rng.exponential(1 / min(d, 30.0)) for r, d in delays.items() if d > DELAYED}
        for robot in sorted(lots, key=lots.__getitem__)[:MOST_ATTEMPTS]:
            if is_over():
                break
            auction.bid_again(robot)
            if not is_over() and auction.delay_of(robot) > DELAYED:
                auction.outbid(robot)
        self.bidders = sorted(auction.changed)
        return Result(None if self.abandoned else auction.revision(), {})

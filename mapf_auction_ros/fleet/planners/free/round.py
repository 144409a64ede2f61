"""The rounds of the auction in seconds. They use the lattice where many robots must make room."""

from dataclasses import replace

import numpy as np

from mapf_auction_ros.fleet.model.status import Cause, Wait
from mapf_auction_ros.fleet.planners.free.auction import DELAYED, FEW_ROBOTS, FreeAuction
from mapf_auction_ros.fleet.planners.free.unblocking import Unblocking
from mapf_auction_ros.fleet.planners.lanes.whole_round import WholeRound
from mapf_auction_ros.fleet.planners.round import NO_ROOM, Clock, Result, Round
from mapf_auction_ros.fleet.planners.snapshot import Revision, Snapshot

MOST_LOOKED_AT = 40  # robots in one re-auction
MOST_ATTEMPTS = 3


class GoalRound(WholeRound):
    """Routes for robots that need one. Bidders that it does not get to are taken off the list."""

    def _plan(self, clock: Clock) -> Result:
        snapshot, end = self.snapshot, clock() + self.budget
        booking = [robot for robot in self.bidders if snapshot.needs_booking(robot)]
        if (snapshot.terrain.mesh or booking) and (revision := self._sold(booking, end, clock)):
            return Result(revision)
        if len(self.bidders) > 1:
            self.bidders = booking or self.bidders
            return Result(None) if booking else self._on_the_lattice(clock)
        (robot,) = self.bidders
        unblocking = Unblocking(snapshot, robot, lambda: self.abandoned)
        found: Revision | Wait | None = unblocking.taken()
        if found is None and not (booking or snapshot.is_site):
            return self._on_the_lattice(clock)
        if found is None and not booking and not snapshot.terrain.mesh:
            found = self._on_the_lattice(clock).revision
        found = found or unblocking.booked()
        if isinstance(found, Wait) and found.cause is Cause.NO_ROOM:
            found = self._with_all_on_the_lattice(snapshot, robot, clock)
        if isinstance(found, Revision):
            return Result(found)
        revision, is_holding = unblocking.held(found)
        return Result(revision, {robot: found}, is_holding)

    def _sold(self, booking: list[int], end: float, clock: Clock) -> Revision | None:
        snapshot = self.snapshot
        auction = FreeAuction(snapshot, lambda: self.abandoned or clock() > end, may_give_up=True)
        auction.sell(self.bidders if snapshot.terrain.mesh else booking)
        if snapshot.terrain.mesh and len(snapshot.names) < FEW_ROBOTS:
            for robot in sorted(auction.changed):
                if clock() < end - self.budget / 2 and auction.delay_of(robot) > DELAYED:
                    auction.outbid(robot)
        if revision := auction.revision():
            tried = auction.changed | auction.without_bid
            self.bidders = [robot for robot in self.bidders if robot in tried]
        return revision

    def _on_the_lattice(self, clock: Clock) -> Result:
        snapshot, result = self.snapshot, super()._plan(clock)
        if not snapshot.terrain.mesh:
            return result
        if result.revision:
            result.revision = self._off_the_lanes(result.revision, clock)
        elif len(self.bidders) == 1 and len(snapshot.names) >= FEW_ROBOTS and not self.abandoned:
            # The search may have given up on a way that the lanes lack.
            thorough = FreeAuction(snapshot, lambda: self.abandoned)
            thorough.sell(self.bidders)
            if revision := thorough.revision():
                return Result(revision)
        return result

    def _with_all_on_the_lattice(
        self, snapshot: Snapshot, robot: int, clock: Clock
    ) -> Revision | Wait:
        """It takes the robot to the mouth of its goal, and the rest is booked from there."""
        goal, visit = snapshot.goals[robot], snapshot.visit_of(robot)
        if snapshot.is_spared[robot]:
            return NO_ROOM
        self.snapshot = replace(
            snapshot,
            goals=snapshot.goals | {robot: visit.mouth or goal},
            visits=snapshot.visits | {robot: visit._replace(mouth=None, stay=np.inf)},
        )
        result, self.snapshot = self._on_the_lattice(clock), snapshot
        if result.revision is None:
            return result.failures.get(robot, NO_ROOM)
        if not snapshot.needs_booking(robot):
            return result.revision
        auction = FreeAuction(snapshot.after(result.revision), lambda: self.abandoned)
        if auction.book(robot, goal, visit, longest_detour=np.inf) and (rest := auction.revision()):
            return rest.following(result.revision)
        return NO_ROOM if visit.mouth else result.revision

    def _off_the_lanes(self, revision: Revision, clock: Clock) -> Revision:
        """The lattice has found who makes room for whom. Now each may find a quicker route."""
        snapshot, end = self.snapshot.after(revision), clock() + self.budget / 4
        auction = FreeAuction(snapshot, lambda: self.abandoned, may_give_up=True)
        movers = [robot for robot in revision.changed if snapshot.may_bid_again[robot]]
        for robot in sorted(movers, key=lambda robot: robot not in self.bidders):
            auction.bid_again(robot)
            if self.abandoned or clock() > end:
                break
        better = auction.revision()
        if better is None:
            return revision
        return replace(better.following(revision), stage=revision.stage, awards=revision.awards)


class ReauctionRound(Round):
    """Robots that are late against the way that they would have alone bid again."""

    is_refresh = True

    def _plan(self, clock: Clock) -> Result:
        snapshot, end = self.snapshot, clock() + self.budget / 2

        def is_over() -> bool:
            return self.abandoned or clock() > end

        auction = FreeAuction(snapshot, is_over, may_give_up=True)
        rng = np.random.default_rng(snapshot.seed)
        movers = rng.permutation(np.flatnonzero(snapshot.may_bid_again))[:MOST_LOOKED_AT].tolist()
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
        return Result(None if self.abandoned else auction.revision())

"""The auction in seconds: robots bid routes at any angle, and each winner's route is reserved."""

import math
from collections.abc import Callable, Iterable, Mapping, Set
from dataclasses import replace

import numpy as np

from mapf_auction_ros.fleet.planners.bids.bidder import Bid
from mapf_auction_ros.fleet.planners.bids.timetable import (
    Timetable,
    ranks_by_time,
    timetable_of,
)
from mapf_auction_ros.fleet.planners.free.trip import Trip
from mapf_auction_ros.fleet.planners.full_zones import closed_to, zone_rivals
from mapf_auction_ros.fleet.planners.own_auctioneer import chosen
from mapf_auction_ros.fleet.planners.plan_check import revised
from mapf_auction_ros.fleet.planners.seniority import seniors_to, urgency
from mapf_auction_ros.fleet.planners.snapshot import PLAIN, Award, Revision, Snapshot, Visit
from mapf_auction_ros.fleet.traffic.capacity import Span, limits_of
from mapf_auction_ros.fleet.traffic.passages import Passage
from mapf_auction_ros.planning.auction.auctioneers import AUCTIONEERS
from mapf_auction_ros.poses import Point

GRACE = 2.0  # seconds that a released robot has to get away before another comes by
WORTH = 0.3  # seconds that each new path must save
DELAYED = 1.0  # seconds behind a robot alone, from which bidding again may pay
MOST_OUTBID = 3
OUTRANKED = 0.05  # what a second is worth to a robot of lower priority
LONGEST_DETOUR = 12.0  # gaps of its present route that a robot drives first, if it must
BIDDERS_AT_ONCE = 4  # each may have to bid again after every winner
FEW_ROBOTS = 50  # in a larger fleet a bid takes too long to make many for one goal


class FreeAuction:
    """Works on a copy of the snapshot; `revision` gives the outcome."""

    def __init__(
        self, snapshot: Snapshot, is_over: Callable[[], bool], may_give_up: bool = False
    ) -> None:
        """`may_give_up` is for the bidders."""
        self._before, self._is_over, self._may_give_up = snapshot, is_over, may_give_up
        ranks = ranks_by_time(snapshot.routes, snapshot.order)
        self.snapshot = replace(
            snapshot, routes=snapshot.routes.with_columns(rank=ranks)
        )  # as sold so far
        self._rng, self._count = np.random.default_rng(snapshot.seed), len(snapshot.names)
        self.changed: set[int] = set()
        self.without_bid: set[int] = set()  # at some time
        self.awards: list[Award] = []

    def sell(self, robots: Iterable[int]) -> None:
        """Round after round, until each robot has won its goal or those left have no bid.

        Of many robots, only the few whose distances promise to win bid in a round.
        """
        before, sign = self._before, AUCTIONEERS.get(self._before.settings.auctioneer, 1)
        is_own = before.settings.has_own_auctioneer

        def promise(robot: int) -> tuple[int, float, float]:
            metres = math.dist(before.goals[robot], before.cut_points[robot])
            return -before.visit_of(robot).priority, sign * metres, self._rng.random()

        bidders = sorted(robots, key=promise)
        at_once = len(bidders) if is_own else BIDDERS_AT_ONCE if self._count < FEW_ROBOTS else 1
        bids: dict[int, Bid] = {}
        while bidders and not (self.changed and self._is_over()):
            table, standing, bids = None, bids, {}
            for robot in bidders.copy():
                is_late = (bids or self.changed) and not is_own and self._is_over()
                if len(bids) == at_once or is_late:
                    break
                if table is None or limits_of(before.site):  # a zone is full of the others
                    table = self._timetable(self.snapshot, robot)
                trip = self._trip(self.snapshot, robot, before.goals[robot], before.visit_of(robot))
                if (
                    bid := trip.renewed(standing[robot], table)
                    if robot in standing
                    else trip.bid(table)
                ):
                    bids[robot] = bid
                    continue
                bidders.remove(robot)
                if robot not in self.without_bid:  # the winners to come may help it
                    self.without_bid.add(robot)
                    bidders.append(robot)
            if not bids:
                return
            bidders.remove(winner := self._winner(bids))
            self._accept({winner: bids[winner]})

    def _winner(self, bids: Mapping[int, Bid]) -> int:
        before = self._before
        if before.settings.has_own_auctioneer:
            return chosen(before, {r: bid.arrival - before.time for r, bid in bids.items()})
        sign = AUCTIONEERS[before.settings.auctioneer]
        return min(
            bids,
            key=lambda r: (
                -before.visit_of(r).priority,
                sign * bids[r].arrival,
                self._rng.random(),
            ),
        )

    def book(
        self, robot: int, goal: Point, visit: Visit = PLAIN, longest_detour: float = LONGEST_DETOUR
    ) -> bool:
        """Give the robot any trip that is found: if need be after its route, or on the lanes."""
        route = self.snapshot.routes.route(robot)
        left = np.hypot(*np.diff(route.points[self.snapshot.cut[robot] :], axis=0).T).sum()
        table, has_mesh = self._timetable(self.snapshot, robot), bool(self.snapshot.terrain.mesh)
        for by_lanes in (False, True) if has_mesh else (True,):
            for from_end in (
                (False, True)
                if 0 < left <= longest_detour * self.snapshot.traits.widest_gap
                else (False,)
            ):
                trip = Trip(self.snapshot, robot, goal, visit, from_end=from_end, by_lanes=by_lanes)
                if (bid := trip.bid(table)) and self._checks(
                    self._with(self.snapshot, {robot: bid}), {robot}
                ):
                    self._accept({robot: bid})
                    return True
        return False

    def delay_of(self, robot: int) -> float:
        """The seconds that its route takes beyond the cheapest way for a robot alone."""
        trip, limits = self._same_trip(self.snapshot, robot), self.snapshot.traits[robot].limits
        mesh = self.snapshot.terrain_of(robot).mesh
        assert mesh is not None
        alone = (
            mesh.cost_between(trip.start.xy, trip.goal) / limits.speed
            + limits.speed / limits.acceleration
        )
        return self._arrival(robot) - trip.start.time - alone

    def bid_again(self, robot: int) -> None:
        """Give the robot an earlier route to the same place, if the others leave one."""
        trip, table = self._same_trip(self.snapshot, robot), self._timetable(self.snapshot, robot)
        if bid := trip.bid(table, self._arrival(robot) - WORTH):
            self._accept({robot: bid})

    def outbid(self, robot: int) -> None:
        """Let the robot go before those in its way, if its gain is worth more than their loss."""
        snapshot, priority = self.snapshot, self.snapshot.visit_of(robot).priority
        if snapshot.settings.has_own_auctioneer:  # whose order is not ours to overrule
            return
        is_mover = snapshot.may_bid_again.copy()
        is_mover[list(seniors_to(snapshot, [robot]))] = False
        is_mover[[r for r, visit in snapshot.visits.items() if visit.priority > priority]] = False
        movers, trip = np.flatnonzero(is_mover).tolist(), self._same_trip(snapshot, robot)
        ideal = trip.bid(self._timetable(snapshot, robot, movers), self._arrival(robot) - DELAYED)
        if not ideal or self._is_over():
            return
        crossed = {
            *trip.rivals(ideal, self._timetable(snapshot, robot)),
            *zone_rivals(snapshot, robot, ideal.route),
        }
        rivals = sorted(crossed.intersection(movers))
        waiting = [robot, *self._rng.permutation(rivals)[:MOST_OUTBID].tolist()]
        bids, gain = {}, 0.0
        while waiting:
            turn = waiting.pop(0)
            weight = (
                OUTRANKED
                if snapshot.visit_of(turn).priority < priority
                else urgency(snapshot, turn)
            )
            table, latest = self._timetable(snapshot, turn, waiting), self._arrival(turn)
            bid = self._same_trip(snapshot, turn).bid(table, latest + (gain - WORTH) / weight)
            if bid is None or self._is_over():
                return
            gain += weight * (latest - bid.arrival) - WORTH
            bids[turn], snapshot = bid, self._with(snapshot, {turn: bid})
        if not snapshot.is_site or self._checks(snapshot, bids.keys()):
            self._accept(bids)

    def revision(self) -> Revision | None:
        """None if nothing has changed, or the outcome does not check."""
        if not self.changed:
            return None
        if revision := self._checks(self.snapshot, set()):
            revision.stage, revision.awards = "auction", self.awards
        return revision

    def _checks(self, sold: Snapshot, robots: Set[int]) -> Revision | None:
        before, routes = self._before, sold.routes
        return revised(before, routes.between(before.dropped, routes.last), self.changed | robots)

    def _accept(self, bids: Mapping[int, Bid]) -> None:
        self.snapshot = snapshot = self._with(self.snapshot, bids)
        self.changed.update(bids)
        for robot, bid in bids.items():
            step = snapshot.terrain_of(robot).lattice.spacing / snapshot.traits[robot].speed
            seconds = bid.arrival - snapshot.time
            self.awards.append(Award(robot, math.ceil(seconds / step), seconds))

    def _with(self, snapshot: Snapshot, bids: Mapping[int, Bid]) -> Snapshot:
        new = {}
        for robot, bid in bids.items():
            old = snapshot.routes.route(robot)
            new[robot] = route = old.part(0, snapshot.cut[robot] + 1).joined(bid.route)
            if np.array_equal(route.points[-1], old.points[-1]):
                route.vertex[-1] = old.vertex[-1]
        return replace(snapshot, routes=snapshot.routes.replaced(new))

    def _timetable(
        self, snapshot: Snapshot, bidder: int, released: Iterable[int] = ()
    ) -> Timetable:
        routes, stays_until = snapshot.routes, np.full(self._count, math.inf)
        released = list(released)
        at_cut = routes.rows.arrive[routes.first[released] + snapshot.cut[released]]
        stays_until[released] = np.maximum(at_cut, snapshot.time) + GRACE

        def visit(one: Passage) -> Span | None:
            if (
                one.robot in released
                and one.entry > routes.first[one.robot] + snapshot.cut[one.robot]
            ):
                return None
            return one.entry_rank, max(one.exit_rank, routes.rows.arrive[one.exit])

        return timetable_of(
            routes,
            snapshot.reached,
            snapshot.cut,
            stays_until,
            snapshot.obstacles,
            snapshot.traits,
            snapshot.settings,
            closed_to(snapshot, routes, [bidder], visit),
        )

    def _trip(self, snapshot: Snapshot, robot: int, goal: Point, visit: Visit) -> Trip:
        trip = Trip(snapshot, robot, goal, visit)
        trip.may_give_up = self._may_give_up
        return trip

    def _same_trip(self, snapshot: Snapshot, robot: int) -> Trip:
        route = snapshot.routes.route(robot)
        x, y = route.points[route.stop].tolist()
        return self._trip(
            snapshot,
            robot,
            (x, y),
            snapshot.visit_of(robot) if snapshot.leads_to_goal(robot) else PLAIN,
        )

    def _arrival(self, robot: int) -> float:
        route = self.snapshot.routes.route(robot)
        return float(route.arrive[route.stop])

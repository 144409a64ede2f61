"""The auction in seconds: robots bid routes at any angle, and each winner's route is reserved."""

import math
from collections.abc import Callable, Iterable, Mapping

import numpy as np

from mapf_auction_ros.fleet.planners.bids.bidder import Bid, Bidder
from mapf_auction_ros.fleet.planners.bids.request import Start, start_at
from mapf_auction_ros.fleet.planners.bids.timetable import (
    INSTANT,
    Timetable,
    ranks_by_time,
    timetable_of,
)
from mapf_auction_ros.fleet.planners.full_zones import closed_to
from mapf_auction_ros.fleet.planners.seniority import seniors_to, urgency
from mapf_auction_ros.fleet.planners.snapshot import Award, Revision, Snapshot
from mapf_auction_ros.fleet.traffic.capacity import Span, limits_of
from mapf_auction_ros.fleet.traffic.passages import Passage
from mapf_auction_ros.fleet.traffic.routes import Routes
from mapf_auction_ros.maps.mesh.mesh import Mesh
from mapf_auction_ros.planning.auction.auctioneers import AUCTIONEERS
from mapf_auction_ros.poses import Point

SETTING_OFF = 0.1  # seconds until a robot at rest has heard of its clearance
GRACE = 2.0  # seconds that a released robot has to get away before another comes by
WORTH = 0.3  # seconds that each new path must save
DELAYED = 1.0  # seconds behind a robot alone, from which bidding again may pay
MOST_OUTBID = 3
BIDDERS_AT_ONCE = 4  # each may have to bid again after every winner
FEW_ROBOTS = 50  # in a larger fleet a bid takes too long to make many for one goal


class FreeAuction:
    """Works on a copy of the snapshot's routes; `revision` gives the outcome."""

    def __init__(
        self, snapshot: Snapshot, is_over: Callable[[], bool], may_give_up: bool = False
    ) -> None:
        """`may_give_up` is for the bidders."""
        self._snapshot, self._is_over = snapshot, is_over
        self._routes = snapshot.routes.with_columns(
            rank=ranks_by_time(snapshot.routes, snapshot.order)
        )
        self._rng, self._count = np.random.default_rng(snapshot.seed), len(snapshot.names)
        self._may_give_up = may_give_up
        self.changed: set[int] = set()
        self.without_bid: set[int] = set()  # at some time
        self.awards: list[Award] = []

    def sell(self, goals: Mapping[int, Point]) -> None:
        """Round after round, until each robot has won or those that are left have no bid.

        Of many robots, only the few whose distances promise to win bid in a round.
        """
        sign = AUCTIONEERS[self._snapshot.settings.auctioneer]
        bidders = [self._bidder(robot, goal) for robot, goal in goals.items()]
        bidders.sort(key=lambda b: (sign * abs(b.goal - b.start.point), self._rng.random()))
        at_once = BIDDERS_AT_ONCE if self._count < FEW_ROBOTS else 1
        bids: dict[int, Bid] = {}
        while bidders and not (self.changed and self._is_over()):
            table, standing, bids = None, bids, {}
            for bidder in bidders.copy():
                if len(bids) == at_once or ((bids or self.changed) and self._is_over()):
                    break
                old = standing.get(bidder.robot)
                if table is None or limits_of(self._snapshot.site):  # a zone is full of the others
                    table = self._timetable(self._routes, bidder.robot)
                if bid := bidder.renewed(old, table) if old else bidder.bid(table):
                    bids[bidder.robot] = bid
                elif bidder.robot in self.without_bid:  # the winners since have not helped it
                    bidders.remove(bidder)
                else:
                    self.without_bid.add(bidder.robot)
                    bidders.append(bidders.pop(bidders.index(bidder)))
            if not bids:
                return
            winner = min(bids, key=lambda robot: (sign * bids[robot].arrival, self._rng.random()))
            bidders = [bidder for bidder in bidders if bidder.robot != winner]
            self._accept({winner: bids[winner]})

    def delay_of(self, robot: int) -> float:
        """The seconds that its route takes beyond the cheapest way for a robot alone."""
        start, limits = self._start(robot), self._snapshot.traits[robot].limits
        metres = self._mesh(robot).cost_between(start.xy, self._end(robot))
        alone = metres / limits.speed + limits.speed / limits.acceleration
        return self._arrival(robot) - start.time - alone

    def bid_again(self, robot: int) -> None:
        """Give the robot an earlier route to the same place, if the others leave one."""
        bid = self._bidder(robot, self._end(robot)).bid(self._timetable(self._routes, robot))
        if bid and bid.arrival < self._arrival(robot) - WORTH:
            self._accept({robot: bid})

    def outbid(self, robot: int) -> None:
        """Let the robot go before those in its way, if its gain is worth more than their loss."""
        snapshot, routes = self._snapshot, self._routes
        is_mover = (snapshot.cut < routes.last) & ~snapshot.frozen
        is_mover[list(seniors_to(snapshot, [robot]) | snapshot.spared)] = False
        movers = np.flatnonzero(is_mover).tolist()
        bidder = self._bidder(robot, self._end(robot))
        ideal = bidder.bid(self._timetable(routes, robot, movers))
        if not ideal or self._is_over() or ideal.arrival > self._arrival(robot) - DELAYED:
            return
        crossed = bidder.rivals(ideal, self._timetable(routes, robot))
        rivals = sorted(set(crossed).intersection(movers))
        waiting = [robot, *self._rng.permutation(rivals)[:MOST_OUTBID].tolist()]
        bids, gain = {}, 0.0
        while waiting:
            turn = waiting.pop(0)
            bid = self._bidder(turn, self._end(turn)).bid(self._timetable(routes, turn, waiting))
            if bid is None or self._is_over():
                return
            gain += urgency(snapshot, turn) * (self._arrival(turn) - bid.arrival) - WORTH
            if gain <= 0:
                return
            bids[turn], routes = bid, self._with(routes, {turn: bid})
        self._accept(bids)

    def revision(self) -> Revision | None:
        """None if nothing has changed, or the outcome does not check."""
        if not self.changed:
            return None
        snapshot, routes = self._snapshot, self._routes
        revision = snapshot.revised(routes.between(snapshot.dropped, routes.last), self.changed)
        if revision:
            revision.stage, revision.awards = "auction", self.awards
        return revision

    def _accept(self, bids: Mapping[int, Bid]) -> None:
        snapshot = self._snapshot
        self._routes = self._with(self._routes, bids)
        self.changed.update(bids)
        for robot, bid in bids.items():
            step = snapshot.terrain_of(robot).lattice.spacing / snapshot.traits[robot].speed
            seconds = bid.arrival - snapshot.time
            self.awards.append(Award(robot, math.ceil(seconds / step), seconds))

    def _with(self, routes: Routes, bids: Mapping[int, Bid]) -> Routes:
        new = {}
        for robot, bid in bids.items():
            old = routes.route(robot)
            new[robot] = route = old.part(0, self._snapshot.cut[robot] + 1).joined(bid.route)
            if np.array_equal(route.points[-1], old.points[-1]):
                route.vertex[-1] = old.vertex[-1]
        return routes.replaced(new)

    def _timetable(self, routes: Routes, bidder: int, released: Iterable[int] = ()) -> Timetable:
        snapshot, stays_until = self._snapshot, np.full(self._count, math.inf)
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

    def _bidder(self, robot: int, goal: Point) -> Bidder:
        settings, mesh = self._snapshot.traits[robot], self._mesh(robot)
        start, gap = self._start(robot), settings.parking_gap
        return Bidder(robot, start, goal, gap, mesh, settings, self._may_give_up)

    def _mesh(self, robot: int) -> Mesh:
        mesh = self._snapshot.terrain_of(robot).mesh
        assert mesh is not None
        return mesh

    def _start(self, robot: int) -> Start:
        snapshot = self._snapshot
        route, cut = self._routes.route(robot), int(snapshot.cut[robot])
        start = start_at(route, int(snapshot.reached[robot]), cut, snapshot.time + SETTING_OFF)
        return start._replace(time=max(start.time, start.rank + INSTANT))

    def _end(self, robot: int) -> Point:
        x, y = self._routes.route(robot).points[-1].tolist()
        return x, y

    def _arrival(self, robot: int) -> float:
        return float(self._routes.route(robot).arrive[-1])

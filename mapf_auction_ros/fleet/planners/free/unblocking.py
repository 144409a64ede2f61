"""Plan a robot that has no bid as one problem with those in its way.

They go to holding spots and it is booked, all in one revision or not at all.
"""

import math
from collections.abc import Callable, Collection
from itertools import islice

import numpy as np

from mapf_auction_ros.arrays import Flags
from mapf_auction_ros.fleet.model.geometry import NO_BODIES, Bodies, bodies_of, near
from mapf_auction_ros.fleet.model.status import Cause, Wait
from mapf_auction_ros.fleet.planners.blockers import Way, WayFinder
from mapf_auction_ros.fleet.planners.free.auction import FreeAuction
from mapf_auction_ros.fleet.planners.full_zones import full_for_good
from mapf_auction_ros.fleet.planners.round import NO_ROOM
from mapf_auction_ros.fleet.planners.seniority import seniors_to
from mapf_auction_ros.fleet.planners.snapshot import PLAIN, Hold, Revision, Snapshot
from mapf_auction_ros.fleet.traffic.passages import standing_in
from mapf_auction_ros.maps.site.site import Zone
from mapf_auction_ros.poses import Point

DEEPEST = 2  # robots that make room for one that makes room
SPOTS_TRIED = 3
HEAD_START = 15.0  # seconds by which a robot must be there sooner, to take another's turn
WORTH_MOVING = 4.0  # gaps nearer to its goal, for which a robot leaves a holding spot


class Unblocking:
    def __init__(self, snapshot: Snapshot, robot: int, is_over: Callable[[], bool]) -> None:
        self._snapshot, self._robot, self._is_over = snapshot, robot, is_over
        self._goal, self._visit = snapshot.goals[robot], snapshot.visit_of(robot)
        self._overtaken: list[int] = []

    def taken(self) -> Wait | None:
        """If another robot is bound for its goal for good, and goes first."""
        snapshot = self._snapshot
        routes = self._snapshot.routes
        settings = self._snapshot.traits[self._robot]
        gaps = (
            settings.gaps._replace(planned=settings.parking_gap)
            if snapshot.terrain.mesh
            else settings.gaps
        )
        is_there = near(snapshot.traits.at(routes.ends), np.array([self._goal * 2]), gaps)
        for other in np.flatnonzero(is_there & ~snapshot.frozen).tolist():
            if other == self._robot or not snapshot.is_at_goal(other, routes.ends[other]):
                continue
            if self._may_overtake(other):
                self._overtaken.append(other)
            elif (
                snapshot.visit_of(other).hold is not Hold.YIELDS or self._visit.hold is Hold.YIELDS
            ):
                name = snapshot.names[other]
                return Wait(Cause.GOAL_TAKEN, f"until {name} leaves its goal", name)
        return None

    def booked(self) -> Revision | Wait:
        auction = FreeAuction(self._snapshot, self._is_over)
        found = self._book(auction, self._robot, self._goal, ())
        if found is not None and found.cause is Cause.NO_ROOM and self._overtaken:
            name = self._snapshot.names[self._overtaken[0]]
            return Wait(Cause.GOAL_TAKEN, f"until {name} leaves its goal", name)
        return found or auction.revision() or NO_ROOM

    def held(self, wait: Wait) -> tuple[Revision | None, bool]:
        """A route to a holding spot, near its goal if it only waits for its turn.

        Also returns whether its route then ends at one.
        """
        snapshot, robot = self._snapshot, self._robot
        x, y = snapshot.routes.ends[robot].tolist()
        spots, is_turn = snapshot.holding_spots(robot), wait.cause.is_a_turn
        is_holding = spots.allows((x, y))
        has_arrived = snapshot.cut[robot] == snapshot.routes.last[robot]
        if not is_turn and (robot not in snapshot.stuck or (is_holding and has_arrived)):
            return None, is_holding and robot in snapshot.stuck
        anchor = (self._visit.mouth or self._goal) if is_turn else self._start(snapshot, robot)
        auction = FreeAuction(snapshot, self._is_over)
        if is_holding:
            nearer = WORTH_MOVING * snapshot.traits[robot].gaps.planned
            better = spots.better_than((x, y), nearer, anchor, *self._ways_off(snapshot, robot))
            is_sent = any(auction.book(robot, spot) for spot in islice(better, SPOTS_TRIED))
        else:
            is_sent = self._send_away(auction, robot, anchor, NO_BODIES, ())
        revision = auction.revision() if is_sent else None
        return revision, revision is not None or is_holding

    def _may_overtake(self, other: int) -> bool:
        snapshot, theirs = self._snapshot, self._snapshot.visit_of(other)
        mesh, route = snapshot.terrain_of(self._robot).mesh, snapshot.routes.route(other)
        due = route.arrive[-1] - snapshot.time
        if self._visit.hold is not Hold.WORK or theirs.hold is not Hold.WORK or due < HEAD_START:
            return False
        if theirs.priority != self._visit.priority or mesh is None:
            return theirs.priority < self._visit.priority
        metres = mesh.cost_between(self._start(snapshot, self._robot), self._goal)
        is_sooner = metres / snapshot.traits[self._robot].speed + HEAD_START < due
        return is_sooner and other not in seniors_to(snapshot, [self._robot])

    def _book(
        self, auction: FreeAuction, robot: int, goal: Point, waiting: Collection[int]
    ) -> Wait | None:
        """None if it is booked. The robots that are `waiting` for it stay where they are."""
        snapshot, is_bidder = auction.snapshot, robot == self._robot and goal == self._goal
        visit, start = self._visit if is_bidder else PLAIN, self._start(snapshot, robot)
        x, y = snapshot.cut_points[robot].tolist()
        fixed = np.array([(x, y, *start), (*(visit.mouth or goal), *goal)])
        movable, keepers = self._movable(snapshot, [*waiting, *auction.changed], is_bidder)
        way = WayFinder(snapshot, robot, movable, keepers).way(start, visit.mouth or goal, fixed)
        is_free = isinstance(way, Way) and not way.blockers
        has_no_lane = isinstance(way, Wait) and way.cause is Cause.NO_WAY
        if (is_free or not (is_bidder and has_no_lane)) and auction.book(robot, goal, visit):
            return None
        if isinstance(way, Wait):
            return way
        if is_free or len(waiting) > DEEPEST:
            return NO_ROOM
        needed = bodies_of(np.vstack([way.segments, fixed]), snapshot.traits.radii[robot])
        blockers = way.blockers
        while blockers:  # one may have to wait until another has left its way out
            left = [
                other
                for other in blockers
                if other not in auction.changed
                and not self._send_away(auction, other, None, needed, (*waiting, robot))
            ]
            if len(left) == len(blockers) or self._is_over():
                return NO_ROOM
            blockers = left
        return None if auction.book(robot, goal, visit) else NO_ROOM

    def _send_away(
        self,
        auction: FreeAuction,
        robot: int,
        anchor: Point | None,
        avoid: Bodies,
        waiting: Collection[int],
    ) -> bool:
        """To a holding spot off `avoid`: that nearest to `anchor`, or to the robot."""
        snapshot, spots = auction.snapshot, auction.snapshot.holding_spots(robot)
        start, goals, full = self._ways_off(snapshot, robot)
        anchor = anchor or (snapshot.goals[robot] if robot in self._overtaken else start)
        avoid = np.vstack([avoid, goals])
        if found := list(islice(spots.around(anchor, start, avoid, full), SPOTS_TRIED)):
            return any(auction.book(robot, spot) for spot in found)
        spot = next(spots.around(start, start, avoid, None), None)  # others must make room first
        return spot is not None and self._book(auction, robot, spot, waiting) is None

    def _ways_off(self, snapshot: Snapshot, robot: int) -> tuple[Point, Bodies, Bodies]:
        """Where it sets off, where it must not stay, and what it cannot pass."""
        full = np.vstack([NO_BODIES, *(bodies for _, _, bodies in full_for_good(snapshot, robot))])
        return self._start(snapshot, robot), snapshot.goals_of_others(robot), full

    def _movable(
        self, snapshot: Snapshot, staying: list[int], is_bidder: bool
    ) -> tuple[Flags, dict[Zone, Flags]]:
        """Who steps aside for the bidder, and who keeps a zone from it even so."""
        movable = ~snapshot.is_fixed & (snapshot.routes.stops == snapshot.routes.last)
        movable[[*staying, *seniors_to(snapshot, [self._robot])]] = False
        keeps, hold = np.zeros_like(movable), self._visit.hold
        is_lasting = self._visit.stay == math.inf and (hold is not Hold.WORK or not is_bidder)
        goal = snapshot.traits.on(np.array([self._goal * 2]), [self._robot])
        zones = standing_in(snapshot.site, goal, np.zeros(1, int), snapshot.settings.reach)
        for other in filter(snapshot.leads_to_goal, snapshot.goals):
            theirs = snapshot.visit_of(other).hold
            if theirs is Hold.WORK and other not in self._overtaken:
                movable[other] = False
            keeps[other] = is_lasting and (theirs is Hold.GOAL or hold is Hold.YIELDS)
        # Two that both stay in a zone would turn each other out for ever. One may pass through.
        return movable, {snapshot.site.zones[row]: keeps for row in zones}

    @staticmethod
    def _start(snapshot: Snapshot, robot: int) -> Point:
        """Where it sets off across the floor."""
        x, y = snapshot.cut_points[robot].tolist()
        return snapshot.way_out(robot, snapshot.cut[robot]) or (x, y)

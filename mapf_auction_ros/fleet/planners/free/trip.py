"""One robot's bid for a whole trip.

A trip leads out of the approach that the robot is on, across the floor, and up its goal's approach.
If the stay there is known, it goes on through that to a holding spot. The parts are searched for
in turn, and then timed as one, so a trip is booked whole or not at all.
"""

import math
from collections.abc import Iterator
from itertools import islice, takewhile

import numpy as np

from mapf_auction_ros.fleet.model.geometry import obstructing
from mapf_auction_ros.fleet.planners.bids.bidder import NO_WAIT, Bid, Bidder, request_for, timed
from mapf_auction_ros.fleet.planners.bids.course import Course
from mapf_auction_ros.fleet.planners.bids.request import Request, Start, start_at
from mapf_auction_ros.fleet.planners.bids.search import FOR_GOOD, Window
from mapf_auction_ros.fleet.planners.bids.timetable import INSTANT, NO_OWNER, Timetable
from mapf_auction_ros.fleet.planners.bids.timing import robots_in_the_way
from mapf_auction_ros.fleet.planners.blockers import Way, WayFinder
from mapf_auction_ros.fleet.planners.snapshot import Snapshot, Visit
from mapf_auction_ros.fleet.world.painting import to_segment
from mapf_auction_ros.maps.mesh.mesh import as_complex
from mapf_auction_ros.maps.site.rules import SQUARELY, going_against
from mapf_auction_ros.motion.profile import CRAWL
from mapf_auction_ros.poses import Point

SETTING_OFF = 0.1  # seconds until a robot at rest has heard of its clearance
MOMENT = 0.1  # seconds for which a robot stays at the end of a part, when that is timed alone
SPOTS_COMPARED, SPOTS_TRIED = 4, 2
CHANGEOVER, SHORT_MOVE = 2.0, 0.15  # gaps from a stop within which moves are short, and how short
NEARBY = 5.0  # gaps within which a spot that nobody is due to pass is preferred


class Trip:
    def __init__(
        self,
        snapshot: Snapshot,
        robot: int,
        goal: Point,
        visit: Visit,
        *,
        from_end: bool = False,
        by_lanes: bool = False,
    ) -> None:
        """It starts at the robot's cut, or with `from_end` where its present route ends."""
        self.robot, self.goal, self.may_give_up = robot, goal, False
        self._snapshot, self._visit, self._settings = snapshot, visit, snapshot.traits[robot]
        self._terrain, route = snapshot.terrain_of(robot), snapshot.routes.route(robot)
        self._by_lanes = by_lanes or self._terrain.mesh is None
        cut = int(snapshot.cut[robot])
        row = len(route.points) - 1 if from_end else cut
        start = start_at(route, int(snapshot.reached[robot]), row, snapshot.time + SETTING_OFF)
        self.start = start._replace(time=max(start.time, start.rank + INSTANT))
        self._kept, self._way_out = route.part(cut, row + 1), snapshot.way_out(robot, row)

    def bid(self, table: Timetable, before: float = math.inf) -> Bid | None:
        """The earliest that makes no booking wait, if one is found that arrives `before`."""
        visit = self._visit
        if visit.mouth or visit.stay < math.inf or self._way_out or self._by_lanes:
            request = request_for(self.robot, self.start, self._settings, table)
            bids = (
                self._booked(request, opens, before)
                for opens in self._turns(table)
                if opens < before
            )
            bid = next(filter(None, bids), None)
        else:
            bid = self._searched(self.start, self.goal, FOR_GOOD, table)
        if bid is None or bid.arrival >= before:
            return None
        return (
            bid._replace(route=self._kept.joined(bid.route)) if len(self._kept.points) > 1 else bid
        )

    def renewed(self, bid: Bid, table: Timetable) -> Bid | None:
        """The bid after others have won: as it was if they leave it so, and else a new one."""
        if self._visit.stay < math.inf:  # its holding spot may no longer be one
            return self.bid(table)
        request = request_for(self.robot, self.start, self._settings, table)
        same = timed(request, self._terrain.ground, bid.course)
        return same if same and same.arrival <= bid.arrival + NO_WAIT else self.bid(table)

    def rivals(self, bid: Bid, table: Timetable) -> list[int]:
        """The robots whose bookings a bid that was made without them would cross."""
        request = request_for(self.robot, self.start, self._settings, table)
        return np.flatnonzero(robots_in_the_way(request, bid.route)[:-1]).tolist()

    def _turns(self, table: Timetable) -> list[float]:
        """From when the stop is free for long enough: the first time, and after all others."""
        bookings, settings, visit = table.bookings, self._settings, self._visit
        if not visit.mouth and visit.stay == math.inf:
            return [-math.inf]
        approach = np.array([(*(visit.mouth or self.goal), *self.goal)])
        gaps = settings.gaps._replace(planned=settings.parking_gap, least=math.inf)
        is_near = obstructing(bookings.bodies, approach, gaps) & (bookings.owner != self.robot)
        spans = sorted(zip(bookings.claim[is_near].tolist(), bookings.release[is_near].tolist()))
        needed = visit.stay + 2 * self._crawling + settings.half_turn
        soonest = self.start.time + math.dist(self.start.xy, self.goal) / settings.speed
        opens, turns = -math.inf, list[float]()
        for claim, release in spans:
            if claim - max(opens, soonest) >= needed and not turns:
                turns.append(opens)
            opens = max(opens, release)
        return turns + [opens] * (opens < math.inf)

    @property
    def _crawling(self) -> float:
        """The seconds that its goal's approach takes."""
        return math.dist(self._visit.mouth or self.goal, self.goal) / (CRAWL * self._settings.speed)

    def _booked(self, request: Request, opens: float, before: float) -> Bid | None:
        ground, visit = self._terrain.ground, self._visit
        if (course := self._to_the_stop(request, opens)) is None:
            return None
        if visit.stay == math.inf:
            return timed(request, ground, course)
        whole = course.staying(visit.stay)
        if before < math.inf:  # most bids of a re-auction end here, before the way on is sought
            bid = timed(request, ground, whole)
            if bid is None or bid.arrival >= before:
                return None
        whole = whole.then(self._straight(self.goal, visit.mouth)) if visit.mouth else whole
        if (leaving := self._after(request, whole)) is None:
            return None
        spot = None
        for spot in islice(self._holding_spots(leaving, request.table), SPOTS_TRIED):
            for by_lanes in dict.fromkeys((self._by_lanes, True)):
                onward = self._across(leaving, spot, FOR_GOOD, request.table, by_lanes)
                onward = onward and self._closely(onward, leaving.xy)
                if onward and (bid := timed(request, ground, whole.then(onward))):
                    return bid
        # On a site that is not well formed it may have nowhere to go, and others wait for it.
        return timed(request, ground, course) if self._by_lanes or not spot else None

    def _to_the_stop(self, request: Request, opens: float) -> Course | None:
        visit, here, reach = self._visit, self.start.xy, self._settings.reach
        if visit.mouth and to_segment(*map(np.array, (here, visit.mouth, self.goal))) <= reach:
            return self._straight(here, self.goal)
        course = self._straight(here, self._way_out or here)
        if (start := self._after(request, course)) is None:
            return None
        window = Window(opens, self._crawling if visit.mouth else visit.stay)
        across = self._across(
            start, visit.mouth or self.goal, window, request.table, self._by_lanes
        )
        if across is None:
            return None
        if self._way_out or self._snapshot.site.places_near(here, reach):
            across = self._closely(across, start.xy)
        course = course.then(self._closely(across, visit.mouth or self.goal))
        return course.then(self._straight(visit.mouth, self.goal)) if visit.mouth else course

    def _closely(self, course: Course, stop: Point) -> Course:
        """A move waits for whole moves, so only short ones let a robot in as another leaves."""
        gap, reach = self._snapshot.traits.widest_gap, self._settings.reach
        return course.in_steps(complex(*stop), CHANGEOVER * gap, max(SHORT_MOVE * gap, 1.5 * reach))

    def _straight(self, a: Point, b: Point) -> Course:
        return Course.through(as_complex(np.array([a, b])), self._settings.parking_gap, True)

    def _after(self, request: Request, course: Course) -> Start | None:
        """The robot as it leaves the end of this part."""
        if (course.corners == course.corners[0]).all():
            return self.start._replace(time=self.start.time + float(course.stay.max()))
        bid = timed(request, self._terrain.ground, course.staying(max(course.stay[-1], MOMENT)))
        if bid is None:
            return None
        time = float(bid.route.depart[-1])
        return Start(
            complex(course.corners[-1]), float(bid.route.yaw[-1]), 0.0, time, time - MOMENT
        )

    def _across(
        self, start: Start, goal: Point, window: Window, table: Timetable, by_lanes: bool
    ) -> Course | None:
        if start.xy == goal and (by_lanes or window.stay < math.inf):
            return self._straight(goal, goal)
        if not by_lanes:
            bid = self._searched(start, goal, window, table)
            return bid.course.staying(0.0) if bid else None
        nobody = np.zeros(len(self._snapshot.names), bool)
        way = WayFinder(self._snapshot, self.robot, nobody, {}).way(start.xy, goal)
        if not isinstance(way, Way):
            return None
        course = Course.through(as_complex(way.points), self._settings.gaps.planned)
        if len(way.points) > 1:
            course.is_fixed[1:] = going_against(self._terrain.site.rules, way.segments, SQUARELY)
        return course

    def _searched(self, start: Start, goal: Point, window: Window, table: Timetable) -> Bid | None:
        assert self._terrain.mesh is not None
        mesh, settings = self._terrain.mesh, self._settings
        return Bidder(self.robot, start, goal, mesh, settings, self.may_give_up, window).bid(table)

    def _holding_spots(self, leaving: Start, table: Timetable) -> Iterator[Point]:
        """First the one that it has, or else one that nobody is due to pass, on its onward side."""
        snapshot, here, bookings = self._snapshot, leaving.xy, table.bookings
        route = snapshot.routes.route(self.robot)
        if route.stop < len(route.points) - 1 and snapshot.leads_to_goal(self.robot):
            yield route.points[-1, 0].item(), route.points[-1, 1].item()
        spots, goals = snapshot.holding_spots(self.robot), snapshot.goals_of_others(self.robot)
        reach = NEARBY * self._settings.gaps.planned
        is_later = (bookings.release > leaving.time) & ~np.isin(
            bookings.owner, (self.robot, NO_OWNER)
        )
        quiet = spots.around(here, here, np.vstack([goals, bookings.bodies[is_later]]))
        near = list(
            islice(takewhile(lambda spot: math.dist(spot, here) < reach, quiet), SPOTS_COMPARED)
        )
        onward = self._visit.onward or here
        best = sorted(near, key=lambda spot: math.dist(spot, here) + math.dist(spot, onward))[:1]
        yield from best
        yield from (spot for spot in spots.around(here, here, goals) if spot not in best)

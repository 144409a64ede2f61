"""One robot's bid: search the mesh, pull the way taut, shape it, and time it."""

import math
from typing import NamedTuple

import numpy as np

from mapf_auction_ros.arrays import Indices, Segments
from mapf_auction_ros.fleet.model.geometry import Bodies, near
from mapf_auction_ros.fleet.model.settings import FleetSettings
from mapf_auction_ros.fleet.planners.bids.course import Course
from mapf_auction_ros.fleet.planners.bids.docking import Dock, dock_at
from mapf_auction_ros.fleet.planners.bids.pulling import pull_taut
from mapf_auction_ros.fleet.planners.bids.request import Request, Start, bookings_near
from mapf_auction_ros.fleet.planners.bids.search import (
    FOR_GOOD,
    MOST_LABELS,
    Ends,
    MeshWay,
    Window,
    search_mesh,
)
from mapf_auction_ros.fleet.planners.bids.shaping import shaped
from mapf_auction_ros.fleet.planners.bids.timetable import Bookings, Timetable
from mapf_auction_ros.fleet.planners.bids.timing import new_sheet, time_course
from mapf_auction_ros.fleet.traffic.routes import Route
from mapf_auction_ros.fleet.traffic.speeds import time_alone
from mapf_auction_ros.maps.mesh.mesh import Mesh
from mapf_auction_ros.maps.mesh.wall_cost import Ground, Polyline, wall_costs
from mapf_auction_ros.motion.profile import CRAWL, turning_time
from mapf_auction_ros.poses import Point, angle_between

CLOSE_BEHIND = 3.0  # seconds
NO_WAIT = 0.3  # seconds of delay on a straight line that are not worth a search
NEIGHBOURHOOD = 4.0  # gaps
MISSED = 2.0  # seconds behind its search at which a route has missed a gap between others
# Among many robots a search has less time, and a missed gap costs more, so it reckons with a slower
# robot and asks for longer gaps.
CROWD = 200  # robots
PATIENCE, PATIENCE_IN_A_CROWD = 900, 150
PACE, PACE_IN_A_CROWD = 0.98, 0.9
CAUTION, CAUTION_IN_A_CROWD = 0.35, 0.7
# Proving that there is no way takes a search of the whole floor. The lattice is quicker at it.
STAMINA_IN_A_CROWD = 1500  # labels, and two more for each step of the mesh along the way


class Attempt(NamedTuple):
    pace: float  # share of the usual one
    spare_room: float
    spare_moves: float  # the spare time in a crowd


FIRST, WARY, LAST = Attempt(1.0, 0.1, 1.1), Attempt(0.8, 0.2, 1.6), Attempt(0.8, 0.0, 0.0)


class Bid(NamedTuple):
    route: Route  # from the robot's cut, ranked by time
    course: Course

    @property
    def arrival(self) -> float:
        return float(self.route.arrive[self.route.stop])


def request_for(robot: int, start: Start, settings: FleetSettings, table: Timetable) -> Request:
    bookings, follows = table.bookings, np.zeros(table.robots + 1, bool)  # the last is for NO_OWNER
    request = Request(
        robot,
        start,
        settings.limits,
        settings.gaps,
        pace=PACE,
        patience=PATIENCE,
        spare_room=0.0,
        spare_time=0.0,
        caution=CAUTION,
        most_expanded=MOST_LABELS,
        table=table,
        follows=follows,
        found=np.empty(len(table.grid.entries), np.int64),
    )
    behind = _passing_start(request)
    follows[bookings.owner[behind[bookings.rank[behind] < start.time + CLOSE_BEHIND]]] = True
    return request


def timed(request: Request, ground: Ground, course: Course) -> Bid | None:
    """The earliest that the course can be driven without making a booking wait."""
    corners = course.corners
    moves = int(np.abs(np.diff(corners)).sum() / request.gaps.planned) + len(corners)
    sheet = new_sheet(moves, request.table.robots)
    last = time_course(request, ground, course, sheet)
    return Bid(sheet.rows.part(0, last + 1), course) if last > 0 else None


class Bidder:
    def __init__(
        self,
        robot: int,
        start: Start,
        goal: Point,
        mesh: Mesh,
        settings: FleetSettings,
        may_give_up: bool = False,
        window: Window = FOR_GOOD,
    ) -> None:
        """Only with `may_give_up` does a search in a crowd end before it has tried every way."""
        self.robot, self.start, self.goal = robot, start, complex(*goal)
        self._settings, self._mesh, self._may_give_up = settings, mesh, may_give_up
        self._window, self._end_gaps = window, (settings.gaps.planned,) * 2
        self._limits, self._gaps = settings.limits, settings.gaps

    def bid(self, table: Timetable) -> Bid | None:
        """The earliest route that makes no booking wait, if one is found."""
        prepared = self._prepare(table)
        if prepared is None:
            return None
        request, exit_, entry, leave_by = prepared
        straight = self._straight(request)
        if straight and self._is_unhindered(straight):
            return straight
        bids, crowding = [straight] if straight else [], min(table.robots / CROWD, 1.0)
        way = None
        for attempt in (FIRST, WARY, LAST):
            if attempt is WARY and way is None:
                continue  # asking for more finds no more
            request = self._tuned(request, attempt, crowding)
            if way := self._way(request, exit_, entry, leave_by):
                bids += filter(None, [self._along(request, way)])
                if any(bid.arrival < way.arrive[-1] + MISSED * (1 + 2 * crowding) for bid in bids):
                    break
            elif not self._mesh.joins(exit_.xy, entry.xy):
                break
        return min(bids, key=lambda bid: bid.arrival, default=None)

    def _tuned(self, request: Request, attempt: Attempt, crowding: float) -> Request:
        def blend(alone: float, in_a_crowd: float) -> float:
            return alone + crowding * (in_a_crowd - alone)

        stamina = math.inf
        if self._may_give_up and crowding:
            steps = abs(self.goal - self.start.point) / self._mesh.step
            stamina = STAMINA_IN_A_CROWD / crowding**3 + 2 * steps
        return request._replace(
            pace=attempt.pace * blend(PACE, PACE_IN_A_CROWD),
            patience=round(blend(PATIENCE, PATIENCE_IN_A_CROWD)),
            spare_room=attempt.spare_room,
            spare_time=crowding * attempt.spare_moves * self._gaps.planned / self._limits.speed,
            caution=blend(CAUTION, CAUTION_IN_A_CROWD),
            most_expanded=round(min(stamina, MOST_LABELS)),
        )

    def _prepare(self, table: Timetable) -> tuple[Request, Dock, Dock, float] | None:
        """With the ways out and in, and when another robot needs the start."""
        start, gaps, bookings, ground = self.start, self._gaps, table.bookings, self._mesh.ground
        request = request_for(self.robot, start, self._settings, table)
        around_start, around_goal = (_around(request, p) for p in (start.point, self.goal))
        is_there = (bookings.release[around_start] > start.time) & (
            bookings.claim[around_start] < start.time
        )
        beside_start = _resting(bookings, around_start[is_there])
        stays = np.isinf(bookings.release[around_goal])
        if self._window.stay < math.inf:  # it may be gone before they come
            stays &= bookings.claim[around_goal] < start.time
        beside_goal = _resting(bookings, around_goal[stays])
        if near(
            beside_goal, _spot(self.goal), gaps._replace(planned=self._settings.parking_gap)
        ).any():
            return None
        exit_ = dock_at(start.point, beside_start, self.goal, ground, gaps, is_exit=True)
        entry = dock_at(self.goal, beside_goal, start.point, ground, gaps, is_exit=False)
        if entry is None:
            return None
        exit_ = exit_ or Dock(start.point, gaps.planned)
        self._end_gaps = exit_.gap, entry.gap
        leave_by = bookings.rank[_passing_start(request)].min(initial=math.inf)
        return request, exit_, entry, float(leave_by)

    def _straight(self, request: Request) -> Bid | None:
        """The straight line, if it is no nearer to the walls than its own ends have to be."""
        ends, ground = np.array([self.start.point, self.goal]), self._mesh.ground
        if ends[0] == ends[1]:
            return None
        cost = wall_costs(ground, ends[:1], ends[1:])[0]
        is_hop = abs(ends[1] - ends[0]) < self._gaps.planned and math.isfinite(cost)
        return self._timed(request, ends) if cost == 0 or is_hop else None

    def _is_unhindered(self, bid: Bid) -> bool:
        alone = Route._make(column.copy() for column in bid.route)
        time_alone(alone, 0, -math.inf, self._limits)
        must_swerve = self.start.speed > 0 and bid.route.speed[0] < 0.9 * self.start.speed
        return bid.arrival <= alone.arrive[-1] + NO_WAIT and not (
            must_swerve and len(alone.yaw) > 3
        )

    def _way(self, request: Request, exit_: Dock, entry: Dock, leave_by: float) -> MeshWay | None:
        start, mesh, limits = self.start, self._mesh, self._limits
        if way_out := exit_.mouth - start.point:
            yaw = math.atan2(way_out.imag, way_out.real)
            seconds = turning_time(limits, angle_between(yaw, start.yaw))
            seconds += abs(way_out) / (CRAWL * limits.speed)
            start = Start(exit_.mouth, yaw, CRAWL * limits.speed, start.time + seconds, start.rank)
            leave_by = math.inf
        begin, end = start.xy, entry.xy
        onto, off = mesh.links_from(begin), mesh.links_to(end)
        ends = Ends(start, entry.mouth, leave_by, onto, off, mesh.cost_to(end), self._window)
        way = search_mesh(request, mesh.graph, ends)
        if way is None:
            return None
        if not way_out and entry.mouth == self.goal:
            return way
        docked = way.depart[-1] + abs(self.goal - entry.mouth) / (CRAWL * limits.speed)
        return MeshWay.through(
            np.r_[self.start.point, way.points, self.goal],
            np.r_[self.start.time, way.arrive, docked],
            np.r_[self.start.time, way.depart, docked],
        )

    def _along(self, request: Request, way: MeshWay) -> Bid | None:
        taut = pull_taut(request, self._mesh.ground, way)
        if len(taut) < 2:
            return None
        rounded = shaped(request, self._mesh.ground, way, taut)
        return self._timed(request, rounded) or self._timed(request, way.points[taut])

    def _timed(self, request: Request, corners: Polyline) -> Bid | None:
        course = Course.through(corners, self._gaps.planned).staying(self._window.stay)
        course.gap[1] = self._end_gaps[0]
        course.gap[-1] = min(course.gap[-1], self._end_gaps[1])
        return timed(request, self._mesh.ground, course._replace(opens=self._window.opens))


def _around(request: Request, point: complex) -> Indices:
    reach = NEIGHBOURHOOD * request.gaps.planned
    return np.unique(request.found[: bookings_near(request, point, point, reach)])


def _passing_start(request: Request) -> Indices:
    """The moves that come by the start after the robot has got there."""
    bookings, start = request.table.bookings, request.start
    found = request.found[: bookings_near(request, start.point, start.point, request.gaps.planned)]
    passes = (bookings.bodies[found, :2] != bookings.bodies[found, 2:4]).any(axis=1)
    return found[passes & np.isfinite(bookings.claim[found]) & (bookings.rank[found] > start.rank)]


def _spot(point: complex) -> Segments:
    return np.array([[point.real, point.imag] * 2])


def _resting(bookings: Bookings, among: Indices) -> Bodies:
    bodies = bookings.bodies[among]
    return bodies[(bodies[:, :2] == bodies[:, 2:4]).all(axis=1)]

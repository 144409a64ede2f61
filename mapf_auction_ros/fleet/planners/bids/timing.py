"""The earliest that a robot can drive a course without making any reserved route wait."""

import math
from typing import NamedTuple

import numpy as np

from mapf_auction_ros.arrays import Flags, Floats, Indices
from mapf_auction_ros.fleet.model.geometry import (
    joining,
    length,
    narrowed,
    obstructs,
    row,
    toward,
)
from mapf_auction_ros.fleet.planners.bids.course import Course
from mapf_auction_ros.fleet.planners.bids.request import Request, is_within, look_up, needed_from
from mapf_auction_ros.fleet.planners.bids.search import free_time
from mapf_auction_ros.fleet.planners.bids.timetable import NO_OWNER, segment_of
from mapf_auction_ros.fleet.traffic.routes import Route
from mapf_auction_ros.fleet.traffic.speeds import SLACK, fill_caps, time_move
from mapf_auction_ros.kernels.jit import inner, inner_auto_inline, kernel
from mapf_auction_ros.maps.masks import limit_along
from mapf_auction_ros.maps.mesh.wall_cost import Ground, room_along
from mapf_auction_ros.maps.site.rules import SQUARELY, Rule, goes_against, touches_any
from mapf_auction_ros.motion.profile import BRAKING

MOST_PASSES = 40
ENCOUNTERS_PER_ROBOT = 4  # for each move, on average


class Sheet(NamedTuple):
    """Room to work in. `rows` holds the route that was timed last, from its start."""

    rows: Route
    caps: Floats
    cleared: Floats
    begins_with: Indices  # by move: the first since the robot last was where it may wait
    move: Indices  # by encounter of a move with a booking
    booking: Indices


def new_sheet(moves: int, robots: int) -> Sheet:
    encounters = np.empty((2, ENCOUNTERS_PER_ROBOT * (robots + 25) * moves), np.int64)
    caps, cleared = np.empty((2, moves + 1))
    return Sheet(Route.blank(moves + 1), caps, cleared, np.empty(moves + 1, np.int64), *encounters)


@kernel
def time_course(request: Request, ground: Ground, course: Course, sheet: Sheet) -> int:
    """Cut the course into moves and time them. Returns the last row, or -1 if no timing fits.

    Each move goes before each booking near it if it can, and else after it. Going after one only
    makes everything later, so repeating that until nothing changes gives the earliest timing.
    """
    last, encounters = _lay_moves(request, ground, course, sheet)
    if last <= 0:
        return last
    rows = sheet.rows
    bookings = request.table.bookings
    start = request.start
    limits = request.limits
    fill_caps(rows, 0, last, limits, sheet.caps)
    rows.speed[0] = min(start.speed, sheet.caps[0])
    slowing = (start.speed - rows.speed[0]) ** 2 / (2 * BRAKING * limits.acceleration)
    rows.arrive[0] = start.time + (slowing / start.speed if start.speed else 0.0)
    sheet.cleared[sheet.begins_with[last]] = course.opens
    for _ in range(MOST_PASSES + last):
        for move in range(1, last + 1):
            time_move(rows, move, last, sheet.caps, sheet.cleared, -math.inf, limits)
        rows.depart[last] = rows.arrive[last] + (rows.stay[last] if rows.stay[last] else math.inf)
        is_settled = True
        for i in range(encounters):
            move, booking = sheet.move[i], sheet.booking[i]
            release = bookings.release[booking]
            if _is_past_in_time(request, rows, move, booking):
                continue
            move = sheet.begins_with[move]
            if release == math.inf or (move == 1 and _runs_over_start(request, booking)):
                return -1
            if release > sheet.cleared[move]:
                sheet.cleared[move], is_settled = release, False
        if is_settled:
            for move in range(1, last + 1):  # a passage is one turn
                rows.rank[move] = rows.depart[sheet.begins_with[move] - 1]
            return last
    return -1


@inner
def _is_past_in_time(request: Request, rows: Route, move: int, booking: int) -> bool:
    needed = needed_from(request, booking) - SLACK
    if rows.depart[move] <= needed or rows.arrive[move] > needed:
        return rows.depart[move] <= needed
    return not is_within(request, joining(rows.points, move, move), booking, request.gaps.planned)


@inner
def _runs_over_start(request: Request, booking: int) -> bool:
    """Whether the robot cannot wait for this booking where it starts."""
    bookings, start = request.table.bookings, request.start
    segment, gaps = row(bookings.bodies, booking), request.gaps
    if bookings.claim[booking] == -math.inf or bookings.rank[booking] < start.rank:
        return False
    spot = segment_of(start.point, start.point)
    docking = narrowed(gaps, bookings.gap[booking] + 2 * gaps.radius)
    kept = toward(docking, bookings.bodies[booking, 4])
    return length(segment) > 0 and obstructs(spot, segment, kept)


@inner_auto_inline
def _lay_moves(request: Request, ground: Ground, course: Course, sheet: Sheet) -> tuple[int, int]:
    """Returns the last row and the number of encounters; -1 for the first if they do not fit."""
    rows, start, gaps, bookings = sheet.rows, request.start, request.gaps, request.table.bookings
    rows.points[0, 0] = start.point.real
    rows.points[0, 1] = start.point.imag
    rows.yaw[0] = start.yaw
    rows.arrive[0], rows.room[0], rows.gap[0] = start.time, math.inf, math.inf
    rows.limit[0], top, reach = math.inf, request.limits.speed, request.limits.margin / 3
    move = encounters = 0
    begin = soonest = start.time
    corners, rules, rows.stay[0] = course.corners, ground.zones.rules, course.stay[0]
    for leg in range(1, len(corners)):
        a, b = corners[leg - 1], corners[leg]
        metres, gap = abs(b - a), course.gap[leg]
        pieces = math.ceil(metres / gaps.planned - 1e-5)
        is_slight = metres < reach  # not worth turning for
        yaw = rows.yaw[move] if is_slight else math.atan2((b - a).imag, (b - a).real)
        is_wrong_way = not (is_slight or course.is_fixed[leg]) and goes_against(
            rules, a, b, SQUARELY
        )
        if move + pieces >= len(rows.yaw) or is_wrong_way:
            return -1, 0
        for piece in range(pieces):
            tail, move = complex(rows.points[move, 0], rows.points[move, 1]), move + 1
            head = b if piece == pieces - 1 else a + (b - a) * ((piece + 1) / pieces)
            rows.points[move, 0], rows.points[move, 1], rows.yaw[move] = head.real, head.imag, yaw
            rows.room[move] = room_along(ground, tail, head)
            rows.gap[move] = gap if course.is_fixed[leg] else math.inf
            rows.limit[move] = limit_along(ground.zones, tail, head, top, reach)
            sheet.cleared[move], segment = -math.inf, segment_of(tail, head)
            may_wait = move == 1 or not touches_any(
                rules, Rule.NO_STOPPING.value, tail, tail, gaps.radius + reach
            )
            sheet.begins_with[move] = move if may_wait else sheet.begins_with[move - 1]
            begin = soonest if may_wait else begin
            soonest += metres / pieces / request.limits.speed
            count = look_up(request, segment, gaps.planned, begin, math.inf)
            if encounters + count > len(sheet.move):
                return -1, 0
            for booking in request.found[:count]:
                other, radius = row(bookings.bodies, booking), bookings.bodies[booking, 4]
                is_at_rest = length(other) == 0 and bookings.owner[booking] != NO_OWNER
                if is_at_rest and not is_within(request, segment, booking, gap):
                    rows.gap[move] = gap
                elif length(other) > 0 or obstructs(other, segment, toward(gaps, radius)):
                    sheet.move[encounters], sheet.booking[encounters] = move, booking
                    encounters += 1
        rows.stay[move] = max(rows.stay[move], course.stay[leg])
    return move, encounters


@kernel
def robots_in_the_way(request: Request, route: Route) -> Flags:
    """By owner: whose bookings clash with a route that was timed without them."""
    table, found = request.table, request.found
    in_the_way = np.zeros(len(request.follows), np.bool_)
    before, after = free_time(request)
    for move in range(1, len(route.points)):
        segment = joining(route.points, move - 1, move)
        begin, end = route.depart[move - 1] - before / 2, route.depart[move] + after / 2
        count = look_up(request, segment, request.gaps.planned, begin, end)
        for booking in found[:count]:
            in_the_way[table.bookings.owner[booking]] = True
    return in_the_way

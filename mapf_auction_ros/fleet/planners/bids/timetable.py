"""The paper's reservations, in metres and seconds: which stretch each robot holds, and when."""

import math
from typing import NamedTuple

import numpy as np

from mapf_auction_ros.arrays import Floats, Indices
from mapf_auction_ros.fleet.model.geometry import (
    Bodies,
    Segment,
    joining,
    nearer_than,
    row,
    squared_distance,
)
from mapf_auction_ros.fleet.model.segment_grid import SegmentGrid, grid_of, squares_near
from mapf_auction_ros.fleet.model.settings import FleetSettings
from mapf_auction_ros.fleet.model.traits import (
    RADIUS,
    Traits,
    TraitTable,
    limits_in,
)
from mapf_auction_ros.fleet.traffic.order import Order, last_piece
from mapf_auction_ros.fleet.traffic.routes import Routes
from mapf_auction_ros.fleet.traffic.speeds import SLACK
from mapf_auction_ros.kernels.jit import inner, kernel
from mapf_auction_ros.motion.profile import BRAKING, REACTION

INSTANT = 1e-4  # seconds between the ranks of two moves that are due at once
SQUARE = 1.5  # gaps
NO_OWNER = -1


class Bookings(NamedTuple):
    """A booking is a move, or a place where a robot stands."""

    bodies: Bodies
    claim: Floats  # from when the robot needs it cleared, if it is not to brake
    rank: Floats  # when it begins
    release: Floats
    gap: Floats  # that the move keeps between its hull and that of a robot at rest
    owner: Indices


class Timetable(NamedTuple):
    bookings: Bookings
    grid: SegmentGrid
    claim: Floats  # by entry of the grid, so that a look-up reads memory in order
    release: Floats
    robots: int
    widest: float  # radius


@kernel
def ranks_by_time(routes: Routes, order: Order) -> Floats:
    """New ranks in the same order: the time at which each move begins."""
    rows, rank = routes.rows, np.full(len(routes.robot), -1.0)
    for move in order.moves:
        if rank[move] > -1:
            continue  # a piece
        begins = max(rows.depart[move - 1], rank[move - 1] + INSTANT)
        last = last_piece(routes, move)
        for piece in range(move, last + 1):
            for i in range(order.span[piece, 0], order.span[piece, 1]):
                begins = max(begins, rank[order.awaited[i]] + INSTANT)
        rank[move : last + 1] = begins
    return rank


def timetable_of(
    routes: Routes,
    reached: Indices,
    cut: Indices,
    stays_until: Floats,
    obstacles: Bodies,
    traits: Traits,
    settings: FleetSettings,
    closed: tuple[Bodies, Floats] | None = None,
) -> Timetable:
    """Book routes that are ranked by time, obstacles, and what is `closed` from and until a time.

    A robot with a finite `stays_until` has been released: it holds only its cut, until then.
    """
    bookings = _book(routes, reached, cut, stays_until, obstacles, traits.table)
    if closed and len(closed[0]):
        bodies, (begin, end) = closed[0], closed[1].T
        gap, owner = np.full(len(bodies), math.inf), np.full(len(bodies), NO_OWNER)
        more = bodies, begin - SLACK, begin, end + SLACK, gap, owner
        bookings = Bookings._make(map(np.concatenate, zip(bookings, more)))
    grid = grid_of(bookings.bodies[:, :4].copy(), SQUARE * settings.gaps.planned)
    claim, release = bookings.claim[grid.entries], bookings.release[grid.entries]
    return Timetable(
        bookings, grid, claim, release, len(cut), float(bookings.bodies[:, 4].max(initial=0.0))
    )


def timetable_of_obstacles(obstacles: Bodies, settings: FleetSettings) -> Timetable:
    nobody = np.zeros(0, np.int64)
    return timetable_of(Routes.of([]), nobody, nobody, np.zeros(0), obstacles, Traits([]), settings)


@kernel
def _book(
    routes: Routes,
    reached: Indices,
    cut: Indices,
    stays_until: Floats,
    obstacles: Bodies,
    traits: TraitTable,
) -> Bookings:
    rows, room = routes.rows, 2 * len(routes.robot) + len(obstacles)
    out = Bookings(
        np.empty((room, 5)),
        np.empty(room),
        np.empty(room),
        np.empty(room),
        np.full(room, math.inf),
        np.empty(room, np.int64),
    )
    count = 0
    for i in range(len(obstacles)):
        count = _add(out, count, row(obstacles, i), -math.inf, -math.inf, math.inf, NO_OWNER)
        out.bodies[i, 4] = obstacles[i, 4]
    for robot in range(len(cut)):
        here, settled = routes.first[robot] + reached[robot], routes.first[robot] + cut[robot]
        last = settled if stays_until[robot] < math.inf else routes.first[robot + 1] - 1
        if math.isnan(rows.points[here, 0]):
            continue
        claim = rank = release = -math.inf
        limits, radius, first = limits_in(traits, robot), traits[robot, RADIUS], count
        for move in range(here + 1, last + 1):
            speed, begins = rows.speed[move - 1], rows.rank[move]
            notice = speed / (2 * BRAKING * limits.acceleration) + (REACTION if speed else 0.0)
            needed = begins - notice if move > settled else -math.inf
            if needed > release:
                spot = joining(rows.points, move - 1, move - 1)
                count = _add(out, count, spot, claim, rank, begins + INSTANT, robot)
            claim, rank, release = needed, begins, max(rows.arrive[move], begins) + SLACK
            out.gap[count] = rows.gap[move] - 2 * radius
            segment = joining(rows.points, move - 1, move)
            count = _add(out, count, segment, claim, rank, release, robot)
        spot = joining(rows.points, last, last)
        count = _add(out, count, spot, claim, rank, stays_until[robot], robot)
        for booking in range(first, count):
            out.bodies[booking, 4] = radius
    return Bookings(
        out.bodies[:count],
        out.claim[:count],
        out.rank[:count],
        out.release[:count],
        out.gap[:count],
        out.owner[:count],
    )


@inner
def _add(
    out: Bookings, i: int, segment: Segment, claim: float, rank: float, release: float, owner: int
) -> int:
    for axis in range(4):
        out.bodies[i, axis] = segment[axis]
    out.claim[i], out.rank[i], out.release[i], out.owner[i] = claim, rank, release, owner
    return i + 1


@inner
def find_near(
    table: Timetable,
    robot: int,
    s: Segment,
    reach: float,
    radius: float,
    begin: float,
    end: float,
    found: Indices,
) -> int:
    """List other robots' bookings within `reach` that overlap a time. Some may come twice.

    That is the reach to a robot of this `radius`, and so is longer to a larger one.
    """
    bookings, grid, count = table.bookings, table.grid, 0
    left, bottom, right, top = squares_near(grid, s, reach + (table.widest - radius))
    for y in range(bottom, top + 1):
        squares = y * grid.columns
        for entry in range(grid.first[squares + left], grid.first[squares + right + 1]):
            if (table.release[entry] <= begin) | (table.claim[entry] >= end):
                continue
            i = grid.entries[entry]
            gap = reach + (bookings.bodies[i, 4] - radius)
            if bookings.owner[i] != robot and nearer_than(s, row(bookings.bodies, i), gap):
                found[count] = i
                count += 1
    return count


@inner
def find_around(
    table: Timetable,
    robot: int,
    point: complex,
    reach: float,
    radius: float,
    begin: float,
    found: Indices,
) -> int:
    """As `find_near`, for a point and all time from `begin` on. Most pass, so it has no branch."""
    bookings, grid, count = table.bookings, table.grid, 0
    widest = reach + (table.widest - radius)
    left, bottom, right, top = squares_near(grid, segment_of(point, point), widest)
    for y in range(bottom, top + 1):
        squares = y * grid.columns
        for entry in range(grid.first[squares + left], grid.first[squares + right + 1]):
            i = found[count] = grid.entries[entry]
            gap = reach + (bookings.bodies[i, 4] - radius)
            is_near = squared_distance(point.real, point.imag, row(bookings.bodies, i)) < gap**2
            count += is_near & (table.release[entry] > begin) & (bookings.owner[i] != robot)
    return count


@inner
def segment_of(a: complex, b: complex) -> Segment:
    return a.real, a.imag, b.real, b.imag

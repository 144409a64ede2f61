"""What the kernels of one bid share."""

import math
from typing import NamedTuple

from mapf_auction_ros.arrays import Flags, Indices
from mapf_auction_ros.fleet.model.geometry import (
    Gaps,
    Segment,
    nearer_than,
    row,
)
from mapf_auction_ros.fleet.planners.bids.timetable import Timetable, find_near
from mapf_auction_ros.fleet.traffic.routes import Route
from mapf_auction_ros.kernels.jit import inner, kernel
from mapf_auction_ros.motion.profile import Limits
from mapf_auction_ros.poses import Point


class Start(NamedTuple):
    """A robot at its cut."""

    point: complex
    yaw: float
    speed: float
    time: float
    rank: float  # of the move that brings it there

    @property
    def xy(self) -> Point:
        return self.point.real, self.point.imag


def start_at(route: Route, reached: int, cut: int, soonest: float) -> Start:
    x, y = route.points[cut].tolist()
    speed = float(route.speed[cut]) if cut > reached else 0.0
    time = max(float(route.arrive[cut]), soonest)
    return Start(complex(x, y), float(route.yaw[cut]), speed, time, float(route.rank[cut]))


class Request(NamedTuple):
    robot: int
    start: Start
    limits: Limits
    gaps: Gaps
    pace: float  # share of the top speed with which the search reckons
    patience: int  # labels that it expands before it gets greedier
    spare_room: float  # share of the gap that it adds beside moving robots, for rounding corners
    spare_time: float  # seconds that it adds before and after them
    caution: float  # share of that room and time which the shaping keeps
    most_expanded: int  # labels, after which it gives up
    table: Timetable
    follows: Flags  # by owner: it is close behind, and so may be made to brake
    found: Indices  # room for the bookings that one look-up finds


@inner
def look_up(request: Request, segment: Segment, reach: float, begin: float, end: float) -> int:
    """How many bookings `find_near` has put in `found`."""
    table, radius = request.table, request.gaps.radius
    return find_near(table, request.robot, segment, reach, radius, begin, end, request.found)  # type: ignore[no-any-return]


@kernel
def bookings_near(request: Request, a: complex, b: complex, reach: float) -> int:
    """As `look_up`, for all time."""
    return look_up(request, (a.real, a.imag, b.real, b.imag), reach, -math.inf, math.inf)  # type: ignore[no-any-return]


@inner
def is_within(request: Request, segment: Segment, booking: int, gap: float) -> bool:
    """`gap` is that to a robot of the bidder's size."""
    bodies = request.table.bookings.bodies
    more = bodies[booking, 4] - request.gaps.radius
    return nearer_than(segment, row(bodies, booking), gap + more)  # type: ignore[no-any-return]


@inner
def needed_from(request: Request, booking: int) -> float:
    """When the bidder has to be out of the way of this booking."""
    bookings = request.table.bookings
    is_behind = request.follows[bookings.owner[booking]] and bookings.claim[booking] > -math.inf
    return bookings.rank[booking] if is_behind else bookings.claim[booking]

"""Pull a way over the mesh taut, keeping to its side of every wall and every robot."""

import math
from typing import NamedTuple

import numpy as np

from mapf_auction_ros.arrays import Indices
from mapf_auction_ros.fleet.model.geometry import (
    Segment,
)
from mapf_auction_ros.fleet.planners.bids.request import Request, is_within, look_up, needed_from
from mapf_auction_ros.fleet.planners.bids.search import MeshWay, free_time
from mapf_auction_ros.fleet.planners.bids.timetable import segment_of
from mapf_auction_ros.fleet.traffic.speeds import SLACK
from mapf_auction_ros.kernels.jit import inner, inner_auto_inline, kernel
from mapf_auction_ros.maps.mesh.wall_cost import Ground, wall_cost
from mapf_auction_ros.maps.site.rules import SQUARELY, goes_against

TOLERATED = 0.1  # metres of wall cost that a shortcut may add; the shaping takes it out again
PULLING = 0.7  # share of the search's spare room and time that a shortcut keeps


class Corner(NamedTuple):
    point: complex
    along: float  # the metres of the way that it stands for


@kernel
def pull_taut(request: Request, ground: Ground, way: MeshWay) -> Indices:
    """From each corner, the farthest point of the way that a straight line serves as well."""
    count = len(way.points)
    cost = np.zeros(count)
    for i in range(1, count):
        cost[i] = cost[i - 1] + wall_cost(ground, way.points[i - 1], way.points[i], 0.0)
    corners, kept, here = np.zeros(count, np.int64), 1, 0
    while here < count - 1:
        good, bad, trial = here + 1, count, count - 1
        while trial > good:
            a = Corner(way.points[here], way.along[here])
            b = Corner(way.points[trial], way.along[trial])
            is_clear = (
                wall_cost(ground, a.point, b.point, 0.0) <= cost[trial] - cost[here] + TOLERATED
            )
            is_clear &= not goes_against(ground.zones.rules, a.point, b.point, SQUARELY)
            if is_clear and is_free(request, way, a, b, PULLING):
                good = trial
            else:
                bad = trial
            trial = (good + bad) // 2
        kept += abs(way.points[good] - way.points[corners[kept - 1]]) > 1e-9
        corners[kept - 1] = here = good
    return corners[:kept]


@inner_auto_inline
def is_free(request: Request, way: MeshWay, a: Corner, b: Corner, caution: float) -> bool:
    """Whether a leg meets no booking when each share of it is driven at the way's own time."""
    before, after = free_time(request)
    tail, i = a.point, 1
    while i < len(way.along) - 1 and way.along[i] <= a.along:
        i += 1
    for step in range(i, len(way.along)):
        share = min((way.along[step] - a.along) / max(b.along - a.along, 1e-9), 1.0)
        head = a.point + (b.point - a.point) * share
        begin, end = way.arrive[step] - caution * before, way.depart[step - 1] + caution * after
        if _is_booked(request, segment_of(tail, head), min(begin, end - SLACK), end, caution):
            return False
        waits = way.along[step] <= b.along and way.depart[step] > way.arrive[step]
        if waits and _is_booked(request, segment_of(head, head), begin, way.depart[step], 0.0):
            return False
        if share == 1:
            break
        tail = head
    return True


@inner
def _is_booked(
    request: Request, segment: Segment, begin: float, end: float, caution: float
) -> bool:
    bookings, gap = request.table.bookings, request.gaps.planned
    reach = gap * (1 + caution * request.spare_room)
    count = look_up(request, segment, reach, begin, end)
    for booking in request.found[:count]:
        is_parked = bookings.release[booking] == math.inf
        if needed_from(request, booking) < end and (
            not is_parked or is_within(request, segment, booking, gap)
        ):
            return True
    return False

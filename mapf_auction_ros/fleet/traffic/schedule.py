"""The earliest timing that the order, the speed and the turn rate allow."""

import math
from typing import NamedTuple

import numpy as np

from mapf_auction_ros.arrays import Flags, Floats, Indices, Points
from mapf_auction_ros.fleet.geometry import fraction_along, joining, length, point_distance
from mapf_auction_ros.fleet.traffic.clearances import Progress
from mapf_auction_ros.fleet.traffic.order import Order
from mapf_auction_ros.fleet.traffic.routes import Route, Routes
from mapf_auction_ros.kernels.jit import inner, kernel
from mapf_auction_ros.poses import TimedPath

LEAD = 0.25  # seconds for a path to reach its robot: no stamp sooner than this moves earlier
SLACK = 0.15  # seconds for a pose to come back, so that a punctual robot is cleared in time
DRIFT = 0.5  # seconds off schedule at which a robot's stamps are brought up to date
REVERSAL = 2.4  # radians; after a sharper turn a robot waits to be seen at the corner


class Pace(NamedTuple):
    speed: float
    turn_rate: float


class Sightings(NamedTuple):
    """By robot: where it was, and when. NaN for one that is not on a route."""

    points: Points
    times: Floats


@inner
def _turn(yaw: Floats, move: int) -> float:
    return abs((yaw[move] - yaw[move - 1] + math.pi) % math.tau - math.pi)


@kernel
def rebase(
    routes: Routes, progress: Progress, seen: Sightings, pace: Pace, reach: float, now: float
) -> Floats:
    """Pin the stamps of robots that have drifted to where they were `seen`.

    Returns the soonest that each robot's unscheduled moves may start.
    """
    points, arrive, depart = routes.rows.points, routes.rows.arrive, routes.rows.depart
    reached = progress.reached
    soonest = np.full(len(reached), now + LEAD)
    for robot in range(len(reached)):
        x, y, time = seen.points[robot, 0], seen.points[robot, 1], seen.times[robot]
        here, end = routes.first[robot] + reached[robot], routes.first[robot + 1] - 1
        if math.isnan(time):
            continue
        at_waypoint = point_distance(x, y, joining(points, here, here)) <= 2 * reach
        if at_waypoint or progress.cleared[robot] == reached[robot]:
            if arrive[here] - DRIFT <= time <= depart[here] + DRIFT:
                continue
            arrive[here] = time
        else:
            segment = joining(points, here, here + 1)
            duration = length(segment) / pace.speed
            set_off = time - fraction_along(x, y, segment) * duration
            if abs(set_off - depart[here]) <= DRIFT:
                continue
            arrive[here], depart[here] = min(arrive[here], set_off), set_off
            here += 1
            arrive[here] = set_off + duration
            soonest[robot] = now
        for i in range(here, end):
            depart[i] = math.inf
        for i in range(here - 1, routes.first[robot] - 1, -1):
            depart[i] = min(depart[i], arrive[i + 1])
            arrive[i] = min(arrive[i], depart[i])
    return soonest


@kernel
def fill_in(
    routes: Routes, order: Order, reached: Indices, soonest: Floats, pace: Pace, now: float
) -> None:
    """Time every move that has not begun."""
    rows = routes.rows
    for move in order.moves:
        robot, due = routes.robot[move], rows.depart[move - 1]
        if move - routes.first[robot] <= reached[robot]:
            continue
        if due <= now and due >= rows.arrive[move - 1]:
            continue
        turn = _turn(rows.yaw, move)
        ready = rows.arrive[move - 1] + max(turn / pace.turn_rate, LEAD if turn > REVERSAL else 0.0)
        for i in range(order.span[move, 0], order.span[move, 1]):
            ready = max(ready, rows.arrive[order.awaited[i]] + SLACK)
        rows.depart[move - 1] = max(ready, min(due, soonest[robot]))
        duration = length(joining(rows.points, move - 1, move)) / pace.speed
        rows.arrive[move] = rows.depart[move - 1] + duration


def timed_path(route: Route) -> TimedPath:
    """The corners and waits of a scheduled route."""
    return TimedPath(*_timed_poses(route))


@kernel
def _timed_poses(route: Route) -> tuple[Points, Floats, Floats]:
    room = 2 * len(route.points)
    points, yaws, times = np.empty((room, 2)), np.empty(room), np.empty(room)
    count, last = 0, len(route.points) - 1
    for i in range(last + 1):
        waits = i < last and route.depart[i] > route.arrive[i] + 1e-4
        if 0 < i < last and not waits and _is_straight(route.points, i):
            continue
        for leaving in range(2 if waits else 1):
            points[count, 0], points[count, 1] = route.points[i, 0], route.points[i, 1]
            yaws[count] = route.yaw[i + leaving]
            times[count] = route.depart[i] if leaving else route.arrive[i]
            count += 1
    return points[:count], yaws[:count], times[:count]


@kernel
def corners(points: Points) -> Flags:
    """Which points of a polyline are its ends or its corners."""
    kept = np.ones(len(points), np.bool_)
    for i in range(1, len(points) - 1):
        kept[i] = not _is_straight(points, i)
    return kept


@inner
def _is_straight(points: Points, i: int) -> bool:
    return point_distance(points[i, 0], points[i, 1], joining(points, i - 1, i + 1)) < 1e-6

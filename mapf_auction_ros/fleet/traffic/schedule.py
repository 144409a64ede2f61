"""The earliest timing that the order and the speed profile allow."""

import math
from typing import NamedTuple

import numpy as np

from mapf_auction_ros.arrays import Flags, Floats, Indices, Points
from mapf_auction_ros.fleet.model.geometry import (
    fraction_along,
    joining,
    length,
    point_distance,
)
from mapf_auction_ros.fleet.model.traits import (
    TraitTable,
    limits_in,
)
from mapf_auction_ros.fleet.traffic.clearances import Progress
from mapf_auction_ros.fleet.traffic.order import Order
from mapf_auction_ros.fleet.traffic.routes import Route, Routes
from mapf_auction_ros.fleet.traffic.speeds import SLACK, fill_caps, stopping_distance, time_move
from mapf_auction_ros.kernels.jit import inner, kernel
from mapf_auction_ros.poses import TimedPath

LEAD = 0.25  # seconds for a path to reach its robot: no stamp sooner than this moves earlier
DRIFT = 0.5  # seconds off schedule at which a robot's stamps are brought up to date


class Sightings(NamedTuple):
    """By robot: where it was, and when. NaN for one that is not on a route."""

    points: Points
    times: Floats


@kernel
def rebase(
    routes: Routes,
    progress: Progress,
    seen: Sightings,
    traits: TraitTable,
    reach: float,
    now: float,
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
            if progress.cleared[robot] == reached[robot]:
                routes.rows.speed[here] = 0.0
        else:
            segment = joining(points, here, here + 1)
            duration = arrive[here + 1] - depart[here]
            if not math.isfinite(duration):
                duration = length(segment) / limits_in(traits, robot).speed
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
    routes: Routes, order: Order, reached: Indices, soonest: Floats, traits: TraitTable, now: float
) -> None:
    """Time every move that has not begun.

    Whether a robot has to brake depends on moves of a higher rank, which are not timed yet. Their
    last times stand in for them. Where they have none, it takes a second pass.
    """
    rows, due = routes.rows, routes.rows.depart.copy()
    caps, cleared = np.empty(len(due)), np.empty(len(due))
    for robot in range(len(reached)):
        limits = limits_in(traits, robot)
        fill_caps(rows, routes.first[robot], routes.first[robot + 1] - 1, limits, caps)
    for _ in range(1 if np.isfinite(rows.arrive).all() else 2):
        for move in order.moves:
            robot = routes.robot[move]
            has_begun = due[move - 1] <= now and due[move - 1] >= rows.arrive[move - 1]
            if has_begun or move - routes.first[robot] <= reached[robot]:
                continue
            limits = limits_in(traits, robot)
            last, ahead = routes.first[robot + 1] - 1, -length(joining(rows.points, move - 1, move))
            for later in range(move, last + 1):
                cleared[later] = _cleared_at(rows, order, later)
                ahead += length(joining(rows.points, later - 1, later))
                if ahead > stopping_distance(limits):
                    break
            time_move(rows, move, last, caps, cleared, min(due[move - 1], soonest[robot]), limits)


@inner
def _cleared_at(rows: Route, order: Order, move: int) -> float:
    time = -math.inf
    for i in range(order.span[move, 0], order.span[move, 1]):
        time = max(time, rows.arrive[order.awaited[i]] + SLACK)
    return time


def timed_path(route: Route) -> TimedPath:
    """The corners, waits and changes of speed of a scheduled route."""
    return TimedPath(*_timed_poses(route))


@kernel
def _timed_poses(route: Route) -> tuple[Points, Floats, Floats]:
    room = 2 * len(route.points)
    points, yaws, times = np.empty((room, 2)), np.empty(room), np.empty(room)
    count, last = 0, len(route.points) - 1
    for i in range(last + 1):
        waits = i < last and route.depart[i] > route.arrive[i] + 1e-4
        if 0 < i < last and not waits and _is_straight(route.points, i) and _is_steady(route, i):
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
def _is_steady(route: Route, i: int) -> bool:
    before = length(joining(route.points, i - 1, i)) / (route.arrive[i] - route.depart[i - 1])
    after = length(joining(route.points, i, i + 1)) / (route.arrive[i + 1] - route.depart[i])
    return abs(after - before) < 1e-3


@inner
def _is_straight(points: Points, i: int) -> bool:
    return point_distance(points[i, 0], points[i, 1], joining(points, i - 1, i + 1)) < 1e-6

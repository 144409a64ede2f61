"""The speed profile along the rows of a route. The schedule and the bids both time moves by it."""

import math

import numpy as np

from mapf_auction_ros.arrays import Floats, Points
from mapf_auction_ros.fleet.model.geometry import (
    joining,
    length,
    point_distance,
)
from mapf_auction_ros.fleet.model.traits import (
    TraitTable,
    limits_in,
)
from mapf_auction_ros.fleet.traffic.clearances import Progress
from mapf_auction_ros.fleet.traffic.routes import Route, Routes
from mapf_auction_ros.kernels.jit import inner, inner_auto_inline, kernel
from mapf_auction_ros.motion import profile
from mapf_auction_ros.motion.profile import BRAKING, CRAWL, REACTION, STRAIGHT, Limits

bend = inner(profile.bend)
braking_speed = inner(profile.braking_speed)
steering_room = inner(profile.steering_room)
stopping_distance = inner(profile.stopping_distance)
travel = inner(profile.travel)
turning_time = inner(profile.turning_time)

SLACK = 0.15  # seconds for a pose to come back, so that a punctual robot is cleared in time
HEARING = 0.4  # seconds from a robot's pose until it brakes for the limit that answers it
REVERSAL = 2.4  # radians; after a sharper turn a robot waits to be seen at the corner
SEEN_AT_CORNER = 0.25  # seconds that this takes


@inner
def turn_before(yaw: Floats, move: int) -> float:
    """To the left."""
    angle = yaw[move] - yaw[move - 1]
    return angle if abs(angle) <= math.pi else (angle + math.pi) % math.tau - math.pi


@inner
def top_speed(rows: Route, move: int, limits: Limits) -> float:
    is_tight = rows.room[move] < limits.margin / 3 or rows.gap[move] < math.inf
    return min(CRAWL * limits.speed if is_tight else limits.speed, rows.limit[move])


@inner_auto_inline
def fill_caps(rows: Route, first: int, last: int, limits: Limits, caps: Floats) -> None:
    """The speed at each row from which a robot can take every bend ahead, and stop at `last`."""
    leg, other = math.inf, 0.0
    for i in range(first, last):
        angle = turn_before(rows.yaw, i + 1)
        caps[i] = steering_room(leg, angle, other)  # for now, that of the leg behind
        if abs(angle) >= STRAIGHT:
            leg, other = 0.0, angle
        leg += length(joining(rows.points, i, i + 1))
    caps[last] = leg = other = 0.0
    for i in range(last - 1, first - 1, -1):
        metres, angle = length(joining(rows.points, i, i + 1)), turn_before(rows.yaw, i + 1)
        top = min(top_speed(rows, i, limits), top_speed(rows, i + 1, limits))
        leg += metres
        through = bend(limits, abs(angle), min(steering_room(leg, angle, other), caps[i]), top)[0]
        caps[i] = 0.0 if rows.stay[i] else min(through, braking_speed(limits, metres, caps[i + 1]))
        if abs(angle) >= STRAIGHT:
            leg, other = 0.0, angle


@inner
def time_move(
    rows: Route, move: int, last: int, caps: Floats, cleared: Floats, floor: float, limits: Limits
) -> None:
    """Fill in a move's times and speed. It is `cleared` at that time, and begins from `floor` on.

    A robot brakes for the end of its clearance, so the moves after this one count as well.
    """
    entry, depart = min(rows.speed[move - 1], caps[move - 1]), rows.arrive[move - 1]
    depart += rows.stay[move - 1]
    if cleared[move] > depart:
        entry = 0.0
    if entry == 0:
        angle = abs(turn_before(rows.yaw, move))
        depart += max(turning_time(limits, angle), SEEN_AT_CORNER if angle > REVERSAL else 0.0)
    depart = max(depart, cleared[move], floor)
    metres, top = length(joining(rows.points, move - 1, move)), top_speed(rows, move, limits)
    seconds, speed = travel(limits, metres, entry, caps[move], top)
    allowed, ahead = speed, 0.0
    for later in range(move + 1, last + 1):
        stoppable = braking_speed(limits, ahead, 0.0)
        if stoppable >= speed:
            break
        notice = max(depart + seconds - REACTION - cleared[later], 0.0)
        allowed = min(allowed, stoppable + 2 * BRAKING * limits.acceleration * notice)
        ahead += length(joining(rows.points, later - 1, later))
    if allowed < speed:
        seconds, speed = travel(limits, metres, entry, allowed, top)
    rows.depart[move - 1], rows.arrive[move], rows.speed[move] = depart, depart + seconds, speed


@kernel
def time_alone(route: Route, start: int, floor: float, limits: Limits) -> None:
    """Time the moves after row `start` as if there were no other robot."""
    last = len(route.points) - 1
    caps, cleared = np.empty(last + 1), np.full(last + 1, -math.inf)
    fill_caps(route, 0, last, limits, caps)
    for move in range(start + 1, last + 1):
        time_move(route, move, last, caps, cleared, floor, limits)


@inner
def _notice(rows: Route, move: int, limits: Limits) -> float:
    """The metres before a move at which a robot is told of its speed. A mask's has to be met."""
    if rows.limit[move] == math.inf:
        return (1 - CRAWL**2) * stopping_distance(limits)  # type: ignore[no-any-return]
    slowing = limits.speed**2 - top_speed(rows, move, limits) ** 2
    return slowing / (2 * BRAKING * limits.acceleration) + HEARING * limits.speed  # type: ignore[no-any-return]


@kernel
def speed_limits(routes: Routes, progress: Progress, places: Points, traits: TraitTable) -> Floats:
    """For each robot, the speed to keep under from now on."""
    rows, found = routes.rows, np.zeros(len(places))
    for robot in range(len(places)):
        limits = limits_in(traits, robot)
        behind = routes.first[robot] + progress.reached[robot]
        x, y, ahead = places[robot, 0], places[robot, 1], 0.0
        found[robot] = limits.speed
        for move in range(behind + 1, routes.first[robot] + progress.cleared[robot] + 1):
            top = top_speed(rows, move, limits)
            if top < found[robot] and ahead <= _notice(rows, move, limits):
                found[robot] = top
            if move == behind + 1:
                ahead = point_distance(x, y, joining(rows.points, move, move))
            else:
                ahead += length(joining(rows.points, move - 1, move))
    return found

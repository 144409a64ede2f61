"""Round a taut polyline and move it off the walls, one corner at a time.

An edit is kept if a robot alone would gain by it, and it keeps to its side of every other robot.
"""

import cmath
import math
from typing import NamedTuple

import numpy as np

from mapf_auction_ros.arrays import Floats, Indices
from mapf_auction_ros.fleet.model.geometry import size_of
from mapf_auction_ros.fleet.planners.bids.pulling import Corner, is_free
from mapf_auction_ros.fleet.planners.bids.request import Request, Start
from mapf_auction_ros.fleet.planners.bids.search import MeshWay
from mapf_auction_ros.fleet.traffic.speeds import (
    bend,
    braking_speed,
    steering_room,
    travel,
    turning_time,
)
from mapf_auction_ros.kernels.jit import inner, inner_auto_inline, kernel
from mapf_auction_ros.maps.mesh.wall_cost import Ground, Polyline, wall_cost
from mapf_auction_ros.maps.site.rules import SQUARELY, goes_against
from mapf_auction_ros.motion.profile import BRAKING, Limits

CORNER_PRICE = 0.2  # seconds; a controller may stop at every pose, so there should be few
INSISTENCE = 5.0  # see `wall_cost`; for each margin's share of a piece
LEAST_GAIN = 0.004  # seconds
NEIGHBOURS = 3  # corners on either side whose speeds an edit is taken to change
# Seconds for each squared radian of a corner at which the robot stops. Halving a hairpin leaves two
# such corners, and has to pay all the same, for halving those leaves none.
SHARPNESS_PRICE = 2.0
MOST_SHIFTS = 6  # of one corner in one pass
ROUND, REMOVE, SHIFT = range(3)
# Each pass is one kind of edit, with a length in gaps.
PASSES = (
    *((REMOVE, 0.0), (SHIFT, 0.3), (ROUND, 1.4), (SHIFT, 0.12), (ROUND, 0.8), (SHIFT, 0.12)),
    *((ROUND, 0.6), (REMOVE, 0.0), (SHIFT, 0.12), (SHIFT, 0.04), (REMOVE, 0.0), (SHIFT, 0.015)),
)


class _Line(NamedTuple):
    points: Polyline
    along: Floats
    wall: Floats  # the cost of the leg that ends at each point
    size: Indices  # (1,)


class _Edit(NamedTuple):
    """`added` new corners, none to two, in place of `gone` old ones."""

    gone: int
    added: int
    first: Corner
    second: Corner


@kernel
def shaped(request: Request, ground: Ground, way: MeshWay, corners: Indices) -> Polyline:
    room = 4 * len(corners) + 8
    line = _Line(
        np.empty(room, np.complex128), np.empty(room), np.zeros(room), np.empty(1, np.int64)
    )
    trial = _Line(
        np.empty(room, np.complex128), np.empty(room), np.zeros(room), np.empty(1, np.int64)
    )
    caps, line.size[0] = np.empty(room), len(corners)
    for i in range(len(corners)):
        line.points[i], line.along[i] = way.points[corners[i]], way.along[corners[i]]
        line.wall[i] = _wall_cost(ground, line.points[i - 1], line.points[i]) if i else 0.0
    for kind, size in PASSES:
        i, metres = 1, size * request.gaps.planned
        while i < line.size[0]:
            before = line.size[0]
            for _ in range(MOST_SHIFTS if kind == SHIFT else 1):
                if not _improve(request, ground, way, line, trial, caps, i, kind, metres):
                    break
            i += 1 + line.size[0] - before
    return line.points[: line.size[0]]


@inner_auto_inline
def _improve(
    request: Request,
    ground: Ground,
    way: MeshWay,
    line: _Line,
    trial: _Line,
    caps: Floats,
    i: int,
    kind: int,
    metres: float,
) -> bool:
    """Try each variant of an edit on corner i. Returns whether one was kept."""
    limits, start, has_changed = request.limits, request.start, False
    first, beyond = max(i - 1 - NEIGHBOURS, 0), max(line.size[0] - i - 3 - NEIGHBOURS, 0)
    cost = _seconds(limits, start, line, first, beyond, caps)
    for variant in range(4):
        edit = _edit(line, start, kind, i, variant, metres)
        if not edit.gone or not _splice(line, trial, i, edit):
            continue
        legs = range(i, min(i + edit.added + 1, trial.size[0]))
        if not _seconds(limits, start, trial, first, beyond, caps) < cost - LEAST_GAIN:
            continue  # even if the new legs were clear of all walls
        for j in legs:
            trial.wall[j] = _wall_cost(ground, trial.points[j - 1], trial.points[j])
        new_cost = _seconds(limits, start, trial, first, beyond, caps)
        is_better = new_cost < cost - LEAST_GAIN
        for j in legs:
            is_better = is_better and is_free(
                request, way, _corner(trial, j - 1), _corner(trial, j), request.caution
            )
        if is_better:
            line.size[0], cost, has_changed = trial.size[0], new_cost, True
            for j in range(trial.size[0]):
                line.points[j] = trial.points[j]
                line.along[j] = trial.along[j]
                line.wall[j] = trial.wall[j]
            if kind != SHIFT:
                break
    return has_changed


@inner_auto_inline
def _edit(line: _Line, start: Start, kind: int, i: int, variant: int, metres: float) -> _Edit:
    """One with nothing gone, if there is no such variant."""
    before, corner = _corner(line, i - 1), _corner(line, i)
    none, leg = _Edit(0, 0, corner, corner), size_of(corner.point - before.point)
    inward = _unit(corner.point - before.point)
    if kind == ROUND and variant == 3:  # a robot under way first carries on, half turned
        if i > 1 or start.speed == 0 or leg < 1.5 * metres:
            return none
        ahead = before.point + metres * _unit(cmath.rect(1.0, start.yaw) + inward)
        return _Edit(1, 2, Corner(ahead, _between(before, corner, metres / leg).along), corner)
    if i == line.size[0] - 1:
        return none
    after = _corner(line, i + 1)
    outward, next_leg = _unit(after.point - corner.point), size_of(after.point - corner.point)
    if kind == SHIFT:
        step = metres * _unit(inward + outward) * (1j, -1j, 1 + 0j, -1 + 0j)[variant]
        return _Edit(1, 1, Corner(corner.point + step, corner.along), corner)
    if kind == REMOVE:
        if variant == 0:
            return _Edit(1, 0, corner, corner)
        if variant > 1 or i + 2 == line.size[0]:
            return none
        # Two corners become one, where the legs before and after them would meet.
        onward = _unit(line.points[i + 2] - after.point)
        sine = (inward.conjugate() * onward).imag
        reach = (outward.conjugate() * onward).imag * next_leg / sine if abs(sine) > 1e-6 else -1.0
        meeting = Corner(corner.point + reach * inward, (corner.along + after.along) / 2)
        return _Edit(2, 1, meeting, corner) if 0 < reach < next_leg else none
    if abs(outward - inward) < 0.2:
        return none
    # Cut the corner; or, where a wall or a robot is inside it, go through or round it.
    half = min(metres, 0.9 * leg, 0.9 * next_leg) / 2
    a, b = _between(corner, before, half / leg), _between(corner, after, half / next_leg)
    aside = (corner.point - (a.point + b.point) * 0.5) * (0.0, 1.0, 1.5)[variant]
    return _Edit(1, 2, Corner(a.point + aside, a.along), Corner(b.point + aside, b.along))


@inner_auto_inline
def _splice(line: _Line, trial: _Line, i: int, edit: _Edit) -> bool:
    """Make `trial` the line with the edit at i, and no wall cost on the new legs."""
    size = trial.size[0] = line.size[0] - edit.gone + edit.added
    if size > len(trial.points):
        return False
    for j in range(size):
        source = j if j < i else j + edit.gone - edit.added
        trial.points[j] = line.points[source]
        trial.along[j] = line.along[source]
        trial.wall[j] = line.wall[source]
    for j in range(edit.added):
        trial.points[i + j], trial.along[i + j] = edit.second if j else edit.first
    for j in range(i, min(i + edit.added + 1, size)):
        trial.wall[j] = 0.0
        if size_of(trial.points[j] - trial.points[j - 1]) < 1e-3:
            return False
    return True


@inner_auto_inline
def _seconds(
    limits: Limits, start: Start, line: _Line, first: int, beyond: int, caps: Floats
) -> float:
    """By the speed profile and the prices, from point `first` to `beyond` before the last."""
    points, last = line.points, line.size[0] - 1 - beyond
    caps[last], seconds = limits.speed if beyond else 0.0, 0.0
    angle, next_angle = _turn_at(start, line, last - 1), _turn_at(start, line, last)
    for i in range(last - 1, first - 1, -1):
        metres, last_angle = size_of(points[i + 1] - points[i]), _turn_at(start, line, i - 1)
        room = steering_room(metres, angle, next_angle)
        if i:
            room = min(room, steering_room(size_of(points[i] - points[i - 1]), angle, last_angle))
        through = bend(limits, abs(angle), room, limits.speed)[0]
        if through == 0 or (i == 0 and start.speed == 0):
            seconds += turning_time(limits, abs(angle)) + (SHARPNESS_PRICE * angle**2 if i else 0.0)
        angle, next_angle = last_angle, angle
        caps[i] = min(through, braking_speed(limits, metres, caps[i + 1]))
        seconds += CORNER_PRICE + line.wall[i + 1] / limits.speed
    speed = caps[first] if first else min(start.speed, caps[0])
    if first == 0 and start.speed:
        seconds += (start.speed - speed) ** 2 / (2 * BRAKING * limits.acceleration * start.speed)
    for i in range(first + 1, last + 1):
        leg, speed = travel(
            limits, size_of(points[i] - points[i - 1]), speed, caps[i], limits.speed
        )
        seconds += leg
    return seconds


@inner
def _turn_at(start: Start, line: _Line, i: int) -> float:
    if not 0 <= i < line.size[0] - 1:
        return 0.0
    before = line.points[i] - line.points[i - 1] if i else cmath.rect(1.0, start.yaw)
    return cmath.phase((line.points[i + 1] - line.points[i]) * before.conjugate())


@inner
def _wall_cost(ground: Ground, a: complex, b: complex) -> float:
    if goes_against(ground.zones.rules, a, b, SQUARELY):
        return math.inf
    return wall_cost(ground, a, b, INSISTENCE * ground.margin / ground.piece)


@inner
def _corner(line: _Line, i: int) -> Corner:
    return Corner(line.points[i], line.along[i])


@inner
def _between(a: Corner, b: Corner, share: float) -> Corner:
    return Corner(a.point + (b.point - a.point) * share, a.along + (b.along - a.along) * share)


@inner
def _unit(vector: complex) -> complex:
    return vector * (1 / max(size_of(vector), 1e-12))

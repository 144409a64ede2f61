"""Foresee how far pure pursuit will stray from a path, by driving it on paper."""

import cmath
import math
from itertools import pairwise

from mapf_auction_ros.driving.legs import between, direction
from mapf_auction_ros.driving.nav2.tuning import DELAY, Tuning
from mapf_auction_ros.poses import Point, Pose

STEPS = 8  # to a lookahead distance
SETTLED = 4  # lookahead distances after a corner, by when the robot is back on its path


def drawn_out(corners: list[Point], metres: float) -> list[Point]:
    """With the last leg longer by that much."""
    start, end = corners[-2:]
    return [*corners[:-1], between(start, end, 1 + metres / math.dist(start, end))]


def straying(pose: Pose, corners: list[Point], tuning: Tuning) -> float:
    """The furthest that a robot gets from a polyline on its way to the end, beside the first leg.

    It is infinite if the goal checker would end the drive early, as on a hairpin.
    """
    points = [complex(*point) for point in drawn_out(corners, tuning.xy_tolerance)]
    legs, step = list(pairwise(points)), tuning.lookahead / STEPS
    response = min(step / max(DELAY * tuning.speed, 1e-9), 1.0)
    place, yaw, curvature, worst = complex(pose.x, pose.y), pose.yaw, 0.0, 0.0
    stop, last_way = complex(*corners[-1]), cmath.rect(1, direction(*corners[-2:]))
    leg, straight = 0, 0.0
    for _ in range(round(2 * sum(abs(b - a) for a, b in legs) / step) + STEPS):
        offset = _distance(place, *legs[leg])
        while leg + 1 < len(legs) and (onward := _distance(place, *legs[leg + 1])) <= offset:
            leg, offset, straight = leg + 1, onward, 0.0
        worst, left = max(worst, offset), -((place - stop) / last_way).real
        is_last = leg + 1 == len(legs)
        if is_last and (left <= step / 2 or straight > SETTLED * tuning.lookahead):
            return worst
        if abs(points[-1] - place) < tuning.xy_tolerance and abs(stop - place) > 2 * step:
            break
        carrot = _carrot(place, legs[leg:], tuning.lookahead) - place
        bearing = cmath.phase(carrot / cmath.rect(1, yaw))
        if abs(bearing) > tuning.turning_angle:
            turned = bearing - math.copysign(tuning.turning_angle, bearing)
            yaw, bearing = yaw + turned, bearing - turned
        curvature += (2 * math.sin(bearing) / max(abs(carrot), step) - curvature) * response
        place += cmath.rect(step, yaw + curvature * step / 2)
        yaw, straight = yaw + curvature * step, straight + step
    return math.inf


def _distance(place: complex, start: complex, end: complex) -> float:
    share = min(max(((place - start) / (end - start)).real, 0.0), 1.0)
    return abs(start + share * (end - start) - place)


def _carrot(place: complex, legs: list[tuple[complex, complex]], lookahead: float) -> complex:
    """Where the path leaves the circle round the robot, or else its end."""
    for start, end in legs:
        if abs(end - place) >= lookahead:
            way = (end - start) / abs(end - start)
            local = (place - start) / way
            return start + way * (local.real + math.sqrt(max(lookahead**2 - local.imag**2, 0.0)))
    return legs[-1][1]

"""Block floor for a robot that may be anywhere on it.

A fence is a route that counts as cleared and is never sent. Everything that keeps off a stalled
robot's clearance then keeps off the fence.
"""

import math
from itertools import pairwise

import numpy as np

from mapf_auction_ros.arrays import Floats, Points, Segments
from mapf_auction_ros.fleet.model.geometry import Bodies, segments_of
from mapf_auction_ros.fleet.model.robot import Condition, Robot
from mapf_auction_ros.fleet.model.settings import ROUND_TRIP, FleetSettings
from mapf_auction_ros.fleet.traffic.routes import OFF_LATTICE, Route
from mapf_auction_ros.fleet.traffic.schedule import corners
from mapf_auction_ros.fleet.traffic.traffic import Traffic
from mapf_auction_ros.poses import Point

SPARE = 1.2  # times the extent of a jitter is fenced, so that a new extreme seldom moves the fence
SIDES = 12
MOST_SAMPLES = 10_000  # of one leg, however long a file says that it is


def put_up(traffic: Traffic, robot: int, points: Points, now: float) -> None:
    route = Route.standing(points[0, 0], points[0, 1], 0.0, OFF_LATTICE, now)
    route = route.extended(points[1:], OFF_LATTICE, 0.0, 0.0)
    route.arrive[:] = route.depart[:-1] = now
    traffic.place(robot, route)
    traffic.progress.cleared[robot] = len(points) - 1


def round_jitter(robot: Robot, fleet: list[Robot], traffic: Traffic, is_new: bool) -> Points | None:
    """A fence round all that the pose covers, or as much as shuts in no robot that is there.

    None if the present one will do.
    """
    jitter, settings, (bodies, owners) = robot.jitter, traffic.traits[robot.index], traffic.held()
    assert jitter is not None
    room = distances(jitter.centre, bodies) - settings.gaps.planned
    room -= bodies[:, 4] - settings.robot_radius
    room[[fleet[owner].jitter is not None for owner in owners]] = math.inf
    wanted = SPARE * jitter.extent - settings.reach
    radius = max(min(wanted, room.min(initial=math.inf) - settings.reach), 0.0)
    if not is_new:
        present = max(math.dist(jitter.centre, point) for point in traffic.clearance(robot.index))
        inside = owners[(room < present - 1e-6) & (present > 0)]
        shuts_in = any(fleet[owner].condition is Condition.STOPPED for owner in inside)
        if not shuts_in and (radius < wanted or math.isclose(present, radius)):
            return None
    return _ring(jitter.centre, radius)


def _ring(centre: Point, radius: float) -> Points:
    """From the centre, round a polygon with its corners at `radius`, and back."""
    if radius <= 0:
        return np.array([centre])
    angles = np.linspace(0, math.tau, SIDES + 1)
    return np.vstack([centre, centre + radius * np.c_[np.cos(angles), np.sin(angles)], centre])


def distances(point: Point, segments: Segments) -> Floats:
    starts, ends = (segments[:, i] + 1j * segments[:, i + 1] - complex(*point) for i in (0, 2))
    along = ends - starts
    shares = -(starts * along.conj()).real / np.maximum(np.abs(along) ** 2, 1e-18)
    return np.abs(starts + shares.clip(0, 1) * along)


def is_on(way: Points, point: Point, settings: FleetSettings) -> bool:
    return bool(distances(point, segments_of(way)).min() <= settings.margin)


def still_ahead(
    way: Points, start: Point, longest: float, standing: Bodies, settings: FleetSettings
) -> Points:
    """What a robot at `start` may yet drive of its way.

    No clearance was over `longest`, or led through one of the robots that are `standing`.
    """
    legs = [
        np.linspace(a, b, min(math.ceil(math.dist(a, b) / settings.reach), MOST_SAMPLES), False)
        for a, b in pairwise(way)
    ]
    points = np.vstack([*legs, way[-1]])
    points = points[np.argmax(np.hypot(*(points - start).T) <= settings.margin + settings.reach) :]
    metres = np.r_[0, np.hypot(*np.diff(points, axis=0).T).cumsum()]
    points = points[metres <= longest + 2 * settings.margin + ROUND_TRIP * settings.speed]
    for other in standing:
        apart = np.hypot(*(points - other[:2]).T) - (other[4] - settings.robot_radius)
        touching = np.flatnonzero(apart < 2 * settings.robot_radius)
        if len(touching) and touching[0] > 0:
            clear = np.flatnonzero(apart[: touching[0]] >= settings.gaps.planned + settings.reach)
            points = points[: clear.max(initial=0) + 1]
    return points[corners(points)]

"""A goal with waypoints or a straight approach is planned one leg at a time.

The next leg follows from where the robot's clearance ends. So a fault needs no undoing: a robot
that has been moved off an approach is simply sent to its mouth again.
"""

import math
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from mapf_auction_ros.errors import InputError
from mapf_auction_ros.fleet.model.robot import Goal, Leg
from mapf_auction_ros.fleet.model.settings import FleetSettings
from mapf_auction_ros.fleet.world.painting import to_segment
from mapf_auction_ros.maps.site.site import Place, Site
from mapf_auction_ros.poses import Point, Pose, check_pose

MOST_WAYPOINTS = 1000
PARALLEL = 0.25  # the sine of the largest angle between a robot and the approach that it is on


def thinned(waypoints: Sequence[Point], goal: Point, gap: float) -> list[Point]:
    """Each is a round of planning, so a dense path keeps its ends and points `gap` apart."""
    kept: list[Point] = []
    for point, following in pairwise([*waypoints, goal]):
        check_pose(*point, None)
        apart = math.dist(point, kept[-1]) if kept else math.inf
        if apart >= gap or (apart > 0 and math.dist(point, following) >= gap):
            kept.append(point)
    if len(kept) > MOST_WAYPOINTS:
        raise InputError(f"there are {len(kept):,} waypoints; the limit is {MOST_WAYPOINTS:,}")
    return kept[:-1] if kept and math.dist(kept[-1], goal) < gap else kept


def next_leg(
    goal: Goal, end: Point, pose: Pose, is_queued: bool, site: Site, settings: FleetSettings
) -> Leg | None:
    """For a robot that is cleared to `pose`, and will stand at `end`. None for a plain last leg."""
    waypoints, own = goal.via[len(goal.cleared_via) :], goal.place
    if own and own.approach and not (waypoints or is_queued) and _is_on(own, pose, settings.margin):
        return Leg(end, start=own.mouth, claim=end, is_last=True)
    for place in site.places:
        is_in = math.dist(pose.point, place.mouth) > settings.margin
        if place.approach and is_in and _is_on(place, pose, settings.margin):
            return Leg(place.mouth, start=place.pose.point, claim=place.pose.point)
    if waypoints:
        return Leg(waypoints[0], is_waypoint=True)
    return Leg(own.mouth, claim=end) if own and own.approach else None


def is_on_leg(leg: Leg, point: Point, margin: float) -> bool:
    return bool(to_segment(np.array(point), np.array(leg.start), np.array(leg.end)) <= margin)


def _is_on(place: Place, pose: Pose, margin: float) -> bool:
    """At either end of its approach, or on it and along it: one that crosses it is not."""
    ends = math.dist(pose.point, place.pose.point), math.dist(pose.point, place.mouth)
    if min(ends) <= margin or max(ends) > place.approach:
        return min(ends) <= margin
    is_along = abs(math.sin(pose.yaw - (place.pose.yaw or 0.0))) < PARALLEL
    return is_along and is_on_leg(Leg(place.pose.point, place.mouth), pose.point, margin)

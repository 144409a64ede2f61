"""What the age of its poses says of a robot that is on its route."""

import math

import numpy as np

from mapf_auction_ros.fleet.model.robot import ON_ROUTE, Condition, Robot, Sighting
from mapf_auction_ros.fleet.tracking.hearing import OLDEST_STAMP, last_active
from mapf_auction_ros.fleet.traffic.schedule import Sightings
from mapf_auction_ros.fleet.traffic.traffic import Traffic


def is_silent(robot: Robot, seen: Sighting, traffic: Traffic, is_quiet: bool, now: float) -> bool:
    """`is_quiet` says that poses come only while it moves."""
    settings, may_pause = traffic.traits[robot.index], is_quiet or not seen.reports_at_rest
    if traffic.is_cleared_to_move(robot.index):
        tolerated = settings.pose_timeout + (settings.half_turn if may_pause else 0.0)
        return now - max(seen.heard, robot.cleared_at) > tolerated
    if may_pause:  # it can only show that it is alive by driving, so its own goal is tried
        goal = robot.goal
        return seen.is_missed and not (goal and not goal.is_task and not goal.outcome)
    return now > seen.due + settings.pose_timeout


def is_stalled(
    robot: Robot, seen: Sighting, traffic: Traffic, is_impatient: bool, now: float
) -> bool:
    is_answering = seen.heard > robot.cleared_at and now <= seen.due
    if not is_answering and robot.condition is not Condition.STALLED:
        return False  # it is about to be found silent, which says nothing of what is ahead
    settings = traffic.traits[robot.index]
    if is_impatient:
        active = last_active(seen, robot.cleared_at, settings)
        return now - active > min(settings.settle_time, settings.stall_timeout)
    return has_stood(robot, seen, traffic, settings.stall_timeout, now)


def has_stood(robot: Robot, seen: Sighting, traffic: Traffic, seconds: float, now: float) -> bool:
    """And for so long that driving would have moved it by more than its pose may err."""
    active = last_active(seen, robot.cleared_at, traffic.traits[robot.index])
    stood, error = now - max(active, robot.cleared_at), 3 * traffic.settings.reach
    return stood > seconds and stood > error / traffic.speed_limit(robot.index)


def sightings(robots: list[Robot], traffic: Traffic, now: float) -> Sightings:
    points, times = np.full((len(robots), 2), math.nan), np.full(len(robots), math.nan)
    driving = (traffic.progress.cleared > traffic.progress.reached).tolist()
    for robot in robots:
        if robot.seen and robot.condition in ON_ROUTE:
            # An old pose is still true of a robot that may not move.
            time = max(robot.seen.time, robot.cleared_at - OLDEST_STAMP / 4)
            is_old = not driving[robot.index] and now - time > OLDEST_STAMP
            points[robot.index] = robot.seen.x, robot.seen.y
            times[robot.index] = now if is_old or robot.condition is not Condition.TRACKED else time
    return Sightings(points, times)

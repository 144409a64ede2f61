"""Fail a goal on the way to which a robot's controller keeps giving up at one place.

The first aborts stop the robot, which has it routed another way if there is one.
"""

import math

from mapf_auction_ros.fleet.goals.registry import GoalRegistry
from mapf_auction_ros.fleet.model.robot import Abort, Robot

MOST_ABORTS = 3  # counted at most once in each `stall_timeout`
ONE_PLACE = 2.0  # metres
LONGEST_REASON = 200  # letters


def note_abort(
    registry: GoalRegistry, robot: Robot, reason: str, is_explained: bool, now: float
) -> None:
    """An abort that an obstacle in view explains fails nothing: that may yet be cleared away."""
    if robot.seen is None:
        return
    place, goal = (robot.seen.x, robot.seen.y), robot.goal
    robot.abort = abort = Abort(reason[:LONGEST_REASON], place, now)
    if goal is None or goal.outcome or is_explained:
        return
    if goal.aborts and now - goal.aborts[-1].time < registry.traffic.settings.stall_timeout:
        return
    goal.aborts.append(abort)
    if sum(math.dist(place, other.place) < ONE_PLACE for other in goal.aborts) >= MOST_ABORTS:
        where = f"near ({place[0]:.1f}, {place[1]:.1f})"
        registry.fail(robot, f"{where}, again and again: {abort.reason}")

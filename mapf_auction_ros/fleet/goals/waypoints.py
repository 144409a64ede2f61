"""A goal with waypoints is planned one leg at a time, each while the last is being driven."""

import math
from collections.abc import Sequence
from itertools import pairwise

from mapf_auction_ros.errors import InputError
from mapf_auction_ros.fleet.goals.registry import GoalRegistry
from mapf_auction_ros.fleet.model.robot import Condition, Goal, Robot
from mapf_auction_ros.poses import Point, check_pose

MOST_WAYPOINTS = 1000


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


def advance_legs(registry: GoalRegistry) -> None:
    for robot in registry.robots:
        goal = robot.goal
        if goal and goal.via and robot.condition is Condition.TRACKED:
            _note_passed_waypoints(registry, robot, goal)
            is_cleared = registry.ends_at_goal(robot) and registry.traffic.is_cleared_to_end(
                robot.index
            )
            if goal.point and is_cleared and not goal.is_on_last_leg:
                goal.cleared_via.append(goal.point)
                registry.place(goal, robot)
                registry.replan(robot)


def _note_passed_waypoints(registry: GoalRegistry, robot: Robot, goal: Goal) -> None:
    reach = registry.traffic.settings.reach
    while goal.cleared_via:
        offsets = registry.traffic.clearance(robot.index)[1:] - goal.cleared_via[0]
        if (abs(offsets) <= reach).all(axis=1).any():
            return
        del goal.via[0], goal.cleared_via[0]
        registry.changes += 1

"""Move each robot on to its next leg while it is still a clearance away from the end of this."""

from mapf_auction_ros.fleet.goals.legs import is_on_leg
from mapf_auction_ros.fleet.goals.registry import GoalRegistry
from mapf_auction_ros.fleet.model.robot import Condition, Goal, Robot


def advance_legs(registry: GoalRegistry) -> None:
    for robot in registry.robots:
        goal = robot.goal
        if goal and (goal.leg or goal.via) and robot.condition is Condition.TRACKED:
            _note_passed_waypoints(registry, robot, goal)
            if goal.leg and goal.point and _is_over(registry, robot, goal):
                if goal.leg.is_waypoint:
                    goal.cleared_via.append(goal.point)
                registry.start_next_leg(robot)


def _note_passed_waypoints(registry: GoalRegistry, robot: Robot, goal: Goal) -> None:
    reach = registry.traffic.settings.reach
    while goal.cleared_via:
        offsets = registry.traffic.clearance(robot.index)[1:] - goal.cleared_via[0]
        if (abs(offsets) <= reach).all(axis=1).any():
            return
        del goal.via[0], goal.cleared_via[0]
        registry.changes += 1


def _is_over(registry: GoalRegistry, robot: Robot, goal: Goal) -> bool:
    traffic, leg = registry.traffic, goal.leg
    assert leg is not None
    if leg.start:
        x, y = traffic.clearance(robot.index)[-1].tolist()
        is_outbid = leg.is_last and bool(robot.queued_behind)
        if is_outbid or not is_on_leg(leg, (x, y), 2 * traffic.settings.margin):
            return True
    if leg.is_last or robot.queued_behind or not registry.ends_at_goal(robot):
        return False
    return traffic.is_cleared_to_end(robot.index)

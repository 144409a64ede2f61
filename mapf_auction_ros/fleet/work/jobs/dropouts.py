"""Tell whether a robot's work may go to another."""

from mapf_auction_ros.fleet.goals.registry import GoalRegistry
from mapf_auction_ros.fleet.model.robot import Condition, Robot


def has_dropped_out(registry: GoalRegistry, robot: Robot) -> bool:
    """A robot that has set off, cleared to the very end, keeps its work, lest it be done twice."""
    if robot.berth:
        return bool(robot.berth.hindrance)
    if robot.condition is Condition.TRACKED:
        return robot.is_broken or bool(robot.goal and robot.goal.point is None)
    if robot.condition is Condition.JITTERING or not robot.seen:
        return True
    if robot.condition is Condition.SILENT and robot.seen.heard <= robot.cleared_at:
        return True
    is_last = bool(robot.goal and robot.goal.is_on_last_leg) and registry.ends_at_goal(robot)
    return not (is_last and registry.traffic.is_cleared_to_end(robot.index))

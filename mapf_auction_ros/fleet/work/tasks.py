"""Take a task back from a robot that will not finish it."""

from mapf_auction_ros.fleet.goals.registry import GoalRegistry
from mapf_auction_ros.fleet.model.robot import Condition, Robot


def take_back_tasks(registry: GoalRegistry, seconds: float) -> None:
    """From robots that have dropped out, or that wait while another could do it."""
    holders = [(r, r.goal) for r in registry.robots if r.goal and r.goal.is_task]
    for task in (*registry.tasks, *(task for _, task in holders)):
        task.age += seconds
    resting = (
        r for r in registry.robots if holders and r.is_free and not (r.goal and not r.goal.outcome)
    )
    names = {r.name for r in resting if r.condition is Condition.TRACKED and not r.is_broken}
    names.difference_update(registry.traffic.settings.pinned_robots)
    for robot, task in holders:
        if has_deputy := robot.is_stuck and bool(names - task.failed_by.keys()):
            task.failed_by[robot.name] = task.age
        if has_deputy or robot.queued_behind in names or has_dropped_out(registry, robot):
            registry.warn(f"{robot.name} cannot finish its task, which is auctioned again")
            registry.return_task(robot)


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

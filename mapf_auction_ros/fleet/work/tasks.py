"""Take a task back from a robot that will not finish it."""

from mapf_auction_ros.fleet.goals.registry import GoalRegistry
from mapf_auction_ros.fleet.model.robot import Condition
from mapf_auction_ros.fleet.work.jobs.dropouts import has_dropped_out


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

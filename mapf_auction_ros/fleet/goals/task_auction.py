"""Goals for any robot: the free robot that can be there soonest wins."""

from collections.abc import Callable
from functools import cache
from operator import itemgetter

import numpy as np

from mapf_auction_ros.fleet.goals.registry import GoalRegistry
from mapf_auction_ros.fleet.goals.task_bids import TaskBids
from mapf_auction_ros.fleet.model.robot import Condition, Goal, Robot

TASKS_PER_CALL = 10  # keeps a burst of tasks from delaying clearances


def auction_tasks(
    registry: GoalRegistry, may_take: Callable[[Robot, Goal], bool], now: float
) -> None:
    """Take tasks back from robots that dropped out, and award waiting ones, oldest first."""
    if not registry.tasks and not any(r.goal and r.goal.is_task for r in registry.robots):
        return
    pinned = registry.traffic.settings.pinned_robots
    tracked = [robot for robot in registry.robots if robot.condition is Condition.TRACKED]
    resting = [
        robot for robot in tracked if robot.is_free and not (robot.goal and not robot.goal.outcome)
    ]
    names = {robot.name for robot in resting}.difference(pinned)
    for robot in registry.robots:
        task = robot.goal
        if not task or not task.is_task:
            continue
        has_deputy = robot.is_stuck and bool(names - task.failed_by)
        if has_deputy:
            task.failed_by.add(robot.name)
        if has_deputy or robot.queued_behind in names or has_dropped_out(registry, robot):
            registry.warn(f"{robot.name} cannot finish its task, which is auctioned again")
            registry.return_task(robot)
    # One whose pose is late may have just died, and would block whatever it was cleared for.
    heard = [robot for robot in tracked if robot.seen and now <= robot.seen.due]
    free = [r for r in heard if r.name not in pinned and r.is_free]
    if not free or not registry.tasks or registry.survey is None:
        return
    traffic = registry.traffic
    fixed = traffic.traits.at(traffic.routes.ends)[[r.index for r in resting if r.name in pinned]]
    obstacles = np.vstack([traffic.obstacles()[0], fixed])
    bidders, awarded = {robot.index for robot in free}, 0
    sizes = [(robot, registry.survey_for(registry.robots[robot])) for robot in sorted(bidders)]
    # A task that lies behind suspicions goes to a robot that will test them.
    floors = [{robot: size.trusted for robot, size in sizes}]
    if any(size.allowed is not size.trusted for _, size in sizes):
        floors.append({robot: size.allowed for robot, size in sizes})

    @cache
    def bids_on(floor: int) -> list[TaskBids]:
        terrains = floors[floor]
        return [
            TaskBids(one, traffic, [r for r in terrains if terrains[r] is one], obstacles, now)
            for one in dict.fromkeys(terrains.values())
        ]

    for task in list(registry.tasks):
        if not bidders or awarded == TASKS_PER_CALL:
            break
        if task.point is None:
            continue
        able = {i for i in bidders if may_take(registry.robots[i], task)}
        untried = {i for i in able if registry.robots[i].name not in task.failed_by}
        winners = (
            min((b.winner(task.point, robots) for b in bids_on(floor)), key=itemgetter(0))[1]
            for robots in (untried, able - untried)
            for floor in range(len(floors))
            if robots
        )
        winner = next((robot for robot in winners if robot is not None), None)
        if winner is not None:
            bidders.remove(winner)
            registry.tasks.remove(task)
            registry.give(registry.robots[winner], task)
            awarded += 1


def has_dropped_out(registry: GoalRegistry, robot: Robot) -> bool:
    """A robot that has set off, cleared to the very end, keeps its task, lest it be done twice."""
    traffic = registry.traffic
    if robot.condition is Condition.TRACKED:
        return bool(robot.goal and robot.goal.point is None)
    if robot.condition is Condition.JITTERING or not robot.seen:
        return True
    if robot.condition is Condition.SILENT and robot.seen.heard <= robot.cleared_at:
        return True
    is_last = bool(robot.goal and robot.goal.is_on_last_leg)
    return not (is_last and traffic.is_cleared_to_end(robot.index) and registry.ends_at_goal(robot))

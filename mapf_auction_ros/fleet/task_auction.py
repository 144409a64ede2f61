"""Goals for any robot: the free robot that can be there soonest wins."""

import math

import numpy as np

from mapf_auction_ros.fleet.footprints import Footprints
from mapf_auction_ros.fleet.goal_desk import GoalDesk
from mapf_auction_ros.fleet.robot import Condition, Goal, Robot
from mapf_auction_ros.planning.graph import Graph

TASKS_PER_CALL = 10  # keeps a burst of tasks from delaying clearances


def auction_tasks(desk: GoalDesk) -> None:
    """Take tasks back from robots that dropped out, and award waiting ones, oldest first."""
    for robot in desk.robots:
        if robot.goal and robot.goal.is_task and _has_dropped_out(desk, robot):
            desk.warn(f"{robot.name} dropped out; its task is auctioned again")
            desk.return_task(robot)
    if not desk.tasks or desk.footprints is None:
        return
    pinned = desk.traffic.settings.pinned_robots
    free = [
        robot
        for robot in desk.robots
        if robot.condition is Condition.TRACKED
        and robot.name not in pinned
        and (robot.goal is None or robot.goal.outcome)
    ]
    if not free:
        return
    blocked = desk.footprints.covered(desk.traffic.obstacles()[0].tolist())
    graph, awarded = desk.footprints.lattice.graph.without(list(blocked)), 0
    for task in list(desk.tasks):
        if not free or awarded == TASKS_PER_CALL:
            break
        bids = _bids(desk, desk.footprints, graph, task, free)
        if np.isfinite(bids).any():
            desk.tasks.remove(task)
            desk.give(free.pop(int(np.argmin(bids))), task)
            awarded += 1


def _has_dropped_out(desk: GoalDesk, robot: Robot) -> bool:
    """A robot that is cleared to the very end keeps its task, which might else be done twice."""
    traffic = desk.traffic
    if robot.condition is Condition.TRACKED:
        return bool(robot.goal and robot.goal.point is None)
    is_cleared_to_end = traffic.progress.cleared[robot.index] == traffic.routes.last[robot.index]
    return not (is_cleared_to_end and desk.ends_at_goal(robot))


def _bids(
    desk: GoalDesk, footprints: Footprints, graph: Graph, task: Goal, robots: list[Robot]
) -> list[float]:
    """Seconds to the task along the lanes, from the end of each clearance; infinite if cut off."""
    traffic, lattice = desk.traffic, footprints.lattice
    docks = footprints.approaches(task.point) if task.point else []
    nearest = {graph.component[dock.vertex]: dock for dock in reversed(docks)}
    steps = {part: graph.distances(dock.vertex) for part, dock in nearest.items() if part >= 0}
    bids = []
    for robot in robots:
        route, index = traffic.routes.route(robot.index), robot.index
        held = route.points[traffic.progress.reached[index] : traffic.progress.cleared[index] + 1]
        ways = [
            entry.length + steps[part][entry.vertex] * lattice.spacing + nearest[part].length
            for entry in footprints.approaches(held[-1])
            if (part := graph.component[entry.vertex]) in steps
        ]
        metres = np.hypot(*np.diff(held, axis=0).T).sum() + min(ways, default=math.inf)
        bids.append(metres / traffic.settings.speed)
    return bids

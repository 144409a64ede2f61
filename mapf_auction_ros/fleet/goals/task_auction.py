"""Goals for any robot: the free robot that can be there soonest wins."""

import math

import numpy as np

from mapf_auction_ros.arrays import Segments
from mapf_auction_ros.fleet.footprints import Footprints
from mapf_auction_ros.fleet.geometry import obstructing, segments_of
from mapf_auction_ros.fleet.goals.registry import GoalRegistry
from mapf_auction_ros.fleet.robot import Condition, Robot
from mapf_auction_ros.planning.graph import Graph

TASKS_PER_CALL = 10  # keeps a burst of tasks from delaying clearances


def auction_tasks(registry: GoalRegistry) -> None:
    """Take tasks back from robots that dropped out, and award waiting ones, oldest first."""
    pinned = registry.traffic.settings.pinned_robots
    tracked = [robot for robot in registry.robots if robot.condition is Condition.TRACKED]
    resting = [robot for robot in tracked if robot.goal is None or robot.goal.outcome]
    names = {robot.name for robot in resting}.difference(pinned)
    for robot in registry.robots:
        task = robot.goal
        if not task or not task.is_task:
            continue
        has_deputy = robot.is_stuck and bool(names - task.failed_by)
        if has_deputy:
            task.failed_by.add(robot.name)
        if has_deputy or robot.queued_behind in names or _has_dropped_out(registry, robot):
            registry.warn(f"{robot.name} cannot finish its task, which is auctioned again")
            registry.return_task(robot)
    free = [r for r in tracked if r.name not in pinned and (r.goal is None or r.goal.outcome)]
    if not free or not registry.tasks or registry.footprints is None:
        return
    fixed = registry.traffic.routes.ends[[robot.index for robot in resting if robot.name in pinned]]
    obstacles = np.vstack([registry.traffic.obstacles()[0], np.hstack([fixed, fixed])])
    blocked = registry.footprints.covered(obstacles.tolist())
    graph, awarded = registry.footprints.lattice.graph.without(list(blocked)), 0
    offers = {
        robot: _offer(registry, registry.footprints, graph, obstacles, robot) for robot in free
    }
    parts = {graph.component[vertex] for offer in offers.values() for vertex in offer}
    for task in list(registry.tasks):
        if not offers or awarded == TASKS_PER_CALL:
            break
        docks = registry.footprints.approaches(task.point) if task.point else []
        nearest = {graph.component[dock.vertex]: dock.vertex for dock in reversed(docks)}
        steps = [graph.distances(vertex) for part, vertex in nearest.items() if part in parts]
        # All robots drive at one speed, so the fewest steps is the earliest arrival.
        bids = [
            (robot.name in task.failed_by, before + table[vertex], robot.index)
            for table in steps
            for robot, offer in offers.items()
            for vertex, before in offer.items()
            if table[vertex] >= 0
        ]
        if bids:
            winner = registry.robots[min(bids)[-1]]
            del offers[winner]
            registry.tasks.remove(task)
            registry.give(winner, task)
            awarded += 1


def _has_dropped_out(registry: GoalRegistry, robot: Robot) -> bool:
    """A robot that is cleared to the very end keeps its task, which might else be done twice."""
    traffic = registry.traffic
    if robot.condition is Condition.TRACKED:
        return bool(robot.goal and robot.goal.point is None)
    is_cleared_to_end = traffic.progress.cleared[robot.index] == traffic.routes.last[robot.index]
    return not (is_cleared_to_end and registry.ends_at_goal(robot))


def _offer(
    registry: GoalRegistry, footprints: Footprints, graph: Graph, obstacles: Segments, robot: Robot
) -> dict[int, float]:
    """Where a robot can join the lanes after its clearance, and the steps to each vertex."""
    held, gaps = registry.traffic.clearance(robot.index), registry.traffic.settings.gaps
    cleared = sum(map(math.dist, held[:-1], held[1:]))
    return {
        entry.vertex: (cleared + entry.length) / footprints.lattice.spacing
        for entry in footprints.approaches(held[-1])
        if graph.component[entry.vertex] >= 0
        and not (len(obstacles) and obstructing(obstacles, segments_of(entry.points), gaps).any())
    }

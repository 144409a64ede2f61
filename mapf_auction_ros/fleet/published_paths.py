"""Paths and clearances as rows of (x, y, yaw, time). No rows means: stop where you are."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from mapf_auction_ros.fleet.coordinator import Coordinator
from mapf_auction_ros.fleet.geometry import angle_between
from mapf_auction_ros.fleet.robot import ON_ROUTE, Condition, Robot
from mapf_auction_ros.fleet.settings import FleetSettings
from mapf_auction_ros.fleet.traffic import schedule
from mapf_auction_ros.fleet.traffic.routes import OFF_LATTICE, Route

STOP = np.empty((0, 4))
TAIL_DELAY = 2.0  # seconds; the path is sent again well within this
SAYS_NOTHING = (Condition.UNSEEN, Condition.FINISHING)


def take_clearances(fleet: Coordinator) -> Iterator[tuple[str, NDArray]]:
    """The clearances that have changed since they were last taken."""
    changed = fleet.traffic.new_clearances
    while changed:
        robot = fleet.robots[changed.pop()]
        if robot.condition not in SAYS_NOTHING:
            yield robot.name, clearance(fleet, robot)


def take_paths(fleet: Coordinator, most: int | None = None) -> Iterator[tuple[str, NDArray]]:
    """The paths that have changed since they were last taken, the most urgent first."""
    stale = fleet.traffic.stale_paths
    for index in sorted(stale, key=stale.__getitem__)[:most]:
        del stale[index]
        if fleet.robots[index].condition not in SAYS_NOTHING:
            yield fleet.robots[index].name, timed_path(fleet, fleet.robots[index])


def clearance(fleet: Coordinator, robot: Robot) -> NDArray:
    if robot.condition not in ON_ROUTE:
        return STOP
    progress, route = fleet.traffic.progress, fleet.traffic.routes.route(robot.index)
    reached, cleared = progress.reached[robot.index], progress.cleared[robot.index]
    rows = np.zeros((cleared - reached + 1, 4))
    rows[:, :2] = points = route.points[reached : cleared + 1]
    rows[:-1, 2] = route.yaw[reached + 1 : cleared + 1]
    is_whole = cleared == len(route.points) - 1
    rows[-1, 2] = _final_yaw(fleet, robot, route) if is_whole else route.yaw[cleared + 1]
    return rows[schedule.corners(points)]


def timed_path(fleet: Coordinator, robot: Robot) -> NDArray:
    if robot.condition not in ON_ROUTE:
        return STOP
    route = fleet.traffic.routes.route(robot.index)
    # A waypoint counts as reached a little early, so the path starts from the one before.
    route = route.part(max(fleet.traffic.progress.reached[robot.index] - 1, 0), len(route.points))
    route = with_tail(fleet, robot, route)
    return ending_at_yaw(
        schedule.timed_poses(route), _final_yaw(fleet, robot, route), fleet.settings
    )


def with_tail(fleet: Coordinator, robot: Robot, route: Route) -> Route:
    """The route with the unreserved rest of the robot's way, timed as if it were alone.

    That rest is never due yet: a robot that follows the stamps must not set off on it.
    """
    if robot.tail is None:
        return route
    settings, count, known = fleet.settings, len(robot.tail), len(route.points) - 1
    route = route.extended(
        robot.tail, np.full(count, OFF_LATTICE), np.zeros(count, np.int64), settings.reach
    )
    turns = np.abs((np.diff(route.yaw[known:]) + np.pi) % (2 * np.pi) - np.pi) / settings.turn_rate
    drives = np.hypot(*np.diff(route.points[known:], axis=0).T) / settings.speed
    start = max(route.arrive[known], fleet.now + TAIL_DELAY)
    route.arrive[known + 1 :] = start + (turns + drives).cumsum()
    route.depart[known:-1] = route.arrive[known + 1 :] - drives
    return route


def ending_at_yaw(poses: NDArray, yaw: float, settings: FleetSettings) -> NDArray:
    x, y, arrival_yaw, time = poses[-1]
    turn = angle_between(yaw, arrival_yaw)
    return (
        np.vstack([poses, (x, y, yaw, time + turn / settings.turn_rate)]) if turn > 1e-9 else poses
    )


def _final_yaw(fleet: Coordinator, robot: Robot, route: Route) -> float:
    goal = robot.goal
    if goal and goal.yaw is not None and (robot.tail is not None or fleet.desk.ends_at_goal(robot)):
        return goal.yaw
    return float(route.yaw[-1])

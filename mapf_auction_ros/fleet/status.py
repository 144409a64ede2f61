"""Each robot's state, and in words why it is not moving."""

import math
from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from mapf_auction_ros.fleet.coordinator import Coordinator
from mapf_auction_ros.fleet.geometry import angle_between
from mapf_auction_ros.fleet.published_paths import with_tail
from mapf_auction_ros.fleet.robot import Condition, Robot
from mapf_auction_ros.fleet.traffic.clearances import NOBODY

ALARM_TIME = 10.0  # seconds for which an obstacle in a clearance stays an error
NAMED = 5  # robots named in one sentence


class Level(IntEnum):
    OK = 0
    WARNING = 1
    ERROR = 2


@dataclass
class Status:
    state: str
    detail: str
    level: Level = Level.OK
    waiting_for: str = ""
    arrival: float | None = None
    distance: float = 0.0


def fleet_status(fleet: Coordinator, now: float) -> dict[str, Status]:
    obstacle = fleet_obstacle(fleet, now)
    return {
        name: robot_status(fleet, robot, obstacle, now) for name, robot in fleet.by_name.items()
    }


def fleet_obstacle(fleet: Coordinator, now: float) -> str:
    """What holds up every robot, if anything."""
    if fleet.lattice is None:
        return "waiting for the map"
    if awaited := fleet.supervisor.awaited(now):
        names = ", ".join(robot.name for robot in awaited[:NAMED])
        more = f" and {len(awaited) - NAMED} more" if len(awaited) > NAMED else ""
        return f"every robot must first be seen standing still: waiting for {names}{more}"
    return "the fleet is paused" if fleet.paused else ""


def robot_status(fleet: Coordinator, robot: Robot, obstacle: str, now: float) -> Status:
    status = _fault(robot, obstacle, now) or _activity(fleet, robot, obstacle)
    if robot.condition is Condition.TRACKED:
        _add_estimate(fleet, robot, status)
    goal = robot.goal
    if goal and goal.point and goal.point != goal.asked:
        status.detail += (
            f"; its goal was moved {math.dist(goal.point, goal.asked):.2f} m to be reachable"
        )
    for subject, refusal in (("goal", robot.refusal), ("pose", robot.pose_refusal)):
        if refusal:
            status.detail += f"; its latest {subject} was refused: {refusal}"
            status.level = max(status.level, Level.WARNING)
    if robot.obstructed_at is not None and now - robot.obstructed_at < ALARM_TIME:
        status.level = Level.ERROR
        if robot.condition is Condition.TRACKED:
            status.detail += "; it was stopped by an obstacle in its clearance"
    return status


def _fault(robot: Robot, obstacle: str, now: float) -> Status | None:
    if robot.seen is None:
        return Status("unseen", "waiting for its first pose", Level.WARNING)
    if robot.condition is Condition.SILENT:
        return Status(
            "silent",
            f"no pose for {now - robot.seen.heard:.0f} s; its clearance stays blocked",
            Level.ERROR,
        )
    if robot.condition is Condition.STALLED:
        return Status(
            "stalled", "it does not drive its clearance; others are routed round it", Level.WARNING
        )
    if robot.too_close_to:
        detail = f"too close to {robot.too_close_to}; move them apart"
        return Status("too_close", detail, Level.ERROR, robot.too_close_to)
    if robot.condition is not Condition.TRACKED:
        return Status(
            "settling", obstacle or f"it must be seen standing still: {robot.cause}", Level.WARNING
        )
    return None


def _activity(fleet: Coordinator, robot: Robot, obstacle: str) -> Status:
    traffic, goal = fleet.traffic, robot.goal
    if traffic.is_cleared_to_move(robot.index):
        if robot.queued_behind:
            return Status("moving", f"to queue behind {robot.queued_behind}")
        is_bound = robot.tail is not None or fleet.desk.ends_at_goal(robot)
        return Status("moving", "to its goal" if is_bound else "to a place to wait")
    if (other := traffic.progress.waits_for[robot.index]) != NOBODY:
        name = fleet.robots[other].name
        return Status("waiting", f"for {name} to pass", waiting_for=name)
    if goal is None:
        return Status("idle", "no goal")
    if goal.point is None:
        return Status("blocked", goal.reason, Level.WARNING)
    if fleet.desk.ends_at_goal(robot):
        route = traffic.routes.route(robot.index)
        if traffic.progress.reached[robot.index] < len(route.points) - 1:
            return Status("waiting", "for its next clearance")
        return Status("arrived", "at its goal") if goal.outcome else _last_turn(fleet, robot)
    if obstacle:
        return Status("waiting", obstacle)
    if robot.queued_behind:
        return Status(
            "queued",
            f"until {robot.queued_behind} leaves its goal",
            waiting_for=robot.queued_behind,
        )
    if robot.trouble and robot.trouble.failures:  # a failed batch says nothing about one robot
        return Status("blocked", robot.trouble.reason, Level.WARNING, robot.trouble.blocker)
    if robot.tail is not None:
        return Status("waiting", "for room to move")
    return Status("planning", "it has a goal and no path yet")


def _last_turn(fleet: Coordinator, robot: Robot) -> Status:
    """A robot that fails here holds no more than its goal, so others need not hear of it."""
    settings = fleet.settings
    if fleet.now - robot.turning_since < settings.stall_timeout + math.pi / settings.turn_rate:
        return Status("moving", "turning to its goal's heading")
    is_heard = robot.seen and fleet.now - robot.seen.heard < settings.pose_timeout
    detail = "at its goal, but not seen to turn to its heading"
    return Status("stalled" if is_heard else "silent", detail, Level.WARNING)


def _add_estimate(fleet: Coordinator, robot: Robot, status: Status) -> None:
    route = fleet.traffic.routes.route(robot.index)
    reached = fleet.traffic.progress.reached[robot.index]
    route = with_tail(fleet, robot, route)
    if robot.seen and reached + 1 < len(route.points):
        ahead = route.points[reached + 1 :]
        legs = ahead[1:] - ahead[:-1]
        first_leg = math.dist(ahead[0], (robot.seen.x, robot.seen.y))
        status.distance = first_leg + float(np.hypot(legs[:, 0], legs[:, 1]).sum())
    goal = robot.goal
    if goal and not goal.outcome and (robot.tail is not None or fleet.desk.ends_at_goal(robot)):
        turn = 0.0 if goal.yaw is None else angle_between(goal.yaw, route.yaw[-1])
        status.arrival = float(route.arrive[-1]) + turn / fleet.settings.turn_rate

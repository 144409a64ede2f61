"""Tell when a robot has come to rest, and whether that is at its goal."""

import math
from collections.abc import Callable

import numpy as np

from mapf_auction_ros.fleet.goals.registry import GoalRegistry
from mapf_auction_ros.fleet.model.robot import (
    Approach,
    Condition,
    Goal,
    Rest,
    Robot,
    Sighting,
)
from mapf_auction_ros.fleet.tracking.supervisor import UNSETTLED, Supervisor
from mapf_auction_ros.poses import Point, angle_between

# A robot stands if in these seconds it comes no nearer by these metres. Noise seldom brings it
# nearer than it has ever been, so this also holds for poses that never rest.
HALT, HEADWAY = 0.25, 0.005
EXACT = 0.001  # metres and radians within which it has nothing left to drive
MOST_MISSES = 3


class Arrivals:
    """A goal is reached when its robot stands within `arrival_tolerance`, and faces as asked."""

    def __init__(
        self, registry: GoalRegistry, supervisor: Supervisor, is_blocked: Callable[[Robot], bool]
    ) -> None:
        """`is_blocked` says whether an obstacle is in view beside a robot."""
        self._registry, self._supervisor, self._is_blocked = registry, supervisor, is_blocked
        self._traffic = registry.traffic

    def review(self, now: float) -> None:
        traffic, progress = self._traffic, self._traffic.progress
        ends = traffic.routes.rows.points[traffic.routes.first[:-1] + progress.cleared].tolist()
        is_there, is_last = progress.reached == progress.cleared, progress.cleared == traffic.stops
        for index in np.flatnonzero(is_there | is_last).tolist():
            robot, (x, y) = self._registry.robots[index], ends[index]
            goal, seen = robot.goal, robot.seen
            if not seen or robot.condition is not Condition.TRACKED:
                robot.approach = None
            elif not (is_there[index] and robot.stands_at((x, y)) and (not goal or goal.outcome)):
                stood = self._follow(robot, seen, (x, y), is_there[index], now)
                if goal and goal.is_on_last_leg and is_last[index]:
                    self._judge(robot, seen, goal, stood, now)

    def rest_of(self, robot: Robot, now: float) -> Rest:
        traffic, seen = self._traffic, robot.seen
        is_cleared = traffic.is_cleared_to_move(robot.index)
        if robot.berth and robot.condition is Condition.STOPPED:
            is_bound = robot.goal and not robot.goal.outcome
            return (
                Rest.GOES_ON
                if is_bound
                else Rest.STOPPING
                if robot.berth.performance
                else Rest.STANDS
            )
        if robot.condition in UNSETTLED and seen:
            is_unheard = now - seen.heard > traffic.settings.pose_timeout
            is_lost = is_unheard and robot.may_be_driving and not self._supervisor.quiet_at_rest
            return Rest.UNKNOWN if is_lost else Rest.STOPPING
        if robot.condition is not Condition.TRACKED:
            return Rest.UNKNOWN if is_cleared and not robot.jitter else Rest.STANDS
        if robot.goal and not robot.goal.outcome:
            return Rest.GOES_ON
        x, y = traffic.clearance(robot.index)[-1].tolist()
        return Rest.STANDS if not is_cleared and robot.stands_at((x, y)) else Rest.STOPPING

    def _follow(
        self, robot: Robot, seen: Sighting, end: Point, is_there: bool, now: float
    ) -> float:
        """The seconds for which it has stood before the end of its clearance; negative if none."""
        settings, approach = self._traffic.traits[robot.index], robot.approach
        distance = math.dist((seen.x, seen.y), end)
        has_left = approach and (
            distance > approach.nearest + 2 * settings.reach or (approach.is_over and not is_there)
        )
        if approach is None or approach.end != end or has_left:
            is_driving = now - seen.still_since < settings.settle_time
            patience = HALT if is_driving else settings.settle_time  # it has yet to set off
            robot.approach = approach = Approach(end, distance, now + patience)
        elif distance < approach.nearest - HEADWAY:
            approach.nearest, approach.halts_at = distance, seen.heard + HALT
        turned_at = min(seen.turned_at + HALT, approach.halts_at + settings.half_turn)
        is_quiet = self._supervisor.quiet_at_rest or not seen.reports_at_rest
        watched = max(seen.heard, now - settings.settle_time) if is_quiet else seen.heard
        stood = watched - max(approach.halts_at, turned_at)
        if distance <= EXACT and _heading_error(robot.goal, seen) <= EXACT:
            stood = max(stood, 0.0)
        if is_there and stood >= 0 and not approach.is_over:
            approach.is_over = True
            if self._registry.ends_at_goal(robot):
                self._traffic.new_clearances.add(robot.index)  # which is one pose from now on
        return stood

    def _judge(self, robot: Robot, seen: Sighting, goal: Goal, stood: float, now: float) -> None:
        registry, settings = self._registry, self._traffic.settings
        if not goal.point or not registry.ends_at_goal(robot):
            return
        distance = math.dist((seen.x, seen.y), goal.point)
        is_there = not self._traffic.is_cleared_to_move(robot.index)
        if distance > settings.arrival_tolerance:
            is_miss = is_there or distance <= settings.near_the_end
            if is_miss and stood > settings.stall_timeout / 2 and not self._is_blocked(robot):
                self._try_again(robot, goal, distance, now)
        elif not is_there:
            if stood > settings.settle_time:  # the rest of its clearance must be given up first
                goal.is_near_enough = True
                self._supervisor.halt(robot, "it stands near its goal", now, is_news=False)
        elif _heading_error(goal, seen) > settings.yaw_tolerance:
            robot.turning_since = min(robot.turning_since, now)
        elif stood >= 0 and goal.dock:
            goal.is_staged = True
        elif stood >= 0 and not goal.outcome:
            registry.arrive(robot, goal)

    def _try_again(self, robot: Robot, goal: Goal, distance: float, now: float) -> None:
        goal.misses, robot.approach = goal.misses + 1, None
        self._supervisor.halt(robot, f"it stands {distance:.2f} m from its goal", now)
        if goal.misses >= MOST_MISSES:
            self._registry.fail(
                robot,
                f"as it stops {distance:.2f} m short, beyond the arrival_tolerance of "
                f"{self._traffic.settings.arrival_tolerance:g} m: have its controller drive to the "
                "last pose, clear what is in its way, or raise arrival_tolerance",
            )


def _heading_error(goal: Goal | None, seen: Sighting) -> float:
    return 0.0 if goal is None or goal.yaw is None else angle_between(goal.yaw, seen.yaw)

"""Decide from poses which robots can be trusted to be on their routes."""

import math
from collections.abc import Callable

import numpy as np

from mapf_auction_ros.fleet.geometry import Gaps, obstructing, within
from mapf_auction_ros.fleet.robot import ON_ROUTE, Condition, Robot, Sighting
from mapf_auction_ros.fleet.supervision.ledger import Ledger
from mapf_auction_ros.fleet.traffic.routes import NOWHERE, OFF_LATTICE, Route
from mapf_auction_ros.fleet.traffic.schedule import Sightings
from mapf_auction_ros.fleet.traffic.traffic import Traffic
from mapf_auction_ros.maps.lattice.lattice import Lattice
from mapf_auction_ros.motion.profile import CRAWL, travel
from mapf_auction_ros.poses import angle_between

TURNING = 0.1  # radians that show a robot to be under way, though it has not left its spot
OLDEST_STAMP = 1.0  # seconds; a stamp further from our clock than this is on another clock


class Supervisor:
    def __init__(
        self,
        robots: list[Robot],
        traffic: Traffic,
        quiet_at_rest: bool,
        warn: Callable[[str], None],
    ) -> None:
        self.robots, self.traffic, self.warn = robots, traffic, warn
        self.quiet_at_rest = quiet_at_rest
        self.ledger = Ledger(robots, traffic)
        self.impatient: set[str] = set()  # robots that are stalled as soon as they do not move
        self.started = False
        self.disturbed = False  # some robot's condition changed since the routes were checked

    def report(
        self, robot: Robot, x: float, y: float, yaw: float, stamp: float, now: float
    ) -> None:
        if not self._note(robot, x, y, yaw, stamp, now):
            return
        if robot.condition in ON_ROUTE:
            self.locate(robot, now)
            return
        if robot.condition is Condition.UNSEEN:
            robot.cause = "it is new to the planner"
            self._enter(robot, Condition.STOPPING if self.started else Condition.FINISHING, now)
        self._stray_to(robot, now)

    def locate(self, robot: Robot, now: float) -> None:
        seen = robot.seen
        if seen and not self.traffic.observe(robot.index, seen.x, seen.y, seen.time):
            self.halt(robot, "it left its path", now)

    def halt(self, robot: Robot, cause: str, now: float) -> None:
        """Tell a robot to stop. Its clearance stays blocked until it is seen to have."""
        if robot.condition in ON_ROUTE:
            self.warn(f"{robot.name} is told to stop: {cause}")
            robot.cause = cause
            robot.may_be_driving = self.traffic.is_cleared_to_move(robot.index)
            self._enter(robot, Condition.STOPPING, now)
            self._stray_to(robot, now)

    def dismiss(self, robot: Robot, now: float) -> None:
        robot.may_be_driving = self.traffic.is_cleared_to_move(robot.index)
        self._enter(robot, Condition.LEAVING, now)

    def start_again(self, now: float) -> None:
        self.started = False
        self.traffic.progress.stray[:] = math.nan
        for robot in self.robots:
            if robot.condition is not Condition.LEAVING:
                robot.seen = None
                self._enter(robot, Condition.UNSEEN, now)

    def shift_time(self, jump: float) -> None:
        """The clock was set. Each robot moves its own times."""

    def readmit(self, robot: Robot, now: float) -> None:
        robot.cause = "it has rejoined"
        self._enter(robot, Condition.STOPPING if robot.seen else Condition.UNSEEN, now)

    def has_left(self, robot: Robot, now: float) -> bool:
        if robot.condition is not Condition.LEAVING:
            return False
        settings, points = self.traffic.settings, self.traffic.clearance(robot.index)
        legs = map(math.dist, points[:-1], points[1:])
        at_rest = (
            travel(settings.limits, leg, 0.0, 0.0, CRAWL * settings.speed)[0] for leg in legs
        )
        driving = sum(seconds + settings.half_turn for seconds in at_rest)
        return not robot.may_be_driving or now - robot.since > driving + settings.settle_time

    def review(self, lattice: Lattice | None, on_lanes: bool, now: float) -> list[Robot]:
        """Apply the timeouts. Returns the robots whose routes now start afresh."""
        for robot in self.robots:
            if robot.condition in ON_ROUTE:
                self._review_driving(robot, now)
            elif robot.condition is Condition.FINISHING and self._has_settled(robot, now):
                self._enter(robot, Condition.STOPPING, now)
            elif robot.condition is Condition.STOPPING and self._has_settled(robot, now):
                robot.may_be_driving = False
                self._enter(robot, Condition.STOPPED, now)
                self.traffic.place(robot.index, NOWHERE)
        self.started = self.started or not self.awaited(now)
        if not self.started or lattice is None:
            return []
        stopped = [robot for robot in self.robots if robot.condition is Condition.STOPPED]
        for robot in stopped:
            self._take_on(robot, lattice if on_lanes else None, now)
        return [robot for robot in stopped if robot.condition is Condition.TRACKED]

    def awaited(self, now: float) -> list[Robot]:
        """Robots that might still drive a clearance from a planner that ran before this one."""
        if self.started:
            return []
        timeout = self.traffic.settings.startup_timeout or math.inf
        return [
            robot
            for robot in self.robots
            if robot.condition in (Condition.FINISHING, Condition.STOPPING)
            or (robot.condition is Condition.UNSEEN and now - robot.since < timeout)
        ]

    def sightings(self, now: float) -> Sightings:
        points, times = (
            np.full((len(self.robots), 2), math.nan),
            np.full(len(self.robots), math.nan),
        )
        driving = (self.traffic.progress.cleared > self.traffic.progress.reached).tolist()
        for robot in self.robots:
            if robot.seen and robot.condition in ON_ROUTE:
                # An old pose is still true of a robot that may not move.
                time = max(robot.seen.time, robot.cleared_at - OLDEST_STAMP / 4)
                is_current = robot.condition is not Condition.TRACKED or (
                    not driving[robot.index] and now - time > OLDEST_STAMP
                )
                points[robot.index] = robot.seen.x, robot.seen.y
                times[robot.index] = now if is_current else time
        return Sightings(points, times)

    def _note(self, robot: Robot, x: float, y: float, yaw: float, stamp: float, now: float) -> bool:
        """Record a pose, unless it is late or repeated."""
        settings, seen = self.traffic.settings, robot.seen
        time = stamp if now - OLDEST_STAMP < stamp <= now else now
        if seen is None:
            robot.seen = Sighting(x, y, yaw, stamp, time, now, (x, y), yaw, now)
            return True
        if stamp and stamp == seen.stamp and (x, y, yaw) == (seen.x, seen.y, seen.yaw):
            return False
        if stamp and stamp < seen.stamp:
            # Old stamps that keep rising, with nothing newer, mean that its clock was set back.
            was_reset = now - seen.heard > settings.pose_timeout and stamp > seen.ignored_stamp
            if not was_reset:
                seen.ignored_stamp = stamp
                return False
        if robot.condition is Condition.FINISHING and angle_between(yaw, seen.still_yaw) > TURNING:
            robot.may_be_driving, seen.still_yaw, seen.still_since = True, yaw, now
        seen.x, seen.y, seen.yaw, seen.stamp, seen.time, seen.heard = x, y, yaw, stamp, time, now
        seen.ignored_stamp = math.inf
        if math.dist((x, y), seen.still_at) > 2 * settings.reach:
            seen.still_at, seen.still_since = (x, y), now
            robot.may_be_driving |= robot.condition is Condition.FINISHING
        elif now - seen.still_since >= settings.settle_time:
            seen.reports_at_rest = True
        return True

    def _review_driving(self, robot: Robot, now: float) -> None:
        settings, seen, condition = self.traffic.settings, robot.seen, Condition.TRACKED
        if seen and self.traffic.is_cleared_to_move(robot.index):
            patience = settings.stall_timeout + settings.half_turn
            if now - max(seen.heard, robot.cleared_at) > self._tolerated_silence(seen):
                condition = Condition.SILENT
            elif now - max(seen.still_since, robot.cleared_at) > patience:
                condition = Condition.STALLED
                end = self.traffic.clearance(robot.index)[-1]
                if math.dist(end, (seen.x, seen.y)) <= settings.margin:
                    self.halt(robot, "it stopped short of the end of its clearance", now)
                    return
        if condition is not robot.condition:
            if condition is not Condition.TRACKED:
                self.warn(f"{robot.name} is {condition.name.lower()}; its clearance stays blocked")
            self._enter(robot, condition, now)

    def _tolerated_silence(self, seen: Sighting) -> float:
        settings = self.traffic.settings
        may_pause = self.quiet_at_rest or not seen.reports_at_rest
        return settings.pose_timeout + (settings.half_turn if may_pause else 0.0)

    def _has_settled(self, robot: Robot, now: float) -> bool:
        seen, settings = robot.seen, self.traffic.settings
        assert seen is not None
        settled_at = max(seen.still_since, robot.since) + settings.settle_time
        if seen.heard >= settled_at:
            return True
        if not robot.may_be_driving:
            return now >= settled_at
        # Silence may be a broken link, with the robot driving on. It shows rest only where the
        # source is known to fall silent at rest.
        is_quiet = self.quiet_at_rest or (self.started and not seen.reports_at_rest)
        return is_quiet and now >= settled_at + settings.pose_timeout

    def _stray_to(self, robot: Robot, now: float) -> None:
        """Block the spot where a robot is, and stop those whose clearances lead there."""
        assert robot.seen is not None
        traffic, x, y = self.traffic, robot.seen.x, robot.seen.y
        traffic.progress.stray[robot.index] = x, y
        if not self.started:
            return
        segments, owners = traffic.held()
        spot, least = np.array([[x, y, x, y]]), traffic.settings.gaps.least
        at_risk = Gaps(least + traffic.settings.reach, least)
        for i in np.flatnonzero(within(segments, spot, at_risk.planned)):
            if obstructing(spot, segments[i : i + 1], at_risk)[0]:
                self.halt(self.robots[owners[i]], f"{robot.name} is in its way", now)

    def _take_on(self, robot: Robot, lanes: Lattice | None, now: float) -> None:
        """Start a stopped robot's route where it stands, unless that is too near another."""
        seen, traffic, settings = robot.seen, self.traffic, self.traffic.settings
        assert seen is not None
        if now - seen.still_since < settings.settle_time:
            return
        places = [(seen.x, seen.y, OFF_LATTICE)]
        if lanes:
            offsets = np.nan_to_num(np.hypot(*(lanes.points - (seen.x, seen.y)).T), nan=math.inf)
            if offsets[nearest := int(offsets.argmin())] <= settings.reach:
                places.insert(0, (lanes.points[nearest, 0], lanes.points[nearest, 1], nearest))
        segments, owners = traffic.held()
        for x, y, vertex in places:
            near = within(segments, np.array([[x, y, x, y]]), settings.gaps.least)
            near &= owners != robot.index
            if not near.any():
                robot.too_close_to, robot.berth = "", robot.berth or (x, y)
                traffic.progress.stray[robot.index] = math.nan
                traffic.place(robot.index, Route.standing(x, y, seen.yaw, vertex, now))
                self._enter(robot, Condition.TRACKED, now)
                return
        other = self.robots[owners[near][0]].name
        if robot.too_close_to != other:
            self.warn(f"{robot.name} is too close to {other}; it waits until they are apart")
            robot.too_close_to = other
            self.disturbed = True

    def _enter(self, robot: Robot, condition: Condition, now: float) -> None:
        robot.condition, robot.since = condition, now
        self.traffic.frozen[robot.index] = condition is not Condition.TRACKED
        if condition in (Condition.STOPPING, Condition.LEAVING):
            self.traffic.announce(robot.index)
        self.disturbed = True

"""Decide when to send a FollowPath goal, and keep track of what becomes of it."""

import math
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

from mapf_auction_ros.driving.nav2.stretches import Stretch, Stretches
from mapf_auction_ros.poses import Point, Pose, angle_between

RETRY_DELAY = 1.0  # seconds after a failure
COASTING_TIME = 0.5  # seconds after a success, before the same is asked for again
# Seconds without a word after which a goal is lost. Nav2 sends feedback in every control cycle, and
# a server that was killed says nothing at all.
SILENCE = 3.0
HALT, HEADWAY = 0.4, 0.005  # a robot has halted if in these seconds it gains less than these metres
CAREFUL_SPEED = 0.1  # m/s
SWINGING = 0.6  # rad/s
FRUITLESS = 3  # successes of one stretch, which is still wanted
STOPS_SHORT = "Nav2 ends its goals before they are done: its goal tolerances are too wide"
ABSENT = "its FollowPath server is absent: start its Nav2, or correct follow_path_action"


class Goal(NamedTuple):
    ticket: int
    poses: list[Pose]


@dataclass
class _Running:
    ticket: int
    stretch: Stretch
    heard: float
    accepted: bool = False
    nearest: float = math.inf  # that the robot has come to the stop,
    nearest_at: float | None = None  # and when, once it has got any nearer


class Nav2Feed:
    """One robot's goals. Whenever `wanted_ticket` is None, Nav2 should have none of them running.

    `problem` says what keeps the robot from following its clearance, if anything does.
    The robot stands while `unfit` names a setting that it is unsafe with, and while `awaited` says
    what has yet to be learnt of its Nav2. That is no problem until it has somewhere to go.
    """

    def __init__(self, margin: float) -> None:
        self.stretches, self.problem = Stretches(margin), ""
        self.unfit = self.awaited = ""
        self._reach = margin / 3
        self._pose: Pose | None = None
        self._pose_time = self._turn_rate = 0.0
        self._running: _Running | None = None
        self._tickets = 0
        self._successes: Counter[Stretch] = Counter()  # with the present clearance
        self._ended_at = -math.inf
        self._failure, self._failed_near = "", (0.0, 0.0)
        self._done: Stretch | None = None  # by Nav2's word, if its latest goal succeeded
        self._cleared_speed = 0.0
        self._careful_stop: Point | None = None

    @property
    def wanted_ticket(self) -> int | None:
        return self._running.ticket if self._running else None

    @property
    def speed_limit(self) -> float:
        """For the controller, which would also speed up to it. 0 is none."""
        limits = (self._cleared_speed, CAREFUL_SPEED if self._careful_stop else 0.0)
        return min((one for one in limits if 0 < one < self.stretches.tuning.speed), default=0.0)

    def set_speed_limit(self, limit: float) -> None:
        self._cleared_speed = limit

    def set_clearance(self, points: Iterable[Point], final_heading: float) -> None:
        self.stretches.set_clearance(points, final_heading)
        self._successes.clear()

    def set_pose(self, x: float, y: float, yaw: float, time: float) -> None:
        """The pose's age does not matter: Nav2 steers by its own, and stops without one."""
        if self._pose and time > self._pose_time:
            self._turn_rate = angle_between(yaw, self._pose.yaw) / (time - self._pose_time)
        self._pose, self._pose_time = Pose(x, y, yaw), time
        if not self._failure or math.dist((x, y), self._failed_near) > self._reach:
            self._failure, self._failed_near = "", (x, y)  # a robot that moves has got over it

    def heard(self, ticket: int, now: float) -> None:
        """The server accepted this goal, or sent feedback on it."""
        if self._running and self._running.ticket == ticket:
            self._running.heard, self._running.accepted = now, True

    def ended(self, ticket: int, now: float, failure: str = "", is_blocked: bool = False) -> None:
        """A goal succeeded or failed. Nav2 aborts each one that was preempted, which is no news."""
        if not self._running or self._running.ticket != ticket:
            return
        stretch, tuning = self._running.stretch, self.stretches.tuning
        self._done = None if failure else stretch
        self._successes[stretch] += not failure
        self._running, self._ended_at, self._failure = None, now, failure or self._failure
        if is_blocked and stretch.stop and self._pose:
            # Nav2 looks for collisions beyond a stop, and less far at a lower speed.
            is_near = (
                math.dist(self._pose.point, stretch.stop) < tuning.speed * tuning.collision_time
            )
            self._careful_stop = stretch.stop if is_near else None

    def is_unanswered(self, now: float) -> bool:
        return self._running is not None and abs(now - self._running.heard) > SILENCE

    def next_goal(self, now: float, server_ready: bool) -> Goal | None:
        """The goal to send now, if any. Call this often."""
        if self._running and self.is_unanswered(now):
            self.ended(self._running.ticket, now, "Nav2 stopped answering")
        if self._running and self._has_halted_at_its_stop(self._running, now):
            self.ended(self._running.ticket, now)
        stretch = self._wanted_stretch()
        if not stretch or stretch.stop != self._careful_stop:
            self._careful_stop = None
        if not stretch or not self._pose:
            self._running, self._failure, self._done = None, "", None
            return None
        if self.awaited:
            self._running = None
        self.problem = (self.awaited or self._failure) if server_ready else ABSENT
        if not server_ready or self.awaited or self._is_too_soon_for(stretch, now):
            return None
        if self._successes[stretch] >= FRUITLESS:
            self._failure = STOPS_SHORT
        self._tickets += 1
        self._running, self._done = _Running(self._tickets, stretch, now), None
        return Goal(self._tickets, self.stretches.poses(stretch, self._pose))

    def _has_halted_at_its_stop(self, running: _Running, now: float) -> bool:
        """The controller and the goal checker see AMCL's corrections at different times.

        So the one may stop the robot for good where the other is still waiting for it to arrive.
        """
        if not running.stretch.stop or not self._pose:
            return False
        distance = math.dist(self._pose.point, running.stretch.stop)
        if distance < running.nearest - HEADWAY:
            running.nearest_at = now if running.nearest < math.inf else None
            running.nearest = distance
        is_near = distance < self._reach + self.stretches.tuning.xy_tolerance
        return is_near and running.nearest_at is not None and now - running.nearest_at > HALT

    def _is_too_soon_for(self, stretch: Stretch, now: float) -> bool:
        before = self._running.stretch if self._running else self._done
        may_be_turning = self._running or 0 <= now - self._ended_at < COASTING_TIME
        is_swinging = before and not before.stop and may_be_turning and self._turn_rate > SWINGING
        if stretch.stop and is_swinging:  # a drive that began in mid-turn would leave its path
            return True
        if self._running:  # one request at a time, so that an old goal cannot overtake a new one
            return not self._running.accepted or stretch.repeats(self._running.stretch)
        if self._done is None:
            return 0 <= now - self._ended_at < RETRY_DELAY
        # A robot that is still swinging to that heading would be sent past it.
        is_again = stretch.repeats(self._done) or (
            stretch.stop is None and angle_between(stretch.heading, self._done.heading) < 1e-3
        )
        return is_again and 0 <= now - self._ended_at < COASTING_TIME

    def _wanted_stretch(self) -> Stretch | None:
        self.problem, legs = self.unfit, self.stretches.legs
        if self.unfit or legs.withdrawn:
            return None
        if self._pose is None:
            self.problem = "its pose is missing"
            return None
        if not legs.place(self._pose.point):
            self.problem = "it is further than margin from its cleared path"
            return None
        running = self._running.stretch if self._running else None
        return self.stretches.wanted(self._pose, running, self._done)

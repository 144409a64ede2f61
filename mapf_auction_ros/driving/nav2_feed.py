"""Decide which FollowPath goals take a Nav2 robot along its clearance.

Nav2's controllers round corners by far more than the lattice allows, so a goal never spans a sharp
one: it ends there, facing the next leg. A goal also ends where the clearance does, since Nav2's
progress checker would fail a robot that waited inside one. When a clearance grows straight on, a
longer goal preempts the old one and the robot does not slow down.
"""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

from mapf_auction_ros.driving.legs import (
    SAME,
    Legs,
    along_and_across,
    between,
    direction,
    nearest_on_leg,
)
from mapf_auction_ros.poses import Point, Pose, turn

POSE_SPACING = 0.05  # metres; Nav2's controllers expect a path about as dense as a costmap
# A goal runs through a slight corner, and through a gentle one that is part of no tight bend.
SLIGHT, GENTLE = 0.15, 0.45  # radians
TIGHTEST_BEND = 1.6  # radians a metre
RETRY_DELAY = 1.0  # seconds after a failure
# Seconds without a word after which a goal is lost. Nav2 sends feedback in every control cycle, and
# a server that was killed says nothing at all.
SILENCE = 3.0


class Goal(NamedTuple):
    ticket: int
    poses: list[Pose]


@dataclass
class _Running:
    ticket: int
    end: Pose
    heard: float
    accepted: bool = False


class Nav2Feed:
    """One robot's goals. Whenever `wanted_ticket` is None, Nav2 should have none of them running.

    `problem` says what keeps the robot from following its clearance, if anything does.
    """

    def __init__(self, margin: float, yaw_tolerance: float) -> None:
        self.yaw_tolerance, self.problem = yaw_tolerance, ""
        self._reach = margin / 3
        self._legs = Legs(margin)
        self._pose: Pose | None = None
        self._running: _Running | None = None
        self._tickets = 0
        self._ended_at = -math.inf
        self._failure, self._failed_near = "", (0.0, 0.0)
        self._succeeded: Pose | None = None  # an end that Nav2 claims and no pose has shown yet

    @property
    def wanted_ticket(self) -> int | None:
        return self._running.ticket if self._running else None

    def set_clearance(self, points: Iterable[Point], final_heading: float) -> None:
        self._legs.replace(points, final_heading)

    def set_pose(self, x: float, y: float, yaw: float, time: float) -> None:
        """The pose's age does not matter: Nav2 steers by its own, and stops without one."""
        self._pose = Pose(x, y, yaw)
        if not self._failure or math.dist((x, y), self._failed_near) > self._reach:
            self._failure, self._failed_near = "", (x, y)  # a robot that moves has got over it

    def heard(self, ticket: int, now: float) -> None:
        """The server accepted this goal, or sent feedback on it."""
        if self._running and self._running.ticket == ticket:
            self._running.heard, self._running.accepted = now, True

    def ended(self, ticket: int, now: float, failure: str = "") -> None:
        """A goal succeeded or failed. Nav2 aborts each one that was preempted, which is no news."""
        if self._running and self._running.ticket == ticket:
            self._succeeded = None if failure else self._running.end
            self._running, self._ended_at, self._failure = None, now, failure or self._failure

    def next_goal(self, now: float, server_ready: bool) -> Goal | None:
        """The goal to send now, if any. Call this often."""
        if self._running and abs(now - self._running.heard) > SILENCE:
            self.ended(self._running.ticket, now, "Nav2 stopped answering")
        poses = self._wanted_poses()
        if not poses:
            self._running, self._failure, self._succeeded = None, "", None
            return None
        self.problem = self._failure if server_ready else "its FollowPath server is absent"
        if not server_ready or self._too_soon_for(poses[-1], now):
            return None
        if self._succeeded and _same(self._succeeded, poses[-1]):
            self._failure = (
                f"Nav2 stopped short: its xy_goal_tolerance must be under {self._reach:.3f} and "
                f"its yaw_goal_tolerance under {self.yaw_tolerance:g}"
            )
        self._tickets += 1
        self._running, self._succeeded = _Running(self._tickets, poses[-1], now), None
        return Goal(self._tickets, poses)

    def _too_soon_for(self, end: Pose, now: float) -> bool:
        if self._running:  # one request at a time, so that an old goal cannot overtake a new one
            return not self._running.accepted or _same(self._running.end, end)
        again = self._succeeded is None or _same(self._succeeded, end)
        return again and 0 <= now - self._ended_at < RETRY_DELAY

    def _wanted_poses(self) -> list[Pose]:
        """The path up to the next stop; none if the robot should stand."""
        self.problem = ""
        if self._legs.withdrawn:
            return []
        if self._pose is None:
            self.problem = "its pose is missing"
            return []
        position, yaw = self._pose.point, self._pose.yaw
        if not self._legs.place(position):
            self.problem = "it is further than margin from its cleared path"
            return []
        self._pass_corners(position)
        points = self._legs.points
        if len(points) == 1 and not self._running:
            facing = abs(turn(yaw, self._legs.final_heading)) <= self.yaw_tolerance
            if facing and math.dist(position, points[0]) <= self._reach:
                return []
        stop = 1 + next((i for i, sharp in enumerate(self._sharp_corners()) if sharp), len(points))
        beyond = points[stop : stop + 2]
        heading = direction(*beyond) if len(beyond) == 2 else self._legs.final_heading
        start = nearest_on_leg(position, points[0], points[:2][-1])
        return _dense([start, *points[1 : stop + 1]], heading)

    def _sharp_corners(self) -> Iterator[bool]:
        """For each corner ahead, whether a goal has to end there."""
        for before, after in pairwise(pairwise(self._legs.points)):
            angle = abs(turn(direction(*before), direction(*after)))
            yield angle > max(SLIGHT, min(GENTLE, TIGHTEST_BEND * math.dist(*after)))

    def _pass_corners(self, position: Point) -> None:
        points = self._legs.points
        while len(points) > 1:
            if not next(self._sharp_corners(), True):
                passed = along_and_across(position, *points[:2])[0] >= math.dist(*points[:2])
            else:  # Nav2 gets to finish its approach and its turn
                passed = not self._running and math.dist(position, points[1]) <= self._reach
            if not passed:
                return
            self._legs.advance()


def _dense(corners: list[Point], final_heading: float) -> list[Pose]:
    poses: list[Pose] = []
    for start, end in pairwise(corners):
        count = math.ceil((math.dist(start, end) - SAME) / POSE_SPACING)
        poses += [
            Pose(*between(start, end, i / count), direction(start, end)) for i in range(count)
        ]
    last = Pose(*corners[-1], final_heading)
    # Nav2 refuses an empty path, and some controllers one of a single pose.
    return [*poses, last] if poses else [last, last]


def _same(a: Pose, b: Pose) -> bool:
    return math.dist(a.point, b.point) < SAME and abs(turn(a.yaw, b.yaw)) < 1e-3

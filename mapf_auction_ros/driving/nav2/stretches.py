"""Cut a clearance into what Nav2 is asked to do in turn: drives, and turns on the spot.

A drive runs through every bend that the controller will take closely enough. It ends where the
clearance does too, since Nav2's progress checker would fail a robot that waited inside a goal.

Nav2 stops a robot `xy_goal_tolerance` before the end of its path, so each path is drawn out by that
much. The robot then stops as it crosses a line, and never has to hit a point.
"""

import math
from collections.abc import Iterable
from itertools import pairwise
from typing import NamedTuple

from mapf_auction_ros.driving.legs import (
    SAME,
    Legs,
    along_and_across,
    between,
    direction,
    distance_to_leg,
    nearest_on_leg,
)
from mapf_auction_ros.driving.nav2.pursuit import drawn_out, straying
from mapf_auction_ros.driving.nav2.tuning import Tuning
from mapf_auction_ros.motion.profile import CUT, SHARPEST_BEND
from mapf_auction_ros.poses import Point, Pose, angle_between, turn

POSE_SPACING = 0.05  # metres; Nav2's controllers expect a path about as dense as a costmap
WIDEST_CUT = 0.05  # metres: a wall may be just inside a bend, however wide the margin
FACING = 0.1  # radians within which a robot sets off, whatever is foreseen


class Stretch(NamedTuple):
    stop: Point | None  # None for a turn on the spot
    heading: float  # at the end

    def repeats(self, other: "Stretch | None") -> bool:
        if other is None or angle_between(self.heading, other.heading) > 1e-3:
            return False
        if self.stop and other.stop:
            return math.dist(self.stop, other.stop) < SAME
        return self.stop == other.stop


class Stretches:
    def __init__(self, margin: float) -> None:
        self.tuning, self.braking, self.yaw_tolerance = Tuning(), 1.0, 0.2
        self.legs = Legs(margin)
        self._reach, self._cut = margin / 3, min(CUT * margin, WIDEST_CUT)
        self._is_awaited = False  # the planner has yet to see the robot at the end
        self._stop: Point | None = None  # of the drive that is under way
        self._judged: tuple[list[Point], Tuning] | None = None  # when `_stop` was chosen

    def set_clearance(self, points: Iterable[Point], final_heading: float) -> None:
        points = list(points)
        self.legs.replace(points, final_heading)
        self._is_awaited = len(points) > 1

    def wanted(self, pose: Pose, running: Stretch | None, done: Stretch | None) -> Stretch | None:
        """What to do now, given Nav2's goal or the one that it has just finished."""
        self._pass_corners(pose.point, done)
        points = self.legs.points
        if len(points) == 1 and self._is_awaited and math.dist(pose.point, points[0]) > self._reach:
            self.legs.start_from(pose.point)
            points = self.legs.points
        if len(points) == 1:
            last = Stretch(None, self.legs.final_heading)
            is_off = angle_between(pose.yaw, last.heading) > self.yaw_tolerance
            return last if is_off or last.repeats(running) else None
        # A drive keeps at least the stop that Nav2 was given.
        least = self._index_of(self._stop) if running and running.stop else None
        if least is None:
            return self._setting_off(pose)
        if self._judged != (points[-1:], self.tuning):
            self._stop = points[self._furthest_stop(pose, least)]
            self._judged = points[-1:], self.tuning
            return self._drive(self._index_of(self._stop) or least)
        return self._drive(least)

    def poses(self, stretch: Stretch, pose: Pose) -> list[Pose]:
        """The path for a FollowPath goal."""
        tuning, points = self.tuning, self.legs.points
        if stretch.stop is None:
            angle = turn(pose.yaw, stretch.heading)
            # For less than its tolerance Nav2 would not move. The robot coasts for the rest.
            asked = min(max(abs(angle), tuning.yaw_tolerance + abs(angle) / 2), math.pi)
            # Nav2 refuses an empty path, and some controllers one of a single pose.
            return [Pose(*pose.point, pose.yaw + math.copysign(asked, angle))] * 2
        corners = points[: (self._index_of(stretch.stop) or 1) + 1]
        early = min(tuning.coasting(self.braking), math.dist(pose.point, stretch.stop) / 2)
        corners = drawn_out(corners, max(tuning.xy_tolerance - early, 0.0))
        corners[0] = nearest_on_leg(pose.point, *corners[:2])
        return _dense(corners, stretch.heading)

    def _setting_off(self, pose: Pose) -> Stretch:
        """A drive if the robot can begin it as it stands, and else the turn that comes first."""
        points = self.legs.points
        facing = pose._replace(yaw=direction(*points[:2]))
        last = self._furthest_stop(facing, 1)
        if angle_between(pose.yaw, facing.yaw) > FACING and not self._keeps_close(pose, last):
            self._stop = None
            return Stretch(None, facing.yaw)
        self._stop, self._judged = points[last], (points[-1:], self.tuning)
        return self._drive(last)

    def _drive(self, last: int) -> Stretch:
        beyond = self.legs.points[last : last + 2]
        heading = direction(*beyond) if len(beyond) == 2 else self.legs.final_heading
        return Stretch(beyond[0], heading)

    def _furthest_stop(self, pose: Pose, least: int) -> int:
        points = self.legs.points
        # At a hairpin the way back is so near that nothing would show a robot cutting it.
        headings = [direction(*leg) for leg in pairwise(points)]
        sharp = (
            i
            for i, pair in enumerate(pairwise(headings), 1)
            if angle_between(*pair) > SHARPEST_BEND
        )
        further = range(next(sharp, len(points) - 1), least, -1)
        return next((last for last in further if self._keeps_close(pose, last)), least)

    def _keeps_close(self, pose: Pose, last: int) -> bool:
        corners = self.legs.points[: last + 1]
        if len(corners) == 2 and angle_between(pose.yaw, direction(*corners)) <= FACING:
            return True
        # Stopping would not undo the error that it has now.
        offset = distance_to_leg(pose.point, *corners[:2])
        return straying(pose, corners, self.tuning) <= max(self._cut, offset + self._cut / 4)

    def _index_of(self, stop: Point | None) -> int | None:
        """The first corner ahead at or after a place on the clearance."""
        for index, leg in enumerate(pairwise(self.legs.points), 1):
            if stop and distance_to_leg(stop, *leg) < SAME:
                return index
        return None

    def _pass_corners(self, position: Point, done: Stretch | None) -> None:
        points = self.legs.points
        while len(points) > 1:
            left = math.dist(*points[:2]) - along_and_across(position, *points[:2])[0]
            is_stop = len(points) == 2 or points[1] == self._stop
            slack = min(self.tuning.coasting(self.braking), self._reach / 2) if is_stop else 0.0
            if done and done.stop == points[1]:
                slack = self._reach
            if left > slack and (is_stop or not _is_nearer_the_next_leg(position, *points[:3])):
                return
            self.legs.advance()
            if is_stop:
                self._stop = None


def _is_nearer_the_next_leg(position: Point, start: Point, corner: Point, end: Point) -> bool:
    if angle_between(direction(start, corner), direction(corner, end)) > SHARPEST_BEND:
        return False
    return distance_to_leg(position, corner, end) < distance_to_leg(position, start, corner)


def _dense(corners: list[Point], final_heading: float) -> list[Pose]:
    poses: list[Pose] = []
    for start, end in pairwise(corners):
        count = math.ceil((math.dist(start, end) - SAME) / POSE_SPACING)
        poses += [
            Pose(*between(start, end, i / count), direction(start, end)) for i in range(count)
        ]
    last = Pose(*corners[-1], final_heading)
    return [*poses, last] if poses else [last, last]

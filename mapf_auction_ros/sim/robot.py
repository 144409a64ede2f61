"""A simulated robot: a disc that drives a clearance, obeys stamps, or takes velocities.

However it is driven, it stops short of the obstacles that it has in sight.
"""

import cmath
import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from mapf_auction_ros.driving.course import Course
from mapf_auction_ros.driving.legs import SAME, Legs, along_and_across, direction
from mapf_auction_ros.motion.profile import BRAKING, Limits
from mapf_auction_ros.poses import Pose, TimedPath, turn
from mapf_auction_ros.sim.obstacles import Disc, room_ahead, room_along

SIDESTEP = 0.04  # metres that a robot covers without turning, as a controller's correction
LOST = 0.25  # metres from a clearance at which a robot no longer drives it, or the margin
COMMAND_LIFETIME = 0.5  # seconds
CATCH_UP = 1.5  # how much faster than its stamps a robot drives after it was held up


@dataclass
class SimRobot:
    x: float
    y: float
    yaw: float = 0.0
    effort: float = 1.0  # share of full speed; 0 is a stall
    speed: float = 0.0
    in_sight: Sequence[Disc] = ()  # obstacles, grown by its own radius
    is_dead: bool = False
    _turn_rate: float = 0.0
    _speed_limit: float = math.inf
    _legs: Legs = field(default_factory=lambda: Legs(LOST))
    _course: tuple[object, Course] | None = None  # with what it was made from
    _timed: TimedPath | None = None
    _held_up: tuple[float, float] | None = None  # the stamp that it has got to, and when
    _command: tuple[float, float, float] = (0.0, 0.0, -math.inf)

    @property
    def believed_pose(self) -> Pose:
        return Pose(self.x, self.y, self.yaw)

    @property
    def is_held(self) -> bool:
        """By an order to stop, or by something in sight."""
        return self._legs.withdrawn or bool(self.in_sight)

    def take_clearance(self, path: TimedPath) -> None:
        """The robot joins the path at its nearest point. An empty one stops it dead."""
        points = [(x, y) for x, y in path.points.tolist()]
        self._legs.replace(points, path.end.yaw if points else 0.0)

    def take_speed_limit(self, limit: float) -> None:
        self._speed_limit = limit if limit > 0 else math.inf

    def drive_clearance(self, duration: float, limits: Limits) -> None:
        """Drive the polyline exactly, by the speed profile. Less effort slows all of it."""
        legs, left = self._legs, duration * self.effort
        legs.margin = max(LOST, limits.margin)
        if legs.withdrawn or not legs.place((self.x, self.y)):
            self.speed = self._turn_rate = 0.0
            return
        if len(legs.points) == 1 and math.dist(legs.points[0], (self.x, self.y)) > SAME:
            legs.start_from((self.x, self.y))
        while left > 0 and len(legs.points) > 1:
            left = self._drive_leg(left, limits)
        if len(legs.points) == 1:
            self._turn_to(legs.final_heading, left, limits)

    def roll(self, distance: float, angle: float) -> None:
        self.x += distance * math.cos(self.yaw + angle / 2)
        self.y += distance * math.sin(self.yaw + angle / 2)
        self.yaw = math.remainder(self.yaw + angle, math.tau)

    def take_timed_path(self, path: TimedPath) -> None:
        self._timed = replace(path, yaws=np.unwrap(path.yaws)) if len(path) else None
        if self._held_up and self._timed:
            self._held_up = _stamp_nearest(self._timed, self.x, self.y), self._held_up[1]

    def obey_stamps(self, now: float) -> None:
        if self._timed is None or not self.effort:
            return
        stamp, here = now, (self.x, self.y)
        if self._held_up:
            got_to, when = self._held_up
            stamp = min(got_to + CATCH_UP * max(now - when, 0.0), now)
        there = self._timed.point_at(stamp)
        if self.in_sight and self._room_toward(direction(here, there)) < math.dist(here, there):
            self.stand(now)
            return
        self._held_up = (stamp, now) if stamp < now else None
        self.x, self.y = there
        self.yaw = float(np.interp(stamp, self._timed.times, self._timed.yaws))

    def take_command(self, linear: float, angular: float, now: float) -> None:
        if math.isfinite(linear) and math.isfinite(angular):
            self._command = linear, angular, now

    def obey_command(self, duration: float, now: float) -> None:
        linear, angular, given = self._command
        if 0 <= now - given <= COMMAND_LIFETIME:
            time = duration * self.effort
            room = self._room_toward(self.yaw + angular * time / 2 + math.pi * (linear < 0))
            self.roll(math.copysign(min(abs(linear) * time, room), linear), angular * time)

    def stand(self, now: float) -> None:
        """Stop dead. It keeps its path, and later goes on from here."""
        self.speed = self._turn_rate = 0.0
        if self._timed:
            self._held_up = _stamp_nearest(self._timed, self.x, self.y), now

    def carry_to(self, x: float, y: float) -> None:
        """Put the robot down elsewhere. It stands until it is given a new path."""
        self.x, self.y = x, y
        self._legs, self._course, self._timed, self.speed = Legs(LOST), None, None, 0.0
        self._held_up = None

    def _room_toward(self, heading: float) -> float:
        return room_ahead((self.x, self.y), heading, self.in_sight) if self.in_sight else math.inf

    def _drive_leg(self, time: float, limits: Limits) -> float:
        """Returns the time that is left at the leg's end."""
        legs, here, top = self._legs, (self.x, self.y), min(limits.speed, self._speed_limit)
        if not self._course or self._course[0] != (legs.changes, limits, top):
            self._course = (
                (legs.changes, limits, top),
                Course(legs.behind, legs.points, limits, top),
            )
        (start, end), course = legs.points[:2], self._course[1]
        along, across = along_and_across(here, start, end)
        rest = math.dist(start, end) - along
        if rest > SAME:
            if self.speed:
                self.yaw = direction(start, end)
            elif math.dist(start, end) > SIDESTEP:
                time = self._turn_to(direction(start, end), time, limits)
            allowed = max(course.speed_at(along), self.speed - limits.acceleration * time)
            room = math.inf
            if self.in_sight:
                room = room_along([here, *legs.points[1:]], self.in_sight)
                if not room and not self.speed and math.dist(start, end) <= SIDESTEP:
                    legs.advance()  # a correction that it cannot make must not keep it from turning
                    return 0.0
                allowed = min(allowed, math.sqrt(2 * BRAKING * limits.acceleration * room))
            speed = min(self.speed + limits.acceleration * time, allowed)
            ramp = max(speed - self.speed, 0.0) ** 2 / (2 * limits.acceleration)
            metres, self.speed = min(speed * time - ramp, room), speed
            # A robot beside the line gets onto it as it drives.
            ahead, aside = min(metres, rest), math.copysign(max(abs(across) - metres, 0.0), across)
            place = complex(*start) + complex(along + ahead, aside) * cmath.rect(
                1, direction(start, end)
            )
            self.x, self.y = place.real, place.imag
            if metres < rest:
                return 0.0
            time = (metres - rest) / speed
        if course.stops_at_next_corner:
            self.speed = 0.0
            if math.dist((self.x, self.y), end) < SIDESTEP:
                self.x, self.y = end
        legs.advance()
        return time if self.speed else 0.0  # so that it moves along about one line in a step

    def _turn_to(self, yaw: float, time: float, limits: Limits) -> float:
        """Returns the time that is left."""
        error, step = turn(self.yaw, yaw), limits.turn_acceleration * time
        stoppable = math.sqrt(2 * limits.turn_acceleration * abs(error))
        self._turn_rate = min(self._turn_rate + step, stoppable, limits.turn_rate)
        if self._turn_rate * time < abs(error):
            self.yaw += math.copysign(self._turn_rate * time, error)
            return 0.0
        needed = abs(error) / self._turn_rate if error else 0.0
        self.yaw, self._turn_rate = yaw, 0.0
        return time - needed


def _stamp_nearest(path: TimedPath, x: float, y: float) -> float:
    """When the path first comes as near to this place as it ever does."""
    if len(path) == 1:
        return float(path.times[0])
    offsets, legs = (x, y) - path.points[:-1], np.diff(path.points, axis=0)
    shares = ((offsets * legs).sum(axis=1) / np.maximum((legs**2).sum(axis=1), 1e-18)).clip(0, 1)
    misses = np.hypot(*(offsets - shares[:, None] * legs).T)
    leg = int(np.argmax(misses <= misses.min() + SAME))
    return float(path.times[leg] + shares[leg] * (path.times[leg + 1] - path.times[leg]))

"""A simulated robot: a disc that drives a clearance, obeys stamps, or takes velocities."""

import math
from dataclasses import dataclass, field, replace
from itertools import pairwise

import numpy as np

from mapf_auction_ros.poses import TimedPath

SIDESTEP = 0.04  # metres that a robot covers without turning, as a controller's correction
LOST = 0.25  # metres from a clearance at which a robot no longer drives it
COMMAND_LIFETIME = 0.5  # seconds


@dataclass
class SimRobot:
    x: float
    y: float
    yaw: float = 0.0
    effort: float = 1.0  # share of full speed; 0 is a stall
    _ahead: list[list[float]] = field(default_factory=list)
    _final_yaw: float | None = None
    _timed: TimedPath | None = None
    _command: tuple[float, float, float] = (0.0, 0.0, -math.inf)

    def take_clearance(self, path: TimedPath) -> None:
        """The robot joins the path at its nearest point."""
        points = path.points.tolist()
        self._final_yaw = path.end.yaw if points else None
        if len(points) > 1:
            feet = [_foot(self.x, self.y, a, b) for a, b in pairwise(points)]
            nearest = min(range(len(feet)), key=lambda i: math.dist(feet[i], (self.x, self.y)))
            points = [feet[nearest], *points[nearest + 1 :]]
        is_near = points and math.dist(points[0], (self.x, self.y)) < LOST
        self._ahead = points if is_near else []

    def drive_clearance(self, duration: float, speed: float, turn_rate: float) -> None:
        """Turn, then drive straight. A call ends at a corner, so it moves along one line."""
        left = duration * self.effort
        while self._ahead and math.dist(self._ahead[0], (self.x, self.y)) < 1e-9:
            del self._ahead[0]
        if not self._ahead:
            if self._final_yaw is not None:
                self._turn_to(self._final_yaw, left, turn_rate)
            return
        dx, dy = self._ahead[0][0] - self.x, self._ahead[0][1] - self.y
        distance = math.hypot(dx, dy)
        if distance > SIDESTEP:
            left = self._turn_to(math.atan2(dy, dx), left, turn_rate)
        share = min(1.0, left * speed / distance)
        self.x, self.y = self.x + share * dx, self.y + share * dy

    def take_timed_path(self, path: TimedPath) -> None:
        self._timed = replace(path, yaws=np.unwrap(path.yaws)) if len(path) else None

    def obey_stamps(self, now: float) -> None:
        if self._timed is not None and self.effort:
            self.x, self.y = self._timed.point_at(now)
            self.yaw = float(np.interp(now, self._timed.times, self._timed.yaws))

    def take_command(self, linear: float, angular: float, now: float) -> None:
        if math.isfinite(linear) and math.isfinite(angular):
            self._command = linear, angular, now

    def obey_command(self, duration: float, now: float) -> None:
        linear, angular, given = self._command
        if 0 <= now - given <= COMMAND_LIFETIME:
            turn, distance = (rate * duration * self.effort for rate in (angular, linear))
            self.x += distance * math.cos(self.yaw + turn / 2)
            self.y += distance * math.sin(self.yaw + turn / 2)
            self.yaw = math.remainder(self.yaw + turn, math.tau)

    def carry_to(self, x: float, y: float) -> None:
        """Put the robot down elsewhere. It stands until it is given a new path."""
        self.x, self.y = x, y
        self._ahead, self._final_yaw, self._timed = [], None, None

    def _turn_to(self, yaw: float, time: float, turn_rate: float) -> float:
        """Returns the time that is left."""
        error = math.remainder(yaw - self.yaw, math.tau)
        needed = abs(error) / turn_rate
        self.yaw = yaw if needed <= time else self.yaw + math.copysign(time * turn_rate, error)
        return max(0.0, time - needed)


def _foot(x: float, y: float, a: list[float], b: list[float]) -> list[float]:
    dx, dy = b[0] - a[0], b[1] - a[1]
    share = min(1.0, max(0.0, ((x - a[0]) * dx + (y - a[1]) * dy) / (dx * dx + dy * dy or 1.0)))
    return [a[0] + share * dx, a[1] + share * dy]

"""An imperfect robot under the follower: its wheels lag and slip, and it is unsure of its place."""

import math

import numpy as np

from mapf_auction_ros.driving.follower import Follower, FollowingSettings
from mapf_auction_ros.motion.profile import Limits
from mapf_auction_ros.poses import Pose, TimedPath
from mapf_auction_ros.sim.robot import SimRobot

LAG = 0.1  # seconds in which the wheels get most of the way to a new speed
SLIP = 0.03  # the most by which a robot's true speed differs from the one asked for
SUBSTEPS = 2
# As with AMCL, the error of the pose changes in steps, after this much driving or turning.
UPDATE_DISTANCE, UPDATE_ANGLE = 0.25, 0.2
PERSISTENCE = 0.9  # of that error, from one step to the next


class FollowingRobot(SimRobot):
    def __init__(self, pose: Pose, limits: Limits, noise: float, rng: np.random.Generator) -> None:
        """`noise` is the standard deviation of its pose's error on each axis."""
        super().__init__(*pose)
        self.follower = Follower(FollowingSettings(**limits._asdict()))
        self._noise, self._rng = noise, rng
        self._error, self._grip = rng.normal(0, noise, 2), 1 + rng.uniform(-SLIP, SLIP)
        self._time = self._since_update = 0.0

    @property
    def believed_pose(self) -> Pose:
        dx, dy = self._error.tolist()
        return Pose(self.x + dx, self.y + dy, self.yaw)

    def take_clearance(self, path: TimedPath) -> None:
        points = [(x, y) for x, y in path.points.tolist()]
        self.follower.set_clearance(points, path.end.yaw if points else 0.0)

    def take_speed_limit(self, limit: float) -> None:
        self.follower.set_speed_limit(limit)

    def drive_clearance(self, duration: float, limits: Limits) -> None:
        """One cycle of the follower, which gets each pose a cycle late."""
        command = self.follower.command(self._time)
        self.follower.set_pose(*self.believed_pose, self._time)
        self._time, step = self._time + duration, duration / SUBSTEPS
        for _ in range(SUBSTEPS):
            wanted = command.speed * self._grip * self.effort
            room = self._room_toward(self.yaw + math.pi * ((self.speed or wanted) < 0))
            if wanted * self.speed >= 0:
                wanted = math.copysign(
                    min(abs(wanted), math.sqrt(limits.acceleration * room)), wanted
                )
            self.speed += _change(wanted - self.speed, limits.acceleration, step)
            if abs(self.speed) * step > room:  # its safety stop
                self.speed = 0.0
            self._turn_rate += _change(
                command.turn_rate * self.effort - self._turn_rate, limits.turn_acceleration, step
            )
            self.roll(self.speed * step, self._turn_rate * step)
            self._since_update += step * (
                self.speed / UPDATE_DISTANCE + abs(self._turn_rate) / UPDATE_ANGLE
            )
        if self._since_update >= 1 and self._noise:
            fresh = self._rng.normal(0, self._noise * math.sqrt(1 - PERSISTENCE**2), 2)
            self._since_update, self._error = 0.0, PERSISTENCE * self._error + fresh


def _change(shortfall: float, acceleration: float, step: float) -> float:
    return math.copysign(min(abs(shortfall) / max(LAG, step), acceleration) * step, shortfall)

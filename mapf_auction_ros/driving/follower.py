"""Drive a differential-drive robot along its clearance.

The robot runs through gentle corners, and stops to turn on the spot at sharp ones: the lattice
leaves it only a third of the margin to stray in, which is too little for an arc.
"""

import math
from collections import deque
from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

from mapf_auction_ros.driving.legs import Legs, along_and_across, direction
from mapf_auction_ros.poses import Point, Pose, turn
from mapf_auction_ros.settings import setting

# Braking is planned at this share of the limit, and the rest is kept for corrections.
BRAKING = 0.8
# Heading errors decay in one response time, and sideways errors in this many: critical damping.
STEERING_RATIO = 4
LONGEST_CYCLE = 0.2  # seconds; a longer gap between commands earns no bigger step in speed
SHARP = 0.5  # radians of heading error beyond which the robot turns on the spot
# A parked robot turns only beyond this many radians, or a noisy heading would keep it twitching.
HEADING_TOLERANCE = 0.04
# Seconds for which a robot must be seen beside its end point, not just once through noise, before
# it makes another approach.
MISS_TIME = 1.0


@dataclass(frozen=True)
class FollowingSettings:
    margin: float = setting(
        0.1, "The planner's margin, in metres. Robots keep within a third of it", low=0.01, high=5.0
    )
    speed: float = setting(0.5, "Top speed, in m/s", low=0.01, high=20.0, live=True)
    turn_rate: float = setting(1.5, "Top rate of turn, in rad/s", low=0.01, high=100.0, live=True)
    acceleration: float = setting(
        1.0, "Limit on speeding up and braking, in m/s^2", low=0.01, high=100.0, live=True
    )
    turn_acceleration: float = setting(
        3.0, "Limit on changing the rate of turn, in rad/s^2", low=0.01, high=1000.0, live=True
    )
    response_time: float = setting(
        0.2, "Seconds that the base takes to reach a new speed", low=0.1, high=5.0, live=True
    )
    max_pose_age: float = setting(
        0.5, "A robot stops when its pose is older than this, in s", low=0.01, high=60.0, live=True
    )


class Command(NamedTuple):
    speed: float = 0.0
    turn_rate: float = 0.0


class Follower:
    """One robot's controller. `problem` says why it holds still against its clearance, if so."""

    def __init__(self, settings: FollowingSettings) -> None:
        self.settings, self.problem = settings, ""
        self._legs = Legs(settings.margin)
        self._pose, self._pose_time = Pose(0.0, 0.0, 0.0), -math.inf
        self._sent: deque[tuple[float, Command]] = deque()  # recent commands, with their times
        self._missed_since = math.inf

    def set_clearance(self, points: Iterable[Point], final_heading: float) -> None:
        self._legs.replace(points, final_heading)

    def set_pose(self, x: float, y: float, yaw: float, time: float) -> None:
        self._pose, self._pose_time = Pose(x, y, yaw), time

    def command(self, now: float) -> Command:
        """What to drive until the next call. A fault gives zero at once, without a ramp."""
        if self._sent and now < self._sent[-1][0]:  # the clock jumped back
            self._sent.clear()
        last_time, last = self._sent[-1] if self._sent else (now, Command())
        wanted, command = self._wanted(now, last), Command()
        if wanted:
            elapsed = min(now - last_time, LONGEST_CYCLE)
            command = Command(
                _toward(last.speed, wanted.speed, self.settings.acceleration * elapsed),
                _toward(
                    last.turn_rate, wanted.turn_rate, self.settings.turn_acceleration * elapsed
                ),
            )
        self._sent.append((now, command))
        while len(self._sent) > 1 and self._sent[1][0] < now - 2 * self.settings.max_pose_age:
            self._sent.popleft()
        return command

    def _wanted(self, now: float, last: Command) -> Command | None:
        self.problem = ""
        if self._legs.withdrawn:
            return None
        if not 0 <= now - self._pose_time <= self.settings.max_pose_age:
            self.problem = "its pose is missing, or older than max_pose_age"
            return None
        x, y, yaw = self._reckon(now)
        if not self._legs.place((x, y)):
            self.problem = "it is further than margin from its cleared path"
            return None
        self._pass_corners((x, y))
        if len(self._legs.points) == 1:
            return self._settle((x, y), yaw, now)
        self._missed_since = math.inf
        return self._drive((x, y), yaw, last.speed)

    def _reckon(self, now: float) -> Pose:
        """The last pose, moved on by the commands sent since it was measured."""
        x, y, yaw = self._pose
        ends = [*(time for time, _ in self._sent), now][1:]
        for (start, command), end in zip(self._sent, ends):
            span = max(0.0, end - max(start, self._pose_time))
            midway = yaw + command.turn_rate * span / 2
            x += command.speed * span * math.cos(midway)
            y += command.speed * span * math.sin(midway)
            yaw += command.turn_rate * span
        return Pose(x, y, yaw)

    def _pass_corners(self, position: Point) -> None:
        points = self._legs.points
        while len(points) > 1 and self._rest_of_leg(position) <= self.settings.margin / 25:
            self._legs.advance()

    def _rest_of_leg(self, position: Point) -> float:
        start, end = self._legs.points[:2]
        return math.dist(start, end) - along_and_across(position, start, end)[0]

    def _settle(self, position: Point, yaw: float, now: float) -> Command:
        end = self._legs.points[0]
        if math.dist(position, end) <= self.settings.margin / 4:
            self._missed_since = math.inf
        elif now - self._missed_since < MISS_TIME:
            self._missed_since = min(self._missed_since, now)
        else:  # the planner would wait for ever for a robot that stood here
            self._legs.points.insert(0, position)
        error = turn(yaw, self._legs.final_heading)
        return Command(0.0, self._turn_rate(error) if abs(error) > HEADING_TOLERANCE else 0.0)

    def _drive(self, position: Point, yaw: float, speed: float) -> Command:
        start, end = self._legs.points[:2]
        across = along_and_across(position, start, end)[1]
        allowed, to_stop = self._speed_for_what_lies_ahead(position)
        settling = speed * STEERING_RATIO * self.settings.response_time
        aim = min(to_stop, max(self.settings.margin, settling))
        # Aiming nearer than this would spin the robot on its last centimetres.
        aim = max(aim, self.settings.margin / 2)
        error = turn(yaw, direction(start, end) - math.atan2(across, aim))
        return Command(min(allowed, self._speed_while_turning(error)), self._turn_rate(error))

    def _speed_for_what_lies_ahead(self, position: Point) -> tuple[float, float]:
        """The speed that leaves room to brake for each corner, and the way to the next stop."""
        ahead = [(p, self._speed_while_turning(angle)) for p, angle in self._legs.corners()]
        ahead.append((self._legs.points[-1], 0.0))
        allowed, distance, previous = self.settings.speed, self._rest_of_leg(position), ahead[0][0]
        for point, speed_there in ahead:
            distance, previous = distance + math.dist(previous, point), point
            braking = self._braking_speed(distance, speed_there, self.settings.acceleration)
            allowed = min(allowed, braking)
            if speed_there == 0:
                break
        return allowed, distance

    def _speed_while_turning(self, angle: float) -> float:
        """The speed at which the robot drifts a tenth of the margin while it turns this far."""
        settings, angle = self.settings, abs(angle)
        if angle > SHARP:
            return 0.0
        duration = max(
            angle / settings.turn_rate, 2 * math.sqrt(angle / settings.turn_acceleration)
        )
        drift_per_speed = math.sin(angle) * (settings.response_time + duration / 2)
        return min(settings.speed, settings.margin / 10 / max(drift_per_speed, 1e-9))

    def _turn_rate(self, error: float) -> float:
        rate = self._braking_speed(abs(error), 0.0, self.settings.turn_acceleration)
        return math.copysign(min(rate, self.settings.turn_rate), error)

    def _braking_speed(self, distance: float, final_speed: float, acceleration: float) -> float:
        """The speed from which braking, begun a response time late, ends at `final_speed`."""
        braking = BRAKING * acceleration
        lag = braking * self.settings.response_time
        return max(final_speed, math.sqrt(lag**2 + 2 * braking * distance + final_speed**2) - lag)


def _toward(value: float, target: float, step: float) -> float:
    return min(max(target, value - step), value + step)

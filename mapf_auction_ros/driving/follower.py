"""Drive a differential-drive robot along its clearance.

It takes bends at speed, by the profile that gives the stamps, and stops to turn on the spot at
corners that are too sharp to round within its share of the margin.
"""

import math
from collections import deque
from collections.abc import Iterable
from dataclasses import dataclass

from mapf_auction_ros.driving.course import Course
from mapf_auction_ros.driving.delay_check import DelayCheck
from mapf_auction_ros.driving.legs import Legs, along_and_across, direction
from mapf_auction_ros.driving.response_check import Command, ResponseCheck
from mapf_auction_ros.motion.profile import BRAKING
from mapf_auction_ros.motion.settings import MotionSettings
from mapf_auction_ros.poses import Point, Pose, turn
from mapf_auction_ros.settings import setting

# Heading errors decay in one response time, and sideways errors in this many: critical damping.
STEERING_RATIO = 4
LONGEST_CYCLE = 0.2  # seconds; a longer gap between commands earns no bigger step in speed
PROMPT = 0.3  # seconds; a base that takes longer to respond is steered into bends more gently
LOOSEST = 0.25  # metres: it steers as for this margin at most, as the rest is the localisation's
DRIFT = 1 / 10  # of that margin: how far a robot may be carried aside while it mends its heading
SHARP = 0.5  # radians of heading error beyond which the robot turns on the spot
# A parked robot turns only beyond this many radians, or a noisy heading would keep it twitching.
HEADING_TOLERANCE = 0.04
# Seconds for which a robot must be seen beside its end point, not just once through noise, before
# it makes another approach.
MISS_TIME = 1.0
STILL, LETTING_GO = 0.05, 0.8  # within so many metres and radians, for so many seconds
LEAP = 0.1  # metres; a pose that jumps by less may be frozen, with noise on top


@dataclass(frozen=True)
class FollowingSettings(MotionSettings):
    response_time: float = setting(
        0.2,
        "Seconds that the base takes to reach a new speed; raise it if robots weave",
        low=0.1,
        high=5.0,
        live=True,
    )
    max_pose_age: float = setting(
        0.5, "A robot stops when its pose is older than this, in s", low=0.01, high=60.0, live=True
    )


class Follower:
    """One robot's controller. `problem` says why it holds still against its clearance, if so."""

    def __init__(self, settings: FollowingSettings) -> None:
        self.settings, self.problem = settings, ""
        self._legs = Legs(settings.margin)
        self.has_let_go = False  # the base has stopped without a clearance, and is left to others
        self._stood: tuple[Pose, float] | None = None  # where and since when, without a clearance
        self._pose, self._pose_time = Pose(0.0, 0.0, 0.0), -math.inf
        self._sent: deque[tuple[float, Command]] = deque()  # recent commands, with their times
        self._missed_since, self._speed_limit = math.inf, math.inf
        self._clock_offset = 0.0
        self._delay_check: DelayCheck | None = None
        self._response = ResponseCheck()
        self._course: Course | None = None
        self._course_for: tuple[int, FollowingSettings, float] | None = None

    def set_speed_limit(self, limit: float) -> None:
        """Anything but a positive number lifts the limit."""
        self._speed_limit = limit if limit > 0 else math.inf

    def set_clock_offset(self, offset: float) -> None:
        """What was taken off the poses' stamps. A negative offset may really be their delay."""
        if abs(offset - self._clock_offset) >= self.settings.max_pose_age / 2 or not offset:
            self._clock_offset, self._delay_check = offset, DelayCheck() if offset < 0 else None

    def set_clearance(self, points: Iterable[Point], final_heading: float) -> None:
        self._legs.replace(points, final_heading)
        if not self._legs.withdrawn:
            self.has_let_go, self._stood = False, None

    def set_pose(self, x: float, y: float, yaw: float, time: float) -> None:
        self._pose, self._pose_time = Pose(x, y, yaw), time
        if self._legs.withdrawn and not self.has_let_go:
            self._note_standing()
        self._response.note_pose(self._pose, time, max(self.settings.margin / 3, LEAP))

    def _note_standing(self) -> None:
        pose, time = self._pose, self._pose_time
        before, since = self._stood or (pose, math.inf)
        has_moved = (
            math.dist(pose.point, before.point) > STILL or abs(turn(before.yaw, pose.yaw)) > STILL
        )
        if has_moved or time < since:
            self._stood = pose, time
        else:
            self.has_let_go = time - since >= LETTING_GO

    def command(self, now: float) -> Command:
        """What to drive until the next call. A fault gives zero at once, without a ramp."""
        if self._sent and now < self._sent[-1][0]:  # the clock jumped back
            self._sent.clear()
            self._response, self._clock_offset = ResponseCheck(), 0.0
        last_time, last = self._sent[-1] if self._sent else (now, Command())
        wanted, command = self._wanted(now, last), Command()
        elapsed = min(now - last_time, LONGEST_CYCLE)
        distance, angle = last.speed * elapsed, last.turn_rate * elapsed
        self._response.note_command(distance, angle, now)
        if self._delay_check:
            self._delay_check.note_command(distance, angle, now)
        if wanted:
            if held := self._response.restrain(wanted, self.settings.response_time, now):
                self.problem, wanted = self._response.problem, held
                last = last._replace(speed=held.speed)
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

    @property
    def _margin(self) -> float:
        return min(self.settings.margin, LOOSEST)

    def _wanted(self, now: float, last: Command) -> Command | None:
        self.problem = ""
        if self._legs.withdrawn:
            self._response.note_new_try(now)
            return None
        if not 0 <= now - self._pose_time <= self.settings.max_pose_age:
            self.problem = "its pose is missing, or older than max_pose_age"
            return None
        check, allowed = self._delay_check, self.settings.max_pose_age + self.settings.response_time
        if check and check.holds(self._pose, allowed, self._response.held_since, now):
            self.problem = (
                "its poses show its moves too late to steer by: mend their source or the network"
                if check.is_late
                else "it set off late, and waits to see whether its poses are"
            )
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
        spans, end = [], now
        for start, command in reversed(self._sent):
            if end <= self._pose_time:
                break
            spans.append((end - max(start, self._pose_time), command))
            end = start
        for span, command in reversed(spans):
            midway = yaw + command.turn_rate * span / 2
            x += command.speed * span * math.cos(midway)
            y += command.speed * span * math.sin(midway)
            yaw += command.turn_rate * span
        return Pose(x, y, yaw)

    def _pass_corners(self, position: Point) -> None:
        points = self._legs.points
        while len(points) > 1:
            near = self._margin / 25 if self._present_course().stops_at_next_corner else 0.0
            if self._rest_of_leg(position) > near:
                return
            self._legs.advance()

    def _rest_of_leg(self, position: Point) -> float:
        start, end = self._legs.points[:2]
        return math.dist(start, end) - along_and_across(position, start, end)[0]

    def _settle(self, position: Point, yaw: float, now: float) -> Command:
        end = self._legs.points[0]
        if math.dist(position, end) <= self._margin / 4:
            self._missed_since = math.inf
        elif now - self._missed_since < MISS_TIME:
            self._missed_since = min(self._missed_since, now)
        else:  # the planner would wait for ever for a robot that stood here
            self._legs.start_from(position)
        error = turn(yaw, self._legs.final_heading)
        return Command(0.0, self._turn_rate(error) if abs(error) > HEADING_TOLERANCE else 0.0)

    def _present_course(self) -> Course:
        legs, settings = self._legs, self.settings
        wanted = legs.changes, settings, self._speed_limit
        if self._course is None or self._course_for != wanted:
            top, limits = min(settings.speed, self._speed_limit), settings.limits
            agility = min(PROMPT / settings.response_time, 1.0)
            limits = limits._replace(turn_acceleration=agility * limits.turn_acceleration)
            self._course = Course(legs.behind, legs.points, limits, top)
            self._course_for = wanted
        return self._course

    def _drive(self, position: Point, yaw: float, speed: float) -> Command:
        (start, end), course, settings = (
            self._legs.points[:2],
            self._present_course(),
            self.settings,
        )
        along, across = along_and_across(position, start, end)
        offset, heading = course.deviation_at(along)
        settling = speed * STEERING_RATIO * settings.response_time
        aim = min(course.stop - along, max(self._margin, settling))
        # Aiming nearer than this would spin the robot on its last centimetres.
        aim = max(aim, self._margin / 2)
        error = turn(yaw, direction(start, end) + heading - math.atan2(across - offset, aim))
        # A command waits for its cycle, and a base gets most of the way in a third of its time.
        lag = (settings.response_time + 0.1) / 3
        steering = speed * course.curvature_at(along + speed * lag)
        rate = max(-settings.turn_rate, min(steering + self._turn_rate(error), settings.turn_rate))
        allowed = course.speed_at(along, settings.response_time)
        return Command(min(allowed, self._speed_while_turning(error)), rate)

    def _speed_while_turning(self, angle: float) -> float:
        """The speed at which the robot drifts DRIFT while it turns this far."""
        settings, angle = self.settings, abs(angle)
        if angle > SHARP:
            return 0.0
        duration = max(
            angle / settings.turn_rate, 2 * math.sqrt(angle / settings.turn_acceleration)
        )
        drift_per_speed = math.sin(angle) * (settings.response_time + duration) / 2
        return min(settings.speed, DRIFT * self._margin / max(drift_per_speed, 1e-9))

    def _turn_rate(self, error: float) -> float:
        """The rate from which braking, begun a response time late, ends the error."""
        braking = BRAKING * self.settings.turn_acceleration
        lag = braking * self.settings.response_time
        rate = math.sqrt(lag**2 + 2 * braking * abs(error)) - lag
        return math.copysign(min(rate, self.settings.turn_rate), error)


def _toward(value: float, target: float, step: float) -> float:
    return min(max(target, value - step), value + step)

"""Hold a robot whose commands do not show in its pose.

Its pose may have frozen while it drives on, or something may be holding it back. The two look the
same, so it is only nudged until its pose answers, and by no more than `NUDGES` in all.
"""

import math
from typing import NamedTuple

from mapf_auction_ros.motion.blind_driving import NUDGES, UNSHOWN
from mapf_auction_ros.poses import Pose, angle_between

HEADWAY, TURN = 0.02, 0.15  # metres and radians by which a pose shows that the robot obeys
UNSHOWN_TURN = 0.5  # radians; as UNSHOWN
NUDGE, NUDGE_SPEED = 0.02, 0.05
TWITCH_RATE = 0.5  # rad/s; a disc that turns goes nowhere, so twitches need no limit
PROMPT_NUDGES = 3  # for a person who passes. After those, the gaps between them double
WINDOW = 0.5  # seconds of poses that tell where a robot stands


class Command(NamedTuple):
    speed: float = 0.0
    turn_rate: float = 0.0


class _Unshown:
    """Commands along one axis since the pose last showed any."""

    def __init__(self, allowance: float) -> None:
        self._allowance, self._sum, self.due = allowance, 0.0, math.inf

    def add(self, amount: float, now: float) -> None:
        self._sum += amount
        if abs(self._sum) > self._allowance:
            self.due = min(self.due, now)

    def clear(self) -> None:
        self._sum, self.due = 0.0, math.inf


class _Nudges:
    """Short moves of a robot that is held, and whether its pose has followed any."""

    def __init__(self, now: float) -> None:
        self.count, self.left, self.has_shown = 0, NUDGES, False
        self.next_at = self.until = now
        self._speed = 0.0
        self._poses: list[complex] = []
        self._window_from = now
        self._first: tuple[complex, float] | None = None  # where it stood, and its scatter
        self._length = 0.0  # of the next; 0 until it has been seen at rest since the last

    def note_pose(self, pose: Pose, time: float) -> None:
        if time < self._window_from:
            return
        self._poses.append(complex(*pose.point))
        if time >= self._window_from + WINDOW and len(self._poses) > 2:
            centre = sum(self._poses) / len(self._poses)
            scatter = max(abs(point - centre) for point in self._poses)
            start, first_scatter = self._first = self._first or (centre, scatter)
            self.has_shown = abs(centre - start) > max(NUDGE / 3, first_scatter + scatter)
            self._poses, self._window_from, self._length = [], time, max(NUDGE, 3 * scatter)

    def is_due(self, now: float) -> bool:
        return self._length > 0 and self.left > 1e-6 and now >= self.next_at

    def begin(self, response_time: float, now: float) -> None:
        """The last goes backwards, which frees a robot that has only ever faced an obstacle."""
        length = max(self._length, NUDGE_SPEED * response_time)
        self._speed = NUDGE_SPEED if self.left > 1.5 * length else -NUDGE_SPEED
        length = min(length, self.left)
        self.count, self.left, self._length = self.count + 1, self.left - length, 0.0
        self.until = now + length / NUDGE_SPEED
        self._poses, self._window_from = [], self.until + response_time
        self.next_at = self.until + 2.0 ** (self.count - PROMPT_NUDGES)

    def speed(self, now: float) -> float:
        return self._speed if now < self.until else 0.0


class ResponseCheck:
    def __init__(self) -> None:
        self._pose_time = -math.inf
        self._shown = Pose(0.0, 0.0, 0.0)  # the position and the heading that last showed a command
        self._driven, self._turned = _Unshown(UNSHOWN), _Unshown(UNSHOWN_TURN)
        self._nudges: _Nudges | None = None
        self.held_since = self._twitching_since = math.inf

    @property
    def problem(self) -> str:
        if self._nudges and self._nudges.left <= 1e-6:
            return (
                "its pose has followed none of its commands, and it may be tried no further: "
                "mend its localisation, or push it a little"
            )
        if self._nudges or self._twitching_since < math.inf:
            return "its pose does not follow its commands: it is blocked, or its pose has frozen"
        return ""

    def note_pose(self, pose: Pose, time: float, leap: float) -> None:
        """Noise can pass for headway only a few times, as each must go beyond the last.

        A `leap` in any direction counts too, such as a correction by the localisation.
        """
        self._pose_time, shown = time, self._shown
        if angle_between(pose.yaw, shown.yaw) > TURN:
            self._shown, self._twitching_since = shown._replace(yaw=pose.yaw), math.inf
            self._turned.clear()
        if self._nudges:
            self._nudges.note_pose(pose, time)
            has_moved = self._nudges.has_shown
        else:
            dx, dy = pose.x - shown.x, pose.y - shown.y
            ahead = dx * math.cos(pose.yaw) + dy * math.sin(pose.yaw)
            has_moved = ahead > HEADWAY or math.hypot(dx, dy) > leap
        if has_moved:
            self._shown, self._nudges = pose._replace(yaw=self._shown.yaw), None
            self._twitching_since = math.inf
            self._driven.clear()
            self._turned.clear()  # on a straight, steering that mends a veer shows as no turn

    def note_command(self, distance: float, angle: float, now: float) -> None:
        self._driven.add(distance, now)
        self._turned.add(angle, now)

    def note_new_try(self, now: float) -> None:
        if self._nudges:
            self._nudges.next_at = now

    def restrain(self, wanted: Command, response_time: float, now: float) -> Command | None:
        """What to send in place of `wanted`. None if the robot may drive."""
        answer_by = self._pose_time - response_time
        if not self._nudges and self._driven.due <= answer_by:
            self._nudges = _Nudges(now)
        if self._turned.due <= answer_by:
            self._twitching_since = min(self._twitching_since, now)
        self.held_since = min(self.held_since, now) if self.problem else math.inf
        if (nudges := self._nudges) and (speed := nudges.speed(now)):
            return Command(speed, 0.0)
        if self._twitching_since < math.inf:
            beat = (now - self._twitching_since) / (2 * response_time) % 3
            is_on = wanted != Command() and beat < 1
            return Command(0.0, TWITCH_RATE if is_on else 0.0)
        if not nudges:
            return None
        if wanted.speed and nudges.is_due(now):
            nudges.begin(response_time, now)
            if nudges.count >= PROMPT_NUDGES:  # spend no more on a base that is switched off
                self._twitching_since = nudges.until
        return Command(0.0, wanted.turn_rate)

"""Tell a clock that is behind from poses that have all been late, by how they answer commands.

Their stamps look the same. But late poses show a robot setting off late, and driving on after it
was stopped. A robot that was only held up does just the first.
"""

import math

from mapf_auction_ros.poses import Pose, angle_between

DISTANCE, ANGLE = 0.05, 0.15  # metres and radians that count as a move
WATCH_TIME = 0.5  # seconds


class DelayCheck:
    def __init__(self) -> None:
        self.is_late = self._is_prompt = False
        self._from: Pose | None = None
        self._driven = self._turned = 0.0
        self._due = self._at_rest_by = math.inf

    def note_command(self, distance: float, angle: float, now: float) -> None:
        self._driven, self._turned = self._driven + distance, self._turned + angle
        if abs(self._driven) > DISTANCE or abs(self._turned) > ANGLE:
            self._due = min(self._due, now)

    def holds(self, pose: Pose, allowed_delay: float, held_since: float, now: float) -> bool:
        """Whether the robot has to stand. Another cause may have held it since earlier."""
        if self.is_late or self._is_prompt:
            return self.is_late
        start = self._from = self._from or pose
        has_moved = (
            math.dist(start.point, pose.point) > DISTANCE
            or angle_between(start.yaw, pose.yaw) > ANGLE
        )
        if self._at_rest_by == math.inf:
            if has_moved and now - self._due > allowed_delay:
                self._at_rest_by = max(min(held_since, now) + allowed_delay, now)
            else:
                self._is_prompt = has_moved and (self._driven, self._turned) != (0.0, 0.0)
                self._from = pose if has_moved else start
                return False
        if now <= self._at_rest_by:
            self._from = pose
        else:
            self.is_late = has_moved
            self._is_prompt = now > self._at_rest_by + WATCH_TIME
        return True

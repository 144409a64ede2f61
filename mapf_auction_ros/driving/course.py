"""The curve that a robot drives along a polyline, and its speed there, by the speed profile."""

import math
from itertools import accumulate, pairwise
from typing import NamedTuple

from mapf_auction_ros.driving.legs import direction
from mapf_auction_ros.motion.profile import BRAKING, Limits, bend, braking_speed, steering_room
from mapf_auction_ros.poses import Point, turn


class Bend(NamedTuple):
    at: float  # metres from the start of the first leg
    angle: float  # to the left
    speed: float  # 0 where the robot stops
    width: float


class Course:
    """Distances count from `points[0]`, which may be a corner too if `behind` comes before it."""

    def __init__(
        self, behind: Point | None, points: list[Point], limits: Limits, top: float
    ) -> None:
        self._limits, self._top = limits, top
        legs = list(pairwise([behind, *points] if behind else points))
        lengths = [math.dist(*leg) for leg in legs]
        angles = [0.0, *(turn(direction(*a), direction(*b)) for a, b in pairwise(legs)), 0.0]
        rooms = [steering_room(length, *ends) for length, ends in zip(lengths, pairwise(angles))]
        places = list(accumulate(lengths, initial=-lengths[0] if behind else 0.0))[1:]
        self.bends = [
            Bend(at, angle, *bend(limits, abs(angle), min(room), top))
            for at, angle, room in zip(places, angles[1:], pairwise(rooms))
        ]
        self.bends.append(Bend(places[-1], 0.0, 0.0, 0.0))
        self._ahead = self.bends[1:] if behind else self.bends
        self.stop = next(bend.at for bend in self._ahead if bend.speed == 0)

    @property
    def stops_at_next_corner(self) -> bool:
        return self._ahead[0].speed == 0

    def speed_at(self, along: float, reaction: float = 0.0) -> float:
        """The most from which braking, begun `reaction` late, meets every bend ahead."""
        allowed, lag = self._top, BRAKING * self._limits.acceleration * reaction
        for at, _, speed, _ in self._ahead:
            late = braking_speed(self._limits, max(at - along, 0.0), math.hypot(speed, lag)) - lag
            allowed = min(allowed, max(speed, late))
            if speed == 0:
                break
        return allowed

    def deviation_at(self, along: float) -> tuple[float, float]:
        """How far the curve lies and points to the left of the first leg."""
        offset = heading = 0.0
        for at, angle, _, width in self.bends[: len(self.bends) - len(self._ahead) + 1]:
            if (inside := width - abs(along - at)) > 0:
                slope = angle * (inside / width) ** 2 / 2
                offset += slope * inside / 3
                heading += slope if at == self._ahead[0].at else -slope
        return offset, heading

    def curvature_at(self, along: float) -> float:
        return sum(
            angle * (width - abs(along - at)) / width**2
            for at, angle, _, width in self.bends
            if abs(along - at) < width and at < self.stop
        )

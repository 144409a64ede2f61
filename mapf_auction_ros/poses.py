"""Places, poses and paths on the floor, in the map's frame: metres, radians and seconds."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from mapf_auction_ros.arrays import Floats, Points
from mapf_auction_ros.errors import InputError

Point = tuple[float, float]
FARTHEST = 1e7  # metres from the origin; room for UTM coordinates


class Pose(NamedTuple):
    x: float
    y: float
    yaw: float

    @property
    def point(self) -> Point:
        return self.x, self.y


class GoalPose(NamedTuple):
    x: float
    y: float
    yaw: float | None  # None for any heading

    @property
    def point(self) -> Point:
        return self.x, self.y


class TimedPose(NamedTuple):
    x: float
    y: float
    yaw: float
    time: float


@dataclass(frozen=True, eq=False)
class TimedPath:
    """What a nav_msgs/Path holds. A clearance has zero times, and no poses means: stop now."""

    points: Points
    yaws: Floats
    times: Floats

    @staticmethod
    def of(poses: Iterable[Sequence[float]]) -> "TimedPath":
        """From TimedPoses, or anything else with their fields in their order."""
        table = np.array(list(poses), float).reshape(-1, len(TimedPose._fields))
        return TimedPath(table[:, :2], table[:, 2], table[:, 3])

    def __len__(self) -> int:
        return len(self.times)

    def __iter__(self) -> Iterator[TimedPose]:
        return map(TimedPose, *self.points.T.tolist(), self.yaws.tolist(), self.times.tolist())

    @property
    def end(self) -> TimedPose:
        x, y = self.points[-1].tolist()
        return TimedPose(x, y, float(self.yaws[-1]), float(self.times[-1]))

    @property
    def is_finite(self) -> bool:
        return all(np.isfinite(column).all() for column in (self.points, self.yaws, self.times))

    def point_at(self, time: float) -> Point:
        x, y = (float(np.interp(time, self.times, axis)) for axis in self.points.T)
        return x, y


STOP = TimedPath.of([])


def turn(start: float, end: float) -> float:
    """The shorter, signed turn from one heading to another."""
    return math.remainder(end - start, math.tau)


def angle_between(a: float, b: float) -> float:
    return abs(turn(a, b))


def check_pose(x: float, y: float, yaw: float | None) -> None:
    if not (abs(x) < FARTHEST and abs(y) < FARTHEST and math.isfinite(yaw or 0.0)):
        raise InputError(f"({x:.6g}, {y:.6g}, {yaw or 0.0:.6g}) is not a pose on a floor")

"""Tell a pose that jumps about on one spot from that of a robot that drives."""

import math
from collections import deque
from itertools import pairwise

import numpy as np

from mapf_auction_ros.arrays import Floats, Points
from mapf_auction_ros.fleet.model.robot import Jitter
from mapf_auction_ros.poses import Point

WINDOW = 4.0  # seconds of poses that are judged together, and at least:
FEWEST_POSES = 12
LONG_GAP = 0.8  # seconds
CHANCE = 3.0  # standard errors within which a drift may be mere noise
FEWEST_REVERSALS = 2
SMOOTH = 0.25  # of the extent; poses that never jump as far as this trace a real motion


class Trail:
    """One robot's latest poses."""

    def __init__(self) -> None:
        self._poses: deque[tuple[float, float, float]] = deque()
        self._is_full = False
        self._measured: Jitter | None = None
        self._measured_at = -math.inf

    def add(self, point: Point, now: float) -> None:
        self._poses.append((now, *point))
        while len(self._poses) > FEWEST_POSES and self._poses[0][0] < now - WINDOW:
            self._poses.popleft()
            self._is_full = True

    def is_unbroken(self, seconds: float) -> bool:
        """Whether poses have kept coming for the last `seconds`, at their usual rate."""
        times = [time for time, _, _ in self._poses]
        usual = (times[-1] - times[0]) / len(times)
        gaps = (b - a for a, b in pairwise(times) if b > times[-1] - seconds)
        is_long_enough = times[-1] - times[0] >= min(seconds, WINDOW - LONG_GAP)
        return is_long_enough and max(gaps, default=0) <= max(LONG_GAP, 1.8 * usual)

    def has_left(self, centre: Point, radius: float) -> bool:
        """Whether the latest poses all lie outside a circle, so that it is no stray jump."""
        latest = range(1, min(len(self._poses), 3) + 1)
        return all(math.dist(self._poses[-i][1:], centre) > radius for i in latest)

    def jitter(self, reach: float) -> Jitter | None:
        """None unless the pose keeps jumping to and fro, and the robot gets nowhere."""
        if self._is_full and self._poses[-1][0] - self._measured_at >= WINDOW / 16:
            self._measured, self._measured_at = self._measure(reach), self._poses[-1][0]
        return self._measured

    def _measure(self, reach: float) -> Jitter | None:
        table = np.array(self._poses)
        times, centre = table[:, 0] - table[:, 0].mean(), table[:, 1:].mean(axis=0)
        offsets = table[:, 1:] - centre
        extent = float(np.hypot(*offsets.T).max())
        if _drifts(times, offsets, reach):
            return None
        longest_jump = np.hypot(*np.diff(offsets, axis=0).T).max()
        if not (_goes_to_and_fro(offsets, 2 * reach) and longest_jump >= SMOOTH * extent):
            return None
        return Jitter((float(centre[0]), float(centre[1])), float(offsets.std()), extent)


def _drifts(times: Floats, offsets: Points, reach: float) -> bool:
    """Whether the line that fits best is longer than the scatter about it can explain."""
    spread = times @ times
    velocity = times @ offsets / spread
    error = (offsets - np.outer(times, velocity)).std() / math.sqrt(spread)
    return bool(np.hypot(*velocity) > max(CHANCE * error, reach / np.ptp(times)))


def _goes_to_and_fro(points: Points, least: float) -> bool:
    """Of the moves longer than `least`, whether many undo the one before."""
    anchor, hops = complex(*points[0]), []
    for x, y in points.tolist():
        if abs(hop := complex(x, y) - anchor) > least:
            anchor += hop
            hops.append(hop)
    reversals = sum((a * b.conjugate()).real < 0 for a, b in pairwise(hops))
    return reversals >= max(FEWEST_REVERSALS, len(hops) / 4)

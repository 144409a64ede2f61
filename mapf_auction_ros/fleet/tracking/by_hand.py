"""Keep the fleet clear of robots that are out of service, which may be moved any way at all."""

import math
from collections.abc import Iterator

import numpy as np

from mapf_auction_ros.fleet.model.robot import Robot
from mapf_auction_ros.fleet.tracking.fences import distances
from mapf_auction_ros.fleet.traffic.traffic import Traffic

BERTH = 1.5  # metres beyond the usual gap, within which others stand while one is being moved
AT_REST = 2.0  # seconds after its last move
REPLANNING = 2.0  # seconds between two fittings of the routes to one that keeps moving


class ByHand:
    def __init__(self, robots: list[Robot], traffic: Traffic) -> None:
        self._robots, self._traffic = robots, traffic
        self._moved_at: dict[Robot, float] = {}
        self._fitted_at, self._is_fitted = -math.inf, True

    def has_moved(self, robot: Robot, now: float) -> bool:
        """From the spot that is blocked for it. The noise of its pose is no move."""
        assert robot.seen is not None
        spot = self._traffic.progress.stray[robot.index]
        if math.dist(spot, (robot.seen.x, robot.seen.y)) <= self._traffic.settings.reach / 2:
            return False
        self._moved_at[robot], self._is_fitted = now, False
        return True

    def endangered_by(self, robot: Robot) -> Iterator[Robot]:
        """Those that are cleared to drive within its berth."""
        traffic = self._traffic
        bodies, owners = traffic.held()
        x, y = traffic.progress.stray[robot.index]
        apart = distances((x, y), bodies) - bodies[:, 4] - traffic.traits.radii[robot.index]
        for index in np.unique(owners[apart < traffic.settings.margin + BERTH]).tolist():
            if traffic.is_cleared_to_move(index):
                yield self._robots[index]

    def holds(self, robot: Robot) -> bool:
        """Whether a first clearance could take it into the berth of one that is being moved."""
        traffic, stray = self._traffic, self._traffic.progress.stray
        near = traffic.traits.widest_gap + BERTH + traffic.traits[robot.index].clearance_length
        return any(math.dist(stray[one.index], stray[robot.index]) < near for one in self._moved_at)

    def review(self, now: float) -> bool:
        """Returns whether the routes should be checked against where those robots are now."""
        moved = self._moved_at.items()
        self._moved_at = {r: at for r, at in moved if now - at < AT_REST and r in self._robots}
        if self._is_fitted or now - self._fitted_at < REPLANNING:
            return False
        self._fitted_at, self._is_fitted = now, True
        return True

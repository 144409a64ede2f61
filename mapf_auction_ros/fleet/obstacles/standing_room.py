"""Notice robots that stand where the map has an obstacle."""

import math
from collections.abc import Callable

import numpy as np

from mapf_auction_ros.fleet.model.robot import ON_ROUTE, Robot
from mapf_auction_ros.fleet.model.settings import FleetSettings
from mapf_auction_ros.fleet.world.notes import Disc, Survey
from mapf_auction_ros.poses import Point

MOST_SPOTS = 2000


class StandingRoom:
    def __init__(self, warn: Callable[[str], None]) -> None:
        self.stood_on: list[Disc] = []
        self.changes = 0
        self._warn = warn
        self._unproven: dict[Disc, Robot] = {}  # until it has driven off, its pose may be wrong
        self._examined: dict[Robot, Point] = {}  # on the present map
        self._reported: set[str] = set()

    def note_survey(self, survey: Survey, is_new_map: bool) -> None:
        if is_new_map:
            self._examined.clear()
        for spot in survey.notes.stood_on:
            robot = self._unproven.get(spot)
            if spot not in survey.freed:  # so that a real obstacle can be put there later
                self._drop(spot)
            elif robot and robot.name not in self._reported:
                self._reported.add(robot.name)
                self._warn(
                    f"the map has an obstacle under {robot.name} at ({spot[0]:.2f}, {spot[1]:.2f})"
                    "; floor that a robot stands on is taken to be free"
                )

    def review(
        self, robots: list[Robot], survey: Survey, settings: FleetSettings, now: float
    ) -> None:
        for spot, robot in list(self._unproven.items()):
            if (
                not robot.seen
                or math.dist(spot[:2], (robot.seen.x, robot.seen.y)) > 2 * spot.radius
            ):
                del self._unproven[spot]
                if robot.condition not in ON_ROUTE:
                    self._drop(spot)
        standing = {
            robot: (robot.seen.x, robot.seen.y)
            for robot in robots
            if robot.seen and now - robot.seen.still_since >= settings.settle_time
        }
        places = np.array(list(standing.values())).reshape(-1, 2)
        room = survey.mapped.floor.segment_clearance(places, places, settings.sizes[-1]).tolist()
        for (robot, place), clearance in zip(standing.items(), room):
            radius = settings.of(robot.name).robot_radius
            if clearance >= radius - (0.0 if robot.trouble else settings.reach):
                continue
            if (
                math.dist(self._examined.get(robot, (math.inf, math.inf)), place)
                > 2 * settings.reach
            ):
                spot = Disc(*place, radius)
                self._examined[robot], self._unproven[spot] = place, robot
                self.stood_on = [*self.stood_on[1 - MOST_SPOTS :], spot]
                self.changes += 1

    def _drop(self, spot: Disc) -> None:
        if spot in self.stood_on:
            self.stood_on.remove(spot)
            self._unproven.pop(spot, None)
            self.changes += 1

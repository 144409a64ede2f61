"""One robot's route and progress at one moment, and the two paths that it is sent."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from mapf_auction_ros.arrays import Points
from mapf_auction_ros.fleet.model.settings import FleetSettings
from mapf_auction_ros.fleet.traffic import schedule
from mapf_auction_ros.fleet.traffic.routes import OFF_LATTICE, Route
from mapf_auction_ros.fleet.traffic.speeds import time_alone
from mapf_auction_ros.motion.profile import turning_time
from mapf_auction_ros.poses import Point, TimedPath, angle_between

TAIL_DELAY = 2.0  # seconds; the path is sent again well within this


@dataclass(frozen=True, eq=False)
class Itinerary:
    route: Route
    reached: int
    cleared: int
    tail: Points | None  # in a rolling window: the unreserved rest of the way
    ends_at_goal: bool  # the route does, without its tail
    goal_yaw: float | None
    settings: FleetSettings
    time: float  # by the fleet's clock, as the route's stamps are
    clock_offset: float  # what the times that it gives have more

    @property
    def leads_to_goal(self) -> bool:
        return self.ends_at_goal or self.tail is not None

    @property
    def is_finished(self) -> bool:
        return self.reached == len(self.route.points) - 1

    @property
    def arrival(self) -> float:
        """When the robot will be at the end of its way, facing as it should."""
        route = self._with_tail
        angle = angle_between(self._final_yaw(route), route.yaw[-1])
        return (
            float(route.arrive[-1]) + self.clock_offset + turning_time(self.settings.limits, angle)
        )

    @property
    def tightest(self) -> tuple[float, Point] | None:
        """The room and the place of a cleared move with less room than a robot may stray."""
        room = self.route.room[self.reached + 1 : self.cleared + 1]
        if not len(room) or room.min() >= self.settings.reach:
            return None
        x, y = self.route.points[self.reached + 1 + room.argmin()].tolist()
        return max(float(room.min()), 0.0), (x, y)

    def distance_from(self, point: Point) -> float:
        """Metres to the end of the way for a robot that is now at `point`."""
        ahead = self._with_tail.points[self.reached + 1 :]
        if not len(ahead):
            return 0.0
        legs = ahead[1:] - ahead[:-1]
        return math.dist(point, ahead[0]) + float(np.hypot(legs[:, 0], legs[:, 1]).sum())

    def clearance(self) -> TimedPath:
        route, reached, cleared = self.route, self.reached, self.cleared
        points, yaws = route.points[reached : cleared + 1], route.yaw[reached + 1 : cleared + 2]
        if len(yaws) < len(points):
            yaws = np.append(yaws, self._final_yaw(route))
        kept = schedule.corners(points)
        return TimedPath(points[kept], yaws[kept], np.zeros(kept.sum()))

    def timed_path(self) -> TimedPath:
        route = self._with_tail
        # A waypoint counts as reached a little early, so the path starts from the one before.
        path = schedule.timed_path(route.part(max(self.reached - 1, 0), len(route.points)))
        path = TimedPath(path.points, path.yaws, path.times + self.clock_offset)
        return ending_at_yaw(path, self._final_yaw(route), self.settings)

    @cached_property
    def _with_tail(self) -> Route:
        """The route and its tail, which is timed as if the robot were alone.

        The tail is never due yet: a robot that follows the stamps must not set off on it.
        """
        if self.tail is None:
            return self.route
        route = self.route.extended(self.tail, OFF_LATTICE, 0.0, self.settings.reach)
        time_alone(route, len(self.route.points) - 1, self.time + TAIL_DELAY, self.settings.limits)
        return route

    def _final_yaw(self, route: Route) -> float:
        if self.leads_to_goal and self.goal_yaw is not None:
            return self.goal_yaw
        return float(route.yaw[-1])


def ending_at_yaw(path: TimedPath, yaw: float, settings: FleetSettings) -> TimedPath:
    end = path.end
    angle = angle_between(yaw, end.yaw)
    if angle <= 1e-9:
        return path
    return TimedPath(
        np.vstack([path.points, path.points[-1]]),
        np.append(path.yaws, yaw),
        np.append(path.times, end.time + turning_time(settings.limits, angle)),
    )

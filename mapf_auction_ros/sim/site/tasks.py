"""Keep a site's fleet in work, with tasks for any robot: at its stations, and on the open floor."""

import math

import numpy as np

from mapf_auction_ros.maps.site.rules import GUARDED, Rule
from mapf_auction_ros.maps.site.site import Place, Site, Use
from mapf_auction_ros.poses import Point
from mapf_auction_ros.sim.world import World

BUSY = 0.8  # open tasks for each robot, so that some are free to park and to take a person's orders
GIVE_UP = 180.0  # seconds
ARRIVED = 0.05  # metres


class Tasks:
    def __init__(self, world: World, site: Site, per_robot: int) -> None:
        """A negative `per_robot` means without end."""
        self._world, self.site, self._per_robot = world, site, per_robot
        self._open: dict[Point, float] = {}  # and since when
        self.reached = 0

    def next_task(self, now: float) -> Place | Point | None:
        """The one to send now, if any."""
        world = self._world
        for point, since in list(self._open.items()):
            is_reached = np.hypot(*(world.positions() - point).T).min(initial=math.inf) < ARRIVED
            if is_reached or abs(now - since) > GIVE_UP:
                self.reached += int(is_reached)
                del self._open[point]
        is_enough = 0 <= self._per_robot * len(world.robots) <= self.reached + len(self._open)
        if is_enough or len(self._open) >= BUSY * len(world.robots):
            return None
        is_to_a_station = world.rng.random() < 0.5 and self.site.places_for(Use.STATION)
        task = self._station() if is_to_a_station else self._spot()
        if task:
            self._open[task.pose.point if isinstance(task, Place) else task] = now
        return task

    def source_for(self, station: Place) -> Place:
        """Another station, from which a job brings a load to this one."""
        others = [other for other in self.site.places_for(Use.STATION) if other is not station]
        return others[self._world.rng.integers(len(others))]

    def _station(self) -> Place | None:
        stations = self.site.places_for(Use.STATION)
        station = stations[self._world.rng.integers(len(stations))]
        taken = np.vstack([self._world.positions(), *self._open])
        is_free = np.hypot(*(taken - station.pose.point).T).min() > 4 * self._world.widest
        return station if is_free else None

    def _spot(self) -> Point | None:
        world, site = self._world, self.site
        places = [point for place in site.places for point in (place.pose.point, place.mouth)]
        spot = world.spot_away_from(np.vstack([world.positions(), *self._open, *places]))
        if spot and world.floor.clearance_at(spot) < world.floor.radius + world.limits.margin / 3:
            return None  # the planner would move it off the wall
        return spot if spot and may_stay(site, spot, world.widest) else None


def may_stay(site: Site, spot: Point, radius: float) -> bool:
    """Whether it is well clear of the zones that limit who stands in them."""
    for zone in site.zones_with(Rule.KEEP_OUT, *GUARDED).values():
        low, high = np.min(zone.outline, axis=0), np.max(zone.outline, axis=0)
        if ((low - 2 * radius < spot) & (spot < high + 2 * radius)).all():
            return False
    return True

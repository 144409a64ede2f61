"""Doors that take a while to open, and batteries that drain and charge."""

import math

from mapf_auction_ros.maps.site.rules import Rule
from mapf_auction_ros.maps.site.site import Site, Use
from mapf_auction_ros.sim.world import World

DOOR_TIME = 2.0  # seconds to open or to close
IDLE_DRAIN = 0.15  # of the drain while driving
CHARGING_RATE = 3.0  # the same
CONTACT = 0.15  # metres from a charger within which a robot that stands is charged
FIRST_CHARGE = (0.2, 1.0)


class Doors:
    def __init__(self, site: Site) -> None:
        self._openings, self.requests = dict[str, float](), dict[str, bool]()
        self.set_site(site)
        self.stuck: set[str] = set()
        self.interlocks: tuple[tuple[str, str], ...] = ()  # one opens only while the other is shut

    def set_site(self, site: Site) -> None:
        names = [zone.name for zone in site.zones_with(Rule.GATE).values()]
        self._openings = {name: self._openings.get(name, 0.0) for name in names}
        self.requests = {name: self.requests.get(name, False) for name in names}

    def is_open(self, name: str) -> bool:
        return self._openings[name] == 1

    def step(self, duration: float) -> None:
        for name, opening in self._openings.items():
            others = (other for pair in self.interlocks if name in pair for other in pair)
            is_locked = any(self._openings[other] for other in others if other != name)
            is_opening = self.requests[name] and name not in self.stuck and not is_locked
            opening += (1 if is_opening else -1) * duration / DOOR_TIME
            self._openings[name] = min(max(opening, 0.0), 1.0)


class Batteries:
    """There are none on a site without chargers. A robot whose battery is flat is dead."""

    def __init__(self, world: World, site: Site, runtime: float) -> None:
        self._world, self._runtime = world, runtime
        self.set_site(site)
        self._places: dict[str, tuple[float, float]] = {}
        self.shares: dict[str, float] = {}
        self.charging: set[str] = set()
        self.lowest = 1.0

    def set_site(self, site: Site) -> None:
        self._chargers = [place.pose.point for place in site.places_for(Use.CHARGER)]

    def step(self, duration: float) -> None:
        for name, robot in self._world.robots.items() if self._chargers else ():
            if name not in self.shares:
                self.shares[name] = self._world.rng.uniform(*FIRST_CHARGE)
            here = robot.x, robot.y
            is_still = math.dist(here, self._places.get(name, here)) < 1e-4
            self._places[name] = here
            is_on = is_still and any(math.dist(here, one) < CONTACT for one in self._chargers)
            (self.charging.add if is_on else self.charging.discard)(name)
            rate = CHARGING_RATE if is_on else -IDLE_DRAIN if is_still else -1.0
            was_flat = self.shares[name] == 0
            share = min(max(self.shares[name] + rate * duration / self._runtime, 0.0), 1.0)
            self.shares[name], self.lowest = share, min(self.lowest, share)
            if was_flat or share == 0:
                robot.is_dead = share == 0

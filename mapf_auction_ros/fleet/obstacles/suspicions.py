"""Places where something is taken to stand. The whole fleet shares them."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.spatial import KDTree

from mapf_auction_ros.arrays import Floats, Points
from mapf_auction_ros.fleet.world.notes import Disc
from mapf_auction_ros.fleet.world.painting import is_under
from mapf_auction_ros.maps.site.outline import Outline
from mapf_auction_ros.poses import Point

LIFETIME = 120.0  # seconds; it doubles each time that something is found again in one place
LONGEST_LIFETIME = 960.0
TEST_DELAY = 10.0  # seconds; it doubles with each test that fails
LONGEST_TEST_DELAY = 60.0
ONE_THING = 0.8  # metres
MOST = 500


@dataclass(eq=False)
class Suspicion:
    name: str
    finder: str
    core: Points  # where the robot was stopped from going, or the cells that it saw
    core_radius: float
    guess: Disc | None  # how far the thing may reach; it shrinks if it shuts a robot in
    is_seen: bool  # rather than met
    found: float
    confirmed: float
    lifetime: float
    test_at: float  # from when a robot that has no other way may try this one
    test_delay: float = TEST_DELAY
    stop: Point | None = None  # where the robot stood, until the core has been drawn back
    tests: int = 0  # so that each way gets its turn
    tester: str = ""  # for whom it is open, until that robot has a route
    awaited: str = ""  # a tester of this or another side, until it is past or has been stopped
    is_reached: bool = False  # by that robot
    may_be_finder: bool = False  # it may have driven here unseen, so only its own move lifts this

    @property
    def discs(self) -> list[Disc]:
        if self.guess:
            return [self.guess]
        return [Disc(x, y, self.core_radius) for x, y in self.core.tolist()]

    @property
    def outline(self) -> Outline:
        if self.guess:
            x, y, radius = self.guess
            angles = (i * math.tau / 12 for i in range(12))
            return tuple((x + radius * math.cos(a), y + radius * math.sin(a)) for a in angles)
        left, bottom = (self.core.min(axis=0) - self.core_radius).tolist()
        right, top = (self.core.max(axis=0) + self.core_radius).tolist()
        return (left, bottom), (right, bottom), (right, top), (left, top)

    def distance_to(self, point: Points) -> float:
        return float(np.hypot(*(self.core - point).T).min())


class Suspicions:
    def __init__(self) -> None:
        self.all: list[Suspicion] = []
        self.changes = 0  # to `discs`
        self._faded: list[Suspicion] = []
        self._added = 0

    @property
    def discs(self) -> tuple[Disc, ...]:
        return tuple(disc for one in self.all if not one.tester for disc in one.discs)

    def add(
        self, finder: str, core: Points, radius: float, guess: Disc | None, now: float
    ) -> Suspicion:
        reach = 2 * guess.radius if guess else 0.0
        earlier = [old.lifetime for old in self._faded if old.distance_to(core[0]) < reach]
        self._added += 1
        suspicion = Suspicion(
            name=f"obstacle {self._added}",
            finder=finder,
            core=core,
            core_radius=radius,
            guess=guess,
            is_seen=guess is None,
            found=now,
            confirmed=now,
            lifetime=min(2 * max(earlier, default=LIFETIME / 2), LONGEST_LIFETIME),
            test_at=now + TEST_DELAY,
        )
        self.all.append(suspicion)
        self._renew_around(suspicion, now)
        if len(self.all) > MOST:
            self.lift(min(self.all, key=lambda old: old.confirmed))
        self.changes += 1
        return suspicion

    def add_blind_way(self, finder: str, core: Points, radius: float, now: float) -> Suspicion:
        suspicion = self.add(finder, core, radius, None, now)
        suspicion.is_seen, suspicion.may_be_finder = False, True
        return suspicion

    def confirm(self, suspicion: Suspicion, now: float) -> None:
        """A robot has been stopped by it again."""
        suspicion.lifetime = min(2 * suspicion.lifetime, LONGEST_LIFETIME)
        suspicion.test_delay = min(2 * suspicion.test_delay, LONGEST_TEST_DELAY)
        self._renew_around(suspicion, now)

    def around(self, some: Sequence[Suspicion]) -> list[Suspicion]:
        """These, and those so near that they may be sides of the same thing."""
        cores = KDTree(np.vstack([one.core for one in some]))
        return [one for one in self.all if cores.query(one.core)[0].min() < ONE_THING]

    def _renew_around(self, suspicion: Suspicion, now: float) -> None:
        sides = self.around([suspicion])
        lifetime, delay = max(s.lifetime for s in sides), max(s.test_delay for s in sides)
        for side in sides:
            side.confirmed, side.lifetime = now, lifetime
            side.test_at, side.test_delay = now + delay, delay

    def reshape(self, suspicion: Suspicion, core: Points) -> None:
        suspicion.core = core
        self.changes += 1

    def narrow(self, suspicion: Suspicion) -> None:
        """Draw the guess in toward the core, and in the end give it up."""
        assert suspicion.guess is not None
        core = (*suspicion.core[0], suspicion.core_radius)
        x, y, radius = (np.add(suspicion.guess, core) / 2).tolist()
        suspicion.guess = Disc(x, y, radius) if radius > 2 * suspicion.core_radius else None
        self.changes += 1

    def draw_back(self, suspicion: Suspicion, place: Point) -> None:
        """Bar only the approach that failed, and leave what lies beyond to another."""
        self.reshape(suspicion, np.array([place]))
        suspicion.stop = None

    def open_for(self, name: str, some: Sequence[Suspicion], now: float) -> None:
        """Only these: the other sides of the thing keep the robot from the way that has failed."""
        for suspicion in (s for s in self.around(some) if s in some or not s.may_be_finder):
            suspicion.awaited, suspicion.is_reached = name, False
            suspicion.test_at = now + suspicion.test_delay
        for suspicion in some:
            suspicion.tester, suspicion.tests = name, suspicion.tests + 1
        self.changes += 1

    def shut(self, suspicion: Suspicion) -> None:
        suspicion.tester = ""
        self.changes += 1

    def lift(self, suspicion: Suspicion) -> None:
        if suspicion in self.all:
            self.all.remove(suspicion)
            self.changes += 1

    def clear(self) -> None:
        self.all, self._faded = [], []
        self.changes += 1

    def fade(self, now: float) -> None:
        for suspicion in [one for one in self.all if now - one.confirmed > one.lifetime]:
            if not suspicion.may_be_finder:
                self.lift(suspicion)
                self._faded.append(suspicion)
        self._faded = [old for old in self._faded[-MOST:] if now - old.confirmed < 3 * old.lifetime]

    def lift_under(self, robots: Floats, error: float) -> None:
        """A robot cannot be where something else is. A row of `robots` is a `Disc`."""
        if not self.all or not len(robots):
            return
        cores, sizes = [one.core for one in self.all], [len(one.core) for one in self.all]
        is_covered = is_under(np.vstack(cores), robots, -error)
        for suspicion in {*np.repeat(np.array(self.all), sizes)[is_covered]}:
            self.lift(suspicion)

    def end_tests(self, name: str) -> None:
        for suspicion in self.all:
            if suspicion.awaited == name:
                suspicion.awaited = ""

    def lift_passed(self, places: Mapping[str, Point], near: float) -> None:
        """A tester that comes this near and then drives on has found a way, if not dead centre."""
        for suspicion in [one for one in self.all if one.awaited in places]:
            distance = suspicion.distance_to(np.array(places[suspicion.awaited]))
            suspicion.is_reached |= distance < near
            if suspicion.is_reached and distance > 2 * near:
                self.lift(suspicion)

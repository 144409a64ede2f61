"""What a site file says: zones with a rule each, and poses with names."""

import difflib
import math
import unicodedata
from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass, replace
from enum import Enum
from functools import cached_property, lru_cache
from typing import TypeVar

import numpy as np

from mapf_auction_ros.arrays import Segments
from mapf_auction_ros.errors import Code, InputError
from mapf_auction_ros.maps.site.outline import Outline
from mapf_auction_ros.maps.site.rules import Rule, Rules
from mapf_auction_ros.poses import GoalPose, Point

NAMES_OFFERED = 3
K = TypeVar("K")


class Use(Enum):
    STATION = "station"
    PARKING = "parking"
    CHARGER = "charger"
    HOLDING = "holding"

    @property
    def is_for_waiting(self) -> bool:
        return self in (Use.PARKING, Use.HOLDING)


@dataclass(frozen=True)
class Zone:
    name: str
    rule: Rule
    outline: Outline
    value: float = 0.0  # its speed, its heading, or the robots that it holds

    @property
    def kind(self) -> str:
        return self.rule.name.lower()

    @property
    def title(self) -> str:
        if self.rule is Rule.GATE:
            return f"gate {self.name!r}"
        return f"the {self.kind.replace('_', '-')} zone {self.name!r}"


@dataclass(frozen=True)
class Place:
    name: str
    use: Use
    pose: GoalPose
    approach: float = 0.0  # the metres before it that are driven straight, along its heading
    robots: tuple[str, ...] = ()  # that may use it; none stands for all
    group: str = ""  # a name that a stop may give for any of several places
    dock: str = ""  # robots drive its approach by themselves, and know the dock by this name

    @property
    def mouth(self) -> Point:
        """Where its approach begins."""
        x, y, yaw = self.pose
        return x - self.approach * math.cos(yaw or 0.0), y - self.approach * math.sin(yaw or 0.0)

    def admits(self, robot: str) -> bool:
        return not self.robots or robot in self.robots


@dataclass(frozen=True)
class Site:
    zones: tuple[Zone, ...] = ()
    places: tuple[Place, ...] = ()

    @cached_property
    def rules(self) -> Rules:
        """A row for each zone."""
        corners, table = list[complex](), []
        for zone in self.zones:
            rows = len(corners), len(corners) + len(zone.outline)
            box = *np.min(zone.outline, axis=0), *np.max(zone.outline, axis=0)
            table.append((*box, *rows, zone.rule, zone.value))
            corners += [complex(*corner) for corner in zone.outline]
        return Rules(np.array(corners, complex), np.array(table, float).reshape(-1, 8))

    @cached_property
    def lines(self) -> Segments:
        """For each place, from its mouth to its pose."""
        return np.array([(*one.mouth, *one.pose.point) for one in self.places]).reshape(-1, 4)

    @cached_property
    def has_approaches(self) -> bool:
        return any(place.approach for place in self.places)

    def places_near(self, point: Point, metres: float) -> list[Place]:
        """All whose pose or approach is, and maybe a few more."""
        mouths, poses = self.lines[:, :2], self.lines[:, 2:]
        apart = np.hypot(*(poses - point).T) - np.hypot(*(poses - mouths).T)
        return [self.places[i] for i in np.flatnonzero(apart <= metres).tolist()]

    def zones_with(self, *rules: Rule) -> dict[int, Zone]:
        """By their rows in `rules`."""
        return {row: zone for row, zone in enumerate(self.zones) if zone.rule in rules}

    def places_for(self, use: Use) -> tuple[Place, ...]:
        return self._by_use.get(use, ())

    def find(self, name: str) -> Place | None:
        return self._by_name.get(folded(name))

    def named(self, name: str) -> tuple[Place, ...]:
        """The one place of that name, or those of that group."""
        return (found,) if (found := self.find(name)) else self._groups.get(folded(name), ())

    def place(self, name: str) -> Place:
        """In any letter case. Raises InputError with the nearest names."""
        if found := self.find(name):
            return found
        if members := self.named(name):
            reason = f"{name!r} is a group, which is for a job's stop: name one of its places"
            raise InputError(f"{reason}, such as {members[0].name!r}", Code.UNKNOWN_PLACE)
        known = {key: place.name for key, place in self._by_name.items()}
        known |= {key: places[0].group for key, places in self._groups.items()}
        nearest = difflib.get_close_matches(folded(name[:100]), known, NAMES_OFFERED, 0)
        names = ", ".join(repr(known[key]) for key in nearest)
        hint = f"the nearest names are {names}" if names else "site_file names none"
        raise InputError(f"there is no place named {name[:100]!r}: {hint}", Code.UNKNOWN_PLACE)

    def spelt_as(self, robots: Collection[str]) -> "Site":
        """With the robots that its places name in the letter case of these."""
        spellings = {folded(robot): robot for robot in robots}

        def respelt(name: str) -> str:
            return name if name in robots else spellings.get(folded(name), name)

        places = (replace(one, robots=tuple(map(respelt, one.robots))) for one in self.places)
        return replace(self, places=tuple(places))

    def unknown_robots(self, robots: Collection[str]) -> list[str]:
        """A sentence on each robot that a place names, and that is not one of these."""
        named = {name: place for place in reversed(self.places) for name in place.robots}
        sentences = []
        for name in sorted(named.keys() - set(robots))[:NAMES_OFFERED]:
            nearest = difflib.get_close_matches(name[:100], robots, 1, 0)
            hint = f" (the nearest name is {nearest[0]!r})" if nearest else ""
            place = named[name].name
            sentences.append(f"place {place!r} is for {name[:100]!r}, which is not in robots{hint}")
        return sentences

    @cached_property
    def _by_name(self) -> dict[str, Place]:
        return {folded(place.name): place for place in self.places}

    @cached_property
    def _groups(self) -> dict[str, tuple[Place, ...]]:
        return _sorted_by(lambda place: folded(place.group), [p for p in self.places if p.group])

    @cached_property
    def _by_use(self) -> dict[Use, tuple[Place, ...]]:
        return _sorted_by(lambda place: place.use, self.places)


NO_SITE = Site()


def _sorted_by(key: Callable[[Place], K], places: Iterable[Place]) -> dict[K, tuple[Place, ...]]:
    found: dict[K, list[Place]] = {}
    for place in places:
        found.setdefault(key(place), []).append(place)
    return {one: tuple(alike) for one, alike in found.items()}


@lru_cache(4096)
def folded(name: str) -> str:
    return unicodedata.normalize("NFC", name.strip()).casefold()

"""A site drawn by lot: rooms, doors, an airlock, nested and touching zones, and dead ends."""

import math
from typing import NamedTuple

import numpy as np

from mapf_auction_ros.fleet.model.settings import FleetSettings
from mapf_auction_ros.maps.grid import OCCUPIED, OccupancyMap
from mapf_auction_ros.maps.site.outline import box
from mapf_auction_ros.maps.site.rules import Rule
from mapf_auction_ros.maps.site.site import Place, Site, Use, Zone
from mapf_auction_ros.poses import GoalPose, Point

CELL = 0.05  # metres
WALL = 0.2
HEADINGS = (0.0, math.pi / 2, math.pi, -math.pi / 2)


class Box(NamedTuple):
    left: float
    bottom: float
    right: float
    top: float

    def grown(self, across: float, up: float) -> "Box":
        return Box(self.left - across, self.bottom - up, self.right + across, self.top + up)


class Layout(NamedTuple):
    grid: OccupancyMap
    site: Site
    interlocks: tuple[tuple[str, str], ...]  # gates of which only one opens at a time


def random_layout(rng: np.random.Generator, settings: FleetSettings) -> Layout:
    """Its sizes follow the largest robot's. The first room has no zone, and room for the fleet."""
    return _Draft(rng, settings.sized(settings.sizes[-1])).layout()


class _Draft:
    def __init__(self, rng: np.random.Generator, largest: FleetSettings) -> None:
        self._rng, self._gap, self._radius = rng, largest.gaps.planned, largest.floor_radius
        self._berth = self._radius + largest.margin / 2 + 0.15  # between a place and a wall
        self._free: list[Box] = []
        self._zones: list[Zone] = []
        self._places: list[Place] = []
        self._taken: list[Point] = []  # doorways and places
        self._interlocks: list[tuple[str, str]] = []

    def layout(self) -> Layout:
        rng, gap = self._rng, self._gap
        columns, rows = int(rng.integers(2, 4)), int(rng.integers(1, 3))
        widths, heights = (np.maximum(rng.uniform(4, 6, n) * gap, 3.5) for n in (columns, rows))
        widths[0], heights[0] = widths[0] + 3 * gap, heights[0] + 3 * gap
        partitions = [WALL + 4 * gap * (rng.random() < 0.2) for _ in range(columns)]
        lefts = 3 * gap + np.r_[0, (widths + partitions).cumsum()]
        bottoms = 3 * gap + np.r_[0, (heights + WALL).cumsum()]
        rooms = {
            (i, j): Box(lefts[i], bottoms[j], lefts[i] + widths[i], bottoms[j] + heights[j])
            for i in range(columns)
            for j in range(rows)
        }
        self._free += rooms.values()
        for (i, j), room in rooms.items():
            if i and (j == 0 or rng.random() < 0.5):  # the upper ones close a ring
                self._door(rooms[i - 1, j], room, may_be_one_way=j > 0)
            if j:
                self._door(rooms[i, j - 1], room, may_be_one_way=False)
            if i or j:
                self._limit(room)
        for use, count in (Use.STATION, rng.integers(4, 8)), (Use.CHARGER, rng.integers(3)):
            for _ in range(count):
                self._place(use, rooms)
        for _ in range(rng.integers(5)):
            self._place(Use.PARKING, rooms)
        size = np.max(self._free, axis=0)[:1:-1] + WALL
        cells = np.full(np.ceil(size / CELL).astype(int), OCCUPIED, np.int8)
        for left, bottom, right, top in (np.array(self._free) / CELL).round().astype(int):
            cells[bottom:top, left:right] = 0
        site = Site(tuple(self._zones), tuple(self._places))
        return Layout(OccupancyMap(cells, CELL), site, tuple(self._interlocks))

    def _zone(self, rule: Rule, area: Box, value: float = 0.0) -> str:
        name, (left, bottom, right, top) = (
            f"{rule.name.lower()}{len(self._zones)}",
            map(float, area),
        )
        self._zones.append(Zone(name, rule, box((left, bottom), (right, top)), value))
        return name

    def _limit(self, room: Box) -> None:
        """Zones of neighbouring rooms touch, and one may have another in it."""
        if self._rng.random() < 0.55:
            robots = int(self._rng.integers(1, 3))
            self._zone(Rule.CAPACITY, room.grown(WALL / 2, WALL / 2), robots)
            if robots > 1 and self._rng.random() < 0.5:
                self._zone(Rule.CAPACITY, room._replace(left=(room.left + room.right) / 2), 1)

    def _door(self, one: Box, other: Box, may_be_one_way: bool) -> None:
        rng, is_beside = self._rng, other.left > one.right
        half = self._radius + rng.uniform(0.2, 0.3 + self._gap / 2)
        if is_beside:
            y = rng.uniform(one.bottom + half, one.top - half)
            door = Box(one.right, y - half, other.left, y + half)
            self._taken += [(door.left, y), (door.right, y)]
        else:
            x = rng.uniform(one.left + half, one.right - half)
            door = Box(x - half, one.top, x + half, other.bottom)
            self._taken.append((x, door.top))
        self._free.append(door)
        lot = rng.random()
        if is_beside and door.right - door.left > 2 * WALL:
            ends = door._replace(right=door.left + WALL), door._replace(left=door.right - WALL)
            self._interlocks.append(
                (self._zone(Rule.GATE, ends[0]), self._zone(Rule.GATE, ends[1]))
            )
            if lot < 0.7:
                self._zone(Rule.CAPACITY, door, 1)
        elif lot < 0.6:
            self._zone(Rule.GATE if lot < 0.3 else Rule.NO_STOPPING, door)
        elif may_be_one_way and lot < 0.8:
            self._zone(Rule.ONE_WAY, door.grown(0.3, 0.0), rng.choice((0.0, math.pi)))

    def _place(self, use: Use, rooms: dict[tuple[int, int], Box]) -> None:
        """At a wall, or at the end of a bay in an outer one."""
        rng, gap, berth = self._rng, self._gap, self._berth
        for _ in range(30):
            (i, j), side = list(rooms)[rng.integers(len(rooms))], int(rng.integers(4))
            inner, yaw = rooms[i, j].grown(-berth, -berth), HEADINGS[side]
            spot = rng.uniform(inner[:2], inner[2:])
            spot[side % 2] = inner[(side + 2) % 4]
            ahead = np.array([math.cos(yaw), math.sin(yaw)]).round()
            is_outer = (i + int(ahead[0]), j + int(ahead[1])) not in rooms
            depth = 2.5 * gap * (use is Use.STATION and is_outer and rng.random() < 0.4)
            approach = rng.uniform(0.5, 1.0) * (use is not Use.PARKING and rng.random() < 0.6)
            mouth = spot - approach * ahead
            if all(math.dist(p, q) > 1.5 * gap + berth for p in (spot, mouth) for q in self._taken):
                end = spot + depth * ahead
                bay = Box(*np.minimum(spot, end), *np.maximum(spot, end))
                self._free.append(bay.grown(berth, berth))
                self._taken += [(spot[0], spot[1]), (mouth[0], mouth[1])]
                pose = GoalPose(float(end[0]), float(end[1]), yaw if approach else None)
                self._places.append(Place(f"{use.value}{len(self._places)}", use, pose, approach))
                return

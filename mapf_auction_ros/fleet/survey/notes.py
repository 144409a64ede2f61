"""What the fleet knows about the floor that the map does not show, and the floor with that."""

from dataclasses import dataclass
from typing import NamedTuple

from mapf_auction_ros.fleet.terrain import Terrain
from mapf_auction_ros.poses import Point

Outline = tuple[Point, ...]  # the corners of a polygon


class Disc(NamedTuple):
    x: float
    y: float
    radius: float


@dataclass(frozen=True)
class FloorNotes:
    number: int = 0  # grows with each change but to `robots`
    closed: tuple[Outline, ...] = ()
    suspected: tuple[Disc, ...] = ()
    footings: tuple[Point, ...] = ()  # where a robot has stood on cells that the map has occupied
    robots: tuple[Point, ...] = ()  # where they are now


@dataclass(frozen=True)
class Survey:
    mapped: Terrain  # goals are placed on this
    allowed: Terrain  # less the closed areas
    trusted: Terrain  # less the suspicions too; routes are planned on this
    notes: FloorNotes
    freed: tuple[Point, ...]  # the footings that this map needs

    @property
    def terrains(self) -> tuple[Terrain, Terrain, Terrain]:
        return self.mapped, self.allowed, self.trusted

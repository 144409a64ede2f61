"""Things on the floor that are not on the map, and how far a robot dares to drive among them."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from mapf_auction_ros.poses import Point

STANDOFF = 0.1  # metres along its way that a robot stops short
SIDE_ROOM = 0.02  # metres that it keeps from what it passes
CREEP = 0.001  # metres that are not worth driving

Discs = NDArray[np.float64]  # (n, 3): x, y and radius


@dataclass
class Disc:
    x: float
    y: float
    radius: float


def room_along(way: Iterable[Point], discs: Sequence[Disc]) -> float:
    """The metres of a polyline that may be driven. The discs are grown by the robot's radius."""
    points, driven = iter(way), 0.0
    x, y = next(points)
    for end_x, end_y in points:
        if length := math.hypot(end_x - x, end_y - y):
            cos, sin = (end_x - x) / length, (end_y - y) / length
            hit = min((_first_hit(x, y, cos, sin, disc) for disc in discs), default=math.inf)
            if hit < length:
                room = driven + hit - STANDOFF
                return room if room > CREEP else 0.0
        x, y, driven = end_x, end_y, driven + length
    return math.inf


def room_ahead(place: Point, heading: float, discs: Sequence[Disc]) -> float:
    """The same along an endless straight."""
    cos, sin = math.cos(heading), math.sin(heading)
    room = min((_first_hit(*place, cos, sin, disc) for disc in discs), default=math.inf) - STANDOFF
    return room if room > CREEP else 0.0


def _first_hit(x: float, y: float, cos: float, sin: float, disc: Disc) -> float:
    """A ray that leads away hits nothing, even from inside."""
    dx, dy, radius = disc.x - x, disc.y - y, disc.radius + SIDE_ROOM
    along, across = dx * cos + dy * sin, dy * cos - dx * sin
    if along <= 0 or abs(across) >= radius:
        return math.inf
    return max(along - math.sqrt(radius**2 - across**2), 0.0)

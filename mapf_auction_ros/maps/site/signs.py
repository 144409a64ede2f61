"""A site as strokes and captions, which every picture of it draws in its own way."""

import cmath
import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from mapf_auction_ros.arrays import Points, Segments
from mapf_auction_ros.maps.site.cover import lines_across
from mapf_auction_ros.maps.site.rules import Rule
from mapf_auction_ros.maps.site.site import Place, Site, Use, Zone
from mapf_auction_ros.poses import Point

MOST_LINES = 40  # of one pattern
HATCHING = {Rule.KEEP_OUT: (1, -1), Rule.NO_STOPPING: (1,), Rule.GATE: (-1,)}  # slopes
# In radii, as x + iy. A square, a P or an H in a square, and a flash in a diamond.
_SQUARE = [1 + 1j, -1 + 1j, -1 - 1j, 1 - 1j, 1 + 1j]
SYMBOLS: dict[Use, list[list[complex]]] = {
    Use.STATION: [_SQUARE],
    Use.PARKING: [_SQUARE, [-0.3 - 0.6j, -0.3 + 0.6j, 0.4 + 0.6j, 0.4, -0.3]],
    Use.HOLDING: [_SQUARE, [-0.4 - 0.6j, -0.4 + 0.6j], [0.4 - 0.6j, 0.4 + 0.6j], [-0.4, 0.4]],
    Use.CHARGER: [[1.4, 1.4j, -1.4, -1.4j, 1.4], [0.25 + 0.7j, -0.3, 0.3, -0.25 - 0.7j]],
}


class Sign(NamedTuple):
    kind: str
    name: str
    caption: str  # empty where the symbol says enough
    at: Point
    radius: float
    edges: Segments
    pattern: Segments  # to be drawn thinner


def signs_of(site: Site, radius: float) -> Iterator[Sign]:
    """`radius` is that of a robot."""
    yield from (_zone_sign(zone, radius) for zone in site.zones)
    yield from (_place_sign(place, 1.2 * radius) for place in site.places)


def hatching(corners: Points, slope: int, spacing: float) -> Segments:
    return lines_across(corners, slope * math.pi / 4, spacing, MOST_LINES)


def _zone_sign(zone: Zone, radius: float) -> Sign:
    corners = np.array(zone.outline)
    pattern = [hatching(corners, slope, radius) for slope in HATCHING.get(zone.rule, ())]
    if zone.rule is Rule.ONE_WAY:
        ahead = cmath.rect(radius, zone.value)
        for x0, y0, x1, y1 in lines_across(corners, zone.value, 8 * radius, MOST_LINES, least=1):
            count = min(math.ceil(math.hypot(x1 - x0, y1 - y0) / (4 * radius)), MOST_LINES)
            for tip in np.linspace(complex(x0, y0), complex(x1, y1), 2 * count + 1)[1::2]:
                pattern.append(_strokes(tip + ahead * np.array([-0.5 + 1j, 0.5, -0.5 - 1j])))
    rule = {Rule.SLOW: f"{zone.value:g} m/s", Rule.CAPACITY: f"at most {zone.value:g}"}
    caption = f"{zone.name}: {rule.get(zone.rule, zone.kind.replace('_', ' '))}"
    x, y = (corners.min(axis=0) + corners.max(axis=0)) / 2
    edges = np.hstack([corners, np.roll(corners, -1, axis=0)])
    inside = np.ptp(corners, axis=0).min() / 2
    return Sign(
        zone.kind, zone.name, caption, (x, y), inside, edges, np.vstack([edges[:0], *pattern])
    )


def _place_sign(place: Place, radius: float) -> Sign:
    at, lines = place.pose.point, SYMBOLS[place.use]
    edges = np.vstack([_strokes(complex(*at) + radius * np.array(line)) for line in lines])
    approach = np.array([(*place.mouth, *at)])[: int(place.approach > 0)]
    caption = "" if place.use.is_for_waiting else place.name
    return Sign(place.use.value, place.name, caption, at, 1.2 * radius, edges, approach)


def _strokes(line: NDArray[np.complex128]) -> Segments:
    return np.c_[line[:-1].real, line[:-1].imag, line[1:].real, line[1:].imag]

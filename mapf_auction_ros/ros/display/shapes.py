"""Markers as plain values, and the colours and heights that all parts of the picture share."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from visualization_msgs.msg import Marker

from mapf_auction_ros.arrays import Floats
from mapf_auction_ros.poses import Point

Colour = tuple[float, float, float]
Triple = tuple[float, float, float]

INK, WHITE, GREY = (0.05, 0.05, 0.1), (1.0, 1.0, 1.0), (0.45, 0.5, 0.58)
AMBER, RED = (0.95, 0.55, 0.0), (0.85, 0.05, 0.05)
# Behind dark text, for each Level. Coloured text would be faint on some part of any map.
PAPERS = (WHITE, (1.0, 0.82, 0.3), (1.0, 0.62, 0.6))
# Heights in metres. From above, RViz cannot tell two that are under a centimetre apart.
LANES, FAINT_PATHS, CLEARANCES, AREAS, PATHS, GOALS, WAITS, ROBOTS, NOSES, LABELS = (
    0.03 * layer for layer in range(1, 11)
)


class Shape(NamedTuple):
    namespace: str
    kind: int
    colour: Colour
    scale: Triple
    at: Triple = (0.0, 0.0, 0.0)
    points: Sequence[Triple] | Floats = ()
    colours: Sequence[Colour] = ()
    text: str = ""
    alpha: float = 1.0
    expires: bool = True


def line(namespace: str, colour: Colour, width: float, points: Sequence[Triple] | Floats) -> Shape:
    """For thin lines only: RViz pinches a strip at every corner."""
    return Shape(namespace, Marker.LINE_STRIP, colour, (width, 0.0, 0.0), points=points)


def strokes(namespace: str, colour: Colour, width: float, ends: Sequence[Triple] | Floats) -> Shape:
    return Shape(namespace, Marker.LINE_LIST, colour, (width, 0.0, 0.0), points=ends)


def disc(namespace: str, colour: Colour, at: Point, radius: float, top: float) -> Shape:
    return Shape(namespace, Marker.CYLINDER, colour, (2 * radius, 2 * radius, top), (*at, top / 2))


def tint(colour: Colour, strength: float) -> Colour:
    red, green, blue = (1 - strength * (1 - part) for part in colour)
    return red, green, blue


class Patches:
    """Flat, unlit quadrilaterals of any colours, as one marker."""

    def __init__(self) -> None:
        self._points: list[Triple] = []
        self._colours: list[Colour] = []

    def add(self, corners: Sequence[Point], height: float, colour: Colour) -> None:
        a, b, c, d = ((x, y, height) for x, y in corners)
        self._points += a, b, c, a, c, d
        self._colours += colour, colour

    def add_bar(self, a: Point, b: Point, width: float, height: float, colour: Colour) -> None:
        """It reaches half its width beyond each end, so that bars join without a notch."""
        angle = math.atan2(b[1] - a[1], b[0] - a[0])
        u, v = math.cos(angle) * width / 2, math.sin(angle) * width / 2
        (x0, y0), (x1, y1) = (a[0] - u, a[1] - v), (b[0] + u, b[1] + v)
        corners = (x0 + v, y0 - u), (x1 + v, y1 - u), (x1 - v, y1 + u), (x0 - v, y0 + u)
        self.add(corners, height, colour)

    def shape(self, namespace: str) -> Shape:
        return Shape(
            namespace,
            Marker.TRIANGLE_LIST,
            WHITE,
            (1.0, 1.0, 1.0),
            points=self._points,
            colours=self._colours,
        )

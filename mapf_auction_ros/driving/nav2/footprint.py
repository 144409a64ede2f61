"""How far a robot reaches from its centre, by the parameters of its costmap."""

import math
import re

from mapf_auction_ros.driving.nav2.tuning import LARGEST
from mapf_auction_ros.poses import Point

STOCK_PADDING = 0.01  # which Nav2 gives every robot, and so says nothing of this one's hull


def corners_in(footprint: str) -> list[Point] | None:
    """Empty if the parameter is not set, and None if Nav2 would discard it.

    It is not JSON: commas are optional, and numbers are spelt as C++ reads them.
    """
    bare = re.sub(r"[\s,]", "", footprint)
    if bare in ("", "[]"):
        return []
    if not re.fullmatch(r"\[(\[[-+.0-9eE]+\]){3,}\]", bare):
        return None
    pairs = re.findall(r"\[([^][]*)\]", footprint)
    try:
        corners = [(float(x), float(y)) for x, y in (p.replace(",", " ").split() for p in pairs)]
    except ValueError:
        return None
    return corners if all(math.hypot(*corner) < LARGEST for corner in corners) else None


def circle(radius: float) -> list[Point]:
    """The corner of a round footprint that padding moves furthest."""
    return [(radius / math.sqrt(2), radius / math.sqrt(2))]


def reach_of(corners: list[Point], padding: float) -> float:
    """Padding moves each coordinate away from 0."""
    extra = max(padding - STOCK_PADDING, 0.0)
    return max(math.hypot(*(abs(c) + extra if c else 0.0 for c in corner)) for corner in corners)

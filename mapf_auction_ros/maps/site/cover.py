"""A polygon as segments, for the parts of planning that know only of robots on segments."""

import functools
import math

import numpy as np

from mapf_auction_ros.arrays import Points, Segments
from mapf_auction_ros.maps.site.outline import Outline

MOST_LINES = 200


@functools.lru_cache(256)
def cover_of(outline: Outline, width: float) -> Segments:
    """Its edges, and lines across it between which nothing of this width fits."""
    corners = np.array(outline)
    edges = np.hstack([corners, np.roll(corners, -1, axis=0)])
    return np.vstack([edges, lines_across(corners, 0.0, width, MOST_LINES)])


def lines_across(
    corners: Points, angle: float, spacing: float, most: int, least: int = 0
) -> Segments:
    """Parallel lines inside a polygon, which need not be convex."""
    along = np.array([math.cos(angle), math.sin(angle)])
    heights, following = corners @ (-along[1], along[0]), np.roll(corners, -1, axis=0)
    next_heights, lines = np.roll(heights, -1), [np.zeros((0, 4))]
    count = min(max(math.ceil(np.ptp(heights) / spacing) - 1, least), most)
    for level in np.linspace(heights.min(), heights.max(), count + 2)[1:-1]:
        cut = (heights <= level) != (next_heights <= level)
        shares = (level - heights[cut]) / (next_heights - heights)[cut]
        crossings = corners[cut] + shares[:, None] * (following - corners)[cut]
        lines.append(crossings[np.argsort(crossings @ along)].reshape(-1, 4))
    return np.vstack(lines)

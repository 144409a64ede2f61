"""The drivable floor on a coarse grid, so that work grows with its area and not its resolution."""

import math
from typing import NamedTuple

import numpy as np

from mapf_auction_ros.arrays import Flags
from mapf_auction_ros.kernels.jit import inner_auto_inline, kernel
from mapf_auction_ros.maps.walls import ROUNDING, Places, Walls, clearance, climb, is_clear

SAMPLES_PER_SPACING = 6
STRAY_SHARE = 1 / 3  # of the margin: how far a robot may be from its lane


class Space(NamedTuple):
    """What a lattice must respect. Lengths are in cells."""

    walls: Walls
    radius: float
    spacing: float

    @property
    def step(self) -> float:
        return self.spacing / SAMPLES_PER_SPACING


@kernel
def sample_floor(space: Space, corner: complex, rows: int, columns: int) -> Places:
    """For each square of a grid that starts at `corner`, a clear point in it, or NaN.

    The point is the square's centre where that is clear, and else is found by moving away from
    the walls, so that a passage with no room to spare still shows.
    """
    walls, radius, step = space.walls, space.radius, space.spacing / SAMPLES_PER_SPACING
    samples = np.full((rows, columns), complex(math.nan, math.nan))
    for row in range(rows):
        for column in range(columns):
            point = corner + step * complex(column + 0.5, row + 0.5)
            room = clearance(walls, point, point, radius)
            if room >= radius - ROUNDING:
                samples[row, column] = point
            elif room >= radius - 0.6 * step:
                point = climb(walls, point, 0.3 * step, radius + step)
                if is_clear(walls, point, point, radius):
                    samples[row, column] = point
    return samples


@kernel
def grazing_edges(space: Space, ends: Places) -> Flags:
    found = np.empty(len(ends), np.bool_)
    for edge in range(len(ends)):
        found[edge] = grazes(space, ends[edge, 0], ends[edge, 1])
    return found


@inner_auto_inline
def grazes(space: Space, a: complex, b: complex) -> bool:
    """Whether a straying robot would touch a wall here, though there is more room just beside."""
    stray = STRAY_SHARE * (space.spacing - 2 * space.radius)
    room = clearance(space.walls, a, b, space.radius + stray)
    if room >= space.radius + stray - ROUNDING:
        return False
    aside = 1j * stray * (b - a) / abs(b - a)
    better = room + stray / 2
    return is_clear(space.walls, a + aside, b + aside, better) or is_clear(
        space.walls, a - aside, b - aside, better
    )


@inner_auto_inline
def exists(point: complex) -> bool:
    return not math.isnan(point.real)


@inner_auto_inline
def comfortable(space: Space) -> float:
    """The clearance beyond which more is of no use: the radius and the margin, or near that."""
    return max(space.spacing - space.radius, 1.25 * space.radius)

"""The drivable floor on a coarse grid, so that work grows with its area and not its resolution."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from mapf_auction_ros.maps.walls import ROUNDING, Walls, clearance, climb, is_clear
from mapf_auction_ros.planning.jit import inner, kernel

SAMPLES_PER_SPACING = 6


class Space(NamedTuple):
    """What a lattice must respect. Lengths are in cells."""

    walls: Walls
    radius: float
    spacing: float

    @property
    def step(self) -> float:
        return self.spacing / SAMPLES_PER_SPACING


@kernel
def sample_floor(space: Space, corner: complex, rows: int, columns: int) -> NDArray:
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


@inner
def exists(point: complex) -> bool:
    return not math.isnan(point.real)


@inner
def comfortable(space: Space) -> float:
    """The clearance beyond which more is of no use: the radius and the margin, or near that."""
    return max(space.spacing - space.radius, 1.25 * space.radius)

"""A map as a robot of a given radius sees it."""

import copy
import math
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from mapf_auction_ros.arrays import Flags, Floats, Mask, Points
from mapf_auction_ros.errors import InputError
from mapf_auction_ros.maps.grid import OCCUPIED, OccupancyMap
from mapf_auction_ros.maps.walls import Places, clear_cells, clearances, index_walls

MIN_RADIUS, MAX_RADIUS = 0.001, 100
SLACK = 1e-7  # metres of rounding that a trip through the map's frame may cost


class Floor:
    """Clearance is the exact distance to the nearest obstacle cell's square, or the map's edge.

    A cell is an obstacle from `occupied_threshold` up. In a `costmap` only lethal cells are: its
    other costs come from inflating those, and the radius must not be added twice.
    """

    def __init__(
        self,
        grid: OccupancyMap,
        radius: float,
        occupied_threshold: int = 65,
        unknown_is_free: bool = False,
        costmap: bool = False,
    ) -> None:
        if not MIN_RADIUS <= radius <= MAX_RADIUS:
            raise InputError(
                f"the robot radius is {radius:g}; it must be from {MIN_RADIUS} to {MAX_RADIUS} m"
            )
        if not 1 <= occupied_threshold <= OCCUPIED:
            raise InputError(f"the occupied threshold is {occupied_threshold}, not from 1 to 100")
        self.grid, self.radius = grid, float(radius)
        self.blocked = grid.cells >= (OCCUPIED if costmap else occupied_threshold)
        if not unknown_is_free:
            self.blocked |= grid.cells < 0
        self.walls = index_walls(self.blocked)

    @property
    def flicker(self) -> float:
        """The metres by which a wall may move and mean nothing: a cell, if that is small."""
        return min(self.grid.resolution, self.radius / 4) + SLACK

    def with_obstacles(self, blocked: Mask) -> "Floor":
        """The same grid, with exactly these cells as its obstacles."""
        floor = copy.copy(self)
        floor.blocked, floor.walls = blocked, index_walls(blocked)
        vars(floor).pop("drivable", None)
        return floor

    def for_radius(self, radius: float) -> "Floor":
        """The same obstacles, as a robot of another size sees them."""
        if radius == self.radius:
            return self
        floor = copy.copy(self)
        floor.radius = radius
        vars(floor).pop("drivable", None)
        return floor

    def clearance_at(self, points: ArrayLike) -> Floats:
        """Metres to the nearest obstacle; 0 inside one, off the map, or for NaN."""
        return self.segment_clearance(points, points)

    def segment_clearance(self, a: ArrayLike, b: ArrayLike, cap: float = math.inf) -> Floats:
        """The least clearance along each segment. A `cap` on the answer makes it faster."""
        starts, ends = np.broadcast_arrays(self.to_cells(a), self.to_cells(b))
        resolution = self.grid.resolution
        found = clearances(self.walls, starts.flatten(), ends.flatten(), cap / resolution)
        return found.reshape(starts.shape) * resolution

    def segments_clear(self, a: ArrayLike, b: ArrayLike) -> Flags:
        return self.segment_clearance(a, b, self.radius) >= self.radius - SLACK

    def spots(self, clearance: float) -> Points:
        """The cell centres of the largest area that has at least this clearance."""
        rows, columns = np.nonzero(self._largest_area(clearance))
        return self.grid.to_world(np.column_stack([columns, rows]) + 0.5)

    @cached_property
    def drivable(self) -> Mask:
        """The cells of the largest area in which the robot's centre can move."""
        return self._largest_area(self.radius)

    def to_cells(self, points: ArrayLike) -> Places:
        """Map-frame points as the kernels take them: x + iy, in cells."""
        return np.ascontiguousarray(self.grid.to_pixels(points)).view(complex)[..., 0]

    def from_cells(self, points: ArrayLike) -> Points:
        return self.grid.to_world(np.stack([np.real(points), np.imag(points)], axis=-1))

    def _largest_area(self, clearance: float) -> Mask:
        from scipy import ndimage

        clear = clear_cells(self.walls, max(clearance, SLACK) / self.grid.resolution)
        # Cells that touch at a corner are joined only if the robot can pass that corner, which it
        # never can where it is smaller than a cell.
        diagonal = clearance > self.grid.resolution
        labels, count = ndimage.label(clear, np.ones((3, 3)) if diagonal else None)
        return labels == np.bincount(labels[clear]).argmax() if count else clear

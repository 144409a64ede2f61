"""An occupancy grid and its place in the world."""

import cmath
import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from mapf_auction_ros.arrays import Points
from mapf_auction_ros.errors import InputError

FREE, UNKNOWN, OCCUPIED = 0, -1, 100
MAX_SIDE = 32_000
MAX_CELLS = 100_000_000
MIN_RESOLUTION, MAX_RESOLUTION = 0.001, 100.0
MAX_ORIGIN = 1e8  # metres; leaves room for UTM coordinates

Cells = NDArray[np.int64]  # (n, 2): x and y, which are a column and a row


class Origin(NamedTuple):
    x: float
    y: float
    yaw: float


def check_size(width: int, height: int) -> None:
    """Refuse a map that is empty or beyond the limits. Call it before allocating one."""
    if width < 1 or height < 1:
        raise InputError(f"the map is empty: {width} x {height} cells")
    if max(width, height) > MAX_SIDE or width * height > MAX_CELLS:
        raise InputError(
            f"the map has {width} x {height} cells; the limits are {MAX_SIDE:,} a side and "
            f"{MAX_CELLS:,} in all"
        )


class OccupancyMap:
    """Cells as in nav_msgs/OccupancyGrid: 0 free to 100 occupied, negative if unknown.

    `origin` is the pose of the outer corner of `cells[0, 0]`. Treat a map as immutable.
    """

    def __init__(
        self, cells: ArrayLike, resolution: float, origin: Sequence[float] = (0.0, 0.0, 0.0)
    ) -> None:
        shape = np.shape(cells)
        if len(shape) != 2:
            raise InputError(f"a map needs rows and columns, but its shape is {shape}")
        check_size(shape[1], shape[0])
        if not MIN_RESOLUTION <= resolution <= MAX_RESOLUTION:
            raise InputError(
                f"the map's resolution is {resolution:g}; it must be from {MIN_RESOLUTION:g} to "
                f"{MAX_RESOLUTION:g} metres a cell"
            )
        if len(origin) != 3 or not all(abs(value) <= MAX_ORIGIN for value in origin):
            raise InputError(
                f"the map's origin is {tuple(map(float, origin))}; it must be x, y and yaw, each "
                f"finite and at most {MAX_ORIGIN:g} in size"
            )
        self.cells: NDArray[np.int8] = np.ascontiguousarray(cells, dtype=np.int8)
        self.resolution = float(resolution)
        self.origin = Origin(*map(float, origin))
        cos, sin = math.cos(self.origin.yaw), math.sin(self.origin.yaw)
        self._axes = np.array([[cos, sin], [-sin, cos]])

    def same_as(self, other: "OccupancyMap") -> bool:
        return self.lines_up_with(other) and np.array_equal(self.cells, other.cells)

    def lines_up_with(self, other: "OccupancyMap") -> bool:
        """Whether the cells lie alike, up to the rounding of a trip through a message."""
        shift = math.dist(self.origin[:2], other.origin[:2])
        turn = math.remainder(self.origin.yaw - other.origin.yaw, math.tau)
        return (
            math.isclose(self.resolution, other.resolution, rel_tol=1e-6)
            and shift < 1e-6
            and abs(turn) < 1e-7
            and self.cells.shape == other.cells.shape
        )

    def to_world(self, pixels: ArrayLike) -> Points:
        """Map-frame points from (x, y) in cells: (0.5, 0.5) is the centre of `cells[0, 0]`."""
        return np.asarray(pixels, float) * self.resolution @ self._axes + self.origin[:2]

    def cell_at(self, point: tuple[float, float]) -> tuple[int, int] | None:
        """Its row and column, or None off the map. For one point, far quicker than `to_pixels`."""
        x, y, yaw = self.origin
        at = complex(point[0] - x, point[1] - y) * cmath.rect(1 / self.resolution, -yaw)
        height, width = self.cells.shape
        return (
            (int(at.imag), int(at.real)) if 0 <= at.imag < height and 0 <= at.real < width else None
        )

    def to_pixels(self, points: ArrayLike) -> Points:
        """The inverse of `to_world`. Rounded down, the result is (column, row)."""
        with np.errstate(invalid="ignore", over="ignore"):
            return (np.asarray(points, float) - self.origin[:2]) @ self._axes.T / self.resolution

"""The view that fits a whole map into RViz's window. Text and lines are sized in its pixels."""

import math
from dataclasses import dataclass

import numpy as np

from mapf_auction_ros.arrays import Points
from mapf_auction_ros.maps.grid import OccupancyMap
from mapf_auction_ros.poses import Point

WIDTH, HEIGHT = 1360, 750  # pixels that the window of config/fleet.rviz leaves for the view
BANNER, BORDER = 36, 10  # pixels
WORTH_TURNING = 1.25  # times larger that a map must get to be laid on its side
MOST_SAMPLES = 2000  # cells a side
SMALLEST = 4.0  # metres a side


@dataclass(frozen=True)
class Framing:
    centre: Point
    angle: float  # of the screen's right, in the map's frame
    pixel: float  # metres

    def to_screen(self, x: float, y: float) -> Point:
        """In pixels from the centre, to the right and up."""
        cos, sin = math.cos(self.angle), math.sin(self.angle)
        dx, dy = (x - self.centre[0]) / self.pixel, (y - self.centre[1]) / self.pixel
        return cos * dx + sin * dy, cos * dy - sin * dx

    def to_map(self, right: float, up: float) -> Point:
        cos, sin = math.cos(self.angle) * self.pixel, math.sin(self.angle) * self.pixel
        return self.centre[0] + cos * right - sin * up, self.centre[1] + sin * right + cos * up


def framing_of(grid: OccupancyMap) -> Framing:
    """The cells that are known, square to the window and below the banner."""
    low, high = _known_box(grid)
    width, height = np.maximum((high - low) * grid.resolution, SMALLEST).tolist()
    angle = math.remainder(grid.origin.yaw, math.pi / 2)
    if round((grid.origin.yaw - angle) / (math.pi / 2)) % 2:
        width, height = height, width
    if _pixel(width, height) > WORTH_TURNING * _pixel(height, width):
        width, height, angle = height, width, angle - math.pi / 2
    x, y = grid.to_world((low + high) / 2).tolist()
    on_the_map = Framing((x, y), angle, _pixel(width, height))
    return Framing(on_the_map.to_map(0.0, BANNER / 2), angle, on_the_map.pixel)


def _pixel(width: float, height: float) -> float:
    return max(width / (WIDTH - 2 * BORDER), height / (HEIGHT - BANNER - 2 * BORDER))


def _known_box(grid: OccupancyMap) -> tuple[Points, Points]:
    """Two corners, in cells. SLAM leaves a wide rim of unknown ones."""
    size = np.array(grid.cells.shape[::-1], float)
    step = math.ceil(size.max() / MOST_SAMPLES)
    is_known = grid.cells[::step, ::step] >= 0
    if not is_known.any():
        return np.zeros(2), size
    columns, rows = (np.flatnonzero(is_known.any(axis=axis)) * step for axis in (0, 1))
    low, high = np.array([[columns[0], rows[0]], [columns[-1], rows[-1]]], float)
    return np.maximum(low - (step - 1), 0.0), np.minimum(high + step, size)


# What config/fleet.rviz shows: the generated warehouse.
WITHOUT_MAP = framing_of(OccupancyMap(np.zeros((13, 20)), 1.0))

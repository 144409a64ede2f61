"""A map or a mask as a PNG, with where it lies."""

import io
import math
import zlib
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from mapf_auction_ros.maps.grid import OccupancyMap
from mapf_auction_ros.web.state.frames import Json

LONGEST_SIDE = 4096  # pixels; a tablet draws no more
CLEAR = (0, 0, 0, 0)
# The colour of each kind of cell. Where cells merge into one pixel, the later kind wins.
# Of the floor: unknown, free, the inside of an obstacle, and its edge.
FLOOR = (CLEAR, (255, 255, 255, 255), (209, 217, 229, 255), (108, 123, 146, 255))
MASKS = {"keepout": (CLEAR, (220, 38, 38, 70)), "speed": (CLEAR, (217, 119, 6, 50))}


class Picture(NamedTuple):
    png: bytes
    layout: Json
    grid: OccupancyMap

    def covers(self, x: float, y: float) -> bool:
        (column, row), (rows, columns) = self.grid.to_pixels((x, y)), self.grid.cells.shape
        return bool(0 <= column <= columns and 0 <= row <= rows)


def floor_picture(grid: OccupancyMap, occupied: int = 65, unknown_is_free: bool = False) -> Picture:
    is_known = (grid.cells >= 0) | unknown_is_free
    is_wall = grid.cells >= occupied
    beside = np.pad(is_wall, 1)
    is_inside = beside[:-2, 1:-1] & beside[2:, 1:-1] & beside[1:-1, :-2] & beside[1:-1, 2:]
    return _picture(grid, is_known.astype(np.uint8) + is_wall + (is_wall & ~is_inside), FLOOR)


def mask_picture(grid: OccupancyMap, name: str, least: int) -> Picture:
    return _picture(grid, (grid.cells >= least).astype(np.uint8), MASKS[name])


def _picture(
    grid: OccupancyMap, kinds: NDArray[np.uint8], colours: tuple[tuple[int, ...], ...]
) -> Picture:
    """Without its clear rim, which SLAM leaves wide. The first row is the one at the origin."""
    rows, columns = (np.flatnonzero(kinds.any(axis=axis)) for axis in (1, 0))
    corner = (columns[0], rows[0]) if len(rows) else (0, 0)
    if len(rows):
        kinds = kinds[rows[0] : rows[-1] + 1, columns[0] : columns[-1] + 1]
    if (step := math.ceil(max(kinds.shape) / LONGEST_SIDE)) > 1:
        for axis in (1, 0):
            kinds = np.maximum.reduceat(kinds, np.arange(0, kinds.shape[axis], step), axis)
    image, file = Image.fromarray(np.ascontiguousarray(kinds)), io.BytesIO()
    image.putpalette([part for colour in colours for part in colour], "RGBA")
    image.save(file, "PNG", compress_level=3)
    x, y = grid.to_world(corner).tolist()
    layout = {
        "revision": f"{zlib.crc32(file.getvalue()):08x}",
        "origin": {"x": x, "y": y, "yaw": grid.origin.yaw},
        "resolution": grid.resolution * step,
        "width": image.width,
        "height": image.height,
    }
    return Picture(file.getvalue(), layout, grid)

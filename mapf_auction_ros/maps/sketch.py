"""Where a map's walls are, coarsely: enough to tell another floor from this one mapped again."""

import cmath
import math
from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from mapf_auction_ros.arrays import Points
from mapf_auction_ros.maps.floor import Floor

SIDE = 64  # blocks
MOST_CHANGED = 0.1  # of the blocks with walls


class Sketch(NamedTuple):
    x: float  # the map's origin
    y: float
    yaw: float
    block: float  # metres
    walls: str  # in hex, row by row: a bit for each block in which free floor meets an obstacle

    @staticmethod
    def of(floor: Floor) -> "Sketch":
        around = np.pad(floor.blocked, 1, constant_values=True)
        is_beside = around[:-2, 1:-1] | around[2:, 1:-1] | around[1:-1, :-2] | around[1:-1, 2:]
        rows, columns = np.nonzero(is_beside & ~floor.blocked)
        cells, blocks = math.ceil(max(floor.blocked.shape) / SIDE), np.zeros((SIDE, SIDE), bool)
        blocks[rows // cells, columns // cells] = True
        grid = floor.grid
        return Sketch(*grid.origin, cells * grid.resolution, np.packbits(blocks).tobytes().hex())

    def resembles(self, other: "Sketch") -> bool:
        ours, theirs = self.points(), other.points()
        near = 1.5 * max(self.block, other.block)
        changed = sum(
            int((KDTree(a).query(b)[0] > near).sum()) for a, b in ((ours, theirs), (theirs, ours))
        )
        return changed <= MOST_CHANGED * max(len(ours), len(theirs))

    def points(self) -> Points:
        bits = np.unpackbits(np.frombuffer(bytes.fromhex(self.walls), np.uint8))
        rows, columns = np.divmod(np.flatnonzero(bits), SIDE)
        centres = (columns + 0.5 + 1j * (rows + 0.5)) * cmath.rect(self.block, self.yaw)
        return np.column_stack([self.x + centres.real, self.y + centres.imag])

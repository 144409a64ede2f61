"""A coarse grid that lists in each square the segments that touch it."""

import math
from typing import NamedTuple

import numpy as np

from mapf_auction_ros.arrays import Indices, Segments
from mapf_auction_ros.fleet.model.geometry import Segment, row
from mapf_auction_ros.kernels.jit import inner, kernel

MOST_SQUARES = 512  # along each axis


class SegmentGrid(NamedTuple):
    corner: complex
    side: float
    columns: int
    rows: int
    first: Indices  # by square, row after row: where its entries begin
    entries: Indices


def grid_of(segments: Segments, side: float) -> SegmentGrid:
    xs, ys = (segments if len(segments) else np.zeros((1, 4))).reshape(-1, 2).T
    corner, size = complex(xs.min(), ys.min()), complex(np.ptp(xs), np.ptp(ys))
    side = max(side, max(size.real, size.imag) / MOST_SQUARES)
    columns, rows = int(size.real / side) + 2, int(size.imag / side) + 2
    first = np.zeros(columns * rows + 1, np.int64)
    grid = SegmentGrid(corner, side, columns, rows, first, first[:0])
    return grid._replace(entries=_fill(grid, segments))


@inner
def squares_near(grid: SegmentGrid, s: Segment, reach: float) -> tuple[int, int, int, int]:
    """The first column and row, and the last. There may be no rows."""
    x, y, scale = grid.corner.real, grid.corner.imag, 1 / grid.side
    left = max(math.floor((min(s[0], s[2]) - reach - x) * scale), 0)
    bottom = max(math.floor((min(s[1], s[3]) - reach - y) * scale), 0)
    right = min(math.floor((max(s[0], s[2]) + reach - x) * scale), grid.columns - 1)
    top = min(math.floor((max(s[1], s[3]) + reach - y) * scale), grid.rows - 1)
    return left, bottom, right, top if left <= right else -1


@kernel
def _fill(grid: SegmentGrid, segments: Segments) -> Indices:
    """Count each square's entries, and then place them from its end backward."""
    first, entries = grid.first, np.empty(0, np.int64)
    for is_placing in (False, True):
        for i in range(len(segments)):
            left, bottom, right, top = squares_near(grid, row(segments, i), 0.0)
            for y in range(bottom, top + 1):
                for square in range(y * grid.columns + left, y * grid.columns + right + 1):
                    first[square] += -1 if is_placing else 1
                    if is_placing:
                        entries[first[square]] = i
        if not is_placing:
            for square in range(1, len(first)):
                first[square] += first[square - 1]
            entries = np.empty(first[-1], np.int64)
    return entries

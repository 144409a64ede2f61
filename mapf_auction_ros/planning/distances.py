"""Each robot's distance from every cell to its goal, 32 robots at a time.

A row of 32 distances is one vector operation. Passes over the map, in four directions by turns,
lower each cell's row to one more than its neighbours' until nothing changes.
"""

import numpy as np
from numpy.typing import NDArray

from mapf_auction_ros.arrays import Indices
from mapf_auction_ros.kernels.intrinsics import lower_lanes
from mapf_auction_ros.kernels.jit import inner, kernel
from mapf_auction_ros.planning.tiles import CellNumbers, Tiles

FAR = 65534  # no path; one more still fits 16 bits

Distances = NDArray[np.uint16]  # steps to a goal, by cell or tile and by robot; FAR if no path


@kernel
def measure_block(
    tiles: Tiles, row_starts: Indices, goals: CellNumbers, distance: Distances, nearest: Distances
) -> None:
    """Fill `distance[cell, lane]` for up to LANES goals, and its least per tile, `nearest`.

    `distance` has a spare last row, which stands in for a missing neighbour.
    """
    spare, rows = len(distance) - 1, len(row_starts) - 1
    distance.fill(FAR)
    stale = np.zeros(len(distance), np.bool_)
    for lane in range(len(goals)):
        distance[goals[lane], lane] = 0
        for direction in range(4):
            stale[tiles.neighbours[goals[lane], direction]] = True
    passes, changed = 0, True
    while changed:
        downward, rightward = passes % 2 == 0, passes % 4 in (0, 3)
        passes, changed = passes + 1, False
        for i in range(rows):
            row = i if downward else rows - 1 - i
            first, last = row_starts[row], row_starts[row + 1] - 1
            for j in range(last - first + 1):
                cell = np.uint32(first + j if rightward else last - j)
                if not stale[cell]:
                    continue
                stale[cell] = False
                around = tiles.onward[cell]
                a, b = _or_spare(around[0], spare), _or_spare(around[1], spare)
                c, d = _or_spare(around[2], spare), _or_spare(around[3], spare)
                if lower_lanes(distance, cell, distance, (a, b, c, d), 1):
                    around, changed = tiles.neighbours[cell], True
                    for direction in range(4):
                        stale[_or_spare(around[direction], spare)] = True
    nearest.fill(FAR)
    for source in range(spare):
        lower_lanes(nearest, tiles.place[source] >> 6, distance, (source,), 0)


@inner
def _or_spare(cell: int, spare: int) -> int:
    return spare if cell < 0 else cell

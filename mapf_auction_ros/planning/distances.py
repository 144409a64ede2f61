"""Each robot's distance from every cell to its goal, 32 robots at a time.

A row of 32 distances is one vector operation. Passes over the map, in four directions by turns,
lower each cell's row to one more than its neighbours' until nothing changes.
"""

from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic
from numpy.typing import NDArray

from mapf_auction_ros.planning.jit import kernel
from mapf_auction_ros.planning.tiles import Tiles

LANES = 32
FAR = 65534  # no path; one more still fits 16 bits


@kernel
def measure_block(
    tiles: Tiles, row_starts: NDArray, goals: NDArray, distance: NDArray, nearest: NDArray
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
                around = tiles.neighbours[cell]
                a, b = min(np.uint32(around[0]), spare), min(np.uint32(around[1]), spare)
                c, d = min(np.uint32(around[2]), spare), min(np.uint32(around[3]), spare)
                if _lower(distance, cell, distance, (a, b, c, d), 1):
                    stale[a] = stale[b] = stale[c] = stale[d] = changed = True
    nearest.fill(FAR)
    for cell in range(spare):
        _lower(nearest, tiles.place[cell] >> 6, distance, (cell,), 0)


@intrinsic
def _lower(typing: Any, target: Any, row: Any, source: Any, rows: Any, added: Any) -> Any:
    """`target[row] = min(target[row], source[rows] + added)`, lane by lane; whether it changed.

    Spelled out for LLVM, since Numba does not vectorise so short a loop over rows of one array.
    """
    signature = types.boolean(target, types.int64, source, rows, types.uint16)

    def generate(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
        vector = ir.VectorType(ir.IntType(16), LANES)

        def address(kind: Any, array: Any, index: Any) -> Any:
            data = context.make_array(kind)(context, builder, array).data
            return builder.gep(builder.bitcast(data, vector.as_pointer()), [index])

        increment = ir.Constant(vector, None)
        for lane in range(LANES):
            increment = builder.insert_element(increment, arguments[4], ir.IntType(32)(lane))
        destination = address(target, arguments[0], arguments[1])
        best = old = builder.load(destination, align=2)
        for index in cgutils.unpack_tuple(builder, arguments[3]):
            offer = builder.load(address(source, arguments[2], index), align=2)
            offer = builder.add(offer, increment)
            best = builder.select(builder.icmp_unsigned("<", offer, best), offer, best)
        builder.store(best, destination, align=2)
        differing = builder.bitcast(builder.icmp_unsigned("!=", best, old), ir.IntType(LANES))
        return builder.icmp_unsigned("!=", differing, differing.type(0))

    return signature, generate

"""The graph as the sweep sees it: 8 x 8 cells to a 64-bit word.

Cell (row, column) is bit `8 * (row % 8) + column % 8` of its tile, so a step east is a shift left
by 1 and a step south a shift left by 8. Only tiles with a free cell exist. Free cells are numbered
row by row; these numbers are called cells, to tell them from the graph's vertices.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from mapf_auction_ros.kernels.jit import inner, kernel
from mapf_auction_ros.planning.graph import Graph, Neighbours, Vertices

LINKS = 4  # column of `exits`, after the four directions

CellNumbers = NDArray[np.int32]  # (n,)
Bitboards = NDArray[np.uint64]  # (tiles, ...): a set of the tile's cells in each word


class Tiles(NamedTuple):
    neighbours: Neighbours  # [cell, direction] -> cell, or -1
    onward: Neighbours  # the same, less the moves that go against a one-way edge
    place: NDArray[np.uint32]  # [cell] -> tile * 64 + bit
    cell_at: CellNumbers  # the inverse of `place`
    exits: Bitboards  # [tile, direction] -> cells with that grid edge, or with a link
    beside: NDArray[np.uint32]  # [tile, direction] -> tile, or the tile itself where there is none


def tile_graph(graph: Graph) -> tuple[Tiles, Vertices]:
    """The tiles, and the vertex of each cell, in rising order."""
    vertices = np.flatnonzero(graph.free).astype(np.int32)
    cell_of = np.full(graph.free.size + 1, -1, np.int32)  # the spare entry maps -1 to -1
    cell_of[vertices] = np.arange(len(vertices))
    rows, columns = np.divmod(vertices, graph.width)
    # With a guard square on every side, no square looks beyond the array.
    across = graph.width // 8 + 3
    square = (rows // 8 + 1) * across + columns // 8 + 1
    used = np.zeros((graph.height // 8 + 3) * across, bool)
    used[square] = True
    squares = np.flatnonzero(used)
    tile_of = np.cumsum(used) - 1
    around = squares[:, None] + (1, -1, across, -across)
    neighbours = cell_of[graph.neighbours.take(vertices, axis=0)]
    is_two_way = graph.onward is graph.neighbours
    tiles = Tiles(
        neighbours=neighbours,
        onward=neighbours if is_two_way else cell_of[graph.onward.take(vertices, axis=0)],
        place=(tile_of[square] * 64 + rows % 8 * 8 + columns % 8).astype(np.uint32),
        cell_at=np.full(len(squares) * 64, -1, np.int32),
        exits=np.zeros((len(squares), 5), np.uint64),
        beside=tile_of[np.where(used[around], around, squares[:, None])].astype(np.uint32),
    )
    _mark_exits(tiles, vertices, graph.width)
    return tiles, vertices


@inner
def locate(tiles: Tiles, cell: int) -> tuple[int, np.uint64]:
    """A cell's tile, and its bit as a mask."""
    place = tiles.place[np.uint32(cell)]
    return place >> 6, np.uint64(1) << np.uint64(place & 63)


@inner
def leads_to(onward: Neighbours, cell: int, other: int) -> bool:
    ways = onward[cell]
    return (ways[0] == other) | (ways[1] == other) | (ways[2] == other) | (ways[3] == other)


@kernel
def _mark_exits(tiles: Tiles, vertices: Vertices, width: int) -> None:
    for cell in range(len(vertices)):
        tiles.cell_at[tiles.place[cell]] = cell
        tile, bit = locate(tiles, cell)
        column = vertices[cell] % width
        # No grid edge runs from the end of one row to the start of the next.
        offsets = (int(column + 1 < width), -int(column > 0), width, -width)
        for direction in range(4):
            other = tiles.onward[cell, direction]
            if other >= 0:
                on_grid = vertices[other] - vertices[cell] == offsets[direction]
                tiles.exits[tile, direction if on_grid else LINKS] |= bit

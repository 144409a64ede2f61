"""How much of the drivable floor a lattice serves."""

import math
from typing import NamedTuple

import numpy as np

from mapf_auction_ros.arrays import Indices, Mask, Points
from mapf_auction_ros.kernels.jit import kernel
from mapf_auction_ros.maps.floor import Floor
from mapf_auction_ros.maps.grid import Cells
from mapf_auction_ros.maps.walls import Places
from mapf_auction_ros.planning.graph import Labels


class Patch(NamedTuple):
    """A connected piece of unserved floor: a point in it, and its area in square metres."""

    x: float
    y: float
    area: float


def main_part(floor: Floor, places: Places, labels: Labels) -> Indices:
    """The vertices of the connected part that has the most on the largest drivable area, if any.

    `labels` gives each vertex's part, and is negative where there is no vertex. Size alone would
    mislead: a long, thin area that is cut off can hold more vertices than a larger one.
    """
    vertices = np.flatnonzero(labels >= 0)
    rows, columns = places[vertices].imag.astype(int), places[vertices].real.astype(int)
    counts = np.bincount(labels[vertices[floor.drivable[rows, columns]]])
    return np.flatnonzero(labels == counts.argmax()) if len(counts) else vertices[:0]


def unserved_cells(floor: Floor, vertices: Points, spacing: float) -> Mask:
    """The drivable cells that are over `spacing` from all vertices, in king's moves through it."""
    cells = np.ascontiguousarray(floor.grid.to_pixels(vertices), dtype=np.int64)
    return _beyond(floor.drivable, cells, math.ceil(spacing / floor.grid.resolution - 1e-9))


def patches(floor: Floor, cells: Mask) -> list[Patch]:
    """The connected pieces of these cells, largest first."""
    from scipy import ndimage

    if not cells.any():
        return []
    piece = ndimage.label(cells, np.ones((3, 3)))[0][cells] - 1
    rows, columns = np.nonzero(cells)
    size = np.bincount(piece)
    # The centroid of a curved piece lies outside it, so take the cell nearest to the centroid.
    off_centre = np.hypot(*(v - (np.bincount(piece, v) / size)[piece] for v in (rows, columns)))
    central = np.lexsort((off_centre, piece))[size.cumsum() - size]
    points = floor.grid.to_world(np.column_stack([columns[central], rows[central]]) + 0.5)
    areas = size * floor.grid.resolution**2
    found = [Patch(x, y, area) for (x, y), area in zip(points.tolist(), areas.tolist())]
    return sorted(found, key=lambda patch: -patch.area)


@kernel
def _beyond(area: Mask, seeds: Cells, reach: int) -> Mask:
    height, width = area.shape
    beyond = area.copy()
    queue = np.empty(area.size + len(seeds), np.int32)
    head, tail = 0, len(seeds)
    for index in range(len(seeds)):
        queue[index] = seeds[index, 1] * width + seeds[index, 0]
        beyond[seeds[index, 1], seeds[index, 0]] = False
    for _ in range(reach):
        first, head = head, tail
        for cell in queue[first:head]:
            row, column = divmod(cell, width)
            for y in range(max(row - 1, 0), min(row + 2, height)):
                for x in range(max(column - 1, 0), min(column + 2, width)):
                    if beyond[y, x]:
                        beyond[y, x] = False
                        queue[tail] = y * width + x
                        tail += 1
    return beyond

"""Find the doors that a robot would fit through, and that a margin to the walls closes."""

import math

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import dijkstra

from mapf_auction_ros.arrays import Indices, Mask, Points
from mapf_auction_ros.maps.floor import Floor
from mapf_auction_ros.maps.walls import clear_cells
from mapf_auction_ros.poses import Point

THROUGH = 0.6  # two ways meet in a door if their starts are this share of their lengths apart


def closed_doors(floor: Floor, robot_radius: float) -> list[Point]:
    """`floor` has the margin in its radius.

    Ways grow from the open floor into the fringe where only the bare robot fits. Those that meet
    head on, with a wall's margin between their starts, have come through a door.
    """
    from scipy import ndimage

    if robot_radius >= floor.radius:
        return []
    resolution = floor.grid.resolution
    bare = floor.for_radius(robot_radius).drivable
    is_open = clear_cells(floor.walls, floor.radius / resolution) & bare
    cells = np.flatnonzero(ndimage.binary_dilation(bare & ~is_open) & bare)
    starts = np.flatnonzero(is_open.ravel()[cells])
    if not len(starts):
        return []
    a, b = _neighbours(cells, bare)
    graph = coo_array((np.ones(len(a)), (a, b)), shape=(len(cells), len(cells)))
    lengths, _, start_of = dijkstra(
        graph.tocsr(), directed=False, indices=starts, return_predecessors=True, min_only=True
    )
    rows, columns = np.divmod(cells, bare.shape[1])
    points = floor.grid.to_world(np.column_stack([columns, rows]) + 0.5)
    meet = (start_of[a] != start_of[b]) & np.isfinite(lengths[a])
    a, b = a[meet], b[meet]
    here, there = points[start_of[a]], points[start_of[b]]
    is_door = np.hypot(*(here - there).T) > THROUGH * resolution * (lengths[a] + lengths[b] + 1)
    is_door &= floor.segment_clearance(here, there, floor.radius) < floor.radius - resolution / 2
    middles = (points[a[is_door]] + points[b[is_door]]) / 2
    return _one_of_each(middles[np.argsort(-floor.clearance_at(middles))], 2 * floor.radius)


def _neighbours(cells: Indices, grid: Mask) -> tuple[Indices, Indices]:
    """Pairs of positions in the sorted `cells`. None of them lies on the map's edge."""
    pairs = []
    for step in (1, grid.shape[1]):
        after = np.minimum(np.searchsorted(cells, cells + step), len(cells) - 1)
        touching = np.flatnonzero(cells[after] == cells + step)
        pairs.append((touching, after[touching]))
    a, b = np.hstack(pairs).astype(np.int32)  # as SciPy's graphs want them
    return a, b


def _one_of_each(points: Points, apart: float) -> list[Point]:
    kept: list[Point] = []
    for x, y in points.tolist():
        if all(math.dist((x, y), other) > apart for other in kept):
            kept.append((x, y))
    return sorted(kept)

"""A graph in the plane that kernels can edit without ever breaking the lattice's spacing.

The plane is cut into squares too small to hold two vertices, so a vertex is the number of its
square, its slot. That makes the arrays their own spatial index.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from mapf_auction_ros.arrays import Indices
from mapf_auction_ros.kernels.jit import inner_auto_inline
from mapf_auction_ros.maps.lattice.lines import LONGEST_EDGE
from mapf_auction_ros.maps.lattice.samples import Space, exists
from mapf_auction_ros.maps.walls import ROUNDING, Places, is_clear, squared
from mapf_auction_ros.planning.graph import Neighbours

NONE = -1
SLOT_SIDE = 0.7  # spacings
BORDER = 10  # empty slots all round, so that no neighbourhood needs a bounds check

Edges = NDArray[np.int64]  # (n, 2): the vertices at the two ends


class Roadmap(NamedTuple):
    points: Places  # NaN in an empty slot
    neighbours: Neighbours  # four for each slot, padded with NONE
    crossing: NDArray[np.int32]  # the crossing of lines that a vertex stands on, or NONE
    width: int
    side: float


def new_roadmap(space: Space, crossings: Places, edges: Edges) -> Roadmap:
    """A roadmap of these edges, which are pairs of indices into `crossings`."""
    side = SLOT_SIDE * space.spacing
    height, width = (int(size / side) + 2 * BORDER + 1 for size in space.walls.shape[:2])
    points = np.full(height * width, complex(math.nan, math.nan))
    neighbours = np.full((height * width, 4), NONE, np.int32)
    crossing = np.full(height * width, NONE, np.int32)
    ends = crossings[edges]
    slots = ((ends.imag / side).astype(int) + BORDER) * width + (ends.real / side).astype(int)
    slots += BORDER
    points[slots], crossing[slots] = ends, edges
    tails, heads = slots.ravel(), slots[:, ::-1].ravel()
    order = np.argsort(tails, kind="stable")
    tails, heads = tails[order], heads[order]
    neighbours[tails, np.arange(len(tails)) - np.searchsorted(tails, tails)] = heads
    return Roadmap(points, neighbours, crossing, width, side)


def edges_of(roadmap: Roadmap) -> Edges:
    tails, columns = np.nonzero(roadmap.neighbours > np.arange(len(roadmap.points))[:, None])
    return np.column_stack([tails, roadmap.neighbours[tails, columns]])


def remove_all(roadmap: Roadmap, vertices: Indices) -> None:
    roadmap.points[vertices] = math.nan
    roadmap.crossing[vertices] = roadmap.neighbours[vertices] = NONE
    roadmap.neighbours[np.isin(roadmap.neighbours, vertices)] = NONE


@inner_auto_inline
def slot_of(roadmap: Roadmap, point: complex) -> int:
    row, column = int(point.imag / roadmap.side), int(point.real / roadmap.side)
    return (row + BORDER) * roadmap.width + column + BORDER


@inner_auto_inline
def vertex_fits(space: Space, roadmap: Roadmap, point: complex) -> bool:
    """Whether a new vertex would keep its distance from all vertices and edges."""
    least, centre = (space.spacing - ROUNDING) ** 2, slot_of(roadmap, point)
    for row in range(-3, 4):  # an edge that is too near has an end within 1.42 spacings
        for column in range(-3, 4):
            slot = centre + row * roadmap.width + column
            a = roadmap.points[slot]
            if not squared(a - point) < 2 * space.spacing**2:
                continue
            if squared(a - point) < least:
                return False
            for other in roadmap.neighbours[slot]:
                if other != NONE and _squared_to_segment(point, a, roadmap.points[other]) < least:
                    return False
    return True


@inner_auto_inline
def edge_fits(space: Space, roadmap: Roadmap, a: complex, b: complex) -> bool:
    """Whether an edge would be short, clear of walls, and far enough from all other vertices."""
    if not squared(a - b) <= (LONGEST_EDGE * space.spacing) ** 2:
        return False
    least, centre = (space.spacing - ROUNDING) ** 2, slot_of(roadmap, (a + b) / 2)
    for row in range(-3, 4):
        for column in range(-3, 4):
            point = roadmap.points[centre + row * roadmap.width + column]
            if exists(point) and point != a and point != b:  # noqa: SIM102
                if _squared_to_segment(point, a, b) < least:
                    return False
    return is_clear(space.walls, a, b, space.radius)


@inner_auto_inline
def can_join(roadmap: Roadmap, a: int, b: int) -> bool:
    """Whether two vertices are not yet joined and each has an edge to spare."""
    return (
        a != b and _place(roadmap, a, b) == NONE and has_room(roadmap, a) and has_room(roadmap, b)
    )


@inner_auto_inline
def has_room(roadmap: Roadmap, vertex: int) -> bool:
    return _place(roadmap, vertex, NONE) != NONE


@inner_auto_inline
def join(roadmap: Roadmap, a: int, b: int) -> None:
    roadmap.neighbours[a, _place(roadmap, a, NONE)] = b
    roadmap.neighbours[b, _place(roadmap, b, NONE)] = a


@inner_auto_inline
def remove(roadmap: Roadmap, vertex: int) -> None:
    for place in range(4):
        other = roadmap.neighbours[vertex, place]
        if other != NONE:
            roadmap.neighbours[other, _place(roadmap, other, vertex)] = NONE
            roadmap.neighbours[vertex, place] = NONE
    roadmap.points[vertex] = complex(math.nan, math.nan)
    roadmap.crossing[vertex] = NONE


@inner_auto_inline
def _place(roadmap: Roadmap, vertex: int, neighbour: int) -> int:
    for place in range(4):
        if roadmap.neighbours[vertex, place] == neighbour:
            return place
    return NONE


@inner_auto_inline
def _squared_to_segment(point: complex, a: complex, b: complex) -> float:
    share = ((point - a) * (b - a).conjugate()).real / squared(b - a)
    return squared(point - a - min(max(share, 0.0), 1.0) * (b - a))

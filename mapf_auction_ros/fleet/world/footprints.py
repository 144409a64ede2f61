"""What a robot that is off the lattice takes away from it."""

import math
from collections.abc import Set
from functools import lru_cache

import numpy as np

from mapf_auction_ros.arrays import Flags, Indices, Points, Segments
from mapf_auction_ros.fleet.model.geometry import (
    Bodies,
    Gaps,
    Segment,
    bodies_of,
    length,
    nearer_than,
    point_distance,
    row,
    segments_of,
    toward,
)
from mapf_auction_ros.fleet.model.segment_grid import SegmentGrid, grid_of, squares_near
from mapf_auction_ros.kernels.jit import inner, kernel
from mapf_auction_ros.maps.lattice.lattice import Approach, Lattice
from mapf_auction_ros.maps.lattice.roadmap import Edges
from mapf_auction_ros.poses import Point

REMEMBERED = 4096


class Footprints:
    """Look-ups on one lattice."""

    def __init__(self, lattice: Lattice, gaps: Gaps) -> None:
        """`gaps` are those of the largest robot that the lattice is for."""
        self.lattice, self.gaps = lattice, gaps
        vertices = np.flatnonzero(lattice.graph.free)
        # A vertex is listed as an edge from itself to itself.
        self._edges = np.vstack([np.c_[vertices, vertices], lattice.edges]).astype(np.int64)
        self._lines = lattice.points[self._edges].reshape(-1, 4)
        self._grid = grid_of(self._lines, 2 * gaps.planned)
        # Parked robots ask the same in every round.
        self._approaches = lru_cache(REMEMBERED)(lattice.approaches)

    def approaches(self, point: Point | Points) -> list[Approach]:
        return self._approaches((float(point[0]), float(point[1])))

    def covered(self, bodies: Bodies) -> set[int]:
        """The vertices on which no robot can stand while another is on these segments."""
        everywhere = np.ones(len(self.lattice.points), bool)
        return set(self._find(bodies, everywhere)[1].tolist())

    def held(self, bodies: Bodies, spare: Set[int] = frozenset()) -> tuple[Indices, Indices]:
        """The covered vertices, and one end of every other edge that passes too near.

        Returns pairs of a segment's number and a vertex. The solver knows only of held vertices.
        Ends in `spare` are never chosen.
        """
        is_spare = np.zeros(len(self.lattice.points), bool)
        is_spare[list(spare)] = True
        return self._find(bodies, is_spare)

    def driving(self, points: Points) -> Bodies:
        """A robot of the lattice's own size on a polyline."""
        return bodies_of(segments_of(points), self.gaps.radius)

    def _find(self, bodies: Bodies, is_spare: Flags) -> tuple[Indices, Indices]:
        bodies, room = np.ascontiguousarray(bodies, float), 16 * len(bodies)
        while True:
            pairs, room = np.empty((2, room), np.int64), 4 * room
            count = _find_held(
                self._grid, self._edges, self._lines, bodies, self.gaps, is_spare, pairs
            )
            if count >= 0:
                return pairs[0, :count], pairs[1, :count]


@kernel
def _find_held(
    grid: SegmentGrid,
    edges: Edges,
    lines: Segments,
    bodies: Bodies,
    gaps: Gaps,
    is_spare: Flags,
    pairs: Indices,
) -> int:
    """Returns how many pairs there are, or -1 if they do not fit."""
    listed_for, count = np.full(len(is_spare), -1), 0
    for n in range(len(bodies)):
        segment, gap = row(bodies, n), toward(gaps, bodies[n, 4]).planned
        if math.isnan(segment[0]):
            continue
        left, bottom, right, top = squares_near(grid, segment, gap)
        for y in range(bottom, top + 1):
            squares = y * grid.columns
            for i in grid.entries[grid.first[squares + left] : grid.first[squares + right + 1]]:
                vertex = _held_end(edges[i, 0], edges[i, 1], row(lines, i), segment, gap, is_spare)
                if vertex >= 0 and listed_for[vertex] != n:
                    if count == pairs.shape[1]:
                        return -1
                    pairs[0, count], pairs[1, count], listed_for[vertex] = n, vertex, n
                    count += 1
    return count


@inner
def _held_end(a: int, b: int, line: Segment, segment: Segment, gap: float, is_spare: Flags) -> int:
    if not nearer_than(line, segment, gap):
        return -1
    if a == b:
        return a
    if (
        min(point_distance(line[0], line[1], segment), point_distance(line[2], line[3], segment))
        < gap
    ):
        return -1  # that end is covered, and listed by itself
    if length((line[2], line[3], segment[2], segment[3])) < length(
        (line[0], line[1], segment[2], segment[3])
    ):
        a, b = b, a
    return a if not is_spare[a] else b if not is_spare[b] else -1

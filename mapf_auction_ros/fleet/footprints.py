"""What a robot that is off the lattice takes away from it."""

from collections.abc import Iterable, Set
from functools import lru_cache

import numpy as np

from mapf_auction_ros.arrays import Points
from mapf_auction_ros.fleet.geometry import Segment, within
from mapf_auction_ros.maps.lattice.lattice import Approach, Lattice
from mapf_auction_ros.poses import Point

REMEMBERED = 4096


class Footprints:
    """Look-ups on one lattice. Parked robots ask the same in every round, so they are cached."""

    def __init__(self, lattice: Lattice, gap: float) -> None:
        self.lattice, self._gap = lattice, gap
        self._vertices = np.flatnonzero(lattice.graph.free)
        self._spots = np.hstack([lattice.points[self._vertices]] * 2)
        self._lines = lattice.points[lattice.edges].reshape(-1, 4)
        self._touched = lru_cache(REMEMBERED)(self._find_touched)
        self._approaches = lru_cache(REMEMBERED)(lambda point: lattice.approaches(np.array(point)))

    def approaches(self, point: Point | Points) -> list[Approach]:
        return self._approaches((float(point[0]), float(point[1])))

    def covered(self, segments: Iterable[Segment]) -> set[int]:
        """The vertices on which no robot can stand while another is on these segments."""
        return {vertex for segment in segments for vertex in self._touched(tuple(segment))[0]}

    def held(self, segment: Segment, spare: Set[int] = frozenset()) -> list[int]:
        """The covered vertices, and one end of every other edge that passes too near.

        The solver knows only of held vertices. Ends in `spare` are never chosen.
        """
        vertices, edges, near_ends = self._touched(tuple(segment))
        if spare.isdisjoint(near_ends):
            return vertices + near_ends
        ends = (far if near in spare else near for near, far in edges)
        return vertices + [end for end in ends if end not in spare]

    def _find_touched(self, segment: Segment) -> tuple[list[int], list[tuple[int, int]], list[int]]:
        query = np.array([segment], float)
        vertices = self._vertices[within(self._spots, query, self._gap)].tolist()
        edges = self.lattice.edges[within(self._lines, query, self._gap)]
        offsets = np.linalg.norm(self.lattice.points[edges] - query[0, 2:], axis=2)
        edges = np.take_along_axis(edges, offsets.argsort(axis=1), axis=1)
        passing = [(a, b) for a, b in edges.tolist() if a not in vertices and b not in vertices]
        return vertices, passing, [near for near, _ in passing]

"""The lanes that robots drive on, and the approaches between them and any other point."""

import math
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from mapf_auction_ros.arrays import Flags, Indices, Mask, Points
from mapf_auction_ros.errors import InputError
from mapf_auction_ros.maps.floor import SLACK, Floor
from mapf_auction_ros.maps.lattice.approaches import bent_approaches, straight_approaches
from mapf_auction_ros.maps.lattice.coverage import Patch, main_part, patches, unserved_cells
from mapf_auction_ros.maps.lattice.roadmap import Edges
from mapf_auction_ros.maps.lattice.samples import Space
from mapf_auction_ros.planning.graph import Graph

if TYPE_CHECKING:
    from scipy.spatial import KDTree

MOST_APPROACHES = 8
_VERTICES_TRIED = 32
_APPROACH_REACH = 3.0  # pitches
_RINGS, _RAYS = 48, 120  # where to look for a spot near a point that is not clear


class Approach(NamedTuple):
    vertex: int
    points: Points  # from the point asked about to the vertex
    length: float


class Lattice:
    """A graph whose vertices have places on a floor, and whose edges are straight and clear.

    Any two vertices, any vertex and an edge that does not end at it, and any two edges with no
    vertex in common are at least `spacing` apart. `build_lattice` makes one.
    """

    def __init__(
        self,
        floor: Floor,
        spacing: float,
        pitch: float,
        points: Points,
        free: Mask,
        edges: Edges,
    ) -> None:
        self.floor, self.spacing = floor, spacing
        self.pitch = pitch  # of an even grid; the spacing where the lanes were fitted
        self.points = points  # by vertex; NaN where there never was one
        self.edges = np.sort(edges, axis=1)
        self.graph = _graph(free, self.edges)
        resolution = floor.grid.resolution
        self._space = Space(
            floor.walls, (floor.radius - SLACK / 2) / resolution, spacing / resolution
        )

    @cached_property
    def main_vertices(self) -> Indices:
        """The connected part with the most vertices on the largest drivable area.

        Where no lane is on that area, the largest part stands in.
        """
        component = self.graph.component
        main = main_part(self.floor, self.floor.to_cells(self.points), component)
        if len(main):
            return main
        largest = np.bincount(component[component >= 0], minlength=1).argmax()
        return np.flatnonzero(component == largest)

    @cached_property
    def unserved_cells(self) -> Mask:
        """The cells of the largest drivable area that are over a pitch from the main part."""
        return unserved_cells(self.floor, self.points[self.main_vertices], self.pitch)

    @cached_property
    def coverage(self) -> float:
        drivable = int(np.count_nonzero(self.floor.drivable))
        return 1 - int(np.count_nonzero(self.unserved_cells)) / drivable if drivable else 0.0

    @cached_property
    def unserved(self) -> list[Patch]:
        return patches(self.floor, self.unserved_cells)

    def tight_edges(self, wanted: float) -> Flags:
        """Which edges come nearer to a wall than this."""
        a, b = self.points[self.edges.T]
        return self.floor.segment_clearance(a, b, wanted) < wanted - SLACK

    def restricted_to(self, floor: Floor) -> "Lattice":
        """The same points and vertex numbers on another floor, less what that one blocks."""
        free = self.graph.free & floor.segments_clear(self.points, self.points).reshape(
            self.graph.free.shape
        )
        clear = floor.segments_clear(self.points[self.edges[:, 0]], self.points[self.edges[:, 1]])
        edges = self.edges[clear & free.ravel()[self.edges].all(axis=1)]
        return Lattice(floor, self.spacing, self.pitch, self.points, free, edges)

    def shares_vertices_with(self, other: "Lattice") -> bool:
        """Whether a vertex number means the same place in both."""
        return np.array_equal(self.points, other.points, equal_nan=True)

    def approaches(self, point: ArrayLike, component: int | None = None) -> list[Approach]:
        """Wall-free lines from a point to nearby vertices, shortest first; empty if there is none.

        From nearer to a wall than the radius, one may lead out as long as it gets no nearer.
        """
        point = np.asarray(point, float)
        if not self.floor.clearance_at(point) > 0:
            return []
        vertices = self._vertices_near(point, component)
        start = complex(self.floor.to_cells(point))
        ends = self.floor.to_cells(self.points[vertices])
        straight = straight_approaches(self._space, start, ends)
        found = [
            _approach(vertex, np.array([point, self.points[vertex]]))
            for vertex in vertices[straight][:MOST_APPROACHES]
        ]
        # Search round corners only for a point that sees little, or nothing of the main part.
        if len(found) < 2 or self._hides_main_part(vertices, straight):
            found += self._bent_approaches(point, vertices[~straight])
        return sorted(found, key=lambda approach: approach.length)[:MOST_APPROACHES]

    def nearest_spot(self, point: ArrayLike, tolerance: float, component: int | None) -> Points:
        """The point if a robot from that part can get there, else the nearest one that it can.

        A point on open floor never moves through a wall. Raises InputError with the reason.
        """
        point, floor = np.asarray(point, float), self.floor
        name = f"({point[0]:.2f}, {point[1]:.2f})"
        height, width = floor.grid.cells.shape
        x, y = floor.grid.to_pixels(point)
        if not (0 <= x <= width and 0 <= y <= height):
            raise InputError(f"{name} is off the map")
        room = float(floor.clearance_at(point))
        clear = bool(floor.segments_clear(point, point))
        if clear and self.approaches(point, component):
            return point
        spots = self._clear_spots(point, tolerance)
        if room > 0:
            spots = spots[floor.segment_clearance(point, spots, floor.radius) > 0]
        if not clear and not len(spots):
            where = "too near a wall" if room > 0 else "in a wall or in unknown space"
            raise InputError(f"{name} is {where}, with no clear spot within {tolerance:g} m")
        while len(spots):
            for spot in self._last_clear(spots[0], point), spots[0]:
                if self.approaches(spot, component):
                    return spot
            near = np.hypot(*(spots - spots[0]).T) < self.spacing
            near[near] = floor.segments_clear(spots[0], spots[near])  # these would fail likewise
            spots = spots[~near]
        raise InputError(f"{name} is sealed off: no lane leads there from where the robot is")

    @cached_property
    def _index(self) -> tuple[Indices, "KDTree"]:
        from scipy.spatial import KDTree

        vertices = np.flatnonzero(self.graph.free)
        return vertices, KDTree(self.points[vertices])

    def _vertices_near(self, point: Points, component: int | None) -> Indices:
        vertices, tree = self._index
        reach = _APPROACH_REACH * self.pitch
        distances, found = tree.query(point, _VERTICES_TRIED, distance_upper_bound=reach)
        near = vertices[found[np.isfinite(distances)]]
        return near if component is None else near[self.graph.component[near] == component]

    def _hides_main_part(self, vertices: Indices, seen: Flags) -> bool:
        parts = self.graph.component[vertices]
        hidden = vertices[~np.isin(parts, parts[seen])]
        # Finding the main part takes a pass over the whole map, and most points need none.
        return len(hidden) > 0 and bool(np.isin(hidden, self.main_vertices).any())

    def _bent_approaches(self, point: Points, vertices: Indices) -> list[Approach]:
        if not len(vertices):
            return []
        floor = self.floor
        # On a lattice of a wide pitch, the search is coarser in proportion.
        space = self._space._replace(spacing=self.pitch / floor.grid.resolution)
        start, ends = complex(floor.to_cells(point)), floor.to_cells(self.points[vertices])
        polylines = bent_approaches(space, start, ends, _APPROACH_REACH * space.spacing)
        return [
            _approach(vertex, np.vstack([point, floor.from_cells(line[1:-1]), self.points[vertex]]))
            for vertex, line in zip(vertices, polylines)
            if line is not None
        ]

    def _clear_spots(self, point: Points, tolerance: float) -> Points:
        """Clear points within the tolerance, nearest first, finely spaced near the point."""
        distances = tolerance * np.linspace(0, 1, _RINGS + 1)[1:] ** 1.5
        angles = self.floor.grid.origin.yaw + np.arange(_RAYS) * math.tau / _RAYS
        rays = np.column_stack([np.cos(angles), np.sin(angles)])
        spots = point + (distances[:, None, None] * rays).reshape(-1, 2)
        room = self.floor.segment_clearance(spots, spots, 2 * self.floor.radius)
        order = np.lexsort((-room, np.repeat(distances, _RAYS)))
        return spots[order[room[order] >= self.floor.radius]]

    def _last_clear(self, spot: Points, toward: Points) -> Points:
        steps = np.linspace(spot, toward, 500)
        room = self.floor.segment_clearance(steps, steps, 2 * self.floor.radius)
        return steps[max(int(np.argmin(room >= self.floor.radius)) - 1, 0)]


def _approach(vertex: int, points: Points) -> Approach:
    return Approach(int(vertex), points, float(np.hypot(*np.diff(points, axis=0).T).sum()))


def _graph(free: Mask, edges: Edges) -> Graph:
    width = free.shape[1]
    first, step = edges[:, 0], edges[:, 1] - edges[:, 0]
    goes_east, goes_south = (step == 1) & (first % width < width - 1), step == width
    east, south = np.zeros_like(free), np.zeros_like(free)
    east.flat[first[goes_east]] = south.flat[first[goes_south]] = True
    return Graph(free, east, south, edges[~goes_east & ~goes_south])

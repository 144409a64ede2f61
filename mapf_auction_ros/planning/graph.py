"""The graph that robots move on: a grid with missing cells and edges, and a few extra links."""

import copy
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike, NDArray

from mapf_auction_ros.arrays import Flags, Mask
from mapf_auction_ros.errors import InputError
from mapf_auction_ros.kernels.jit import kernel

EAST, WEST, SOUTH, NORTH = range(4)  # columns of `neighbours`; the opposite of d is d ^ 1

Neighbours = NDArray[np.int32]  # (vertices, 4): the vertex in each direction, or -1
Vertices = NDArray[np.int32]  # (n,), such as a path
VertexPaths = NDArray[np.int32]  # (robots, steps): the vertex of each robot at each step
Labels = NDArray[np.int32]  # (vertices,): equal within a connected part; -1 where there is none
Steps = NDArray[np.int32]  # (n,): distances or times
Holds = NDArray[np.int32]  # (n, 3): a vertex, and the first and last step that it is closed


class Graph:
    """A vertex is `row * width + column`. Treat a graph as immutable.

    `east[r, c]` and `south[r, c]` say which edges exist; by default, all between free cells.
    `links` are extra edges between any two free cells. Each takes a spare column of `neighbours`
    at both ends, so no vertex has more than four edges. `onward` is `neighbours` less the moves
    that `one_way` has barred; components and `distances` ignore those.
    """

    def __init__(
        self,
        free: ArrayLike,
        east: ArrayLike | None = None,
        south: ArrayLike | None = None,
        links: ArrayLike | None = None,
    ) -> None:
        self.free: Mask = np.array(free, dtype=bool, order="C")
        if self.free.ndim != 2 or self.free.size == 0:
            raise InputError(f"a grid needs rows and columns, but its shape is {self.free.shape}")
        self.height, self.width = self.free.shape
        self.neighbours: Neighbours = _grid_neighbours(
            self.free, self._edge_mask(east), self._edge_mask(south)
        )
        if links is not None:
            for a, b in np.asarray(links, dtype=int).reshape(-1, 2).tolist():
                self._link(a, b)
        self.onward: Neighbours = self.neighbours

    @cached_property
    def component(self) -> Labels:
        """A label per vertex, equal where a path exists; -1 where the cell is not free."""
        return _label_components(self.neighbours, self.free.ravel())

    def distances(self, vertex: int) -> Steps:
        """Steps from `vertex` to every vertex; -1 where there is no path."""
        distance = np.full(self.free.size, -1, np.int32)
        if self.free.flat[vertex]:
            _flood(self.neighbours, int(vertex), 0, 1, distance, np.empty_like(distance))
        return distance

    def shortest_route(self, start: int, goal: int) -> Vertices | None:
        """Never against a one-way edge; both ends included."""
        distance = np.full(self.free.size, -1, np.int32)
        _flood(self.onward, int(start), 0, 1, distance, np.empty_like(distance))
        if distance[goal] < 0:
            return None
        route = [goal]
        for steps in range(distance[goal] - 1, -1, -1):
            beside = (v for v in self.neighbours[route[-1]].tolist() if v >= 0)
            route.append(
                next(v for v in beside if distance[v] == steps and route[-1] in self.onward[v])
            )
        return np.array(route[::-1], np.int32)

    def without(self, vertices: ArrayLike) -> "Graph":
        """The same graph, with the same vertex numbers, less these vertices."""
        removed = np.asarray(vertices, dtype=np.intp).ravel()
        graph = copy.copy(self)
        vars(graph).pop("component", None)
        graph.free = self.free.copy()
        graph.free.flat[removed] = False
        graph.neighbours = self.neighbours.copy()
        graph.neighbours[removed] = -1
        beside = self.neighbours[removed].ravel()
        beside = beside[beside >= 0]
        rows = graph.neighbours[beside]
        graph.neighbours[beside] = np.where(graph.free.ravel()[rows], rows, -1)
        graph.onward = graph.neighbours
        return graph if self.onward is self.neighbours else graph.one_way(self.onward < 0)

    def one_way(self, is_barred: Flags) -> "Graph":
        """The same graph less some moves, given in the shape of `neighbours`."""
        graph = copy.copy(self)
        graph.onward = np.where(is_barred, np.int32(-1), self.neighbours)
        return graph

    def describe(self, vertex: int) -> str:
        """A vertex as "(x, y)", for messages."""
        return f"({vertex % self.width}, {vertex // self.width})"

    def _edge_mask(self, edges: ArrayLike | None) -> Mask:
        if edges is None:
            return self.free
        given = np.asarray(edges, dtype=bool)
        mask = np.zeros_like(self.free)  # the last row or column has no edges and may be left off
        mask[: given.shape[0], : given.shape[1]] = given
        return mask

    def _link(self, a: int, b: int) -> None:
        if a == b or not all(0 <= v < self.free.size and self.free.flat[v] for v in (a, b)):
            raise InputError(f"link {a}-{b} does not join two free cells")
        if b in self.neighbours[a]:
            return
        for vertex, other in (a, b), (b, a):
            spare = np.flatnonzero(self.neighbours[vertex] < 0)
            if not len(spare):
                raise InputError(f"link {a}-{b} gives vertex {vertex} more than four edges")
            self.neighbours[vertex, spare[0]] = other


@kernel
def _grid_neighbours(free: Mask, east: Mask, south: Mask) -> Neighbours:
    height, width = free.shape
    neighbours = np.full((height * width, 4), -1, np.int32)
    for row in range(height):
        for column in range(width):
            if not free[row, column]:
                continue
            vertex = row * width + column
            if column + 1 < width and east[row, column] and free[row, column + 1]:
                neighbours[vertex, EAST] = vertex + 1
                neighbours[vertex + 1, WEST] = vertex
            if row + 1 < height and south[row, column] and free[row + 1, column]:
                neighbours[vertex, SOUTH] = vertex + width
                neighbours[vertex + width, NORTH] = vertex
    return neighbours


@kernel
def _flood(
    neighbours: Neighbours,
    source: int,
    value: int,
    increment: int,
    labels: Labels | Steps,
    queue: Vertices,
) -> None:
    """Label, breadth first, what `source` reaches; each step adds `increment` to `value`."""
    labels[source] = value
    queue[0] = source
    head, tail = 0, 1
    while head < tail:
        vertex = queue[head]
        head += 1
        for direction in range(4):
            other = neighbours[vertex, direction]
            if other >= 0 and labels[other] < 0:
                labels[other] = labels[vertex] + increment
                queue[tail] = other
                tail += 1


@kernel
def _label_components(neighbours: Neighbours, free: Flags) -> Labels:
    labels = np.full(len(free), -1, np.int32)
    queue = np.empty(len(free), np.int32)
    count = 0
    for vertex in range(len(free)):
        if free[vertex] and labels[vertex] < 0:
            _flood(neighbours, vertex, count, 0, labels, queue)
            count += 1
    return labels

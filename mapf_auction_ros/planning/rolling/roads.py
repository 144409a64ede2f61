"""The graph as kernels see it: only the free vertices, with tolls, and some of them blocked."""

import numpy as np
from numpy.typing import NDArray

from mapf_auction_ros.arrays import Flags, Indices
from mapf_auction_ros.errors import InputError
from mapf_auction_ros.planning.graph import Graph, Neighbours, VertexPaths
from mapf_auction_ros.planning.rolling.dead_ends import find_exits
from mapf_auction_ros.planning.rolling.tolls import TollRates, new_toll_graph, opened

MAX_TABLE_ENTRIES = 2**29  # robots times vertices: 2 GiB


class Roads:
    def __init__(self, graph: Graph, rates: TollRates) -> None:
        self.graph = self._open_graph = graph
        self.vertices = np.flatnonzero(graph.free).astype(np.int32)  # of the graph, by number
        self.numbers = np.full(graph.free.size + 1, -1, np.int32)  # the spare maps -1 to itself
        self.numbers[self.vertices] = np.arange(len(self.vertices))
        neighbours = self._numbered(graph.neighbours)
        self.tolls = new_toll_graph(neighbours, self._numbered(graph.onward), rates)
        self.exits = find_exits(neighbours)
        self.is_blocked = np.zeros(len(self.vertices), bool)
        self._blocked = np.zeros(0, np.int64)

    def block(self, blocked: Indices) -> None:
        """`blocked` are vertices of the graph, rising. They replace the last."""
        if np.array_equal(blocked, self._blocked):
            return
        if len(blocked) and not 0 <= blocked[0] <= blocked[-1] < self.graph.free.size:
            raise InputError("a blocked vertex is off the map")
        self._blocked, self._open_graph = blocked, self.graph.without(blocked)
        self.tolls = opened(self.tolls, self._numbered(self._open_graph.onward))
        self.exits = find_exits(self._numbered(self._open_graph.neighbours))
        self.is_blocked = ~self._open_graph.free.ravel()[self.vertices]

    def can_approach(self, starts: Indices, goals: Indices) -> Flags:
        """Whether edges join a start of the graph to its goal or, if blocked, to beside it."""
        component, beside = self._open_graph.component, self.graph.neighbours[goals]
        connected = (beside >= 0) & (component[beside] == component[starts, None])
        return connected.any(axis=1) & (component[starts] >= 0)

    def are_open(self, paths: VertexPaths) -> bool:
        """Whether none of these paths enters or leaves a blocked vertex."""
        if not len(self._blocked):
            return True
        touching = paths[self.is_blocked[paths].any(axis=1)]
        return bool((touching == touching[:, :1]).all())

    def check_room(self, robots: int) -> None:
        if robots * len(self.vertices) > MAX_TABLE_ENTRIES:
            raise InputError(
                f"{robots:,} robots on {len(self.vertices):,} vertices are too many for a rolling "
                f"window: the limit on their product is {MAX_TABLE_ENTRIES:,}"
            )

    def _numbered(self, neighbours: Neighbours) -> Neighbours:
        return self.numbers.take(neighbours.take(self.vertices, axis=0))


def with_rows(array: NDArray, rows: int, fill: int) -> NDArray:
    """The array with more rows, for identities that are new."""
    more = np.full((rows - len(array), *array.shape[1:]), fill, array.dtype)
    return np.concatenate([array, more])

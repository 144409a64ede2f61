"""The cheapest ways along the lanes from one point, at prices that the caller sets."""

from collections.abc import Callable, Sequence

import numpy as np
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import dijkstra

from mapf_auction_ros.arrays import Floats, Points
from mapf_auction_ros.maps.lattice.lattice import Approach, Lattice


class Ways:
    def __init__(
        self,
        lattice: Lattice,
        entries: Sequence[Approach],
        price: Callable[[Approach], float],
        vertex_costs: Floats,
        edge_costs: Floats | float = 0.0,
    ) -> None:
        """A way pays for its approach, and for each vertex and each edge on it."""
        self._lattice, self._price = lattice, price
        self._entries = {entry.vertex: entry for entry in entries}
        source = len(vertex_costs)  # one more vertex, so that the search chooses the entry too
        tails, heads = np.r_[lattice.edges, lattice.edges[:, ::-1]].T
        tolls = np.tile(np.broadcast_to(edge_costs, len(lattice.edges)), 2)
        if lattice.graph.onward is not lattice.graph.neighbours:
            is_open = (lattice.graph.onward[tails] == heads[:, None]).any(axis=1)
            tails, heads, tolls = tails[is_open], heads[is_open], tolls[is_open]
        tails = np.r_[tails, [source] * len(self._entries)].astype(int)
        heads = np.r_[heads, list(self._entries)].astype(int)
        weights = vertex_costs[heads] + np.r_[tolls, list(map(price, self._entries.values()))]
        graph = csr_matrix((weights, (tails, heads)), shape=(source + 1, source + 1))
        totals, self._before = dijkstra(graph, indices=source, return_predecessors=True)
        self.totals: Floats = totals[:source]  # by vertex; infinite where there is no way

    def cost_with(self, dock: Approach) -> float:
        return float(self.totals[dock.vertex]) + self._price(dock)

    def vertices_to(self, vertex: int) -> list[int]:
        vertices = []
        while 0 <= vertex < len(self.totals):
            vertices.append(vertex)
            vertex = int(self._before[vertex])
        return vertices[::-1]

    def straightest_to(self, vertex: int) -> list[int]:
        """As cheap as `vertices_to`, with fewer corners."""
        graph, vertices, direction = self._lattice.graph, [vertex], 0
        while 0 <= (before := int(self._before[vertices[-1]])) < len(self.totals):
            beside = graph.neighbours[vertices[-1]].tolist()
            straight_on = beside[direction]
            is_as_cheap = straight_on >= 0 and self.totals[straight_on] <= self.totals[before] + 0.5
            if is_as_cheap and vertices[-1] in graph.onward[straight_on]:
                before = straight_on
            vertices.append(before)
            direction = beside.index(before)
        return vertices[::-1]

    def entry_for(self, vertex: int) -> Approach:
        return self._entries[self.vertices_to(vertex)[0]]

    def points_to(self, vertex: int) -> Points:
        lanes = self._lattice.points[self.vertices_to(vertex)]
        return np.vstack([self.entry_for(vertex).points[:-1], lanes])

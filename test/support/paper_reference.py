"""The paper's method written down plainly, and random instances to compare it on."""

import itertools
from dataclasses import dataclass, field

import numpy as np

from mapf_auction_ros.planning.graph import Graph
from mapf_auction_ros.planning.workspace import FOREVER


@dataclass
class TimeExtendedGraph:
    """Sets of reserved vertices and edges over a graph, as in the paper's section 3.4.4."""

    graph: Graph
    stay: bool = True
    rotations: bool = True
    vertices: set = field(default_factory=set)
    moves: dict = field(default_factory=dict)  # (origin, step) -> target
    for_good: dict = field(default_factory=dict)  # vertex -> first step

    def hold(self, vertex, first, last):
        if last == FOREVER:
            self.for_good[vertex] = min(first, self.for_good.get(vertex, first))
        else:
            self.vertices.update((vertex, step) for step in range(first, last + 1))

    def reserve(self, path):
        self.vertices.update((vertex, step) for step, vertex in enumerate(path))
        for step, (origin, target) in enumerate(itertools.pairwise(path)):
            if origin != target:
                self.moves[origin, step] = target
        if self.stay:
            self.hold(path[-1], len(path) - 1, FOREVER)

    def is_free(self, vertex, step):
        return (vertex, step) not in self.vertices and step < self.for_good.get(vertex, np.inf)

    def outgoing(self, vertex, step):
        for target in [vertex, *self.graph.neighbours[vertex].tolist()]:
            ahead = self.moves.get((target, step))
            while not self.rotations and (ahead, step) in self.moves and ahead != target:
                ahead = self.moves[ahead, step]
            if target >= 0 and self.is_free(target, step + 1) and ahead != vertex:
                yield target

    def label_setting(self, source, sink):
        """Algorithm 1: the earliest arrival, or None."""
        at_rest = max([step for _, step in self.vertices] + [*self.for_good.values(), 0]) + 1
        labels = {source: 0} if self.is_free(source, 0) else {}
        for step in itertools.count():
            later = range(step, at_rest + 1) if self.stay else ()
            if sink in labels and all(self.is_free(sink, t) for t in (step, *later)):
                return labels[sink]
            following = {}
            for vertex, label in labels.items():
                for target in self.outgoing(vertex, step):
                    if following.get(target, np.inf) > label + 1:
                        following[target] = label + 1
            if step > at_rest and following.keys() == labels.keys():
                return None
            labels = following


def random_graph(rng, height, width, blocked=0.15, cut=0.0, links=0):
    free = rng.random((height, width)) >= blocked
    free[0, 0] = True
    east, south = rng.random((2, height, width)) >= cut
    spare = np.flatnonzero(free.ravel() & (Graph(free, east, south).neighbours < 0).any(axis=1))
    ends = rng.permutation(spare)[: min(links, len(spare) // 2) * 2]
    return Graph(free, east, south, ends.reshape(-1, 2))


def random_tasks(rng, graph, robots):
    """Distinct starts and distinct goals, in the largest connected area."""
    largest = np.bincount(graph.component[graph.component >= 0]).argmax()
    area = np.flatnonzero(graph.component == largest)
    return rng.permutation(area)[:robots], rng.permutation(area)[:robots]


def random_holds(rng, graph, count, latest):
    first = rng.integers(1, latest, count)
    last = np.where(rng.random(count) < 0.02, FOREVER, first + rng.integers(0, 6, count))
    return np.column_stack((rng.integers(0, graph.free.size, count), first, last))


def drawn_graph(*rows):
    return Graph([[cell == "." for cell in row] for row in rows])

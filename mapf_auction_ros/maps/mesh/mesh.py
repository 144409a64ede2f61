"""A graph over all the floor, with edges in 16 directions.

Its nodes are half a spacing apart, far closer than robots may be, so unlike the lattice it promises
nothing about two robots. It only has to show which ways there are.
"""

import copy
import functools
import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from mapf_auction_ros.arrays import Flags, Floats, Indices, Points
from mapf_auction_ros.kernels.jit import inner, kernel
from mapf_auction_ros.maps.floor import SLACK, Floor
from mapf_auction_ros.maps.lattice.lattice import Lattice
from mapf_auction_ros.maps.masks import Zones, slownesses
from mapf_auction_ros.maps.mesh.wall_cost import Polyline, ground_of, wall_costs
from mapf_auction_ros.maps.site.rules import RULE, SQUARELY, Rule, going_against
from mapf_auction_ros.maps.walls import Places, Walls, clearance, climb
from mapf_auction_ros.poses import Point

MOST_NODES = 300_000  # beyond this the mesh gets coarser, and narrow ways rest on the lattice
EDGE_REACH = 2.3  # steps: just over a knight's move
REMEMBERED_LINKS = 1024
TABLE_BYTES = 48 * 2**20  # for the cost tables of the latest goals
BUCKETS = 1024  # a power of two, and more steps than the dearest edge costs

Costs = NDArray[np.float32]  # (nodes,) or (edges,): metres, with the price of walls


class MeshGraph(NamedTuple):
    nodes: Polyline
    first: NDArray[np.int32]  # (nodes + 1,): where each node's edges begin
    head: NDArray[np.int32]  # (edges,)
    cost: Costs  # infinite against a one-way zone
    cost_back: Costs  # from the head
    longest_edge: float
    slowness: Costs  # by node: how many times as long a metre takes there


class Links(NamedTuple):
    """The nodes that a point sees nearby, and the cost of the straight way to each."""

    nodes: Indices
    costs: Floats


class Mesh:
    def __init__(self, lattice: Lattice, radius: float, margin: float) -> None:
        floor = lattice.floor
        area = np.count_nonzero(~floor.blocked) * floor.grid.resolution**2
        self.step = max(radius + margin / 2, math.sqrt(area / MOST_NODES))
        self.ground = ground_of(floor, radius, margin, radius + margin / 2)
        points = np.vstack([self._even_nodes(floor), self._nodes_on_tight_lanes(lattice)])
        self._tree = KDTree(points)
        self._use(as_complex(points), self._edges(as_complex(points)))

    def restricted_to(self, floor: Floor, added: Points) -> "Mesh":
        """The same nodes on a floor that has more obstacles: the cells with these centres."""
        mesh, graph, ground = copy.copy(self), self.graph, self.ground
        mesh.ground = ground_of(floor, ground.radius, ground.margin, ground.piece, ground.zones)
        felt = floor.radius + ground.margin + graph.longest_edge + floor.grid.resolution
        tiles = (np.unique(as_complex(np.floor(added / felt))) + 0.5 + 0.5j) * felt
        is_near = np.zeros(len(graph.nodes), bool)
        for found in self._tree.query_ball_point(np.c_[tiles.real, tiles.imag], 1.75 * felt):
            is_near[found] = True
        is_gone, places = is_near.copy(), self._tree.data[is_near]
        is_gone[is_near] = ~floor.segments_clear(places, places)
        tail = np.repeat(np.arange(len(graph.nodes)), np.diff(graph.first))
        edges = np.flatnonzero(is_near[tail] & is_near[graph.head])
        a, b = np.sort([tail[edges], graph.head[edges]], axis=0)
        starts, ends, costs = graph.nodes[a], graph.nodes[b], self._two_way.copy()
        anew = wall_costs(mesh.ground, starts, ends) + np.abs(ends - starts)
        costs[edges] = np.where(np.isfinite(anew) & ~is_gone[a] & ~is_gone[b], anew, 0.0)
        matrix = csr_matrix((costs, graph.head.copy(), graph.first.copy()), (len(is_near),) * 2)
        matrix.eliminate_zeros()
        mesh._use(graph.nodes, matrix)  # noqa: SLF001
        return mesh

    def with_zones(self, zones: Zones) -> "Mesh":
        """The same edges, at the prices of these zones."""
        mesh, graph = copy.copy(self), self.graph
        mesh.ground = self.ground._replace(zones=zones)
        tail = np.repeat(np.arange(len(graph.nodes)), np.diff(graph.first))
        starts, ends = graph.nodes[np.sort([tail, graph.head], axis=0)]
        costs = (wall_costs(mesh.ground, starts, ends) + np.abs(ends - starts)).astype(np.float32)
        matrix = csr_matrix((costs, graph.head, graph.first), (len(graph.nodes),) * 2)
        mesh._use(graph.nodes, matrix)  # noqa: SLF001
        return mesh

    def _use(self, nodes: Polyline, edges: csr_matrix) -> None:
        slowness = slownesses(self.ground.zones, nodes)
        self._two_way = cost = back = edges.data
        self._has_one_way = Rule.ONE_WAY in self.ground.zones.rules.table[:, RULE]
        if self._has_one_way:
            tails, heads = np.repeat(nodes, np.diff(edges.indptr)), nodes[edges.indices]
            cost, back = (
                np.where(self._go_against(a, b), np.float32(math.inf), edges.data)
                for a, b in ((tails, heads), (heads, tails))
            )
        self.graph = MeshGraph(
            nodes, edges.indptr, edges.indices, cost, back, EDGE_REACH * self.step, slowness
        )
        # Every edge is there both ways, and this spares SciPy a transpose.
        self._part = connected_components(edges, connection="strong")[1]
        tables = max(min(TABLE_BYTES // (4 * len(nodes) + 1), 1024), 2)
        self.cost_to = functools.lru_cache(tables)(self._cost_to)
        self.links = functools.lru_cache(REMEMBERED_LINKS)(self._links)

    def links_from(self, point: Point) -> Links:
        return self._usable_links(point, is_outward=True)

    def links_to(self, point: Point) -> Links:
        return self._usable_links(point, is_outward=False)

    def _usable_links(self, point: Point, is_outward: bool) -> Links:
        links = self.links(point)
        if not self._has_one_way:
            return links
        here, there = np.full(len(links.nodes), complex(*point)), self.graph.nodes[links.nodes]
        usable = ~(self._go_against(here, there) if is_outward else self._go_against(there, here))
        return Links(links.nodes[usable], links.costs[usable])

    def _go_against(self, starts: Polyline, ends: Polyline) -> Flags:
        moves = np.c_[starts.real, starts.imag, ends.real, ends.imag]
        return going_against(self.ground.zones.rules, moves, SQUARELY)  # type: ignore[no-any-return]

    def _links(self, point: Point) -> Links:
        """From a point that is too near a wall, these lead away from it."""
        near = np.array(self._tree.query_ball_point(point, EDGE_REACH * self.step), np.int64)
        starts, ends = np.full(len(near), complex(*point)), self.graph.nodes[near]
        costs = wall_costs(self.ground, starts, ends) + np.abs(ends - starts)
        return Links(near[np.isfinite(costs)], costs[np.isfinite(costs)])

    def joins(self, a: Point, b: Point) -> bool:
        """Whether a robot can drive from `a` to `b`, walls alone considered."""
        parts = (set(self._part[self.links(point).nodes].tolist()) for point in (a, b))
        return not next(parts).isdisjoint(next(parts))

    def joined_to(self, point: Point) -> Points:
        """The nodes to which a robot can drive from there, walls alone considered."""
        is_joined = np.isin(self._part, self._part[self.links(point).nodes])
        return self._tree.data[is_joined]  # type: ignore[no-any-return]

    def cost_between(self, start: Point, goal: Point) -> float:
        links = self.links_from(start)
        return float((links.costs + self.cost_to(goal)[links.nodes]).min(initial=math.inf))

    def _cost_to(self, goal: Point) -> Costs:
        return _flood(self.graph, self.links_to(goal))

    def _even_nodes(self, floor: Floor) -> Points:
        cell, ground = floor.grid.resolution, self.ground
        enough = ground.radius + max(ground.margin, ground.least_room)
        places = _sample(floor.walls, self.step / cell, floor.radius / cell, enough / cell)
        return floor.from_cells(places[~np.isnan(places)])

    def _nodes_on_tight_lanes(self, lattice: Lattice) -> Points:
        """The lattice threads gaps that even samples miss."""
        a, b = lattice.points[lattice.edges.T]
        wanted = lattice.floor.radius + self.ground.margin / 2
        tight = lattice.floor.segment_clearance(a, b, wanted) < wanted - SLACK
        a, b = a[tight], b[tight]
        pieces = np.ceil(np.hypot(*(b - a).T) / (2 * self.step)).astype(int)
        lane = np.repeat(np.arange(len(a)), pieces - 1)
        nth = np.arange(len(lane)) - np.searchsorted(lane, lane) + 1
        between = a[lane] + (b - a)[lane] * (nth / pieces[lane])[:, None]
        return np.vstack([lattice.points[np.unique(lattice.edges[tight])], between])

    def _edges(self, nodes: Polyline) -> csr_matrix:
        a, b = self._tree.query_pairs(EDGE_REACH * self.step, output_type="ndarray").T
        lengths = np.abs(nodes[a] - nodes[b])
        costs = wall_costs(self.ground, nodes[a], nodes[b]) + lengths
        is_double_step = (np.abs(lengths - 2 * self.step) < 1e-6) & (costs == lengths)
        kept = np.isfinite(costs) & (lengths > 1e-6) & ~is_double_step
        a, b, costs = a[kept], b[kept], costs[kept].astype(np.float32)
        ends = np.r_[a, b].astype(np.int32), np.r_[b, a].astype(np.int32)
        return csr_matrix((np.r_[costs, costs], ends), shape=(len(nodes), len(nodes)))


def as_complex(points: Points) -> Polyline:
    return np.ascontiguousarray(points, float).view(complex)[..., 0]


@kernel
def _sample(walls: Walls, step: float, radius: float, enough: float) -> Places:
    """A clear point in each square of a grid, moved off the walls; NaN where there is none."""
    rows, columns = math.ceil(walls.shape[0] / step), math.ceil(walls.shape[1] / step)
    places = np.full((rows, columns), complex(math.nan, math.nan))
    for row in range(rows):
        for column in range(columns):
            point = step * complex(column + 0.5, row + 0.5)
            if clearance(walls, point, point, radius) > max(radius - step / 2, 0.0):
                point = climb(walls, point, step / 4, enough)
                if clearance(walls, point, point, enough) >= radius:
                    places[row, column] = point
    return places


@kernel
def _flood(graph: MeshGraph, sources: Links) -> Costs:
    """Dijkstra's algorithm with a ring of buckets, each a step wide, in place of a heap.

    A bucket is not sorted, so a node that is improved after its turn gets another.
    """
    count, per_metre = len(graph.nodes), EDGE_REACH / graph.longest_edge
    costs, queue = np.full(count, math.inf, np.float32), np.empty((count + BUCKETS, 2), np.uint32)
    for i in range(len(queue)):
        queue[i, 0] = queue[i, 1] = i
    for i in range(len(sources.nodes)):
        costs[sources.nodes[i]] = sources.costs[i]
        _move(queue, sources.nodes[i], count + int(sources.costs[i] * per_metre) % BUCKETS)
    bucket = empty = 0
    while empty < BUCKETS:
        node = queue[count + bucket, 1]
        if node >= count:
            bucket, empty = (bucket + 1) % BUCKETS, empty + 1
            continue
        _move(queue, node, node)
        cost, empty = costs[node], 0
        # Unsigned indices spare the test for those that count from the end.
        for edge in range(np.uint32(graph.first[node]), np.uint32(graph.first[node + 1])):
            other, total = np.uint32(graph.head[edge]), cost + graph.cost_back[edge]
            if total < costs[other]:
                costs[other] = total
                _move(queue, other, count + int(total * per_metre) % BUCKETS)
    return costs


@inner
def _move(queue: NDArray[np.uint32], node: int, before: int) -> None:
    """Each row holds the previous and the next in a ring. Put before itself, a node is in none."""
    previous, following = queue[node, 0], queue[node, 1]
    queue[previous, 1], queue[following, 0] = following, previous
    queue[node, 0] = node
    last = queue[before, 0]
    queue[node, 0], queue[node, 1] = last, before
    queue[last, 1] = queue[before, 0] = node

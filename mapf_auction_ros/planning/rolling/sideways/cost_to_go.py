"""Each robot's cheapest way to its goal from every vertex near its route, under the tolls.

An entry of a robot's table is `cost * 4 + direction of the first move`, so it holds the route too.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from mapf_auction_ros.arrays import Indices
from mapf_auction_ros.kernels.jit import inner, kernel
from mapf_auction_ros.planning.graph import Neighbours, Steps, Vertices
from mapf_auction_ros.planning.rolling.tolls import LOOKAHEAD, STEP, TollGraph, opened, set_tolls

UNKNOWN = 2**31 - 4
DETOUR = 24 * STEP  # a table reaches this far behind its robot, and a quarter of its route more
FADE = 0.97  # a route counts this much less with each move, since much may change before then
BUCKETS = 256  # of one STEP each; together more than the dearest move

CostTable = NDArray[np.int32]  # (vertices,): entries as above, or UNKNOWN


class CostToGo(NamedTuple):
    tables: NDArray[np.int32]  # all of them, end to end
    offsets: Indices  # at which its table begins; this and the rest are by robot
    starts: Vertices
    goals: Vertices
    moves: Steps  # on the route from start to goal; negative if there is none yet
    horizon: int  # moves of a route that count toward the tolls


def cheapest_route(graph: TollGraph, vertex: int, goal: int) -> Vertices | None:
    """As if nothing were blocked; both ends included."""
    table = np.empty(len(graph.neighbours), np.int32)
    measure(opened(graph, graph.onward), np.int32(vertex), np.int32(goal), table)
    return trace(graph.neighbours, table, vertex) if table[vertex] < UNKNOWN else None


@kernel
def add_routes(graph: TollGraph, to_go: CostToGo) -> None:
    """Set all flows from the routes that are left. A route that no longer leads on is dropped."""
    graph.flow.fill(0)
    for robot in range(len(to_go.starts)):
        if to_go.moves[robot] >= 0 and _is_passable(graph, to_go, robot):
            _add_route(graph, to_go, robot, 1.0, False)
        else:
            to_go.moves[robot] = -1


@kernel
def reroute(graph: TollGraph, to_go: CostToGo, robots: Indices) -> None:
    """Give each robot in turn its best answer to the routes of all the others."""
    for robot in robots:
        if to_go.moves[robot] >= 0:
            _add_route(graph, to_go, robot, -1.0, True)
        table = to_go.tables[to_go.offsets[robot] :][: len(graph.neighbours)]
        measure(graph, to_go.starts[robot], to_go.goals[robot], table)
        _add_route(graph, to_go, robot, 1.0, True)
        if table[to_go.starts[robot]] == UNKNOWN:  # one-way edges leave it no way
            to_go.moves[robot] = -1


@kernel
def trace(neighbours: Neighbours, table: CostTable, vertex: int) -> Vertices:
    """The route from a vertex that the table knows, both ends included."""
    moves, here = 0, vertex
    while table[here] > 0:
        moves, here = moves + 1, neighbours[here, table[here] & 3]
    route = np.full(moves + 1, vertex, np.int32)
    for move in range(moves):
        route[move + 1] = neighbours[route[move], table[route[move]] & 3]
    return route


@inner
def _is_passable(graph: TollGraph, to_go: CostToGo, robot: int) -> bool:
    table, vertex = to_go.tables[to_go.offsets[robot] :], to_go.starts[robot]
    for _ in range(LOOKAHEAD):
        if not 0 < table[vertex] < UNKNOWN:
            break
        direction = table[vertex] & 3
        onward = graph.neighbours[vertex, direction]
        if graph.open[vertex, direction] < 0 and onward != to_go.goals[robot]:
            return False
        vertex = onward
    return table[vertex] < UNKNOWN


@inner
def _add_route(graph: TollGraph, to_go: CostToGo, robot: int, share: float, reprice: bool) -> None:
    table, vertex = to_go.tables[to_go.offsets[robot] :], to_go.starts[robot]
    moves = 0
    while 0 < table[vertex] < UNKNOWN and moves < to_go.horizon:
        direction = table[vertex] & 3
        onward = graph.neighbours[vertex, direction]
        graph.flow[onward, graph.back[vertex, direction]] += share
        if reprice:
            set_tolls(graph, vertex)
        vertex, moves, share = onward, moves + 1, share * FADE
    set_tolls(graph, vertex)
    to_go.moves[robot] = moves + ((table[vertex] >> 2) // STEP if moves == to_go.horizon else 0)


@kernel
def measure(graph: TollGraph, start: int, goal: int, table: CostTable) -> None:
    """Dijkstra's search back from the goal. No toll is below STEP, so a bucket needs no sorting.

    Each bucket is a linked list: `heads` points into `queued`, whose rows are (vertex, next row).
    """
    heads = np.full(BUCKETS, -1, np.int32)
    queued = np.empty((4 * len(table) + 1, 2), np.int32)
    table.fill(UNKNOWN)
    table[goal] = 0
    queued[0, 0], queued[0, 1], heads[0] = goal, -1, 0
    used, done, bucket = 1, 0, 0
    while done < used and bucket * STEP < (table[start] >> 2) + (table[start] >> 4) + DETOUR:
        row = heads[bucket % BUCKETS]
        heads[bucket % BUCKETS] = -1
        while row >= 0:
            vertex, row = np.uint32(queued[np.uint32(row), 0]), queued[np.uint32(row), 1]
            done += 1
            cost = table[vertex] >> 2
            if cost // STEP != bucket:
                continue
            for side in range(4):
                edge, direction = graph.inward[vertex, side], graph.back[vertex, side]
                if not cost:  # a blocked goal is still worth driving up to
                    edge = graph.neighbours[vertex, side]
                    edge = edge if graph.onward[edge, direction] >= 0 else -1
                if edge < 0:
                    continue
                source = np.uint32(edge)
                offer, old = cost + graph.toll[vertex, side], table[source] >> 2
                if offer < old:
                    table[source] = offer * 4 + direction
                    if offer // STEP != old // STEP:
                        slot = offer // STEP % BUCKETS
                        queued[np.uint32(used), 0], queued[np.uint32(used), 1] = edge, heads[slot]
                        heads[slot] = used
                        used += 1
        bucket += 1

"""The graph with a toll on every move, set by the routes that robots intend to take.

A move is dear where others come the opposite way or cut across, and hardly dearer where they go
the same way. Robots that take their cheapest routes therefore form one-way lanes by themselves.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from mapf_auction_ros.kernels.jit import inner, kernel
from mapf_auction_ros.planning.graph import Neighbours

STEP = 32  # the toll of a move with no traffic; all costs are whole multiples of 1 / STEP
MAX_TOLL = 250 * STEP
LOOKAHEAD = 24  # moves within which a route must be open; a blockage further on may well go in time

Directions = NDArray[np.int8]  # by vertex, edge or robot: columns of `neighbours`


class TollRates(NamedTuple):
    """Steps added to a move for each route that..."""

    oncoming: float  # uses its edge the other way
    head_on: float  # does so, times the routes that go this way and would meet it too
    crossing: float  # enters its end from another side
    sharing: float  # enters its end at all
    easing: float  # their sum levels off toward one over this


STEPPING_RATES = TollRates(oncoming=0.15, head_on=0.07, crossing=0.45, sharing=0.11, easing=0.0)
TURNING_RATES = TollRates(oncoming=0.27, head_on=0.022, crossing=0.3, sharing=0.04, easing=0.03)


class TollGraph(NamedTuple):
    neighbours: Neighbours
    back: Directions  # the direction that leads from `neighbours[v, d]` to v
    onward: Neighbours  # `neighbours`, less the moves against a one-way edge
    open: Neighbours  # `onward`, less the edges of blocked vertices
    inward: Neighbours  # the neighbours from which an open move leads to v
    flow: NDArray[np.float32]  # routes that enter v from `neighbours[v, d]`
    toll: NDArray[np.int32]  # for entering v from `neighbours[v, d]`
    rates: TollRates


def new_toll_graph(neighbours: Neighbours, onward: Neighbours, rates: TollRates) -> TollGraph:
    flow, toll = np.zeros(neighbours.shape, np.float32), np.full(neighbours.shape, STEP, np.int32)
    graph = TollGraph(neighbours, _ways_back(neighbours), onward, onward, onward, flow, toll, rates)
    return opened(graph, onward)


def opened(graph: TollGraph, moves: Neighbours) -> TollGraph:
    """The same graph, sharing its flows and tolls, with just these moves open."""
    is_way_in = moves.take(graph.neighbours * 4 + graph.back) >= 0
    return graph._replace(open=moves, inward=np.where(is_way_in, graph.neighbours, np.int32(-1)))


@kernel
def set_all_tolls(graph: TollGraph) -> None:
    for vertex in range(len(graph.toll)):
        set_tolls(graph, vertex)


@inner
def set_tolls(graph: TollGraph, vertex: int) -> None:
    """Price every move into a vertex."""
    flow, rates = graph.flow, graph.rates
    entering = flow[vertex, 0] + flow[vertex, 1] + flow[vertex, 2] + flow[vertex, 3]
    for side in range(4):
        source = graph.neighbours[vertex, side]
        if source >= 0:
            along, against = flow[vertex, side], flow[source, graph.back[vertex, side]]
            delay = against * (rates.oncoming + rates.head_on * along)
            delay = max(delay + (rates.crossing * (entering - along) + rates.sharing * entering), 0)
            if rates.easing:
                delay /= 1 + rates.easing * delay
            graph.toll[vertex, side] = min(STEP + int(STEP * delay), MAX_TOLL)


@kernel
def _ways_back(neighbours: Neighbours) -> Directions:
    back = np.zeros(neighbours.shape, np.int8)
    for vertex in range(len(neighbours)):
        for direction in range(4):
            other = neighbours[vertex, direction]
            for side in range(4):
                if other >= 0 and neighbours[other, side] == vertex:
                    back[vertex, direction] = side
    return back

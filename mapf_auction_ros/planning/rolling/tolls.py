"""The graph with a toll on every move, set by the routes that robots intend to take.

A move is dear where others come the opposite way or cut across, and hardly dearer where they go
the same way. Robots that take their cheapest routes therefore form one-way lanes by themselves.
Vertices are renumbered here to leave out the cells that are not free.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from mapf_auction_ros.kernels.jit import inner
from mapf_auction_ros.planning.graph import Neighbours

STEP = 32  # the toll of a move with no traffic; all costs are whole multiples of 1 / STEP
MAX_TOLL = 250 * STEP

# Steps added to a move for each route that...
ONCOMING = 0.15  # uses its edge the other way
HEAD_ON = 0.07  # does so, times the routes that go this way and would meet it too
CROSSING = 0.45  # enters its end from another side
SHARING = 0.11  # enters its end at all
FADE = 0.97  # a route counts this much less with each move, since much may change before then

Directions = NDArray[np.int8]  # by vertex, edge or robot: columns of `neighbours`


class TollGraph(NamedTuple):
    neighbours: Neighbours
    back: Directions  # the direction that leads from `neighbours[v, d]` to v
    open: Neighbours  # `neighbours`, less the edges of blocked vertices
    flow: NDArray[np.float32]  # routes that enter v from `neighbours[v, d]`
    toll: NDArray[np.int32]  # for entering v from `neighbours[v, d]`
    turn: int  # the cost of changing direction


def new_toll_graph(neighbours: Neighbours, straight: bool) -> TollGraph:
    vertices = np.arange(len(neighbours))[:, None, None]
    return TollGraph(
        neighbours,
        (neighbours[neighbours] == vertices).argmax(axis=2).astype(np.int8),
        neighbours.copy(),
        np.zeros(neighbours.shape, np.float32),
        np.full(neighbours.shape, STEP, np.int32),
        STEP if straight else 0,
    )


@inner
def set_tolls(graph: TollGraph, vertex: int) -> None:
    """Price every move into a vertex."""
    flow = graph.flow
    entering = flow[vertex, 0] + flow[vertex, 1] + flow[vertex, 2] + flow[vertex, 3]
    for side in range(4):
        source = graph.neighbours[vertex, side]
        if source >= 0:
            along, against = flow[vertex, side], flow[source, graph.back[vertex, side]]
            delay = against * (ONCOMING + HEAD_ON * along)
            delay += CROSSING * (entering - along) + SHARING * entering
            graph.toll[vertex, side] = min(STEP + int(STEP * max(delay, 0.0)), MAX_TOLL)

"""The routes that the tables hold, and the flows that they add up to."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from mapf_auction_ros.arrays import Indices
from mapf_auction_ros.kernels.jit import inner, kernel
from mapf_auction_ros.planning.graph import Steps, Vertices
from mapf_auction_ros.planning.rolling.guidance.tables import (
    FARTHEST,
    States,
    Tables,
    cost_to_go,
    turning_loss,
)
from mapf_auction_ros.planning.rolling.tolls import LOOKAHEAD, TollGraph

MOVES = 48  # of a route that count toward the tolls
FADE = 0.957  # a route counts this much less with each move
END = -1


class Routes(NamedTuple):
    """By identity."""

    starts: States
    states: NDArray[np.int32]  # [identity, move]: the state that it leads to, up to an END
    costs: Steps  # from the start to the goal


@kernel
def trace_routes(
    routes: Routes, tables: Tables, ahead: States, open_ahead: States, identities: Indices
) -> None:
    """A table that has no way from its start, or none that is open, is dropped."""
    for identity in identities:
        table, goal = tables.entries[identity], tables.goals[identity]
        state, moves = np.int64(routes.starts[identity]), 0
        routes.costs[identity] = cost_to_go(tables, np.int64(table[state >> 2]), state & 3)
        leads_on = table[state >> 2] >> 16 <= FARTHEST
        while leads_on and moves < MOVES and state >> 2 != goal:
            leaving = _facing_the_way(table, state)
            state = np.int64(ahead[leaving])
            leads_on = open_ahead[leaving] >= 0 or moves >= LOOKAHEAD or state >> 2 == goal
            routes.states[identity, moves], moves = state, moves + 1
        routes.states[identity, moves if leads_on else 0] = END
        if not leads_on:
            tables.goals[identity] = -1


@kernel
def add_flows(graph: TollGraph, routes: Routes, identities: Indices, share: float) -> None:
    flow = graph.flow.ravel()
    for identity in identities:
        move, weight = 0, share
        while routes.states[identity, move] != END:
            flow[np.uint32(routes.states[identity, move] ^ 1)] += weight
            move, weight = move + 1, weight * FADE


@kernel
def whole_route(table: NDArray[np.uint32], ahead: States, vertex: int, goal: int) -> Vertices:
    """From a vertex that the table has a way from, both ends included."""
    first = np.int64(vertex) * 4
    moves, state = 0, first
    while state >> 2 != goal:
        moves, state = moves + 1, np.int64(ahead[_facing_the_way(table, state)])
    route, state = np.empty(moves + 1, np.int32), first
    for move in range(moves + 1):
        route[move], state = state >> 2, np.int64(ahead[_facing_the_way(table, state)])
    return route


@inner
def _facing_the_way(table: NDArray[np.uint32], state: int) -> int:
    """The state after the turns that the route makes at this vertex."""
    entry = np.int64(table[np.uint32(state >> 2)])
    for _ in range(2):
        if turning_loss(entry, state & 3, state & 3 ^ 2) <= 0:
            state ^= 2
        elif turning_loss(entry, state & 3, state & 3 ^ 3) <= 0:
            state ^= 3
    return state

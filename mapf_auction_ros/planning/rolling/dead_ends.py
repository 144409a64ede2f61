"""Dead ends: the parts of a graph that hang from the rest like trees."""

import numpy as np

from mapf_auction_ros.arrays import Flags
from mapf_auction_ros.kernels.jit import kernel
from mapf_auction_ros.planning.graph import Neighbours
from mapf_auction_ros.planning.rolling.tolls import Directions

DEEP = 4  # vertices; a window sees robots into and out of a shorter dead end


def in_deep_dead_ends(neighbours: Neighbours) -> Flags:
    """Which vertices are in a dead end, at least DEEP from its mouth or on the way there."""
    exits = find_exits(neighbours)
    inside = np.flatnonzero(exits >= 0)
    outward = np.full(len(neighbours) + 1, -1)  # within dead ends; -1 leads to itself
    outward[inside] = neighbours[inside, exits[inside]]
    ways = [inside]
    for _ in range(DEEP):
        ways.append(outward[ways[-1]])
    is_deep = np.zeros(len(neighbours), bool)
    is_deep[np.array(ways[:-1])[:, ways[-1] >= 0]] = True
    return is_deep


@kernel
def find_exits(neighbours: Neighbours) -> Directions:
    """For each vertex in a dead end, the direction that leads out; -1 for the others.

    Vertices with a single edge are peeled off until none is left.
    """
    exits = np.full(len(neighbours), -1, np.int8)
    degree = np.zeros(len(neighbours), np.int8)
    tips = np.empty(len(neighbours), np.int32)
    peeled = found = 0
    for vertex in range(len(neighbours)):
        for direction in range(4):
            degree[vertex] += neighbours[vertex, direction] >= 0
        if degree[vertex] == 1:
            tips[found] = vertex
            found += 1
    while peeled < found:
        vertex = tips[peeled]
        peeled += 1
        for direction in range(4):
            onward = neighbours[vertex, direction]
            if onward >= 0 and exits[onward] < 0:
                exits[vertex] = direction
                degree[onward] -= 1
                if degree[onward] == 1:
                    tips[found] = onward
                    found += 1
    return exits

"""Compiles every kernel of the solver, or loads it from the cache."""

import functools

import numpy as np

from mapf_auction_ros.planning.graph import Graph
from mapf_auction_ros.planning.options import Options
from mapf_auction_ros.planning.solver import solve_graph


@functools.cache
def compile_kernels() -> None:
    """After this, nothing in the solver compiles, whatever the graph or the options."""
    junction = Graph(np.array([[1, 1, 1, 1, 1], [0, 0, 1, 0, 0]]))
    junction.distances(0)
    options = Options(timeout=np.inf, time_limit=np.inf, attempts=2, workers=2)
    solve_graph(junction, [0, 4], [4, 0], options)  # needs every stage

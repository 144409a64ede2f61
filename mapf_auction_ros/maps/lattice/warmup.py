"""Compile the kernels of this layer before they are needed."""

import numpy as np

from mapf_auction_ros.maps.floor import Floor
from mapf_auction_ros.maps.grid import OCCUPIED, OccupancyMap
from mapf_auction_ros.maps.lattice.approaches import bent_approaches
from mapf_auction_ros.maps.lattice.builder import build_lattice
from mapf_auction_ros.maps.lattice.samples import Space


def compile_map_kernels() -> None:
    """After this, nothing in `maps` compiles, whatever the map or the options."""
    cells = np.zeros((30, 30), np.int8)
    cells[0] = OCCUPIED
    floor = Floor(OccupancyMap(cells, 0.1), 0.2)
    lattice = build_lattice(floor, 0.1)
    lattice.approaches((1.5, 1.5))
    _ = lattice.coverage
    bent_approaches(Space(floor.walls, 2.0, 5.0), 15 + 15j, np.array([18 + 15j]), 5.0)

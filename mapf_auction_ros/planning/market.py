"""What the stages of the solver share: the graph, the bidders, their paths and reservations."""

import math
import mmap
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from mapf_auction_ros.arrays import Flags
from mapf_auction_ros.kernels.random_numbers import Rng
from mapf_auction_ros.planning.distances import Distances
from mapf_auction_ros.planning.graph import Steps
from mapf_auction_ros.planning.pibt import Costs, Robots
from mapf_auction_ros.planning.tiles import Bitboards, CellNumbers, Tiles

# The last steps of the arrays hold no movement, so they stand for all the time that follows.
STEPS_AT_REST = 3
ON_DEMAND_FROM = 2**21  # tiles times steps


class Rules(NamedTuple):
    stay: bool  # a robot holds its goal for good; otherwise it leaves the graph there
    rotations: bool
    straight: bool


class Bidders(NamedTuple):
    """The task, which never changes."""

    starts: CellNumbers
    goals: CellNumbers
    shortest: Steps
    nearest: Distances  # [robot, tile] -> least distance from the tile to the goal
    starter: Robots  # [cell] -> the robot that starts there, or -1
    resident: Robots  # [cell] -> the robot that ends there for good, or -1


class Paths(NamedTuple):
    cells: NDArray[np.int32]  # [robot, step], up to its arrival
    arrival: Steps
    reserved: Flags

    def copy(self) -> "Paths":
        return Paths(self.cells.copy(), self.arrival.copy(), self.reserved.copy())


class Reservations(NamedTuple):
    """The paper's V_r and E_r, as masks of cells."""

    taken: Bitboards  # [tile, step]
    # [tile, step, direction] -> cells that a robot enters from that direction during the step.
    # Leaving such a cell in that direction would be a swap.
    entered: Bitboards


class Layers(NamedTuple):
    """The labels of the last sweep, and its working space."""

    reach: Bitboards  # [tile, step], valid only within the tile's span
    span: NDArray[np.int32]  # [tile] -> first and last step; empty for a tile not yet seen
    front: Bitboards  # [tile] -> arrivals at even and at odd steps; cells needing care
    lists: NDArray[np.uint32]  # tiles in even layers, in odd layers, and all that were seen
    tally: NDArray[np.int64]  # WORK, SEEN


# WORK counts tiles swept, and other effort in like units. Budgets are set in it, not in seconds,
# so that a run depends on the clock only for where it is cut off.
WORK, SEEN = range(2)


class Market(NamedTuple):
    tiles: Tiles
    rules: Rules
    bidders: Bidders
    costs: Costs
    paths: Paths
    reservations: Reservations
    layers: Layers
    traffic: NDArray[np.int32]  # [cell] -> how busy it is in the plan that is being improved
    rng: Rng


def new_paths(robots: int, steps: int) -> Paths:
    return Paths(
        np.zeros((robots, steps), np.int32), np.zeros(robots, np.int32), np.zeros(robots, bool)
    )


def new_reservations(tiles: int, steps: int) -> Reservations:
    return Reservations(_blank_words(tiles, steps), _blank_words(tiles, steps, 4))


def new_layers(tiles: int, steps: int) -> Layers:
    return Layers(
        _blank_words(tiles, steps),
        np.full((tiles, 2), -1, np.int32),
        np.zeros((tiles, 3), np.uint64),
        np.zeros((3, tiles + 1), np.uint32),
        np.zeros(2, np.int64),
    )


def _blank_words(*shape: int) -> Bitboards:
    """Zeros by tile and step. A large array takes memory only for the pages that get written."""
    if shape[0] * shape[1] < ON_DEMAND_FROM:
        return np.zeros(shape, np.uint64)
    # NumPy would ask for huge pages, and the first robot to pass would fill each one.
    pages = mmap.mmap(-1, 8 * math.prod(shape), access=mmap.ACCESS_COPY)
    return np.frombuffer(pages, np.uint64).reshape(shape)

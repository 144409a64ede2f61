"""Reserving and releasing paths in the time-extended graph, and asking who is where."""

import numpy as np

from mapf_auction_ros.arrays import Flags
from mapf_auction_ros.kernels.jit import inner, kernel
from mapf_auction_ros.planning.graph import Holds
from mapf_auction_ros.planning.market import WORK, Market, Reservations
from mapf_auction_ros.planning.tiles import Bitboards, CellNumbers, Tiles, locate


@inner
def toggle_path(market: Market, robot: int) -> None:
    """Reserve a robot's path, or release it if it is reserved."""
    tiles, (taken, entered) = market.tiles, market.reservations
    path, arrival = market.paths.cells[robot], market.paths.arrival[robot]
    tile, bit = locate(tiles, path[0])
    taken[tile, 0] ^= bit
    for step in range(arrival):
        origin, cell = path[step], np.uint32(path[step + 1])
        tile, bit = locate(tiles, cell)
        taken[tile, step + 1] ^= bit
        around = tiles.neighbours[cell]
        back = (around[1] == origin) + 2 * (around[2] == origin) + 3 * (around[3] == origin)
        entered[tile, step, back] ^= bit * np.uint64(origin != cell)
    if market.rules.stay:
        afterwards = taken[tile, arrival + 1 :]
        for step in range(len(afterwards)):
            afterwards[step] ^= bit
    market.paths.reserved[robot] = not market.paths.reserved[robot]
    market.layers.tally[WORK] += arrival + 8


@kernel
def set_reserved(market: Market, wanted: Flags) -> None:
    for robot in range(len(wanted)):
        if market.paths.reserved[robot] != wanted[robot]:
            toggle_path(market, robot)


@kernel
def add_holds(tiles: Tiles, taken: Bitboards, cell_of: CellNumbers, holds: Holds) -> None:
    """Take cells for rows of (vertex, first step, last step)."""
    for row in range(len(holds)):
        if cell_of[holds[row, 0]] >= 0:
            tile, bit = locate(tiles, cell_of[holds[row, 0]])
            for step in range(max(holds[row, 1], 0), min(holds[row, 2] + 1, taken.shape[1])):
                taken[tile, step] |= bit


@inner
def is_taken(tiles: Tiles, reservations: Reservations, cell: int, step: int) -> bool:
    tile, bit = locate(tiles, cell)
    return reservations.taken[tile, np.uint32(step)] & bit != 0


@inner
def entered_from(tiles: Tiles, reservations: Reservations, cell: int, step: int) -> int:
    """The cell from which a robot moves into this one during the step, or -1."""
    tile, bit = locate(tiles, cell)
    for direction in range(4):
        if reservations.entered[tile, step, direction] & bit:
            return tiles.neighbours[cell, direction]
    return -1


@inner
def closes_loop(
    tiles: Tiles, reservations: Reservations, rotations: bool, origin: int, target: int, step: int
) -> bool:
    """Whether this move would be a swap, or complete a rotation that is forbidden."""
    if origin == target or not is_taken(tiles, reservations, target, step):
        return False
    follower = entered_from(tiles, reservations, origin, step)
    while not rotations and follower >= 0 and follower != target and follower != origin:
        follower = entered_from(tiles, reservations, follower, step)
    return follower == target


@inner
def goal_free_from(market: Market, robot: int) -> int:
    """The first step at which the robot could take its goal for as long as it needs it."""
    if not market.rules.stay:
        return 0
    tile, bit = locate(market.tiles, market.bidders.goals[robot])
    taken = market.reservations.taken[tile]
    step = len(taken)
    while step > market.bidders.shortest[robot] and not taken[step - 1] & bit:
        step -= 1
    return step


@inner
def is_open(market: Market, robot: int) -> bool:
    """Whether a path that is not reserved could be."""
    tiles, reservations = market.tiles, market.reservations
    path, arrival = market.paths.cells[robot], market.paths.arrival[robot]
    market.layers.tally[WORK] += arrival + 8
    for step in range(arrival):
        if is_taken(tiles, reservations, path[step + 1], step + 1) or closes_loop(
            tiles, reservations, market.rules.rotations, path[step], path[step + 1], step
        ):
            return False
    return goal_free_from(market, robot) <= arrival


@inner
def occupant(market: Market, cell: int, step: int) -> int:
    """The robot that has reserved a cell at a step, or -1, also where it is a hold.

    No table records it: the reserved edges lead back to the robot's start.
    """
    tiles, reservations, paths = market.tiles, market.reservations, market.paths
    if not is_taken(tiles, reservations, cell, step):
        return -1
    robot = market.bidders.resident[cell]
    if robot >= 0 and paths.reserved[robot] and paths.arrival[robot] <= step:
        return robot
    origin = cell
    for earlier in range(step - 1, -1, -1):
        before = entered_from(tiles, reservations, origin, earlier)
        origin = origin if before < 0 else before
    market.layers.tally[WORK] += step
    robot = market.bidders.starter[origin]
    if robot < 0 or not paths.reserved[robot] or step > paths.arrival[robot]:
        return -1
    return robot if paths.cells[robot, step] == cell else -1

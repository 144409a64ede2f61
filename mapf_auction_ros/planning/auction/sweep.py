"""The paper's Algorithm 1, label setting in the time-extended graph, 64 cells at a time.

Every edge costs one step, so a label is one bit: reachable at this step or not. The next layer is
this one and its four shifts, less what is reserved. A tile is swept only from when the robot can
first reach it until the goal is too far from it to arrive in time.
"""

import numpy as np

from mapf_auction_ros.kernels.intrinsics import prefetch, trailing_zeros
from mapf_auction_ros.kernels.jit import inner
from mapf_auction_ros.planning.auction.path import construct_path
from mapf_auction_ros.planning.auction.reservations import entered_from, goal_free_from
from mapf_auction_ros.planning.graph import EAST, NORTH, SOUTH, WEST
from mapf_auction_ros.planning.market import SEEN, STEPS_AT_REST, WORK, Layers, Market, Reservations
from mapf_auction_ros.planning.tiles import LINKS, Bitboards, Tiles, locate

NO_PATH, NEEDS_STEPS, TOO_LATE = -1, -2, -3
UNBOUNDED = 2**30

# The cells along the side of a tile, by direction.
SIDES = tuple(map(np.uint64, (0x8080808080808080, 0x0101010101010101, 0xFF << 56, 0xFF)))
NOTHING, ONE, SEVEN, ROW, SEVEN_ROWS = map(np.uint64, (0, 1, 7, 8, 56))
CARE = 2  # column of `front`: cells with a link, or on a side whose neighbour has not been seen
FIRST_SLACK = 4
LOITER = 8  # how far from its goal a robot that must wait for it is first tried
LONG_WAIT = 30  # steps, for its goal


@inner
def find_path(market: Market, robot: int, bound: int) -> int:
    """Give the robot a path with the earliest arrival, if that is within `bound`, and return it.

    Otherwise NO_PATH, or NEEDS_STEPS if the arrays are too short to tell.
    """
    steps = market.reservations.taken.shape[1]
    shortest = market.bidders.shortest[robot]
    earliest = max(shortest, goal_free_from(market, robot))
    if earliest > bound or earliest == steps:
        return NO_PATH
    last = min(bound, steps - STEPS_AT_REST)
    hurry = min(max(shortest + FIRST_SLACK, market.paths.arrival[robot]), last)
    if earliest >= max(hurry - 2, shortest + LONG_WAIT):  # its last arrival says nothing of its way
        hurry = min(shortest + FIRST_SLACK + (hurry - shortest) // 10, last)
    arrival = TOO_LATE
    while arrival == TOO_LATE:  # narrow sweeps are cheap, and mostly enough
        arrival = _sweep(market, robot, earliest, max(earliest, hurry), hurry)
        if hurry >= bound:
            break
        hurry = bound if hurry >= last else min(shortest + 4 * (hurry - shortest), last)
    if arrival > last or arrival == NEEDS_STEPS:
        return NEEDS_STEPS
    if arrival < 0:
        return NO_PATH
    construct_path(market, robot, arrival)
    return arrival


@inner
def _sweep(market: Market, robot: int, earliest: int, bound: int, hurry: int) -> int:
    """The first step from `earliest` to `bound` at which the robot can be at its goal.

    With `hurry` below `bound`, it tries only ways that come within LOITER of the goal in a hurry.
    """
    tiles, reservations, layers = market.tiles, market.reservations, market.layers
    nearest, front, lists = market.bidders.nearest[robot], layers.front, layers.lists
    goal_tile, goal_bit = locate(tiles, market.bidders.goals[robot])
    for i in range(layers.tally[SEEN]):
        layers.span[lists[2, i], 0] = layers.span[lists[2, i], 1] = -1
    layers.tally[SEEN] = 0
    tile, bit = locate(tiles, market.bidders.starts[robot])
    count = _discover(tiles, reservations, layers, tile, 0, 0)
    front[tile, 0] = bit
    steps, pruned = reservations.taken.shape[1], False
    for step in range(min(bound + 1, steps)):
        now, then = step & 1, ~step & 1
        radius = min(bound - step, max(hurry - step, LOITER))
        layers.tally[WORK] += count + 1
        kept, alive = 0, NOTHING
        for i in range(count):
            tile = lists[now, i]
            if nearest[tile] > radius:
                pruned = True
                continue
            # On a large map, waiting for memory would be half of the sweep's time.
            prefetch(reservations.taken, tile * steps + step + 8)
            prefetch(layers.reach, tile * steps + step + 8)
            prefetch(reservations.entered, 4 * (tile * steps + step + 4))
            cells = front[tile, now] & ~reservations.taken[tile, step]
            front[tile, now] = NOTHING
            layers.reach[tile, step], layers.span[tile, 1] = cells, step
            alive |= cells
            lists[then, kept] = tile
            kept += 1
            if cells & front[tile, CARE] or not market.rules.rotations:
                kept = _spread_with_care(
                    tiles, reservations, layers, market.rules.rotations, tile, step, kept
                )
            else:
                entered = reservations.entered[tile, step]
                closed = entered[EAST], entered[WEST], entered[SOUTH], entered[NORTH]
                _spread(tiles, front, tile, then, cells, closed)
        count = kept
        at_goal = layers.span[goal_tile, 1] == step and layers.reach[goal_tile, step] & goal_bit
        if step >= earliest and at_goal:
            return step
        if not alive:
            return TOO_LATE if pruned else NO_PATH
    if pruned or bound < steps:
        return TOO_LATE if hurry < steps else NEEDS_STEPS
    return NEEDS_STEPS if _still_growing(layers, steps - 1) else NO_PATH


@inner
def _spread(
    tiles: Tiles,
    front: Bitboards,
    tile: int,
    then: int,
    cells: np.uint64,
    closed: tuple[np.uint64, ...],
) -> None:
    """Add to the next layer these cells and those one grid edge away."""
    exits, beside = tiles.exits[tile], tiles.beside[tile]
    east = cells & exits[EAST] & ~closed[EAST]
    west = cells & exits[WEST] & ~closed[WEST]
    south = cells & exits[SOUTH] & ~closed[SOUTH]
    north = cells & exits[NORTH] & ~closed[NORTH]
    sideways = (east & ~SIDES[EAST]) << ONE | (west & ~SIDES[WEST]) >> ONE
    front[tile, then] |= cells | sideways | south << ROW | north >> ROW
    front[beside[EAST], then] |= (east & SIDES[EAST]) >> SEVEN
    front[beside[WEST], then] |= (west & SIDES[WEST]) << SEVEN
    front[beside[SOUTH], then] |= south >> SEVEN_ROWS
    front[beside[NORTH], then] |= north << SEVEN_ROWS


@inner
def _spread_with_care(
    tiles: Tiles,
    reservations: Reservations,
    layers: Layers,
    rotations: bool,
    tile: int,
    step: int,
    count: int,
) -> int:
    """Spread where that may reach new tiles, take a link or close a rotation."""
    cells, then = layers.reach[tile, step], ~step & 1
    for direction in range(4):
        if cells & layers.front[tile, CARE] & SIDES[direction] & tiles.exits[tile, direction]:
            count = _discover(
                tiles, reservations, layers, tiles.beside[tile, direction], step + 1, count
            )
            layers.front[tile, CARE] = _needing_care(tiles, layers, tile)
    entered = reservations.entered[tile, step]
    closed = entered[EAST], entered[WEST], entered[SOUTH], entered[NORTH]
    singly = cells & tiles.exits[tile, LINKS]
    if not rotations:
        singly |= cells & (closed[EAST] | closed[WEST] | closed[SOUTH] | closed[NORTH])
    _spread(tiles, layers.front, tile, then, cells & ~singly, closed)
    layers.front[tile, then] |= singly
    while singly:
        cell = tiles.cell_at[tile * 64 + np.int64(trailing_zeros(singly))]
        singly &= singly - ONE
        layers.tally[WORK] += 3
        # Moving to the last of the robots that follow into this cell would close a loop.
        follower = last = entered_from(tiles, reservations, cell, step)
        while not rotations and follower >= 0:
            last, follower = follower, entered_from(tiles, reservations, follower, step)
        for direction in range(4):
            other = tiles.onward[cell, direction]
            if other >= 0 and other != last:
                other_tile, bit = locate(tiles, other)
                count = _discover(tiles, reservations, layers, other_tile, step + 1, count)
                layers.front[other_tile, then] |= bit
    return count


@inner
def _discover(
    tiles: Tiles, reservations: Reservations, layers: Layers, tile: int, step: int, count: int
) -> int:
    """Append a tile that has not been seen to the layer of `step`, which has `count` so far."""
    if layers.span[tile, 0] >= 0:
        return count
    layers.span[tile, 0] = step
    place = tile * layers.reach.shape[1] + step
    prefetch(reservations.taken, place)
    prefetch(layers.reach, place)
    prefetch(reservations.entered, 4 * place)
    prefetch(reservations.entered, 4 * place + 8)
    layers.front[tile, 0] = layers.front[tile, 1] = NOTHING
    layers.front[tile, CARE] = _needing_care(tiles, layers, tile)
    layers.lists[step & 1, count] = layers.lists[2, layers.tally[SEEN]] = tile
    layers.tally[SEEN] += 1
    return count + 1


@inner
def _needing_care(tiles: Tiles, layers: Layers, tile: int) -> np.uint64:
    cells = tiles.exits[tile, LINKS]
    for direction in range(4):
        unseen = np.uint64(layers.span[tiles.beside[tile, direction], 0] < 0)
        cells |= (SIDES[direction] & tiles.exits[tile, direction]) * unseen
    return cells


@inner
def _still_growing(layers: Layers, step: int) -> bool:
    """Once all is at rest, a layer that equals the one before it will never change."""
    for i in range(layers.tally[SEEN]):
        tile = layers.lists[2, i]
        if layers.span[tile, 0] >= step or layers.reach[tile, step] != layers.reach[tile, step - 1]:
            return True
    return False

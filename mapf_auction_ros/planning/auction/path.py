"""The paper's Algorithm 2: walk back through the layers of a sweep for the path.

Any predecessor gives a path of the same length, so this is where ties are broken.
"""

import numpy as np

from mapf_auction_ros.kernels.jit import inner
from mapf_auction_ros.kernels.random_numbers import happens, random_bits
from mapf_auction_ros.planning.auction.reservations import closes_loop
from mapf_auction_ros.planning.market import WORK, Layers, Market
from mapf_auction_ros.planning.pibt import cost_to_go
from mapf_auction_ros.planning.tiles import Tiles, leads_to, locate

ESCAPE_STEPS = 3  # how long a robot with no path yet is given to get off its start
RESTLESS_SHARE = 0.4
SHY_SHARE = 0.75  # of paths keep off busy cells where they can, and so wait beside doors
INTRUSION = 2**20  # outweighs any length of straight run


@inner
def construct_path(market: Market, robot: int, arrival: int) -> None:
    tiles, layers, rules = market.tiles, market.layers, market.rules
    path = market.paths.cells[robot]
    cell, heading = market.bidders.goals[robot], -1
    market.paths.arrival[robot], path[arrival] = arrival, cell
    layers.tally[WORK] += 4 * arrival
    # Mostly a robot waits as late on its way as it can. Re-auctions gain from some variety.
    restless = not rules.straight and happens(market.rng, RESTLESS_SHARE)
    shy = not rules.straight and happens(market.rng, SHY_SHARE)
    for step in range(arrival - 1, -1, -1):
        noise = random_bits(market.rng)
        best, least, chosen = cell, 4 * INTRUSION, heading
        if _reached(tiles, layers, cell, step):
            least = _intrusion(market, robot, cell, step) + (restless and noise & 8 != 0)
            least += shy * market.traffic[cell]
        for i in range(4):
            if least == 0:
                break
            direction = (noise & 3) ^ (i if noise & 4 else (i >> 1 | (i & 1) << 1))
            other = tiles.neighbours[cell, direction]
            if other < 0 or not _reached(tiles, layers, other, step):
                continue
            if not leads_to(tiles.onward, other, cell):
                continue
            if closes_loop(tiles, market.reservations, rules.rotations, other, cell, step):
                continue
            if rules.straight:
                penalty = _crookedness(market, robot, cell, step, direction, heading)
            else:
                penalty = _intrusion(market, robot, other, step) + shy * market.traffic[other]
            if penalty < least:
                best, least, chosen = other, penalty, direction
        path[step], cell, heading = best, best, chosen


@inner
def _reached(tiles: Tiles, layers: Layers, cell: int, step: int) -> bool:
    tile, bit = locate(tiles, cell)
    swept = layers.span[tile, 0] <= step <= layers.span[tile, 1]
    return swept and layers.reach[tile, np.uint32(step)] & bit != 0


@inner
def _intrusion(market: Market, robot: int, cell: int, step: int) -> int:
    """A penalty for being on a goal that its robot could have reached, or on a waiting start."""
    bidders = market.bidders
    other = bidders.resident[np.uint32(cell)]
    penalty = other >= 0 and other != robot and bidders.shortest[other] <= step
    if step <= ESCAPE_STEPS:
        other = bidders.starter[cell]
        penalty |= other >= 0 and other != robot and not market.paths.reserved[other]
    return INTRUSION * penalty


@inner
def _crookedness(
    market: Market, robot: int, cell: int, step: int, direction: int, heading: int
) -> int:
    """A penalty for going back in this direction: least straight on, then by the longest run."""
    tiles, costs = market.tiles, market.costs
    run = 0
    while run <= step:
        other = tiles.neighbours[cell, direction]
        if other < 0 or not _reached(tiles, market.layers, other, step - run):
            break
        if cost_to_go(costs, robot, other) <= cost_to_go(costs, robot, cell):
            break
        if direction == heading:
            return 0
        cell, run = other, run + 1
    return INTRUSION - 2 * run - (direction == heading)

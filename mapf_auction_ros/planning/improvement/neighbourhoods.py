"""Which robots to re-auction together: one that is delayed, and those in its way."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from mapf_auction_ros.kernels.jit import inner
from mapf_auction_ros.kernels.random_numbers import happens, random_below, random_bits
from mapf_auction_ros.planning.auction.reservations import entered_from, occupant
from mapf_auction_ros.planning.graph import Steps
from mapf_auction_ros.planning.market import WORK, Market
from mapf_auction_ros.planning.pibt import STAY, Robots, cost_to_go

MAX_GROUP = 10
WALKS = 6
MIDWAY_SHARE = 0.7  # of walks start part-way along the path, not at its start
DIRECT_SHARE = 0.8  # of walks head straight for the goal; the others roam while time allows


class Group(NamedTuple):
    """The robots of one attempt, and the paths to give back to them if it fails."""

    robots: Robots
    cells: NDArray[np.int32]
    arrival: Steps


def new_group(market: Market) -> Group:
    robots, arrival = np.zeros((2, MAX_GROUP), np.int32)
    return Group(robots, np.zeros((MAX_GROUP, market.paths.cells.shape[1]), np.int32), arrival)


@inner
def pick_delayed(market: Market, not_before: int) -> int:
    """Any robot that arrives later than it would alone, and at `not_before` or later."""
    arrival, shortest = market.paths.arrival, market.bidders.shortest
    robot = 0
    for _ in range(4 * len(arrival)):
        robot = random_below(market.rng, len(arrival))
        if arrival[robot] > shortest[robot] and arrival[robot] >= not_before:
            break
    return robot


@inner
def gather(market: Market, robots: Robots, first: int) -> int:
    """Fill `robots` with this one, those in its way, and those in theirs. Returns how many."""
    wanted = 2 + random_below(market.rng, MAX_GROUP - 1)
    robots[0], size = first, 1
    for _ in range(WALKS):
        size = _walk(market, robots[random_below(market.rng, size)], robots, size, wanted)
        if size == wanted:
            break
    return size


@inner
def _walk(market: Market, walker: int, robots: Robots, size: int, wanted: int) -> int:
    """Take another way that arrives no later, ignoring reservations, and add whom it meets."""
    tiles, rng = market.tiles, market.rng
    path, arrival = market.paths.cells[walker], market.paths.arrival[walker]
    departure = random_below(rng, arrival) if happens(rng, MIDWAY_SHARE) else 0
    while departure and departure + cost_to_go(market.costs, walker, path[departure]) == arrival:
        departure = random_below(rng, departure)  # the delay lies before this point
    cell, pull = path[departure], 64 * happens(rng, DIRECT_SHARE)
    for step in range(departure + 1, arrival + 1):
        market.layers.tally[WORK] += 4
        best, least, noise = cell, 2**62, random_bits(rng)
        for direction in range(5):
            other = cell if direction == STAY else tiles.neighbours[cell, direction]
            if other >= 0:
                distance = cost_to_go(market.costs, walker, other)
                key = distance * pull + ((noise >> 6 * direction) & 63)
                if step + distance <= arrival and key < least:
                    best, least = other, key
        if best != path[step]:
            head_on = entered_from(tiles, market.reservations, cell, step - 1) == best
            met = occupant(market, best, step - head_on)
            for i in range(size):
                met = -1 if robots[i] == met else met
            if met >= 0:
                robots[size], size = met, size + 1
                if size == wanted:
                    break
        cell = best
    return size

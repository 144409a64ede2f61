"""Which robots to re-auction together: one that is delayed, and those in its way."""

from typing import NamedTuple

import numpy as np

from mapf_auction_ros.kernels.jit import inner
from mapf_auction_ros.kernels.random_numbers import happens, random_below, random_bits
from mapf_auction_ros.planning.auction.reservations import entered_from, occupant, toggle_path
from mapf_auction_ros.planning.improvement.copies import copy_path, replace_path
from mapf_auction_ros.planning.market import WORK, Market, Paths, new_paths
from mapf_auction_ros.planning.pibt import STAY, Robots, cost_to_go

GROUP_SIZES, MAX_GROUP = 8, 10  # sizes are drawn from so many, from the least that is wanted on
WALKS = 6
MIDWAY_SHARE = 0.9  # of walks start part-way along the path, not at its start
PASSER_SHARE = 0.7  # of robots that wait for their goal stand back for the last one to pass it
DIRECT_SHARE = 0.9  # of walks head straight for the goal; the others roam while time allows


class Group(NamedTuple):
    """The robots of one attempt, and the paths to give back to them if it fails."""

    robots: Robots
    paths: Paths


def new_group(market: Market) -> Group:
    return Group(np.zeros(MAX_GROUP, np.int32), new_paths(MAX_GROUP, market.paths.cells.shape[1]))


@inner
def set_aside(market: Market, group: Group, size: int) -> None:
    """Release the group's paths, and keep them."""
    for i in range(size):
        toggle_path(market, group.robots[i])
        copy_path(group.paths, i, market.paths, group.robots[i])


@inner
def put_back(market: Market, group: Group, size: int) -> None:
    for i in range(size):
        replace_path(market, group.robots[i], group.paths, i)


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
def blame(market: Market, robot: int) -> int:
    """This robot, or one that is late in passing its goal. No other way helps while that is so."""
    arrival = market.paths.arrival
    if arrival[robot] and happens(market.rng, PASSER_SHARE):
        passer = occupant(market, market.bidders.goals[robot], arrival[robot] - 1)
        if passer >= 0 and arrival[passer] > market.bidders.shortest[passer]:
            return passer
    return robot


@inner
def sort_by_delay(market: Market, robots: Robots, size: int) -> None:
    arrival, shortest = market.paths.arrival, market.bidders.shortest
    for i in range(1, size):
        robot, place = robots[i], i
        delay = arrival[robot] - shortest[robot]
        while place and arrival[robots[place - 1]] - shortest[robots[place - 1]] > delay:
            robots[place], place = robots[place - 1], place - 1
        robots[place] = robot


@inner
def gather(market: Market, robots: Robots, first: int, least: int) -> int:
    """Fill `robots` with this one, those in its way, and those in theirs. Returns how many."""
    wanted = least + random_below(market.rng, GROUP_SIZES)
    robots[0], size = first, 1
    for _ in range(WALKS):
        if size < wanted:
            size = _walk(market, robots[random_below(market.rng, size)], robots, size, wanted)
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
            other = cell if direction == STAY else tiles.onward[cell, direction]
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

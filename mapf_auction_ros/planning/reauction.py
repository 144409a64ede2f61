"""Re-auction: release a delayed robot and those in its way, and plan them again.

This is large neighbourhood search. What is left of the old total bounds each sweep, so an attempt
that is going badly ends early.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from mapf_auction_ros.planning.chance import random_below, random_bits, shuffle
from mapf_auction_ros.planning.jit import inner, kernel
from mapf_auction_ros.planning.market import WORK, Market
from mapf_auction_ros.planning.pibt import cost_to_go
from mapf_auction_ros.planning.reservations import is_taken, occupant, toggle_path
from mapf_auction_ros.planning.sweep import find_path

MAX_GROUP = 8


class Group(NamedTuple):
    """The robots of one attempt, and the paths to give back to them if it fails."""

    robots: NDArray[np.int32]
    cells: NDArray[np.int32]
    arrival: NDArray[np.int32]


def new_group(market: Market) -> Group:
    steps = market.paths.cells.shape[1]
    robots, arrival = np.zeros((2, MAX_GROUP), np.int32)
    return Group(robots, np.zeros((MAX_GROUP, steps), np.int32), arrival)


@kernel
def reauction(
    market: Market, group: Group, ceiling: int, temperature: float, attempts: int, work: int
) -> int:
    """Make up to so many attempts, within so much work. Returns how many were made."""
    tally = market.layers.tally
    pause = tally[WORK] + work
    for attempt in range(attempts):
        if tally[WORK] > pause:
            return attempt
        tally[WORK] += 50
        size = _gather(
            market, group, _pick_delayed(market), 2 + random_below(market.rng, MAX_GROUP - 1)
        )
        shuffle(market.rng, group.robots, 0, size)
        allowance = int(-temperature * math.log((random_bits(market.rng) + 1) / 2**31))
        _replan(market, group, size, ceiling, allowance)
    return attempts


@inner
def _pick_delayed(market: Market) -> int:
    arrival, shortest = market.paths.arrival, market.bidders.shortest
    robot = 0
    for _ in range(len(arrival)):
        robot = random_below(market.rng, len(arrival))
        if arrival[robot] > shortest[robot]:
            break
    return robot


@inner
def _gather(market: Market, group: Group, walker: int, wanted: int) -> int:
    tiles, paths, rng = market.tiles, market.paths, market.rng
    group.robots[0], size = walker, 1
    for _ in range(4):
        arrival = paths.arrival[walker]
        cell = paths.cells[walker, 0]
        for step in range(1, arrival):
            best, least = cell, 2**30
            noise = random_bits(rng)
            for direction in range(5):
                other = cell if direction == 4 else tiles.neighbours[cell, direction]
                if other >= 0:
                    key = cost_to_go(market.costs, walker, other) * 64 + (
                        (noise >> 6 * direction) & 63
                    )
                    if key < least:
                        best, least = other, key
            blocker = occupant(market, best, step)
            if blocker < 0 and is_taken(tiles, market.reservations, cell, step):
                blocker = occupant(market, best, step - 1)
            cell = best
            for i in range(size):
                if group.robots[i] == blocker:
                    blocker = -1
            if blocker >= 0:
                group.robots[size], size = blocker, size + 1
                if size == wanted:
                    return size
        market.layers.tally[WORK] += 4 * arrival
        walker = group.robots[random_below(rng, size)]
    return size


@inner
def _replan(market: Market, group: Group, size: int, ceiling: int, slack: int) -> bool:
    """Plan the group again, in order. Keep that unless their total grows by more than `slack`."""
    paths, shortest = market.paths, market.bidders.shortest
    for i in range(size):
        robot = group.robots[i]
        slack += paths.arrival[robot] - shortest[robot]
        toggle_path(market, robot)
    for i in range(size):
        robot = group.robots[i]
        group.arrival[i] = paths.arrival[robot]
        for step in range(paths.arrival[robot] + 1):
            group.cells[i, step] = paths.cells[robot, step]
        arrival = find_path(market, robot, min(ceiling, shortest[robot] + slack))
        if arrival < 0:
            for j in range(i):
                robot = group.robots[j]
                toggle_path(market, robot)
                paths.arrival[robot] = group.arrival[j]
                for step in range(group.arrival[j] + 1):
                    paths.cells[robot, step] = group.cells[j, step]
            for j in range(size):
                toggle_path(market, group.robots[j])
            return False
        slack -= arrival - shortest[robot]
        toggle_path(market, robot)
    return True


@kernel
def replan_each(market: Market, group: Group, first: int, work: int) -> int:
    """Give robots from `first` on their best paths, one by one. Returns where it paused."""
    pause = market.layers.tally[WORK] + work
    for robot in range(first, len(market.paths.arrival)):
        if market.layers.tally[WORK] > pause:
            return robot
        group.robots[0] = robot
        _replan(market, group, 1, market.paths.arrival[robot], 0)
    return len(market.paths.arrival)

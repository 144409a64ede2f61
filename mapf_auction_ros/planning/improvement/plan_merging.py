"""Merges what two workers have found, by carrying over groups of paths that fit."""

import numpy as np

from mapf_auction_ros.kernels.jit import inner, kernel
from mapf_auction_ros.planning.auction.reservations import is_open, occupant, toggle_path
from mapf_auction_ros.planning.market import Market, Paths
from mapf_auction_ros.planning.pibt import Robots

MAX_EXCHANGED = 32


@kernel
def merge_plan(market: Market, donor: Paths, ceiling: int) -> None:
    """Take over each shorter path of the donor, with those it displaces, if the total falls."""
    paths = market.paths
    robots = np.empty(MAX_EXCHANGED, np.int32)
    for robot in range(len(paths.arrival)):
        if donor.arrival[robot] >= paths.arrival[robot]:
            continue
        robots[0] = robot
        size = _displaced(market, donor, robots)
        gain, late = 0, False
        for member in robots[:size]:
            gain += paths.arrival[member] - donor.arrival[member]
            late |= donor.arrival[member] > max(ceiling, paths.arrival[member])
        # If the donor's paths turn out not to fit, exchanging again puts the old ones back.
        for _ in range(2 if gain > 0 and not late else 0):
            if _exchange(market, donor, robots, size):
                break


@kernel
def copy_plan(market: Market, source: Paths) -> None:
    """Make the market's plan the same as this one, touching only the paths that differ."""
    paths = market.paths
    for robot in range(len(paths.arrival)):
        differs = paths.arrival[robot] != source.arrival[robot]
        for step in range(source.arrival[robot] + 1):
            differs |= paths.cells[robot, step] != source.cells[robot, step]
        if differs:  # reservations are toggled, so it does no harm that old and new overlap
            toggle_path(market, robot)
            paths.arrival[robot] = source.arrival[robot]
            for step in range(source.arrival[robot] + 1):
                paths.cells[robot, step] = source.cells[robot, step]
            toggle_path(market, robot)


@inner
def _displaced(market: Market, donor: Paths, robots: Robots) -> int:
    """Add all who stand on the donor's paths for `robots`. Their number, or 0 if too many."""
    size, done = 1, 0
    while done < size:
        robot = robots[done]
        done += 1
        arrival = donor.arrival[robot]
        for step in range(donor.cells.shape[1] if market.rules.stay else arrival + 1):
            met = occupant(market, donor.cells[robot, min(step, arrival)], step)
            for i in range(size):
                met = -1 if robots[i] == met else met
            if met >= 0 and size == MAX_EXCHANGED:
                return 0
            if met >= 0:
                robots[size], size = met, size + 1
    return size


@inner
def _exchange(market: Market, donor: Paths, robots: Robots, size: int) -> bool:
    """Trade these robots' paths with the donor's, and reserve as many as fit. Whether all did."""
    paths = market.paths
    for robot in robots[:size]:
        if paths.reserved[robot]:
            toggle_path(market, robot)
        ours, theirs = paths.cells[robot], donor.cells[robot]
        for step in range(max(paths.arrival[robot], donor.arrival[robot]) + 1):
            ours[step], theirs[step] = theirs[step], ours[step]
        paths.arrival[robot], donor.arrival[robot] = donor.arrival[robot], paths.arrival[robot]
    for robot in robots[:size]:
        if not is_open(market, robot):
            return False
        toggle_path(market, robot)
    return True

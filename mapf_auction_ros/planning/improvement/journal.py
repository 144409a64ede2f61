"""The attempts that a worker has kept, for the other workers to take over."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from mapf_auction_ros.arrays import Flags
from mapf_auction_ros.kernels.jit import inner, kernel
from mapf_auction_ros.planning.auction.reservations import is_open, toggle_path
from mapf_auction_ros.planning.graph import Steps
from mapf_auction_ros.planning.improvement.neighbourhoods import Group, put_back, set_aside
from mapf_auction_ros.planning.market import Market, Paths
from mapf_auction_ros.planning.pibt import Robots


class Journal(NamedTuple):
    """A row for each robot of each attempt that was kept."""

    robots: Robots
    cells: NDArray[np.int32]
    arrival: Steps
    sizes: NDArray[np.int32]  # in an attempt's first row: how many it has
    used: NDArray[np.int64]  # (1,)
    touched: Flags  # by robot, also of the attempts that found no room


def new_journals(market: Market, count: int, rows: int) -> Journal:
    """Stacked along a first axis."""
    robots, arrival, sizes = np.zeros((3, count, rows), np.int32)
    cells = np.zeros((count, rows, market.paths.cells.shape[1]), np.int32)
    used, touched = np.zeros((count, 1), np.int64), np.zeros((count, len(market.paths.cells)), bool)
    return Journal(robots, cells, arrival, sizes, used, touched)


@kernel
def journal_of(stack: Journal, i: int) -> Journal:
    robots, cells, arrival, sizes, used, touched = stack
    return Journal(robots[i], cells[i], arrival[i], sizes[i], used[i], touched[i])


@inner
def write_down(journal: Journal, paths: Paths, robots: Robots, size: int) -> None:
    first = journal.used[0]
    for i in range(size):
        journal.touched[robots[i]] = True
    if first + size > len(journal.robots):
        return
    journal.sizes[first], journal.used[0] = size, first + size
    for i in range(size):
        robot, row = robots[i], first + i
        journal.robots[row], journal.arrival[row] = robot, paths.arrival[robot]
        for step in range(paths.arrival[robot] + 1):
            journal.cells[row, step] = paths.cells[robot, step]


@inner
def replay(market: Market, group: Group, journal: Journal, minds_makespan: bool) -> None:
    """Adopt each attempt that still fits, and does not make the plan worse."""
    paths, first, makespan = market.paths, 0, 0
    for robot in range(len(paths.arrival) if minds_makespan else 0):
        makespan = max(makespan, paths.arrival[robot])
    while first < journal.used[0]:
        size, change, is_late = journal.sizes[first], 0, False
        for i in range(size):
            robot = group.robots[i] = journal.robots[first + i]
            change += journal.arrival[first + i] - paths.arrival[robot]
            is_late |= journal.arrival[first + i] > max(makespan - 1, paths.arrival[robot])
        if change <= 0 and not (is_late and minds_makespan):
            _adopt(market, group, journal, first, size)
        first += size


@inner
def _adopt(market: Market, group: Group, journal: Journal, first: int, size: int) -> None:
    paths = market.paths
    set_aside(market, group, size)
    for i in range(size):
        robot = group.robots[i]
        paths.arrival[robot] = journal.arrival[first + i]
        for step in range(paths.arrival[robot] + 1):
            paths.cells[robot, step] = journal.cells[first + i, step]
        if not is_open(market, robot):
            put_back(market, group, size)
            return
        toggle_path(market, robot)


@kernel
def copy_plan(market: Market, source: Paths, may_differ: Flags) -> None:
    """Make the market's plan the same as this one."""
    paths = market.paths
    for robot in range(len(paths.arrival)):
        if may_differ[robot]:
            toggle_path(market, robot)
            copy_path(paths, source, robot)
            toggle_path(market, robot)


@kernel
def copy_paths(paths: Paths, source: Paths, may_differ: Flags) -> None:
    for robot in range(len(paths.arrival)):
        if may_differ[robot]:
            copy_path(paths, source, robot)


@inner
def copy_path(paths: Paths, source: Paths, robot: int) -> None:
    paths.arrival[robot] = source.arrival[robot]
    for step in range(source.arrival[robot] + 1):
        paths.cells[robot, step] = source.cells[robot, step]

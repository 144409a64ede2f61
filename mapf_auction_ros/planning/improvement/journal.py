"""The changes to the plan that workers share. Each has its own copy, and keeps up with them."""

from typing import NamedTuple

import numpy as np

from mapf_auction_ros.arrays import Flags, Indices
from mapf_auction_ros.kernels.jit import inner
from mapf_auction_ros.kernels.turns import Turns, await_turn, end_turn
from mapf_auction_ros.planning.auction.reservations import is_open, toggle_path
from mapf_auction_ros.planning.improvement.copies import copy_path, replace_path
from mapf_auction_ros.planning.improvement.neighbourhoods import Group, put_back
from mapf_auction_ros.planning.market import Market, Paths, new_paths
from mapf_auction_ros.planning.pibt import Robots

ROWS = 1024


class Journal(NamedTuple):
    """A ring with a row for each new path. Only the worker that has the turn writes to it."""

    robots: Robots
    paths: Paths
    length: Indices  # (1,): the rows that were ever written
    taken: Indices  # by worker: how many of those are in its plan; no other reads this
    done: Indices  # the same at its last turn, and so the rows that may be written over
    turns: Turns


def new_journal(market: Market, turns: Turns) -> Journal:
    rows = ROWS if len(turns.clocks) > 1 else 0
    taken, done = np.zeros((2, len(turns.clocks)), np.int64)
    paths = new_paths(rows, market.paths.cells.shape[1])
    return Journal(np.zeros(rows, np.int32), paths, np.zeros(1, np.int64), taken, done, turns)


@inner
def share(
    market: Market, group: Group, size: int, journal: Journal, worker: int, changed: Flags
) -> None:
    """Take over what others have written, and write the group's new paths if they still fit."""
    while True:
        await_turn(journal.turns, worker)
        journal.done[worker], end = journal.taken[worker], journal.length[0]
        is_latest = end == journal.taken[worker]
        is_written = is_latest and _write(journal, worker, market.paths, group.robots, size)
        end_turn(journal.turns, worker)
        if is_latest:
            put_back(market, group, 0 if is_written else size)
            return
        size = _catch_up(market, group, size, journal, worker, end, changed)
        if not size:
            return


@inner
def _write(journal: Journal, worker: int, paths: Paths, robots: Robots, size: int) -> bool:
    first = journal.length[0]
    for done in journal.done:
        if first + size > done + ROWS:
            return False
    for i in range(size):
        journal.robots[(first + i) % ROWS] = robots[i]
        copy_path(journal.paths, (first + i) % ROWS, paths, robots[i])
    journal.length[0] = journal.taken[worker] = first + size
    return True


@inner
def _catch_up(
    market: Market, group: Group, size: int, journal: Journal, worker: int, end: int, changed: Flags
) -> int:
    """Returns the size of the group, or 0 if its new paths have had to be given up."""
    for robot in group.robots[:size]:
        toggle_path(market, robot)
    fits = True
    for number in range(journal.taken[worker], end):
        row, place = number % ROWS, 0
        robot = journal.robots[row]
        while place < size and group.robots[place] != robot:
            place += 1
        if place < size:
            copy_path(group.paths, place, journal.paths, row)
            fits = False
        else:
            replace_path(market, robot, journal.paths, row)
        changed[robot] = True
    journal.taken[worker] = end
    for robot in group.robots[:size]:
        if not (fits and is_open(market, robot)):
            put_back(market, group, size)
            return 0
        toggle_path(market, robot)
    return size

"""The workers of the re-auction. The first one's plan is the workspace's.

Each has its own copy, and writes down what it changes. After every short turn, all take the first
one's plan and replay the others' journals on it, side by side, and so arrive at the same plan.
"""

from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

import numpy as np

from mapf_auction_ros.arrays import Flags, Indices
from mapf_auction_ros.kernels.barrier import BROKEN, Barrier, meet
from mapf_auction_ros.kernels.jit import inner, kernel
from mapf_auction_ros.planning.budget import SLICE
from mapf_auction_ros.planning.improvement.journal import (
    Journal,
    copy_path,
    copy_plan,
    journal_of,
    new_journals,
    replay,
)
from mapf_auction_ros.planning.improvement.neighbourhoods import Group, new_group
from mapf_auction_ros.planning.improvement.reauction import Aim, count_traffic, reauction
from mapf_auction_ros.planning.market import WORK, Market, Paths
from mapf_auction_ros.planning.workspace import Workspace

TURN = SLICE // 4  # work; in a longer turn, more of the workers' changes collide
TURNS = 8  # between looks at the clock; even, as the two sets of journals alternate
JOURNAL_ROWS = 256
CALLS_PER_COUNT = 50  # of the traffic


class Board(NamedTuple):
    """What the workers share."""

    journals: Journal  # stacked: those of the even turns by worker, then of the odd ones
    paths: Paths  # the first worker's, after the last turn
    may_differ: Flags  # by robot: between those and another worker's
    changed: Flags  # by robot: in the first worker's plan, since this was last cleared
    made: Indices  # attempts, by worker
    barrier: Barrier


class Team:
    def __init__(self, workspace: Workspace, workers: int, seed: int, most_attempts: int) -> None:
        first = workspace.market
        self._markets = [first, *(workspace.fork(seed + (i << 32)) for i in range(1, workers))]
        self._groups = [new_group(market) for market in self._markets]
        may_differ, self.changed = np.zeros((2, len(first.paths.arrival)), bool)
        self.made, barrier = np.zeros((2, workers), np.int64)
        journals = new_journals(first, 2 * workers, JOURNAL_ROWS if workers > 1 else 0)
        paths = first.paths.copy() if workers > 1 else first.paths
        self._board = Board(journals, paths, may_differ, self.changed, self.made, barrier)
        self._pool, self._calls, self._most_attempts = ThreadPoolExecutor(workers), 0, most_attempts

    def __enter__(self) -> "Team":
        return self

    def __exit__(self, *_: object) -> None:
        self._board.barrier[:] = BROKEN  # after Ctrl-C, the others may be waiting for the first
        self._pool.shutdown()

    def work(self, aim: Aim) -> None:
        """For a millisecond or two."""
        if self._calls % CALLS_PER_COUNT == 0:
            count_traffic(self._markets[0])
        self._calls += 1

        def work_as(worker: int) -> None:
            market, group = self._markets[worker], self._groups[worker]
            _take_turns(market, group, self._board, worker, aim, self._most_attempts)

        others = [self._pool.submit(work_as, worker) for worker in range(1, len(self._markets))]
        work_as(0)
        for other in others:
            other.result()


@kernel
def _take_turns(
    market: Market, group: Group, board: Board, worker: int, aim: Aim, end: int
) -> None:
    workers, tally = len(board.made), market.layers.tally
    for turn in range(TURNS if workers > 1 else 1):
        written, read = turn % 2 * workers, (turn + 1) % 2 * workers
        pause = tally[WORK] + (TURN if workers > 1 else SLICE)
        if worker:
            copy_plan(market, board.paths, board.may_differ)
        for other in range(1, workers):
            replay(market, group, journal_of(board.journals, read + other), aim.makespan)
        journal = journal_of(board.journals, written + worker)
        journal.used[0] = 0
        for robot in range(len(journal.touched)):
            journal.touched[robot] = False
        pause = max(pause, tally[WORK])  # at least one attempt
        board.made[worker] = reauction(market, group, journal, aim, board.made[worker], end, pause)
        meet(board.barrier, worker)
        if not worker:
            _publish(market, board, written, read)
        meet(board.barrier, worker)


@inner
def _publish(first: Market, board: Board, written: int, read: int) -> None:
    touched, workers = board.journals.touched, len(board.made)
    for robot in range(len(board.changed)):
        is_changed = may_differ = touched[written, robot]
        for other in range(1, workers):
            is_changed |= touched[read + other, robot]
            may_differ |= touched[written + other, robot]
        if is_changed and workers > 1:
            copy_path(board.paths, first.paths, robot)
        board.changed[robot] |= is_changed
        board.may_differ[robot] = may_differ

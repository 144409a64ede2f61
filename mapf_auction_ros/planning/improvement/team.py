"""The workers of the re-auction. The first one's plan is the workspace's."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np

from mapf_auction_ros.arrays import Flags
from mapf_auction_ros.kernels.jit import kernel
from mapf_auction_ros.kernels.turns import AWAY, has_one_left, new_turns
from mapf_auction_ros.planning.budget import SLICE
from mapf_auction_ros.planning.improvement.journal import Journal, new_journal, share
from mapf_auction_ros.planning.improvement.neighbourhoods import Group, new_group
from mapf_auction_ros.planning.improvement.reauction import Aim, attempt, count_traffic
from mapf_auction_ros.planning.market import SEEN, WORK, Market
from mapf_auction_ros.planning.workspace import Workspace

SHARED_SLICE = 4 * SLICE  # waking the other threads takes a tenth of a slice
WORK_PER_COUNT = 50 * SLICE  # of the traffic
UNHEARD = 4  # attempts that a worker may fail in a row before it looks at the journal
CACHE_LINES = 16  # words between two workers' tallies


class Team:
    def __init__(
        self, workspace: Workspace, workers: int, seed: int, most_attempts: int | None
    ) -> None:
        """With `most_attempts` for each, a seed always gives the same plan."""
        self._first = first = workspace.market
        markets = [first, *(workspace.fork(seed + (i << 32)) for i in range(1, workers))]
        # The work that each has done is its clock, so the others must be able to read it.
        self._tallies = np.zeros((workers, CACHE_LINES), np.int64)
        self._tallies[0, SEEN] = first.layers.tally[SEEN]
        self._markets = [
            market._replace(layers=market.layers._replace(tally=tally))
            for market, tally in zip(markets, self._tallies)
        ]
        self._groups = [new_group(market) for market in markets]
        self._journal = new_journal(first, new_turns(self._tallies, most_attempts is not None))
        self._changed = np.zeros((workers, len(first.paths.arrival)), bool)
        self.changed = self._changed[0]  # in the first worker's plan, since this was last cleared
        self.made = np.zeros(workers, np.int64)  # attempts
        self._slice, self._work = SHARED_SLICE if workers > 1 else SLICE, 0
        self._pool = ThreadPoolExecutor(workers)
        self._most_attempts = 2**62 if most_attempts is None else int(most_attempts)

    def __enter__(self) -> "Team":
        return self

    def __exit__(self, *_: object) -> None:
        self._tallies[0, WORK] = AWAY  # after Ctrl-C, the others may be waiting for the first
        self._pool.shutdown()
        self._first.layers.tally[SEEN] = self._tallies[0, SEEN]

    def work(self, aim: Aim) -> None:
        """For a few milliseconds at most."""
        if self._work % WORK_PER_COUNT < self._slice:
            count_traffic(self._first)
        self._work += self._slice
        self._tallies[:, WORK] = 0

        def work_as(worker: int, end: int = self._most_attempts) -> None:
            own = self._markets[worker], self._groups[worker], self._changed[worker]
            attempts = int(self.made[worker]), end
            self.made[worker] = _work(*own, self._journal, worker, aim, *attempts, self._slice)

        others = [self._pool.submit(work_as, worker) for worker in range(1, len(self._markets))]
        work_as(0)
        for other in others:
            other.result()
        if others:
            work_as(0, end=0)  # only to take over their last changes


@kernel
def _work(
    market: Market,
    group: Group,
    changed: Flags,
    journal: Journal,
    worker: int,
    aim: Aim,
    number: int,
    end: int,
    pause: int,
) -> int:
    """Make the attempts from `number` up to `end`, or until the work is past `pause`."""
    tally, longest = market.layers.tally, market.bidders.shortest.max()
    size, unheard = 0, UNHEARD
    while True:
        if len(journal.turns.clocks) > 1 and (size or unheard >= UNHEARD):
            share(market, group, size, journal, worker, changed)
            unheard = 0
        if number >= end or tally[WORK] > pause or has_one_left(journal.turns):
            break
        size = attempt(market, group, aim, number, longest)
        number, unheard = number + 1, unheard + 1
        for robot in group.robots[:size]:
            changed[robot] = True
    tally[WORK] = AWAY
    return number

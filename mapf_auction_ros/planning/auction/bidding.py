"""The paper's Algorithm 3: robots bid their arrival, and each round's winner reserves its path.

Reservations only grow, so a bid stands while the path behind it is open, and can only rise. A robot
bids again only when its path has been crossed and the auctioneer could pick differently for it.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from mapf_auction_ros.kernels.jit import inner, kernel
from mapf_auction_ros.kernels.random_numbers import draw_lots
from mapf_auction_ros.planning.auction.auctioneers import (
    AUCTIONEERS,
    Auctioneer,
    Bidder,
    Bids,
    winner_of,
)
from mapf_auction_ros.planning.auction.reservations import is_open, toggle_path
from mapf_auction_ros.planning.auction.sweep import NEEDS_STEPS, NO_PATH, UNBOUNDED, find_path
from mapf_auction_ros.planning.budget import SLICE, Budget
from mapf_auction_ros.planning.graph import Steps
from mapf_auction_ros.planning.market import WORK, Market, Paths
from mapf_auction_ros.planning.options import Options
from mapf_auction_ros.planning.pibt import Robots
from mapf_auction_ros.planning.workspace import Workspace

# The state of the path behind a bid. SUSPENDED: it had won, and was released for a promotion.
NO_BID, DOUBTFUL, STANDING, SUSPENDED = range(4)
DONE, PAUSED, ASKING = range(3)  # besides the sweep's failures, which are negative
ASK = 2  # in place of a sign: the winner is chosen in Python
WON, BIDDER, TO_REINSTATE = range(3)
UNFINISHED = -1  # in place of a robot


class Book(NamedTuple):
    queue: Robots  # the winners in order, then the rest
    bids: Steps  # never more than a fresh bid would be, until a promotion
    state: NDArray[np.uint8]
    lots: NDArray[np.int32]  # break ties; negative for the promoted, who go first
    progress: NDArray[np.int64]  # WON: how many have; BIDDER: who bid last; TO_REINSTATE


class Auction:
    def __init__(self, workspace: Workspace, options: Options, budget: Budget, width: int) -> None:
        """`width` is the map's."""
        self._width = width
        self._workspace, self._auctioneer, self._budget = workspace, options.auctioneer, budget
        self._bound = UNBOUNDED if options.horizon is None else int(options.horizon)
        shortest = workspace.market.bidders.shortest
        count = len(shortest)
        queue, state = np.arange(count, dtype=np.int32), np.full(count, NO_BID, np.uint8)
        lots = draw_lots(workspace.market.rng, count)
        self._book = Book(queue, shortest.copy(), state, lots, np.zeros(3, np.int64))
        self.promotions = 0

    def run(self, most_work: float = math.inf) -> int | None:
        """Hold the remaining rounds. Returns the robot that is left with no path, if any.

        Once the workspace's work is over `most_work`, it returns UNFINISHED, and may be run again.
        """
        workspace, book, auctioneer = self._workspace, self._book, self._auctioneer
        sign = ASK if callable(auctioneer) else AUCTIONEERS[auctioneer]
        choice = -1
        while True:
            status = _hold_rounds(workspace.market, book, sign, choice, self._bound, SLICE)
            if status == DONE:
                return None
            if status == NO_PATH:
                return int(book.progress[BIDDER])
            self._budget.check()
            if status == NEEDS_STEPS:
                workspace.make_room(workspace.last_step + 1)
            elif status == PAUSED and workspace.work > most_work:
                return UNFINISHED
            choice = self._ask(auctioneer) if callable(auctioneer) and status == ASKING else -1

    def promote(self, robot: int) -> None:
        """Put this robot first. Earlier winners whose paths it crosses go back to bidding."""
        book = self._book
        self._workspace.release_all()
        self.promotions += 1
        np.minimum(book.state, DOUBTFUL, out=book.state)
        winners = book.queue[: self.winners]
        book.state[winners[book.lots[winners] >= 0]] = SUSPENDED
        book.progress[WON], book.progress[TO_REINSTATE] = 0, True
        book.lots[robot] = -self.promotions

    @property
    def winners(self) -> int:
        return int(self._book.progress[WON])

    @property
    def awards(self) -> list[tuple[int, int]]:
        winners = self._book.queue[: self.winners]
        return list(zip(winners.tolist(), self._book.bids[winners].tolist()))

    def _ask(self, auctioneer: Auctioneer) -> int:
        bidders = np.sort(self._book.queue[self.winners :])
        bids = dict(zip(bidders.tolist(), self._book.bids[bidders].tolist()))
        return int(winner_of(auctioneer, Bids(bids, self._bidder)))

    def _bidder(self, robot: int) -> Bidder:
        bidders, vertices = self._workspace.market.bidders, self._workspace.vertices
        start, goal = (
            divmod(int(vertices[ends[robot]]), self._width)[::-1]
            for ends in (bidders.starts, bidders.goals)
        )
        return Bidder(start, goal, int(bidders.shortest[robot]), 0)


@kernel
def _hold_rounds(market: Market, book: Book, sign: int, choice: int, bound: int, work: int) -> int:
    """Go on with the auction for so much work. `choice` answers an earlier ASKING."""
    tally, queue = market.layers.tally, book.queue
    pause = tally[WORK] + work
    # A bid that may have risen cannot beat the lowest, but it can beat the highest.
    needs_all = sign < 0 or sign == ASK
    while book.progress[WON] < len(queue):
        if tally[WORK] > pause:
            return PAUSED
        first = book.progress[WON]
        place = _leader(book, sign, needs_all, choice)
        tally[WORK] += (len(queue) - first) // 4
        robot = queue[place]
        if book.progress[TO_REINSTATE] and book.lots[robot] >= 0:
            _reinstate(market, book)
            continue
        if book.state[robot] != STANDING:
            if book.state[robot] == NO_BID or not is_open(market, robot):
                book.state[robot], book.progress[BIDDER] = NO_BID, robot
                arrival = find_path(market, robot, bound)
                if arrival < 0:
                    return arrival
            book.state[robot] = STANDING
            risen = market.paths.arrival[robot] > book.bids[robot]
            book.bids[robot] = market.paths.arrival[robot]
            if needs_all or risen:
                continue
        if sign == ASK and choice < 0 and book.lots[robot] >= 0:
            return ASKING
        toggle_path(market, robot)
        queue[first], queue[place] = robot, queue[first]
        book.progress[WON], choice = first + 1, -1
        for other in queue[first + 1 :]:
            if book.state[other] == STANDING:
                # A rotation can close through third robots, far from either path.
                sure = needs_all and market.rules.rotations
                if not sure or _paths_touch(market.paths, robot, other):
                    book.state[other] = DOUBTFUL
                tally[WORK] += needs_all * (1 + book.bids[other] // 32)
    return DONE


@inner
def _reinstate(market: Market, book: Book) -> None:
    """Give the earlier winners their paths back, except where the promoted now cross them."""
    queue = book.queue
    for place in range(book.progress[WON], len(queue)):
        robot, first = queue[place], book.progress[WON]
        if book.state[robot] == SUSPENDED:
            book.state[robot] = NO_BID
            if is_open(market, robot):
                toggle_path(market, robot)
                queue[first], queue[place] = robot, queue[first]
                book.state[robot], book.progress[WON] = STANDING, first + 1
    book.progress[TO_REINSTATE] = False


@inner
def _leader(book: Book, sign: int, needs_all: bool, choice: int) -> int:
    """The place in the queue of the robot to deal with next: to award, or to have bid again."""
    best, least = 0, 2**62
    for place in range(book.progress[WON], len(book.queue)):
        robot = np.uint32(book.queue[place])
        key = (sign * book.bids[robot] << 32) + book.lots[robot]
        if book.lots[robot] < 0:
            key = -(2**60) + book.lots[robot]
        elif needs_all and (book.state[robot] != STANDING or robot == choice):
            key = -(2**59)
        if key < least:
            best, least = place, key
    return best


@inner
def _paths_touch(paths: Paths, one: int, other: int) -> bool:
    """False only if the two paths cannot conflict."""
    if paths.arrival[one] > paths.arrival[other]:
        one, other = other, one
    short, long, parting = paths.cells[one], paths.cells[other], paths.arrival[one]
    touches = 0
    for step in range(parting):
        touches |= (short[step] == long[step]) | (short[step] == long[step + 1])
    rest = long[parting : paths.arrival[other] + 1]
    for step in range(len(rest)):
        touches |= rest[step] == short[parting]
    return touches != 0

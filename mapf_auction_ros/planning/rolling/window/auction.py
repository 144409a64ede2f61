"""Attempts to lower the window's total regret.

A delayed robot bids again from shortly before a delay, and may outbid others. Those bid in turn,
and may outbid more. If one finds no way, whoever outbid it tries again and leaves it alone. The
chain stands unless the total regret has grown by more than the heat allows.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from mapf_auction_ros.arrays import Indices
from mapf_auction_ros.kernels.jit import inner, kernel
from mapf_auction_ros.kernels.random_numbers import Rng, random_below, random_bits
from mapf_auction_ros.planning.pibt import NOBODY
from mapf_auction_ros.planning.rolling.window.bid import ATTEMPTS, WORK, Offer, Search, bid
from mapf_auction_ros.planning.rolling.window.changes import (
    Changes,
    hold,
    new_changes,
    note,
    take_back,
)
from mapf_auction_ros.planning.rolling.window.holders import rivals, rotates
from mapf_auction_ros.planning.rolling.window.window import Window

MAX_BIDDERS = 50  # once so many are released, nobody more is outbid
RETRIES = 11  # in one attempt
LEAST_LEAD, MOST_LEAD = 2, 9  # steps before a delay from which a robot bids again
PRICE_SPREAD = 4.0  # the highest opening price, over the lowest
PRICE_RISE = 1.2  # for each robot that has yet to bid, so that a chain does not branch
OWED_SHARE = 0.87  # of their old regret, that such robots are expected to have again
BID_WORK = 4  # what a bid takes besides its search, in search steps
ROUNDING = 1e-6
# Columns of `Chain.bidders`: the robot, the bidder that outbid it, and the counts before its bid.
ROBOT, OUTBID_BY, ENTRIES, RELEASED = range(4)
SLACK, OWED = range(2)


class Chain(NamedTuple):
    bidders: NDArray[np.int64]  # in the order in which they bid
    balance: NDArray[np.float64]  # before each bid: regret that may be added, and that is released
    changes: Changes


def new_chain(robots: int, steps: int) -> Chain:
    most = MAX_BIDDERS + 2 * steps + 1
    changes = new_changes(robots, steps, most * (2 * steps + 2))
    return Chain(np.zeros((most, 4), np.int64), np.zeros((most, 2)), changes)


@kernel
def auction(
    window: Window,
    search: Search,
    chain: Chain,
    rotations: bool,
    rng: Rng,
    robots: Indices,
    done: int,
    work: int,
    heat: float,
    opening: bool,
) -> int:
    """Make attempts for `work` search steps, for the robots in turn after the first `done`.

    Returns how many are done then. In an `opening`, each bids once, for its whole window.
    """
    end, last = search.counts[WORK] + work, window.states.shape[1] - 1
    while search.counts[WORK] < end and not (opening and done == len(robots)):
        robot, done = np.uint32(robots[done % len(robots)]), done + 1
        search.counts[WORK] += 1
        if window.regret[robot, last] > 0:
            lead = LEAST_LEAD + random_below(rng, MOST_LEAD - LEAST_LEAD + 1)
            start = 0 if opening else max(_a_delay(window, robot, rng) - lead, 0)
            allowed = -heat * window.urgency[robot] * math.log(1 - _uniform(rng))
            _attempt(window, search, chain, robot, start, lead, allowed, rotations, rng)
    return done


@inner
def _attempt(
    window: Window,
    search: Search,
    chain: Chain,
    first: int,
    start: int,
    lead: int,
    allowed: float,
    rotations: bool,
    rng: Rng,
) -> None:
    """Those who are outbid bid again from `lead` steps before."""
    bidders, changes, terms = chain.bidders, chain.changes, window.terms
    last = window.states.shape[1] - 1
    search.counts[ATTEMPTS] += 1
    changes.size[0], bidders[0, ROBOT] = 0, first
    note(window, changes, first)
    owed = -hold(window, changes, first, start)
    slack, wait = allowed + owed, window.wait
    opening = wait * terms.price * PRICE_SPREAD ** _uniform(rng)
    credit, salt = wait * terms.credit * _uniform(rng), random_bits(rng) | 1
    placed, released, retries = 0, 1, RETRIES
    while placed < released:
        turn, robot = np.uint32(placed), np.uint32(bidders[np.uint32(placed), ROBOT])
        bidders[turn, ENTRIES], bidders[turn, RELEASED] = changes.size[0], released
        chain.balance[turn, SLACK], chain.balance[turn, OWED] = slack, owed
        start, urgency = changes.held[robot], window.urgency[robot]
        owed -= (window.regret[robot, last] - window.regret[robot, np.uint32(start)]) * urgency
        price = opening * (1 + PRICE_RISE * (released - placed - 1))
        bound = (slack - OWED_SHARE * owed) / urgency + (credit if placed else 0) + ROUNDING
        offer = Offer(price if released < MAX_BIDDERS else -1.0, int(min(bound, 1e6)), salt)
        search.firm[robot] = search.counts[ATTEMPTS]
        search.counts[WORK] += BID_WORK
        note(window, changes, robot)
        stands = bound >= 0 and bid(window, search, robot, start, offer, rng)
        if stands:
            freed, released = _outbid(window, chain, placed, released, lead)
            note(window, changes, robot)
            slack, owed = slack + freed - hold(window, changes, robot, last), owed + freed
            if placed + 1 == released:
                stands = slack > -ROUNDING and (rotations or not _rotate(window, chain, released))
        if stands:
            placed += 1
        elif placed and retries:
            placed, retries = bidders[turn, OUTBID_BY], retries - 1
            released = bidders[placed, RELEASED]
            slack, owed = chain.balance[placed, SLACK], chain.balance[placed, OWED]
            take_back(window, changes, bidders[placed, ENTRIES])
        else:
            take_back(window, changes, 0)
            return


@inner
def _outbid(
    window: Window, chain: Chain, place: int, released: int, lead: int
) -> tuple[float, int]:
    """Release whoever is in the way of a bid. Returns their regret, and the chain's new length."""
    changes, robot, freed = chain.changes, np.uint32(chain.bidders[np.uint32(place), ROBOT]), 0.0
    last = window.states.shape[1] - 1
    for step in range(changes.held[robot] + 1, last + 1):
        vertex = window.states[robot, np.uint32(step - 1)] >> 2
        target = window.states[robot, np.uint32(step)] >> 2
        for rival in rivals(window.holder, vertex, target, step):
            if rival == NOBODY or changes.held[np.uint32(rival)] < step:
                continue
            if changes.held[np.uint32(rival)] == last:
                chain.bidders[released, ROBOT], chain.bidders[released, OUTBID_BY] = rival, place
                released += 1
            note(window, changes, np.uint32(rival))
            freed -= hold(window, changes, np.uint32(rival), max(step - lead, 0))
    return freed, released


@inner
def _rotate(window: Window, chain: Chain, released: int) -> bool:
    found = False
    for place in range(released):
        found = found or rotates(window.holder, window.states, chain.bidders[place, ROBOT])
    return found


@inner
def _a_delay(window: Window, robot: int, rng: Rng) -> int:
    """A step, drawn by its share of the robot's regret."""
    drawn, step = random_below(rng, window.regret[robot, window.states.shape[1] - 1]), 1
    while window.regret[robot, np.uint32(step)] <= drawn:
        step += 1
    return step


@inner
def _uniform(rng: Rng) -> float:
    return random_bits(rng) / 2**31  # type: ignore[no-any-return]

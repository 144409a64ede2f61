"""A robot's best way through the rest of the window, when it may outbid others at a price."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from mapf_auction_ros.arrays import Indices
from mapf_auction_ros.kernels.jit import inner
from mapf_auction_ros.kernels.random_numbers import Rng, random_bits
from mapf_auction_ros.planning.pibt import NOBODY
from mapf_auction_ros.planning.rolling.window.holders import rivals
from mapf_auction_ros.planning.rolling.window.window import WORTH_BITS, Window, regrets

MAX_LABELS = 4096
BUCKETS, BUCKET_BITS = 1024, 2  # a bucket holds labels whose costs differ only in these bits
SLOTS = 4096
MOST_URGENT = 3.2  # times the bidder's urgency; a rival's price rises no further
PRICE_NOISE = 0.5  # the most by which a rival's price differs from the offer, as a share
REFUSED = 2**24  # the price of a robot that cannot be outbid; more than the buckets reach
# MOMENT is `step * 2 + arrived`. PAID is the sum of prices, and OUTBID has a bit for each payee.
STATE, MOMENT, REGRET, PAID, OUTBID, PARENT, NEXT = range(7)
SEARCHES, WORK, ATTEMPTS = range(3)


class Search(NamedTuple):
    labels: NDArray[np.int32]  # columns above; NEXT links those of a bucket
    buckets: NDArray[np.int32]  # the first label of each; all -1 between searches
    expanded: Indices  # a hash table of search, state and moment; a clash only repeats some work
    counts: Indices  # SEARCHES, WORK and ATTEMPTS so far
    firm: Indices  # by robot: the attempt in which it cannot be outbid


class Offer(NamedTuple):
    price: float  # for outbidding a robot as urgent as the bidder, at the last step
    bound: int  # on the bidder's regret
    salt: int  # odd; gives each rival a bit and a price of its own


def new_search(robots: int) -> Search:
    labels, buckets = np.zeros((MAX_LABELS, 8), np.int32), np.full(BUCKETS, -1, np.int32)
    return Search(labels, buckets, *(np.zeros(size, np.int64) for size in (SLOTS, 3, robots)))


@inner
def bid(window: Window, search: Search, robot: int, start: int, offer: Offer, rng: Rng) -> bool:
    """Write the states after step `start` with the least regret plus prices, if there are any."""
    labels, last, goal = search.labels, window.states.shape[1] - 1, window.goals[robot]
    search.counts[SEARCHES] += 1
    arrived = goal < 0
    for kept in range(1, start + 1):
        arrived |= window.states[robot, np.uint32(kept)] >> 2 == goal
    _queue(search, 0, window.states[robot, np.uint32(start)], start * 2 + arrived, 0, 0, 0, 0)
    used, bucket, top, found, noise = 1, 0, 0, False, random_bits(rng)
    while bucket <= top and used < MAX_LABELS - 5 and not found:
        if search.buckets[np.uint32(bucket)] < 0:
            bucket += 1
            continue
        label = np.uint32(search.buckets[np.uint32(bucket)])
        search.buckets[np.uint32(bucket)] = labels[label, NEXT]
        state, moment = np.int64(labels[label, STATE]), np.int64(labels[label, MOMENT])
        if not _is_new(search, state, moment):
            continue
        step, arrived = (moment >> 1) + 1, moment & 1 > 0
        if step > last:
            _write_path(window, labels, robot, start, label)
            found = True
            continue
        noise = noise * 1103515245 + 12345 & 0x7FFFFFFF
        turns, worth = window.tables.turn > 0, window.worth[np.uint32(step)]
        forward, one, other, wait = regrets(window, robot, state, arrived)
        for choice in range(2 if turns else 5):
            # With no turns it may drive in all four headings. Waiting comes last, and so wins ties.
            drives = choice == 1 if turns else choice < 4
            leaving = state if turns else state + ((choice ^ noise >> 20) & 3)
            onward = np.int64(window.ahead[np.uint32(leaving)]) if drives else state
            if onward < 0:
                continue
            if drives and not turns:
                forward, onward = regrets(window, robot, leaving, arrived)[0], onward & ~3
                if forward * worth >> WORTH_BITS > offer.bound - labels[label, REGRET]:
                    continue
            paid, outbid = _pay(window, search, robot, label, onward >> 2, step, offer)
            then = step * 2 + (arrived | (onward >> 2 == goal))
            for action in range(0 if paid >= REFUSED else 3 if turns and not drives else 1):
                turn = 0 if drives or action == 2 or not turns else 2 + ((action ^ noise >> 20) & 1)
                loss = forward if drives else one if turn == 2 else other if turn else wait
                regret = labels[label, REGRET] + (loss * worth >> WORTH_BITS)
                if regret <= offer.bound and (regret + paid) >> BUCKET_BITS < BUCKETS:
                    _queue(search, used, onward ^ turn, then, regret, paid, outbid, label)
                    used, top = used + 1, max(top, (regret + paid) >> BUCKET_BITS)
    for rest in range(bucket, top + 1):
        search.buckets[np.uint32(rest)] = -1
    return found


@inner
def _pay(
    window: Window, search: Search, robot: int, label: int, target: int, step: int, offer: Offer
) -> tuple[int, int]:
    """PAID and OUTBID, once the label's robot is on the target at this step."""
    paid, outbid = np.int64(search.labels[label, PAID]), np.int64(search.labels[label, OUTBID])
    vertex, terms = search.labels[label, STATE] >> 2, window.terms
    for rival in rivals(window.holder, vertex, target, step):
        if rival == NOBODY:
            continue
        if offer.price < 0 or search.firm[np.uint32(rival)] == search.counts[ATTEMPTS]:
            return REFUSED, 0
        if (
            step == 1
            and window.tables.turn
            and _cannot_leave(window, np.uint32(rival), target, vertex)
        ):
            return REFUSED, 0
        lot = (rival + 1) * offer.salt >> 8 & 0x7FFFFFFF
        bit = 1 << (lot >> 8) % 31
        if not outbid & bit:
            price = offer.price * (1 + terms.haste * (window.states.shape[1] - 1 - step))
            price *= min(window.urgency[np.uint32(rival)] / window.urgency[robot], MOST_URGENT)
            paid += int(price * (1 + PRICE_NOISE / 128 * ((lot & 255) - 128)))
            outbid |= bit
    return paid, outbid  # type: ignore[return-value]


@inner
def _cannot_leave(window: Window, robot: int, vertex: int, entered_from: int) -> bool:
    """Whether the robot starts on the vertex, and faces a wall or the one that wants to enter."""
    state = window.states[robot, 0]
    onward = window.ahead[np.uint32(state)]
    return state >> 2 == vertex and (onward < 0 or onward >> 2 == entered_from)  # type: ignore[no-any-return]


@inner
def _is_new(search: Search, state: int, moment: int) -> bool:
    key = state * 128 + moment
    slot, key = np.uint32(key * 2654435761 >> 16 & SLOTS - 1), key + (search.counts[SEARCHES] << 36)
    is_new = search.expanded[slot] != key
    search.expanded[slot] = key
    search.counts[WORK] += is_new
    return is_new  # type: ignore[no-any-return]


@inner
def _queue(
    search: Search,
    label: int,
    state: int,
    moment: int,
    regret: int,
    paid: int,
    outbid: int,
    parent: int,
) -> None:
    labels, row, bucket = search.labels, np.uint32(label), np.uint32((regret + paid) >> BUCKET_BITS)
    labels[row, STATE], labels[row, MOMENT], labels[row, REGRET] = state, moment, regret
    labels[row, PAID], labels[row, OUTBID], labels[row, PARENT] = paid, outbid, parent
    labels[row, NEXT], search.buckets[bucket] = search.buckets[bucket], label


@inner
def _write_path(
    window: Window, labels: NDArray[np.int32], robot: int, start: int, label: int
) -> None:
    row, before = np.uint32(label), window.regret[robot, np.uint32(start)]
    while row > 0:
        step = np.uint32(labels[row, MOMENT] >> 1)
        window.states[robot, step] = labels[row, STATE]
        window.regret[robot, step] = before + labels[row, REGRET]
        row = np.uint32(labels[row, PARENT])

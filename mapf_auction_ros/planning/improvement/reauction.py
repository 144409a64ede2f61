"""Re-auction: release a few robots, plan them again, and keep that unless their total grew.

This is large neighbourhood search. What is left of the old total bounds each sweep, so an attempt
that is going badly ends early. While the temperature is above zero, a slightly larger total is
sometimes kept too (simulated annealing), which gets the search out of local optima.
"""

import math
from typing import NamedTuple

from mapf_auction_ros.kernels.jit import inner, kernel
from mapf_auction_ros.kernels.random_numbers import happens, random_bits, shuffle
from mapf_auction_ros.planning.auction.reservations import toggle_path
from mapf_auction_ros.planning.auction.sweep import UNBOUNDED, find_path
from mapf_auction_ros.planning.graph import Steps
from mapf_auction_ros.planning.improvement.neighbourhoods import Group, gather, pick_delayed
from mapf_auction_ros.planning.market import WORK, Market

DELAYED_FIRST_SHARE = 0.5  # of attempts plan the delayed robot first; any other order is drawn
LATEST_SHARE = 0.7  # of attempts go to a robot that sets the makespan, when that is the objective
# Half of the attempts expect the robots still to be planned to keep this much of their delay, and
# so give up sooner.
DELAY_SET_ASIDE = 0.4


class Aim(NamedTuple):
    makespan: bool  # the objective; flowtime then only breaks ties
    horizon: int
    temperature: float
    singly: bool  # go through the robots one by one, in place of drawing groups


@kernel
def reauction(market: Market, group: Group, aim: Aim, first: int, end: int, work: int) -> int:
    """Make the attempts numbered `first` up to `end`, within so much work. Returns the next."""
    tally, rng, arrivals = market.layers.tally, market.rng, market.paths.arrival
    pause, longest = tally[WORK] + work, _largest(market.bidders.shortest)
    for attempt in range(first, end):
        if tally[WORK] > pause:
            return attempt
        tally[WORK] += 50
        ceiling, squeeze = aim.horizon, False
        if aim.makespan:
            makespan = _largest(arrivals)
            ceiling = max(makespan - 1, longest)
            squeeze = makespan > longest and happens(rng, LATEST_SHARE) and not aim.singly
        if aim.singly:
            group.robots[0], size = attempt % len(arrivals), 1
        else:
            size = gather(market, group.robots, pick_delayed(market, squeeze * (ceiling + 1)))
            shuffle(rng, group.robots, int(squeeze or happens(rng, DELAYED_FIRST_SHARE)), size)
        allowance = int(-aim.temperature * math.log((random_bits(rng) + 1) / 2**31))
        _replan(market, group, size, UNBOUNDED if squeeze else allowance, ceiling, squeeze)
    return end


@inner
def _replan(
    market: Market, group: Group, size: int, allowance: int, ceiling: int, squeeze: bool
) -> None:
    """Plan the group again, in order, unless their total would grow by more than `allowance`.

    Nobody ends up later than both `ceiling` and before; with `squeeze`, the first must meet it.
    """
    paths, shortest = market.paths, market.bidders.shortest
    delay_to_come = 0
    for robot in group.robots[:size]:
        delay_to_come += paths.arrival[robot] - shortest[robot]
        toggle_path(market, robot)
    slack = delay_to_come + allowance
    set_aside = DELAY_SET_ASIDE * happens(market.rng, 0.5)
    for i in range(size):
        robot = group.robots[i]
        before = group.arrival[i] = paths.arrival[robot]
        for step in range(before + 1):
            group.cells[i, step] = paths.cells[robot, step]
        delay_to_come -= before - shortest[robot]
        bound = shortest[robot] + slack - int(set_aside * delay_to_come)
        latest = ceiling if squeeze and i == 0 else max(ceiling, before)
        arrival = find_path(market, robot, min(bound, latest))
        if arrival < 0:
            _restore(market, group, i, size)
            return
        slack -= arrival - shortest[robot]
        toggle_path(market, robot)


@inner
def _restore(market: Market, group: Group, replanned: int, size: int) -> None:
    for i in range(replanned):
        robot = group.robots[i]
        toggle_path(market, robot)
        market.paths.arrival[robot] = group.arrival[i]
        for step in range(group.arrival[i] + 1):
            market.paths.cells[robot, step] = group.cells[i, step]
    for robot in group.robots[:size]:
        toggle_path(market, robot)


@inner
def _largest(values: Steps) -> int:
    largest = 0
    for i in range(len(values)):
        largest = max(largest, values[i])
    return largest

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
from mapf_auction_ros.planning.improvement.neighbourhoods import (
    Group,
    blame,
    gather,
    pick_delayed,
    put_back,
    set_aside,
    sort_by_delay,
)
from mapf_auction_ros.planning.market import WORK, Market

# Of attempts plan the least delayed first: the others have the slack to fit in between.
BY_DELAY_SHARE = 0.4
DELAYED_FIRST_SHARE = 0.8  # of the rest begin with the chosen robot; any other order is drawn
TRAFFIC_UNIT = 16  # visits to a cell; smaller differences would only take away variety
LATEST_SHARE = 0.7  # of attempts go to a robot that sets the makespan, when that is the objective
# Half of the attempts expect the robots still to be planned to keep this much of their delay, and
# so give up sooner.
DELAY_SET_ASIDE = 0.4


class Aim(NamedTuple):
    makespan: bool  # the objective; flowtime then only breaks ties
    horizon: int
    temperature: float
    singly: bool  # go through the robots one by one, in place of drawing groups


@inner
def attempt(market: Market, group: Group, aim: Aim, number: int, longest: int) -> int:
    """Returns how many robots of the group have new paths. `longest` is of the shortest ways."""
    rng, arrivals = market.rng, market.paths.arrival
    market.layers.tally[WORK] += 50
    ceiling, squeeze = aim.horizon, False
    if aim.makespan:
        makespan = _largest(arrivals)
        ceiling = max(makespan - 1, longest)
        squeeze = makespan > longest and happens(rng, LATEST_SHARE) and not aim.singly
    if aim.singly:
        group.robots[0], size = number % len(arrivals), 1
    else:
        robot = pick_delayed(market, squeeze * (ceiling + 1))
        robot = robot if squeeze else blame(market, robot)
        size = gather(market, group.robots, robot, 3 if aim.makespan else 1)
        shuffle(rng, group.robots, int(squeeze or happens(rng, DELAYED_FIRST_SHARE)), size)
        if not squeeze and happens(rng, BY_DELAY_SHARE):
            sort_by_delay(market, group.robots, size)
    allowance = int(-aim.temperature * math.log((random_bits(rng) + 1) / 2**31))
    is_kept = _replan(market, group, size, UNBOUNDED if squeeze else allowance, ceiling, squeeze)
    return size if is_kept else 0


@kernel
def count_traffic(market: Market) -> None:
    paths, traffic = market.paths, market.traffic
    traffic.fill(0)
    for robot in range(len(paths.arrival)):
        path = paths.cells[robot]
        for step in range(paths.arrival[robot]):
            traffic[path[step + 1]] += path[step + 1] != path[step]
    for cell in range(len(traffic)):
        traffic[cell] //= TRAFFIC_UNIT


@inner
def _replan(
    market: Market, group: Group, size: int, allowance: int, ceiling: int, squeeze: bool
) -> bool:
    """Plan the group again, in order, unless their total would grow by more than `allowance`.

    Nobody ends up later than both `ceiling` and before; with `squeeze`, the first must meet it.
    """
    paths, shortest = market.paths, market.bidders.shortest
    delay_to_come = 0
    for robot in group.robots[:size]:
        delay_to_come += paths.arrival[robot] - shortest[robot]
    set_aside(market, group, size)
    slack = delay_to_come + allowance
    kept_share = DELAY_SET_ASIDE * happens(market.rng, 0.5)
    for i in range(size):
        robot, before = group.robots[i], group.paths.arrival[i]
        delay_to_come -= before - shortest[robot]
        bound = shortest[robot] + slack - int(kept_share * delay_to_come)
        latest = ceiling if squeeze and i == 0 else max(ceiling, before)
        arrival = find_path(market, robot, min(bound, latest))
        if arrival < 0:
            put_back(market, group, size)
            return False
        slack -= arrival - shortest[robot]
        toggle_path(market, robot)
    return True


@inner
def _largest(values: Steps) -> int:
    largest = 0
    for i in range(len(values)):
        largest = max(largest, values[i])
    return largest

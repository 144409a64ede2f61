"""Re-auction within the window.

A delayed robot bids for a better path and may outbid others for their reservations. Those bid
again in turn, and may outbid more. The result stands unless the total regret has grown.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from mapf_auction_ros.arrays import Indices
from mapf_auction_ros.kernels.jit import inner, kernel
from mapf_auction_ros.kernels.random_numbers import Rng, random_below
from mapf_auction_ros.planning.graph import VertexPaths
from mapf_auction_ros.planning.pibt import NOBODY
from mapf_auction_ros.planning.rolling.holders import rivals, rotates
from mapf_auction_ros.planning.rolling.sideways.cost_to_go import CostToGo
from mapf_auction_ros.planning.rolling.sideways.window import Window, mark_path, path_regret
from mapf_auction_ros.planning.rolling.sideways.window_bid import WORK, Search, bid
from mapf_auction_ros.planning.rolling.tolls import STEP, TollGraph

LOWEST_PRICE, HIGHEST_PRICE = STEP // 4, 4 * STEP  # for outbidding; drawn anew for each attempt
PRICE_RISE = 0.6  # with each bidder, so that the chain comes to an end
MAX_BIDDERS = 16  # once so many are released, nobody more is outbid


class Bidders(NamedTuple):
    """The robots released in one attempt, and what they had."""

    robots: Indices
    paths: VertexPaths
    regret: NDArray[np.int64]


@kernel
def reauction(
    window: Window,
    graph: TollGraph,
    to_go: CostToGo,
    search: Search,
    work: int,
    rotations: bool,
    rng: Rng,
) -> None:
    """Make attempts for `work` search steps."""
    most = MAX_BIDDERS + 2 * window.paths.shape[1]
    bidders = Bidders(
        np.empty(most, np.int64),
        np.empty((most, window.paths.shape[1]), np.int32),
        np.empty(most, np.int64),
    )
    end = search.counts[WORK] + work
    while search.counts[WORK] < end:
        search.counts[WORK] += 1
        robot = random_below(rng, len(window.paths))
        if window.regret[robot] > 0 and not window.firm[robot]:
            _attempt(window, graph, to_go, search, bidders, robot, rotations, rng)


@inner
def _attempt(
    window: Window,
    graph: TollGraph,
    to_go: CostToGo,
    search: Search,
    bidders: Bidders,
    first: int,
    rotations: bool,
    rng: Rng,
) -> None:
    slack = _release(window, bidders, 0, first)
    opening = LOWEST_PRICE + random_below(rng, HIGHEST_PRICE - LOWEST_PRICE)
    released, placed = 1, 0
    while placed < released:
        robot = bidders.robots[placed]
        price = int(opening * (1 + PRICE_RISE * placed)) if released < MAX_BIDDERS else slack + 1
        if not bid(window, graph, to_go, search, robot, price, slack, rng):
            break
        path = window.paths[robot]
        for step in range(1, len(path)):
            for rival in rivals(window.holder, path[step - 1], path[step], step):
                if rival != NOBODY:
                    slack += _release(window, bidders, released, rival)
                    released += 1
        mark_path(window, robot, robot)
        window.regret[robot] = path_regret(window, graph, to_go, robot)
        slack -= window.regret[robot]
        placed += 1
    stands = placed == released
    for robot in bidders.robots[:released]:
        window.firm[robot] = False
        stands = stands and (rotations or not rotates(window.holder, window.paths, 0, robot))
    if not stands:
        _restore(window, bidders, placed, released)


@inner
def _release(window: Window, bidders: Bidders, place: int, robot: int) -> int:
    """Free a robot's reservations and return its regret. It cannot be outbid twice."""
    bidders.robots[place], bidders.regret[place] = robot, window.regret[robot]
    for step in range(window.paths.shape[1]):
        bidders.paths[place, step] = window.paths[robot, step]
    mark_path(window, robot, NOBODY)
    window.firm[robot] = True
    return window.regret[robot]


@inner
def _restore(window: Window, bidders: Bidders, placed: int, released: int) -> None:
    for robot in bidders.robots[:placed]:
        mark_path(window, robot, NOBODY)
    for place in range(released):
        robot = bidders.robots[place]
        for step in range(window.paths.shape[1]):
            window.paths[robot, step] = bidders.paths[place, step]
        window.regret[robot] = bidders.regret[place]
        mark_path(window, robot, robot)

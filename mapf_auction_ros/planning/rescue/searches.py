"""The rescue: one search after another, until one finds a plan or proves that there is none.

Most searches are short. A long one is usually caught in a loop of robots pushing each other in and
out of a dead end, which other priorities avoid.
"""

import itertools
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from mapf_auction_ros.arrays import Indices
from mapf_auction_ros.kernels.random_numbers import draw_lots
from mapf_auction_ros.planning.budget import SLICE, Budget
from mapf_auction_ros.planning.graph import Neighbours
from mapf_auction_ros.planning.market import Market
from mapf_auction_ros.planning.pibt import new_crowd
from mapf_auction_ros.planning.rescue import lacam
from mapf_auction_ros.planning.tiles import CellNumbers

FIRST_NODES = 256
SEARCH_BYTES = 2**28
PATIENCE = 24  # tries that get no nearer; it doubles after each stage that gets no nearer
VAIN_STAGES = 5  # in a row
ENDLESS = 2**62

History = NDArray[np.int32]  # [step, robot]: cells


class GaveUp(Exception):
    pass


def rescue(
    market: Market, robots: Indices, budget: Budget, stuck: int | None
) -> list[CellNumbers] | None:
    """Paths for these robots as if there were no others; None if no plan exists.

    Unless a robot is `stuck`, it makes only short searches, and then raises GaveUp.
    """
    searches = _Searches(market, robots, budget, stuck)
    history = searches.in_stages()
    if history is None and stuck is None:
        raise GaveUp
    if history is None and (history := searches.from_the_start()) is None:
        return None
    away = (market.bidders.goals[robots, None] != history.T) & (history.T != lacam.GONE)
    arrivals = (away * np.arange(1, len(history) + 1, dtype=np.int32)).max(axis=1)
    return [path[: arrival + 1] for path, arrival in zip(history.T, arrivals.tolist())]


class _Searches:
    def __init__(self, market: Market, robots: Indices, budget: Budget, stuck: int | None) -> None:
        self._market, self._robots, self._budget, self._stuck = market, robots, budget, stuck
        goals, self._starts = market.bidders.goals[robots], market.bidders.starts[robots]
        self._tools = (
            *new_crowd(market.tiles.onward, goals, market.rules.rotations),
            market.costs._replace(offset=market.costs.offset[robots]),
        )
        self._capacity = FIRST_NODES + 8 * int(market.bidders.shortest[robots].max())
        self._priorities = self._all_priorities()

    def in_stages(self) -> History | None:
        """When a search stalls, the next goes on from the nearest that it got. No proof."""
        history, vain = self._starts[None], 0
        while vain < VAIN_STAGES:
            status, nodes = self._search(history[-1], self._capacity, PATIENCE << vain)
            if status == lacam.EXHAUSTED:
                break
            end = int(nodes.progress[lacam.TOP if status == lacam.FOUND else lacam.NEAREST])
            history = np.vstack([history[:-1], lacam.trail_to(nodes, end)])
            if status == lacam.FOUND:
                return history
            vain = vain + 1 if end == lacam.ROOT else 0
        return None

    def from_the_start(self) -> History | None:
        """Ever larger searches. None if there is no plan."""
        capacity, status = self._capacity, lacam.FULL
        most = max(SEARCH_BYTES // (8 * len(self._robots) + 72), capacity)
        while status == lacam.FULL:
            capacity = min(capacity + capacity // 2, most)
            status, nodes = self._search(self._starts, capacity, ENDLESS)
        is_found = status == lacam.FOUND
        return lacam.trail_to(nodes, int(nodes.progress[lacam.TOP])) if is_found else None

    def _search(self, starts: CellNumbers, capacity: int, patience: int) -> tuple[int, lacam.Nodes]:
        nodes = lacam.new_nodes(starts, *next(self._priorities), capacity, patience)
        market, status = self._market, lacam.PAUSED
        while status == lacam.PAUSED:
            self._budget.check(self._stuck)
            status = lacam.search(nodes, *self._tools, market.rules.stay, market.rng, SLICE)
        return status, nodes

    def _all_priorities(self) -> Iterator[tuple[NDArray[np.integer], bool]]:
        """For each search in turn, and whether they age."""
        market, robots = self._market, self._robots
        yield market.bidders.shortest[robots], True
        depth = _dead_end_depths(market.tiles.neighbours)[market.bidders.goals[robots]]
        for ageing in itertools.cycle((False, True)):
            lots = draw_lots(market.rng, len(robots))
            yield lots if ageing else depth * len(robots) + lots, ageing


def _dead_end_depths(neighbours: Neighbours) -> NDArray[np.int64]:
    """A number per cell that grows toward the tip of each dead end, and is 0 outside them."""
    degrees = (neighbours >= 0).sum(axis=1)
    peeled = np.flatnonzero(degrees == 1).tolist()
    for cell in peeled:
        for other in neighbours[cell][neighbours[cell] >= 0].tolist():
            degrees[other] -= 1
            if degrees[other] == 1:
                peeled.append(other)
    depths = np.zeros(len(neighbours), np.int64)
    depths[peeled] = np.arange(len(peeled), 0, -1)
    return depths

"""An optimal plan for a few robots in a small space, by A* over all their positions at once.

A re-auction gives each robot in turn its own best path, so it misses plans in which every robot
gives way a little. In a tight spot those are often the best.
"""

import heapq
import math
from collections.abc import Callable, Iterator

import numpy as np

from mapf_auction_ros.planning.market import Market
from mapf_auction_ros.planning.workspace import CellPaths

MAX_ROBOTS = 6
MAX_ARRANGEMENTS = 10**6

# A cell per robot; `~cell` once it has finished there.
State = tuple[int, ...]
# Sort key, flowtime, steps, state and parent. A plain tuple, as the search makes very many.
Entry = tuple[tuple[int, ...], int, int, State, State]


def is_small(market: Market) -> bool:
    robots, cells = len(market.bidders.starts), len(market.tiles.neighbours)
    return robots <= MAX_ROBOTS and math.perm(cells, robots) <= MAX_ARRANGEMENTS


class JointAStar:
    def __init__(self, market: Market, makespan: bool) -> None:
        table, offsets, stride = market.costs
        cells = np.arange(len(market.tiles.neighbours))
        self._distances = table[offsets[:, None] + cells * stride].tolist()
        self._moves = [
            [cell, *(other for other in around if other >= 0)]
            for cell, around in enumerate(market.tiles.onward.tolist())
        ]
        self._starts, self._goals = market.bidders.starts.tolist(), market.bidders.goals.tolist()
        self._rules, self._makespan = market.rules, makespan

    def run(self, may_go_on: Callable[[int], bool]) -> CellPaths | None:
        """The best plan, given that one exists; None if refused after so many expansions."""
        parents: dict[State, State] = {}
        queue: list[Entry] = [((), 0, 0, tuple(self._starts), ())]
        while may_go_on(len(parents)):
            _, flowtime, steps, state, parent = heapq.heappop(queue)
            while state in parents:
                _, flowtime, steps, state, parent = heapq.heappop(queue)
            parents[state] = parent
            if max(state) < 0:
                return self._paths(parents, state)
            for following in self._successors(state, ()):
                if following not in parents:
                    left = [d[cell] for d, cell in zip(self._distances, following) if cell >= 0]
                    spent, step = flowtime + len(left), steps + bool(left)
                    makespan = step + max(left, default=0) if self._makespan else 0
                    key = makespan, spent + sum(left), -spent
                    heapq.heappush(queue, (key, spent, step, following, state))
        return None

    def _successors(self, state: State, moved: State) -> Iterator[State]:
        """Every way to complete a step in which the first robots have already moved."""
        robot = len(moved)
        if robot == len(state):
            yield moved
            return
        cell, stay = state[robot], self._rules.stay
        if cell < 0:
            yield from self._successors(state, (*moved, cell))
            return
        if cell == self._goals[robot] and not (stay and cell in moved):
            yield from self._successors(state, (*moved, ~cell))
        for target in self._moves[cell]:
            if target in moved or (stay and (~target in moved or ~target in state)):
                continue
            if not self._closes_loop(state, moved, target):
                yield from self._successors(state, (*moved, target))

    def _closes_loop(self, state: State, moved: State, target: int) -> bool:
        robot = len(moved)
        for _ in range(1 if self._rules.rotations else robot):
            if target < 0 or target not in state[:robot]:
                return False
            target = moved[state.index(target)]
            if target == state[robot]:
                return True
        return False

    @staticmethod
    def _paths(parents: dict[State, State], state: State) -> CellPaths:
        history = []
        while state:
            history.append(state)
            state = parents[state]
        return [path[path >= 0] for path in np.array(history[::-1], np.int32).T]

"""Spends the time that is left on re-auctions, on one core or several."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from mapf_auction_ros.planning.budget import SLICE, Budget
from mapf_auction_ros.planning.graph import Steps
from mapf_auction_ros.planning.improvement.joint_astar import JointAStar, is_small
from mapf_auction_ros.planning.improvement.neighbourhoods import new_group
from mapf_auction_ros.planning.improvement.plan_merging import copy_plan, merge_plan
from mapf_auction_ros.planning.improvement.reauction import Aim, reauction
from mapf_auction_ros.planning.market import Market, Paths
from mapf_auction_ros.planning.options import Options
from mapf_auction_ros.planning.workspace import Workspace

# Told the seconds elapsed and the best value of the objective so far.
Progress = Callable[[float, int], None]

START_TEMPERATURE = 2.5  # steps of flowtime; it falls evenly to zero
MAX_EXPANSIONS = 50_000  # of the exact search, which bounds its memory
WRAP_UP = 2e-8  # seconds per robot and step, kept back for validating the plan
SLICES_PER_ROUND = 4  # between merges of the workers' plans


class Improver:
    def __init__(self, workspace: Workspace, options: Options, budget: Budget) -> None:
        self._workspace, self._options, self._budget = workspace, options, budget
        horizon = workspace.last_step if options.horizon is None else int(options.horizon)
        makespan = options.objective == "makespan"
        self._aim = Aim(makespan, min(horizon, workspace.last_step), 0.0, False)
        self._limit = 2**62 if options.attempts is None else int(options.attempts)
        self.attempts, self.optimal = 0, False

    def run(self, rescued: bool, progress: Progress | None) -> None:
        options, workspace = self._options, self._workspace
        if len(workspace.market.paths.arrival) == 1:  # a lone robot's bid is the best there is
            self.optimal = True
            return
        if not options.plain:
            self.optimal = self._search_exactly()
            if options.straight and (rescued or self.optimal):
                self._straighten()
            if not self.optimal:
                self._reauction(progress)
        market = workspace.market
        reached, bound = self._score(market.paths.arrival), self._score(market.bidders.shortest)
        self.optimal |= reached[0] == bound[0]

    def _search_exactly(self) -> bool:
        """Where the instance is tiny, try for an optimal plan in half the time that is left."""
        workspace, options, budget = self._workspace, self._options, self._budget
        market = workspace.market
        if workspace.has_holds or options.horizon is not None or not is_small(market):
            return False
        if np.array_equal(market.paths.arrival, market.bidders.shortest):
            return False
        until = (budget.elapsed() + options.time_limit) / 2

        def may_go_on(expanded: int) -> bool:
            if expanded >= min(self._limit, MAX_EXPANSIONS):
                return False
            return expanded % 4 > 0 or (budget.elapsed() < until and not budget.stopped())

        paths = JointAStar(market, self._aim.makespan).run(may_go_on)
        if paths is not None:
            workspace.adopt(paths)
        return paths is not None

    def _straighten(self) -> None:
        """Plan each robot again alone, twice over: only the sweep minds turns."""
        market, aim = self._workspace.market, self._aim._replace(singly=True)
        group, done, end = new_group(market), 0, 2 * len(market.paths.arrival)
        while done < end and self._budget.remains():
            done = reauction(market, group, aim, done, end, SLICE)

    def _reauction(self, progress: Progress | None) -> None:
        """Leave in the workspace the best plan found within the time limit."""
        arrival, began = self._workspace.market.paths.arrival, self._budget.elapsed()
        until = self._options.time_limit - WRAP_UP * len(arrival) * int(arrival.max())
        if began >= until or not self._limit:
            return
        markets = [self._workspace.market]
        for worker in range(1, self._options.workers):
            markets.append(self._workspace.fork(int(self._options.seed) + (worker << 32)))
        groups, made = [new_group(market) for market in markets], [0] * len(markets)
        best = markets[0].paths.copy()
        work = SLICE if len(markets) == 1 else SLICES_PER_ROUND * SLICE

        def work_on(worker: int) -> int:
            return reauction(markets[worker], groups[worker], aim, made[worker], self._limit, work)

        now, ideal = began, self._score(markets[0].bidders.shortest)
        with ThreadPoolExecutor(len(markets)) as pool:
            while now < until and min(made) < self._limit and not self._budget.stopped():
                if self._score(best.arrival) == ideal:
                    break
                # Where the work is fixed, the clock must have no say in the result.
                fixed = self._options.attempts is not None
                spent = min(made) / self._limit if fixed else (now - began) / (until - began)
                aim = self._aim._replace(temperature=START_TEMPERATURE * (1 - spent))
                others = pool.map(work_on, range(1, len(markets)))
                made = [work_on(0), *others]
                leader = self._merge(markets)
                if self._score(leader.arrival) < self._score(best.arrival):
                    np.copyto(best.cells, leader.cells)
                    np.copyto(best.arrival, leader.arrival)
                now = self._budget.elapsed()
                if progress is not None:
                    progress(now, self._score(best.arrival)[0])
        self.attempts = sum(made)
        copy_plan(markets[0], best)

    def _merge(self, markets: list[Market]) -> Paths:
        """Merge the others' gains into the best plan, and give the result to every worker."""
        leader, *others = sorted(markets, key=lambda market: self._score(market.paths.arrival))
        for other in others:
            ceiling = (
                int(leader.paths.arrival.max()) - 1 if self._aim.makespan else self._aim.horizon
            )
            merge_plan(leader, other.paths.copy(), ceiling)
        for other in others:
            copy_plan(other, leader.paths)
        return leader.paths

    def _score(self, arrival: Steps) -> tuple[int, ...]:
        flowtime = int(arrival.sum())
        return (int(arrival.max()), flowtime) if self._aim.makespan else (flowtime,)

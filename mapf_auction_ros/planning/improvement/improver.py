"""Spends the time that is left on re-auctions, on one core or several."""

from collections.abc import Callable

import numpy as np

from mapf_auction_ros.planning.budget import Budget
from mapf_auction_ros.planning.graph import Steps
from mapf_auction_ros.planning.improvement.copies import copy_paths, copy_plan
from mapf_auction_ros.planning.improvement.joint_astar import JointAStar, is_small
from mapf_auction_ros.planning.improvement.reauction import Aim
from mapf_auction_ros.planning.improvement.team import Team
from mapf_auction_ros.planning.market import new_paths
from mapf_auction_ros.planning.options import Options
from mapf_auction_ros.planning.workspace import Workspace

# Told the seconds elapsed and the best value of the objective so far.
Progress = Callable[[float, int], None]

START_TEMPERATURE = 2.5  # steps of flowtime; it falls evenly to zero
MAX_EXPANSIONS = 50_000  # of the exact search, which bounds its memory
WRAP_UP = 2e-8  # seconds per robot and step, kept back for validating the plan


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
        end = 2 * len(self._workspace.market.paths.arrival)
        with Team(self._workspace, 1, 0, end) as team:
            while team.made[0] < end and self._budget.remains():
                team.work(self._aim._replace(singly=True))

    def _reauction(self, progress: Progress | None) -> None:
        """Leave in the workspace the best plan found within the time limit."""
        arrival, began = self._workspace.market.paths.arrival, self._budget.elapsed()
        until = self._options.time_limit - WRAP_UP * len(arrival) * int(arrival.max())
        if began >= until or not self._limit:
            return
        market = self._workspace.market
        best = new_paths(*market.paths.cells.shape)
        copy_paths(best, market.paths, market.paths.reserved)
        now, ideal = began, self._score(market.bidders.shortest)
        workers, seed = int(self._options.workers), int(self._options.seed)
        with Team(self._workspace, workers, seed, self._options.attempts) as team:
            while now < until and min(team.made) < self._limit and not self._budget.stopped():
                if self._score(best.arrival) == ideal:
                    break
                # Where the work is fixed, the clock must have no say in the result.
                fixed = self._options.attempts is not None
                spent = min(team.made) / self._limit if fixed else (now - began) / (until - began)
                team.work(self._aim._replace(temperature=float(START_TEMPERATURE * (1 - spent))))
                if self._score(market.paths.arrival) < self._score(best.arrival):
                    copy_paths(best, market.paths, team.changed)
                    team.changed[:] = False
                now = self._budget.elapsed()
                if progress is not None:
                    progress(now, self._score(best.arrival)[0])
        self.attempts = int(team.made.sum())
        copy_plan(market, best, team.changed)

    def _score(self, arrival: Steps) -> tuple[int, ...]:
        flowtime = int(arrival.sum())
        return (int(arrival.max()), flowtime) if self._aim.makespan else (flowtime,)

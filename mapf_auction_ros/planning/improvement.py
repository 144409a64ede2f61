"""Spends the time that is left on re-auctions."""

from collections.abc import Callable

from mapf_auction_ros.planning.budget import SLICE, Budget
from mapf_auction_ros.planning.options import Options
from mapf_auction_ros.planning.reauction import new_group, reauction, replan_each
from mapf_auction_ros.planning.workspace import CellPaths, Workspace

Progress = Callable[[float, int], None]


def tidy(workspace: Workspace, budget: Budget) -> None:
    market, group = workspace.market, new_group(workspace.market)
    for _ in range(2):
        robot = 0
        while robot < len(market.paths.arrival):
            robot = replan_each(market, group, robot, SLICE)


class Improver:
    def __init__(
        self, workspace: Workspace, options: Options, budget: Budget, progress: Progress | None
    ) -> None:
        self._workspace, self._options, self._budget = workspace, options, budget
        self.attempts, self.optimal = 0, False

    def run(self) -> CellPaths:
        workspace, options, budget = self._workspace, self._options, self._budget
        market, group = workspace.market, new_group(workspace.market)
        left = 2**62 if options.attempts is None else options.attempts
        if options.plain or len(market.paths.arrival) == 1:
            left = 0
        while self.attempts < left and budget.elapsed() < options.time_limit:
            if budget.stopped() or (market.paths.arrival == market.bidders.shortest).all():
                break
            self.attempts += reauction(
                market, group, workspace.last_step, 0.0, left - self.attempts, SLICE
            )
        return workspace.paths()

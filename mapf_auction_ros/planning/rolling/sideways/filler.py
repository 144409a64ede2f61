"""PIBT fills the window, so that there is always a move, and re-auctions improve it."""

import numpy as np

from mapf_auction_ros.arrays import Indices
from mapf_auction_ros.kernels.random_numbers import new_rng
from mapf_auction_ros.planning.graph import VertexPaths, Vertices
from mapf_auction_ros.planning.pibt import Costs, new_crowd
from mapf_auction_ros.planning.rolling.call import Call, Timer
from mapf_auction_ros.planning.rolling.priorities import Priorities
from mapf_auction_ros.planning.rolling.roads import Roads
from mapf_auction_ros.planning.rolling.sideways.cost_to_go import CostToGo
from mapf_auction_ros.planning.rolling.sideways.cost_updates import CostUpdater
from mapf_auction_ros.planning.rolling.sideways.window import (
    Window,
    fill_by_pibt,
    new_window,
    reserve_all,
)
from mapf_auction_ros.planning.rolling.sideways.window_auction import reauction
from mapf_auction_ros.planning.rolling.sideways.window_bid import new_search
from mapf_auction_ros.planning.rolling.tolls import TollRates

DEFAULT_WINDOW = 5
KEPT_STEPS = 4  # of the last window, at most; later ones were planned knowing too little
NEW_ROUTES_SHARE, RENEWALS_SHARE = 0.75, 0.25  # of the time limit, by which each must end
SLICE = 2_500  # search steps between looks at the clock: about half a millisecond


class SidewaysFiller:
    RATES = TollRates(oncoming=0.15, head_on=0.07, crossing=0.45, sharing=0.11, easing=0.0)

    def __init__(
        self, roads: Roads, steps: int | None, seed: int, rotations: bool, sign: int, effort: int
    ) -> None:
        self._roads, self._steps = roads, steps or DEFAULT_WINDOW
        self._rotations, self._sign, self._effort = rotations, sign, effort
        self._updater, self.priorities = CostUpdater(roads), Priorities(seed)
        self._search, self._rng = new_search(len(roads.vertices), self._steps), new_rng(seed)
        self._holder = np.empty((len(roads.vertices), self._steps + 1), np.int32)
        self._last: Window | None = None  # if it was improved
        self._last_identities = np.zeros(0, np.int64)

    def fill(self, call: Call) -> VertexPaths:
        lasts = call.timer.lasts
        to_go = self._updater.update(call, lasts(NEW_ROUTES_SHARE), lasts(RENEWALS_SHARE))
        self.priorities.update(call, to_go.moves)
        window = self._open_window(to_go, call.identities)
        self._last = window if self._improve(window, to_go, call.timer) else None
        self._last_identities = call.identities
        return window.paths

    def route(self, vertex: int, goal: int) -> Vertices | None:
        return self._updater.route(vertex, goal)

    def _open_window(self, to_go: CostToGo, identities: Indices) -> Window:
        tolls, priorities = self._roads.tolls, self.priorities
        paths = np.empty((len(to_go.starts), self._steps + 1), np.int32)
        paths[:, 0] = to_go.starts
        kept = self._keep_steps(paths, identities)
        first_moves = to_go.tables[to_go.offsets + to_go.starts] & 3
        leaving = (to_go.moves > 0) & (first_moves == self._roads.exits[to_go.starts])
        crowd, pushes = new_crowd(tolls.open, to_go.goals, self._rotations)
        crowd.stays[:] = priorities.stays
        order = priorities.order(to_go.moves, self._sign, leaving)
        costs = Costs(to_go.tables, to_go.offsets, 1)
        fill_by_pibt(paths, kept, crowd, pushes, costs, order, self._rng)
        window = new_window(paths, priorities.weights(leaving), self._holder)
        if priorities.stuck.any() and priorities.stays.any():
            # Fetching a parked robot out of a dead end costs more than a window can repay, so
            # re-auction would undo it. Both keep what PIBT gave them.
            shared = np.intersect1d(
                paths[priorities.stuck], paths[priorities.stays & ~priorities.stuck]
            )
            window.firm[:] = np.isin(paths, shared).any(axis=1)
        reserve_all(window, tolls, to_go)
        return window

    def _keep_steps(self, paths: VertexPaths, identities: Indices) -> int:
        """Carry on with the last window, if it was improved and all have taken one step of it."""
        if self._last is None or not np.array_equal(identities, self._last_identities):
            return 0
        rest = self._last.paths[:, 1 : KEPT_STEPS + 2]
        if not np.array_equal(rest[:, 0], paths[:, 0]) or not self._roads.are_open(rest):
            return 0
        paths[:, : rest.shape[1]] = rest
        return rest.shape[1] - 1

    def _improve(self, window: Window, to_go: CostToGo, timer: Timer) -> bool:
        """Returns whether there was any time, and need, to re-auction."""
        enough, work = self._effort * np.count_nonzero(window.regret[~window.firm]), 0
        tolls = self._roads.tolls
        while work < enough and timer.spent() < 1:
            reauction(window, tolls, to_go, self._search, SLICE, self._rotations, self._rng)
            work += SLICE
        return work > 0

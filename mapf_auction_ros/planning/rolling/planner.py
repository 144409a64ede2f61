"""Plan only the next few steps of a fleet whose goals keep changing.

Tolls steer each robot's route, PIBT fills the window so that there is always a move, and
re-auctions improve it for as long as the time lasts.
"""

import time
from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from mapf_auction_ros.arrays import Flags, Indices
from mapf_auction_ros.errors import InputError
from mapf_auction_ros.kernels.random_numbers import new_rng
from mapf_auction_ros.planning.auction.auctioneers import AUCTIONEERS, DEFAULT_AUCTIONEER
from mapf_auction_ros.planning.graph import Graph, VertexPaths, Vertices
from mapf_auction_ros.planning.pibt import STAY, Costs, new_crowd
from mapf_auction_ros.planning.rolling.cost_to_go import CostToGo
from mapf_auction_ros.planning.rolling.cost_updates import CostUpdater
from mapf_auction_ros.planning.rolling.dead_ends import find_exits
from mapf_auction_ros.planning.rolling.priorities import Priorities
from mapf_auction_ros.planning.rolling.tolls import Directions, new_toll_graph
from mapf_auction_ros.planning.rolling.window import Window, fill_by_pibt, new_window, reserve_all
from mapf_auction_ros.planning.rolling.window_auction import reauction
from mapf_auction_ros.planning.rolling.window_bid import MAX_WINDOW, new_search

DEFAULT_WINDOW = 5
KEPT_STEPS = 4  # of the last window, at most; later ones were planned knowing too little
NEW_ROUTES_SHARE, RENEWALS_SHARE = 0.75, 0.25  # of the time limit, by which each must end
SLICE = 2_500  # search steps between looks at the clock: about half a millisecond
ENOUGH_WORK = 1_500  # search steps per delayed robot, beyond which little is gained


class RollingPlanner:
    """Call `plan` again and again. With `straight`, a turn costs as much as a step."""

    def __init__(
        self,
        graph: Graph,
        window: int = DEFAULT_WINDOW,
        seed: int = 0,
        rotations: bool = True,
        auctioneer: str = DEFAULT_AUCTIONEER,
        straight: bool = False,
    ) -> None:
        if not 1 <= window <= MAX_WINDOW:
            raise InputError(f"window must be from 1 to {MAX_WINDOW} steps, not {window}")
        if auctioneer not in AUCTIONEERS:
            choices = ", ".join(AUCTIONEERS)
            raise InputError(f"auctioneer must be one of {choices}, not {auctioneer!r}")
        self._graph = self._open_graph = graph
        self._steps, self._rotations, self._sign = window, bool(rotations), AUCTIONEERS[auctioneer]
        # Kernels see only the free vertices. The spare last entry maps -1 to itself.
        self._vertices = np.flatnonzero(graph.free).astype(np.int32)
        self._numbers = np.full(graph.free.size + 1, -1, np.int32)
        self._numbers[self._vertices] = np.arange(len(self._vertices))
        self._toll_graph = new_toll_graph(self._numbers[graph.neighbours[self._vertices]], straight)
        self._exits = find_exits(self._toll_graph.open)
        self._updater, self._priorities = CostUpdater(self._toll_graph), Priorities(seed)
        self._search, self._rng = new_search(len(self._vertices), window), new_rng(seed)
        self._holder = np.empty((len(self._vertices), window + 1), np.int32)
        self._blocked = self._last_identities = np.zeros(0, np.int64)
        self._last: Window | None = None
        self._improved = False

    def plan(
        self,
        starts: ArrayLike,
        goals: ArrayLike,
        time_limit: float,
        blocked: ArrayLike | None = None,
        clock: Callable[[], float] = time.perf_counter,
        identities: ArrayLike | None = None,
    ) -> VertexPaths:
        """Collision-free paths, `[robot, step]`, that begin at `starts`. Goals may repeat.

        Nobody enters or leaves a `blocked` vertex. A robot with no way to its goal waits, and gives
        way. `identities` are small numbers that stay with the robots from call to call, by default
        their rows.
        """
        began = clock()

        def lasts(share: float) -> Callable[[], bool]:
            return lambda: clock() - began < share * time_limit

        starts, goals, identities = self._checked(starts, goals, identities)
        if not len(starts):
            return np.zeros((0, self._steps + 1), np.int32)
        self._updater.make_room(int(identities.max()) + 1)
        self._block(np.unique(np.asarray([] if blocked is None else blocked, np.int64)))
        goals = np.where(self._can_approach(starts, goals), goals, starts)
        to_go = self._updater.update(
            identities,
            self._numbers[starts],
            self._numbers[goals],
            lasts(NEW_ROUTES_SHARE),
            lasts(RENEWALS_SHARE),
        )
        excused = ~self._open_graph.free.ravel()[goals]
        self._priorities.update(identities, goals, starts == goals, excused, to_go.moves)
        window = self._open_window(to_go)
        self._improved = self._improve(window, to_go, lasts(1.0))
        self._last, self._last_identities = window, identities
        return self._vertices[window.paths]

    def onward(self, vertex: int, goal: int) -> Vertices:
        """The way on from a vertex to a goal, ignoring robots; both ends included."""
        component = self._graph.component
        if component[vertex] < 0 or component[vertex] != component[goal]:
            here, there = self._graph.describe(vertex), self._graph.describe(goal)
            raise InputError(f"there is no way from {here} to {there}")
        route = self._updater.route(int(self._numbers[vertex]), int(self._numbers[goal]))
        return self._vertices[route]

    def _checked(
        self, starts: ArrayLike, goals: ArrayLike, identities: ArrayLike | None
    ) -> tuple[Indices, Indices, Indices]:
        starts, goals = np.asarray(starts, np.int64), np.asarray(goals, np.int64)
        names = np.arange(starts.size) if identities is None else np.array(identities, np.int64)
        if starts.ndim != 1 or not starts.shape == goals.shape == names.shape:
            raise InputError("each robot needs one start, one goal and one identity")
        for kind, vertices in ("start", starts), ("goal", goals):
            bad = self._numbers[vertices.clip(-1, self._graph.free.size)] < 0
            if bad.any():
                raise InputError(f"the {kind} of robot {bad.argmax()} is not a free vertex")
        if len(np.unique(starts)) < len(starts):
            raise InputError("two robots have the same start")
        if len(np.unique(names)) < len(names) or (names < 0).any():
            raise InputError("identities must be different, and not negative")
        return starts, goals, names

    def _block(self, blocked: Indices) -> None:
        if not np.array_equal(blocked, self._blocked):
            if len(blocked) and not 0 <= blocked[0] <= blocked[-1] < self._graph.free.size:
                raise InputError("a blocked vertex is off the map")
            self._blocked, self._open_graph = blocked, self._graph.without(blocked)
            self._toll_graph.open[:] = self._numbers[self._open_graph.neighbours[self._vertices]]
            self._exits = find_exits(self._toll_graph.open)

    def _can_approach(self, starts: Indices, goals: Indices) -> Flags:
        """Whether there is a way to the goal or, as it may be blocked, to beside it."""
        component, beside = self._open_graph.component, self._graph.neighbours[goals]
        connected = (beside >= 0) & (component[beside] == component[starts, None])
        return connected.any(axis=1) & (component[starts] >= 0)

    def _open_window(self, to_go: CostToGo) -> Window:
        paths = np.empty((len(to_go.starts), self._steps + 1), np.int32)
        paths[:, 0] = to_go.starts
        kept = self._keep_steps(paths, to_go.identities)
        priorities, first_moves = self._priorities, to_go.tables[to_go.identities, to_go.starts] & 3
        leaving = (to_go.moves > 0) & (first_moves == self._exits[to_go.starts])
        crowd, pushes = new_crowd(self._toll_graph.open, to_go.goals, self._rotations)
        crowd.stays[:] = priorities.stays
        costs = Costs(to_go.tables.ravel(), to_go.identities * len(self._vertices), 1)
        order = priorities.order(to_go.moves, self._sign, leaving)
        fill_by_pibt(paths, kept, crowd, pushes, costs, order, self._rng)
        window = new_window(paths, self._headings(to_go), priorities.weights(leaving), self._holder)
        if priorities.stuck.any() and priorities.stays.any():
            # Fetching a parked robot out of a dead end costs more than a window can repay, so
            # re-auction would undo it. Both keep what PIBT gave them.
            shared = np.intersect1d(
                paths[priorities.stuck], paths[priorities.stays & ~priorities.stuck]
            )
            window.firm[:] = np.isin(paths, shared).any(axis=1)
        reserve_all(window, self._toll_graph, to_go)
        return window

    def _keep_steps(self, paths: VertexPaths, identities: Indices) -> int:
        """Carry on with the last window, if it was improved and all have taken one step of it."""
        same_robots = np.array_equal(identities, self._last_identities)
        if self._last is None or not self._improved or not same_robots:
            return 0
        rest = self._last.paths[:, 1 : KEPT_STEPS + 2]
        touching = rest[np.isin(self._vertices[rest], self._blocked).any(axis=1)]
        if not np.array_equal(rest[:, 0], paths[:, 0]) or (touching != touching[:, :1]).any():
            return 0
        paths[:, : rest.shape[1]] = rest
        return rest.shape[1] - 1

    def _headings(self, to_go: CostToGo) -> Directions:
        """The way each robot faces, if it came to its start along its last window."""
        headings = np.full(len(to_go.starts), STAY, np.int8)
        if self._last is None or not self._toll_graph.turn:
            return headings
        _, robots, rows = np.intersect1d(
            to_go.identities, self._last_identities, return_indices=True
        )
        paths, starts = self._last.paths[rows], to_go.starts[robots, None]
        steps = (paths == starts).argmax(axis=1)
        moved = self._toll_graph.neighbours[paths[np.arange(len(rows)), steps - 1]] == starts
        unmoved = np.where(paths[:, 0] == starts[:, 0], self._last.headings[rows], STAY)
        headings[robots] = np.where(steps > 0, moved.argmax(axis=1), unmoved)
        return headings

    def _improve(self, window: Window, to_go: CostToGo, may_go_on: Callable[[], bool]) -> bool:
        """Returns whether there was any time, and need, to re-auction."""
        enough, work = ENOUGH_WORK * np.count_nonzero(window.regret[~window.firm]), 0
        while work < enough and may_go_on():
            reauction(
                window, self._toll_graph, to_go, self._search, SLICE, self._rotations, self._rng
            )
            work += SLICE
        return work > 0


def compile_rolling_kernels() -> None:
    """After this, nothing that a RollingPlanner calls has to be compiled."""
    planner = RollingPlanner(Graph(np.ones((2, 3), bool)[:1]))
    planner.plan([0, 2], [2, 0], 1.0, blocked=[1])
    planner.plan([0, 2], [2, 0], 1.0, clock=lambda: 0.0)
    planner.onward(0, 2)
    planner.onward(0, 1)

"""What is left of the last window, and then standing still, is safe. Auctions do the rest."""

import numpy as np
from numpy.typing import NDArray

from mapf_auction_ros.arrays import Flags, Floats, Indices
from mapf_auction_ros.kernels.random_numbers import new_rng
from mapf_auction_ros.planning.graph import Steps, VertexPaths, Vertices
from mapf_auction_ros.planning.rolling.call import Call, Timer
from mapf_auction_ros.planning.rolling.guidance.guides import Guides
from mapf_auction_ros.planning.rolling.priorities import Priorities
from mapf_auction_ros.planning.rolling.roads import Roads
from mapf_auction_ros.planning.rolling.tolls import STEP
from mapf_auction_ros.planning.rolling.window.auction import auction, new_chain
from mapf_auction_ros.planning.rolling.window.bid import WORK, new_search
from mapf_auction_ros.planning.rolling.window.pressure import Pressure
from mapf_auction_ros.planning.rolling.window.terms import STEPPING, TURNING, Terms, terms_for
from mapf_auction_ros.planning.rolling.window.window import WORTH_BITS, Window, reserve_all

SLICE = 5_000  # search steps between looks at the clock: about a third of a millisecond
LEAST_WORK_EACH, LEAST_WORK = 150, 30_000  # search steps whatever the time: the lesser counts
HEAT = 0.2  # waits: the mean loss that is accepted at the start of a call; none is at its end
SETTLING = 0.1  # the share of a call's crowding in the mean that the terms follow
NEAR = 30  # steps added to the way that a robot has left, in weighing its nearness


class Filler:
    def __init__(
        self,
        roads: Roads,
        steps: int | None,
        seed: int,
        rotations: bool,
        sign: int,
        effort: int,
        turn: float,
    ) -> None:
        self._roads, self._steps = roads, steps
        self._rotations, self._sign, self._effort = rotations, sign, effort
        self._fairness = TURNING if turn else STEPPING
        self._guides, self.priorities = Guides(roads, turn), Priorities(seed)
        self._pressure = Pressure(roads.tolls.neighbours)
        self._rng, self._search, self._chain = new_rng(seed), new_search(0), new_chain(0, 0)
        self._holder = np.empty((0, 0), np.int32)
        self._last: Window | None = None
        self._crowding: float | None = None
        self._next = 0  # in the order of bidding, so that a call goes on where the last ended

    @property
    def headings(self) -> VertexPaths:
        return np.zeros((0, 1), np.int32) if self._last is None else self._last.states & 3

    def fill(self, call: Call) -> VertexPaths:
        terms = self._terms(call.starts)
        guided = self._guides.update(call, terms.traffic)
        moves = self._guides.routes.costs[call.identities] * guided // STEP
        self.priorities.update(call, moves)
        states, goes_on = self._kept_states(call, self._steps or round(terms.steps))
        goals = np.where(guided, call.goals, np.int32(-1))
        is_new = goals != self._last.goals if goes_on and self._last else np.ones(len(goals), bool)
        leaving = self._are_leaving(call)
        window = self._open_window(states, call, goals, self._urgency(moves, leaving, terms), terms)
        order = self.priorities.order(moves, self._sign, leaving)
        self._improve(window, order[is_new[order]], call.timer)
        self._last = window
        return states >> 2

    def route(self, vertex: int, goal: int) -> Vertices | None:
        return self._guides.route(vertex, goal)

    def _terms(self, starts: Vertices) -> Terms:
        is_taken = np.zeros(len(self._roads.vertices) + 1, bool)
        is_taken[starts] = True
        beside = self._roads.tolls.neighbours.take(starts, axis=0)
        now = np.count_nonzero(is_taken.take(beside)) / max(int(np.count_nonzero(beside >= 0)), 1)
        before = now if self._crowding is None else self._crowding
        self._crowding = before + SETTLING * (now - before)
        return terms_for(self._crowding)

    def _kept_states(self, call: Call, steps: int) -> tuple[NDArray[np.int32], bool]:
        """The rest of the last window if all have taken one step of it, and whether they have."""
        last, rest = self._last, (call.starts * 4 + call.headings).astype(np.int32)[:, None]
        goes_on = (
            last is not None
            and np.array_equal(last.identities, call.identities)
            and np.array_equal(last.states[:, 1], rest[:, 0])
            and self._roads.are_open(last.states[:, 1:] >> 2)
        )
        if goes_on and last is not None:
            rest = last.states[:, 1:]
        states = rest.take(np.arange(steps + 1), axis=1, mode="clip")
        return states, goes_on

    def _are_leaving(self, call: Call) -> Flags:
        """Whose route begins toward the mouth of a dead end."""
        exits = self._roads.exits[call.starts]
        first = self._guides.routes.states[call.identities, 0]
        return (exits >= 0) & (first >> 2 == self._roads.tolls.neighbours[call.starts, exits])

    def _urgency(self, moves: Steps, leaving: Flags, terms: Terms) -> Floats:
        ages, stalled = self.priorities.ages(), self.priorities.stalled
        doubling_age, favoured, way_out = self._fairness
        overdue = (ages**2 + stalled**2) / doubling_age**2
        rank = np.empty(len(ages))
        rank[np.argsort(-overdue)] = np.arange(1, len(ages) + 1)
        by_time = 1 + np.minimum(overdue, (favoured / rank) ** 2)
        return (moves + NEAR) ** -terms.nearness * by_time * np.where(leaving, way_out, 1)

    def _open_window(
        self, states: NDArray[np.int32], call: Call, goals: Vertices, urgency: Floats, terms: Terms
    ) -> Window:
        robots, steps = len(states), states.shape[1] - 1
        if (robots, steps + 1) != (len(self._search.firm), self._holder.shape[1]):
            self._search, self._chain = new_search(robots), new_chain(robots, steps)
            self._holder = np.empty((len(self._roads.vertices), steps + 1), np.int32)
        worth = 2**WORTH_BITS * terms.discount ** np.arange(-1.0, steps)
        window = Window(
            states=states,
            regret=np.empty_like(states),
            holder=self._holder,
            identities=call.identities,
            goals=goals,
            urgency=urgency,
            worth=worth.astype(np.int64),
            tables=self._guides.tables,
            ahead=self._guides.open_ahead,
            toll=self._roads.tolls.toll.ravel(),
            climb=self._pressure.update(call.starts) * (STEP * urgency.mean()),
            wait=int(STEP * (1 + terms.idling)),
            terms=terms,
        )
        reserve_all(window)
        return window

    def _improve(self, window: Window, newcomers: Indices, timer: Timer) -> None:
        """Newcomers bid for whole windows, and then everyone in turn, as the heat falls to 0."""
        by_place = np.argsort(window.states[:, 0])  # neighbours in turn find their data cached
        hottest, counts = HEAT * window.wait, self._search.counts
        least, began = min(LEAST_WORK_EACH * len(by_place), LEAST_WORK), counts[WORK]
        tools = window, self._search, self._chain, self._rotations, self._rng
        opened, delayed = timer.spent(), np.count_nonzero(window.regret[:, -1])
        while window.regret[:, -1].any():
            work, spent = counts[WORK] - began, timer.spent()
            by_time = (spent - opened) / (1 - opened) if spent < 1 else 1.0
            progress = max(by_time, work / max(self._effort * delayed, 1))
            if progress >= 1 and work >= least:
                break
            if len(newcomers):
                newcomers = newcomers[auction(*tools, newcomers, 0, SLICE, 0.0, True) :]
            else:
                heat = hottest * max(1.0 - progress, 0.0)
                self._next = auction(*tools, by_place, self._next, SLICE, heat, False)

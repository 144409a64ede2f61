"""Keeps every robot's table and route up to date, as far as the time of each call allows."""

import itertools
from collections.abc import Iterator

import numpy as np

from mapf_auction_ros.arrays import Flags, Indices
from mapf_auction_ros.kernels.intrinsics import LANES
from mapf_auction_ros.planning.graph import Vertices
from mapf_auction_ros.planning.rolling.call import Call
from mapf_auction_ros.planning.rolling.guidance.routes import (
    END,
    MOVES,
    Routes,
    add_flows,
    trace_routes,
    whole_route,
)
from mapf_auction_ros.planning.rolling.guidance.tables import (
    DEAREST_TURN,
    FAR,
    FARTHEST,
    Tables,
    new_batch,
    pack,
    seed_goals,
    states_ahead,
    sweep,
)
from mapf_auction_ros.planning.rolling.roads import Roads, with_rows
from mapf_auction_ros.planning.rolling.tolls import STEP, set_all_tolls

NEW_TABLES_SHARE, RENEWALS_SHARE = 0.7, 0.25  # of the time limit, by which each must end
RENEWED_SHARE = 0.4  # of the tables, at most, in a call
BATCH_SHARE = 1 / 8  # of the fleet, at most: the routes of one batch cannot answer each other
LEAST_WORK = 150_000  # vertices to sweep for new tables whatever the time: a few milliseconds
BAND = 8_000  # vertices between looks at the clock
MOST_TRACED = 2_000  # routes in a call; a larger fleet takes turns
SAMPLE = 48  # tables that stand for the goals to come
HEADROOM = 64 * STEP  # a table whose costs come this near to the end may have been cut short
MOST_SHIFT = STEP.bit_length() - 1

Work = Iterator[int]  # yields the vertices that it has been through since it last did


class Guides:
    """On a large map a batch of tables may take longer than a call. The next goes on with it."""

    def __init__(self, roads: Roads, turn: float) -> None:
        self._roads, vertices = roads, len(roads.vertices)
        cost = int(np.clip(turn * STEP, STEP / 4, DEAREST_TURN)) & -2 if turn else 0
        no_rows = np.empty(0, np.int32)
        self.tables = Tables(np.empty((0, vertices), np.uint32), no_rows, cost, 1)
        self.routes = Routes(no_rows, np.empty((0, MOVES + 1), np.int32), no_rows)
        self.open_ahead = self._ahead = states_ahead(roads.tolls, roads.tolls.onward)
        self._open = roads.tolls.open
        self._renewed, self._calls = np.empty(0, np.int64), 0  # the call in which each was made
        self._traffic = 1.0  # what a route adds to the flows
        self._batch = new_batch(vertices)
        self._work: Work | None = None
        rows = np.r_[0, roads.graph.free.sum(axis=1).cumsum()]
        cuts = np.r_[0, np.flatnonzero(np.diff(rows[:-1] // BAND)) + 1, len(rows) - 1]
        self._bands = [rows[first : last + 1] for first, last in itertools.pairwise(cuts)]

    def update(self, call: Call, traffic: float) -> Flags:
        """Make tables for the robots that have none, then renew the oldest. Returns who has one."""
        identities, roads = call.identities, self._roads
        self._make_room(int(identities.max()) + 1)
        self._calls, self._traffic = self._calls + 1, traffic
        if self._open is not roads.tolls.open:
            self._open = roads.tolls.open
            self.open_ahead = states_ahead(roads.tolls, self._open)
        self.routes.starts[identities] = call.starts * 4 + call.headings
        guided = self.tables.goals[identities] == call.goals
        self._drop(identities[~guided])
        turns = len(identities) // MOST_TRACED + 1
        self._trace(identities[guided & (identities % turns == self._calls % turns)])
        roads.tolls.flow.fill(0)
        add_flows(roads.tolls, self.routes, identities, self._traffic)
        done = 0
        for work in self._all_work(call):
            done += work
            if done >= LEAST_WORK and call.timer.spent() >= NEW_TABLES_SHARE:
                break
        return self.tables.goals[identities] == call.goals

    def route(self, vertex: int, goal: int) -> Vertices | None:
        """The route in the newest table that leads from the vertex to the goal."""
        owners = np.flatnonzero(self.tables.goals == goal)
        owners = owners[self.tables.entries[owners, vertex] >> 16 <= FARTHEST]
        if not len(owners):
            return None
        newest = self.tables.entries[owners[self._renewed[owners].argmax()]]
        return whole_route(newest, self._ahead, vertex, goal)

    def _all_work(self, call: Call) -> Work:
        yield from self._go_on()
        identities = call.identities
        oldest = np.argsort(self._renewed[identities], kind="stable")
        guided = self.tables.goals[identities[oldest]] == call.goals[oldest]
        lost, sample = oldest[~guided], identities[oldest[guided][-SAMPLE:]]
        due = np.r_[lost, oldest[guided][: int(RENEWED_SHARE * len(oldest)) + 1]]
        size = int(np.clip(BATCH_SHARE * len(oldest), 1, LANES))
        for first in range(0, len(due), size):
            if first >= max(len(lost), 1) and call.timer.spent() >= RENEWALS_SHARE:
                return
            robots = due[first : first + size]
            self._work = self._measure(identities[robots], call.goals[robots], sample)
            yield from self._go_on()

    def _go_on(self) -> Work:
        """As `yield from`, but the work outlasts a loop that is broken off."""
        while self._work and (work := next(self._work, None)) is not None:
            yield work
        self._work = None

    def _measure(self, identities: Indices, goals: Vertices, sample: Indices) -> Work:
        """Give these robots their best answers to the routes of all the others."""
        roads, batch = self._roads, self._batch
        add_flows(roads.tolls, self.routes, identities, -self._traffic)
        self.routes.states[identities, 0] = END
        set_all_tolls(roads.tolls)
        for identity in identities[self._renewed[identities] == 0]:
            self.tables.entries[identity] = 0  # the system may take milliseconds to find the memory
            yield len(roads.vertices)
        for rows in self._bands:
            batch.costs[4 * rows[0] : 4 * rows[-1] + 1] = FAR
            yield int(rows[-1] - rows[0])
        seed_goals(batch, roads.tolls, self.tables, goals, roads.is_blocked, sample)
        for upward in itertools.cycle((False, True)):
            for rows in self._bands[:: -1 if upward else 1]:
                yield sweep(batch, roads.tolls, self.open_ahead, self.tables, rows, upward)
            if not batch.stale[:-1].any():
                break
        self._drop(identities)
        highest = 0
        for rows in self._bands:
            highest = max(highest, pack(batch, self.tables, identities, rows[0], rows[-1]))
            if rows is not self._bands[-1]:
                yield int(rows[-1] - rows[0])
        shift = self.tables.shift
        if highest + (HEADROOM >> shift) >= FARTHEST and shift < MOST_SHIFT:
            self.tables = self.tables._replace(shift=shift + 1)
            self._drop(np.arange(len(self._renewed)))
            return
        self.tables.goals[identities], self._renewed[identities] = goals, self._calls
        self._trace(identities)
        add_flows(roads.tolls, self.routes, identities, self._traffic)

    def _trace(self, identities: Indices) -> None:
        trace_routes(self.routes, self.tables, self._ahead, self.open_ahead, identities)

    def _drop(self, identities: Indices) -> None:
        self.tables.goals[identities], self.routes.states[identities, 0] = -1, END

    def _make_room(self, robots: int) -> None:
        if robots > (known := len(self._renewed)):
            entries = np.empty((robots, self.tables.entries.shape[1]), np.uint32)
            entries[:known] = self.tables.entries
            goals = with_rows(self.tables.goals, robots, -1)
            self.tables = self.tables._replace(entries=entries, goals=goals)
            self.routes = Routes._make(with_rows(column, robots, END) for column in self.routes)
            self._renewed = with_rows(self._renewed, robots, 0)

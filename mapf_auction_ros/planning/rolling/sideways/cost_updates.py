"""Keeps every robot's table up to date, as far as the time of each call allows."""

from collections.abc import Callable

import numpy as np

from mapf_auction_ros.arrays import Indices
from mapf_auction_ros.planning.graph import Vertices
from mapf_auction_ros.planning.rolling.call import Call
from mapf_auction_ros.planning.rolling.roads import Roads, with_rows
from mapf_auction_ros.planning.rolling.sideways.cost_to_go import (
    UNKNOWN,
    CostToGo,
    add_routes,
    reroute,
    trace,
)
from mapf_auction_ros.planning.rolling.tolls import STEP, set_all_tolls

FIRST_BATCH = 200_000  # vertices to search in a call whatever the time: a few milliseconds
BATCH = 30_000  # and between looks at the clock
RENEWED_SHARE = 0.25  # of the routes, at most, in a call
LARGE_FLEET, ITS_HORIZON = 2_000, 40  # robots and moves: following whole routes would take too long
SPARE_ROWS = 2  # before the first table


class CostUpdater:
    """Robots with no route share the spare rows, in which only the middle entry is 0.

    At the right offset, those are a table that holds a robot in place, and takes no time to make.
    """

    def __init__(self, roads: Roads) -> None:
        self._roads, self._vertices = roads, len(roads.vertices)
        self._tables = np.full((SPARE_ROWS, self._vertices), 4 * STEP, np.int32)
        self._tables[1, :1] = 0
        self._goals = np.empty(0, np.int32)  # that each table leads to
        self._renewed = np.empty(0, np.int64)  # the call in which it was made
        self._calls = 0

    def update(
        self, call: Call, may_add: Callable[[], bool], may_renew: Callable[[], bool]
    ) -> CostToGo:
        """Route the robots that have no route, then renew the oldest routes.

        A robot for which there is no way, or no time yet, is given its start as its goal.
        """
        identities, starts = call.identities, call.starts
        self._make_room(int(identities.max()) + 1)
        self._calls += 1
        moves = np.where(self._goals[identities] == call.goals, 0, -1).astype(np.int32)
        offsets = (identities + SPARE_ROWS) * self._vertices
        horizon = ITS_HORIZON if len(starts) > LARGE_FLEET else self._vertices
        to_go = CostToGo(self._tables.ravel(), offsets, starts, call.goals.copy(), moves, horizon)
        add_routes(self._roads.tolls, to_go)
        set_all_tolls(self._roads.tolls)
        oldest = np.argsort(self._renewed[identities], kind="stable")
        lost, routed = oldest[moves[oldest] < 0], oldest[moves[oldest] > 0]
        if self._reroute(to_go, identities, lost, FIRST_BATCH, may_add):
            due = routed[: int(RENEWED_SHARE * len(routed)) + 1]
            self._reroute(to_go, identities, due, BATCH, may_renew)
        idle = moves < 0
        self._goals[identities] = np.where(idle, -1, call.goals)
        to_go.goals[idle], moves[idle] = starts[idle], 0
        offsets[idle] = self._vertices - starts[idle]
        return to_go

    def route(self, vertex: int, goal: int) -> Vertices | None:
        """The route in the newest table that leads from the vertex to the goal."""
        tables, owners = self._tables[SPARE_ROWS:], np.flatnonzero(self._goals == goal)
        owners = owners[tables[owners, vertex] < UNKNOWN]
        if not len(owners):
            return None
        newest = tables[owners[self._renewed[owners].argmax()]]
        return trace(self._roads.tolls.neighbours, newest, vertex)

    def _reroute(
        self,
        to_go: CostToGo,
        identities: Indices,
        robots: Indices,
        work: int,
        may_go_on: Callable[[], bool],
    ) -> bool:
        """Returns whether the time lasted for them all."""
        while len(robots):
            count = max(work // self._vertices, 1)
            reroute(self._roads.tolls, to_go, robots[:count])
            self._renewed[identities[robots[:count]]] = self._calls
            robots, work = robots[count:], BATCH
            if not may_go_on():
                break
        return not len(robots)

    def _make_room(self, robots: int) -> None:
        if robots > len(self._goals):
            tables = np.empty((SPARE_ROWS + robots, self._vertices), np.int32)
            tables[: len(self._tables)] = self._tables
            self._tables = tables
            self._goals = with_rows(self._goals, robots, -1)
            self._renewed = with_rows(self._renewed, robots, 0)

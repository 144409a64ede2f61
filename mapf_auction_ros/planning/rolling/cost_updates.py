"""Keeps every robot's table up to date, as far as the time of each call allows."""

from collections.abc import Callable

import numpy as np

from mapf_auction_ros.arrays import Indices
from mapf_auction_ros.errors import InputError
from mapf_auction_ros.planning.graph import Vertices
from mapf_auction_ros.planning.rolling.cost_to_go import (
    UNKNOWN,
    CostToGo,
    measure,
    reroute,
    trace,
    update_tolls,
)
from mapf_auction_ros.planning.rolling.tolls import TollGraph

MAX_TABLE_ENTRIES = 2**29  # robots times vertices: 2 GiB
FIRST_BATCH = 200_000  # vertices to search in a call whatever the time: a few milliseconds
BATCH = 30_000  # and between looks at the clock
RENEWED_SHARE = 0.25  # of the routes, at most, in a call


class CostUpdater:
    def __init__(self, graph: TollGraph) -> None:
        self._toll_graph, self._vertices = graph, len(graph.neighbours)
        self._tables = np.empty((0, self._vertices), np.int32)
        self._goals = np.empty(0, np.int32)  # that each table leads to
        self._renewed = np.empty(0, np.int64)  # the call in which it last served a real goal
        self._calls = 0

    def update(
        self,
        identities: Indices,
        starts: Vertices,
        goals: Vertices,
        may_add: Callable[[], bool],
        may_renew: Callable[[], bool],
    ) -> CostToGo:
        """Route the robots that have no route, then renew the oldest routes.

        A robot for which there is no time yet is given its start as its goal.
        """
        self._calls += 1
        moves = np.where(self._goals[identities] == goals, 0, -1).astype(np.int32)
        to_go = CostToGo(self._tables, identities, starts, goals.copy(), moves)
        update_tolls(self._toll_graph, to_go)
        oldest = np.argsort(self._renewed[identities], kind="stable")
        lost = oldest[moves[oldest] < 0]
        routed = oldest[moves[oldest] > 0]
        left = self._reroute(to_go, lost, FIRST_BATCH, may_add)
        if len(left):
            to_go.goals[left] = starts[left]
            moves[left[self._goals[identities[left]] == starts[left]]] = 0
            reroute(self._toll_graph, to_go, left[moves[left] < 0])  # these searches end at once
        else:
            self._reroute(to_go, routed[: int(RENEWED_SHARE * len(routed)) + 1], BATCH, may_renew)
        self._goals[identities] = to_go.goals
        return to_go

    def route(self, vertex: int, goal: int) -> Vertices:
        """The route in the newest table that leads from the vertex to the goal, or a new one."""
        owners = np.flatnonzero(self._goals == goal)
        owners = owners[self._tables[owners, vertex] < UNKNOWN]
        if len(owners):
            table = self._tables[owners[self._renewed[owners].argmax()]]
        else:
            table = np.empty(self._vertices, np.int32)
            unblocked = self._toll_graph._replace(open=self._toll_graph.neighbours)
            measure(unblocked, np.int32(vertex), np.int32(goal), table)
        return trace(self._toll_graph.neighbours, table, vertex)

    def _reroute(
        self, to_go: CostToGo, robots: Indices, work: int, may_go_on: Callable[[], bool]
    ) -> Indices:
        """Returns the robots for which the time did not last."""
        while len(robots):
            count = max(work // self._vertices, 1)
            reroute(self._toll_graph, to_go, robots[:count])
            self._renewed[to_go.identities[robots[:count]]] = self._calls
            robots, work = robots[count:], BATCH
            if not may_go_on():
                break
        return robots

    def make_room(self, robots: int) -> None:
        known = len(self._goals)
        if robots <= known:
            return
        if robots * self._vertices > MAX_TABLE_ENTRIES:
            raise InputError(
                f"{robots:,} robots on {self._vertices:,} vertices are too many for a rolling "
                f"window: the limit on their product is {MAX_TABLE_ENTRIES:,}"
            )
        tables = np.empty((robots, self._vertices), np.int32)
        tables[:known] = self._tables
        self._tables = tables
        self._goals = np.pad(self._goals, (0, robots - known), constant_values=-1)
        self._renewed = np.pad(self._renewed, (0, robots - known))

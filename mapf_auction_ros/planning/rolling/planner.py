"""Plan only the next few steps of a fleet whose goals keep changing.

Tolls steer each robot's route, and auctions improve the window for as long as the time lasts.
"""

import time
from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from mapf_auction_ros.arrays import Indices
from mapf_auction_ros.errors import InputError
from mapf_auction_ros.planning.auction.auctioneers import AUCTIONEERS, DEFAULT_AUCTIONEER
from mapf_auction_ros.planning.graph import EAST, Graph, VertexPaths, Vertices
from mapf_auction_ros.planning.rolling.call import Call, Timer
from mapf_auction_ros.planning.rolling.roads import Roads
from mapf_auction_ros.planning.rolling.tolls import STEPPING_RATES, TURNING_RATES
from mapf_auction_ros.planning.rolling.window.filler import Filler
from mapf_auction_ros.planning.rolling.window.holders import MAX_WINDOW

QUICK_EFFORT = 1_500  # search steps per delayed robot and call, which bring most of the gain


class RollingPlanner:
    """Call `plan` again and again.

    With a `turn` of 0, robots step to any neighbour. Otherwise they drive forward only, and a
    quarter turn takes a step of the window and costs `turn` steps. The `window` is in steps; by
    default it suits the robots and the crowd. A call ends early once it has spent its `effort`.
    """

    def __init__(
        self,
        graph: Graph,
        window: int | None = None,
        seed: int = 0,
        rotations: bool = True,
        auctioneer: str = DEFAULT_AUCTIONEER,
        turn: float = 0.0,
        effort: int = QUICK_EFFORT,
    ) -> None:
        if window is not None and not 1 <= window <= MAX_WINDOW:
            raise InputError(f"window must be from 1 to {MAX_WINDOW} steps, not {window}")
        if auctioneer not in AUCTIONEERS:
            choices = ", ".join(AUCTIONEERS)
            raise InputError(f"auctioneer must be one of {choices}, not {auctioneer!r}")
        if not turn >= 0:
            raise InputError(f"a turn must cost 0 or more steps, not {turn}")
        self._roads = Roads(graph, TURNING_RATES if turn else STEPPING_RATES)
        sign = AUCTIONEERS[auctioneer]
        self._filler = Filler(self._roads, window, seed, bool(rotations), sign, effort, turn)
        self._turns = turn > 0
        self._window = window or 1

    def plan(
        self,
        starts: ArrayLike,
        goals: ArrayLike,
        time_limit: float,
        blocked: ArrayLike | None = None,
        clock: Callable[[], float] = time.perf_counter,
        identities: ArrayLike | None = None,
        headings: ArrayLike | None = None,
    ) -> VertexPaths:
        """Collision-free paths, `[robot, step]`, that begin at `starts`. Goals may repeat.

        Nobody enters or leaves a `blocked` vertex. A robot with no way to its goal waits, and gives
        way. `identities` are small numbers that stay with the robots from call to call, by default
        their rows. `headings` are the columns of `Graph.neighbours` that they face, or else east.
        """
        timer, roads = Timer(time_limit, clock), self._roads
        starts, goals, identities = self._checked(starts, goals, identities)
        facing = np.full(len(starts), EAST) if headings is None else np.asarray(headings, np.int64)
        if facing.shape != starts.shape or (facing >> 2).any():
            raise InputError("each robot needs one heading, from 0 to 3")
        facing = facing if self._turns else np.zeros_like(facing)
        if not len(starts):
            return np.zeros((0, self._window + 1), np.int32)
        roads.check_room(int(identities.max()) + 1)
        roads.block(np.unique(np.asarray([] if blocked is None else blocked, np.int64)))
        goals = roads.numbers[np.where(roads.can_approach(starts, goals), goals, starts)]
        call = Call(
            identities, roads.numbers[starts], facing, goals, roads.is_blocked[goals], timer
        )
        return roads.vertices[self._filler.fill(call)]

    @property
    def headings(self) -> VertexPaths:
        """The way that robots face, `[robot, step]`, in the last window. They must have turns."""
        return self._filler.headings

    @property
    def stalled(self) -> Indices:
        """For each robot of the last call, the calls since it got nearer to its goal."""
        return self._filler.priorities.stalled

    def onward(self, vertex: int, goal: int) -> Vertices:
        """The way on from a vertex to a goal, ignoring robots; both ends included."""
        roads, route = self._roads, None
        if roads.graph.component[vertex] == roads.graph.component[goal] >= 0:
            known = self._filler.route(int(roads.numbers[vertex]), int(roads.numbers[goal]))
            route = (
                roads.graph.shortest_route(vertex, goal) if known is None else roads.vertices[known]
            )
        if route is None:
            here, there = roads.graph.describe(vertex), roads.graph.describe(goal)
            raise InputError(f"there is no way from {here} to {there}")
        return route

    def _checked(
        self, starts: ArrayLike, goals: ArrayLike, identities: ArrayLike | None
    ) -> tuple[Indices, Indices, Indices]:
        starts, goals = np.asarray(starts, np.int64), np.asarray(goals, np.int64)
        names = np.arange(starts.size) if identities is None else np.array(identities, np.int64)
        if starts.ndim != 1 or not starts.shape == goals.shape == names.shape:
            raise InputError("each robot needs one start, one goal and one identity")
        for kind, vertices in ("start", starts), ("goal", goals):
            bad = self._roads.numbers[vertices.clip(-1, self._roads.graph.free.size)] < 0
            if bad.any():
                raise InputError(f"the {kind} of robot {bad.argmax()} is not a free vertex")
        if not np.diff(np.sort(starts)).all():
            raise InputError("two robots have the same start")
        if not np.diff(np.sort(names)).all() or (names < 0).any():
            raise InputError("identities must be different, and not negative")
        return starts, goals, names


def compile_rolling_kernels() -> None:
    """After this, nothing that a RollingPlanner calls has to be compiled."""
    planner = RollingPlanner(Graph(np.ones((2, 3), bool)[:1]), turn=1.0)
    planner.plan([0, 2], [2, 0], 1.0, blocked=[1])
    planner.plan([0, 2], [2, 0], 1.0, clock=lambda: 0.0)
    planner.onward(0, 2)
    planner.onward(0, 1)

"""The solver's stages in order: auction, promotion, rescue, re-auction, validation."""

import time
from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from mapf_auction_ros.arrays import Indices
from mapf_auction_ros.errors import InputError
from mapf_auction_ros.planning.budget import Budget
from mapf_auction_ros.planning.first_plan import first_plan
from mapf_auction_ros.planning.graph import Graph, Holds
from mapf_auction_ros.planning.improvement.improver import Improver, Progress
from mapf_auction_ros.planning.options import Options
from mapf_auction_ros.planning.rescue.feasibility import check_tasks
from mapf_auction_ros.planning.solution import Solution, Unsolved
from mapf_auction_ros.planning.validator import find_fault
from mapf_auction_ros.planning.workspace import Workspace

MAX_ROBOTS = 50_000


def solve_graph(
    graph: Graph,
    starts: ArrayLike,
    goals: ArrayLike,
    options: Options,
    holds: ArrayLike | None = None,
    clock: Callable[[], float] = time.perf_counter,
    stop: Callable[[], bool] | None = None,
    progress: Progress | None = None,
    started: float | None = None,
) -> Solution:
    """Plan a path for each robot, as vertices step by step, and validate the plan.

    `holds` are rows of (vertex, first step, last step or FOREVER) when nobody may be there. The
    rescue cannot plan round them, so with holds a failure is prompt and proves nothing. Once `stop`
    returns true, the run ends with the best plan so far. Time counts from `started`, or now.
    """
    budget = Budget(options.timeout, clock, stop, started)
    starts, goals = np.asarray(starts, dtype=np.int64), np.asarray(goals, dtype=np.int64)
    holds = np.array(() if holds is None else holds, np.int32, order="C").reshape(-1, 3)
    _check_input(graph, starts, goals, holds)
    if not len(starts):
        return Solution("solved", stage="auction", optimal=True, first_solution_ms=0.0)
    stay, lower_bound = options.at_goal == "stay", 0
    try:
        check_tasks(graph, starts, goals, stay)
        workspace = Workspace(graph, starts, goals, holds, options, budget)
        shortest = workspace.market.bidders.shortest
        lower_bound = int(shortest.sum() if options.objective == "flowtime" else shortest.max())
        stage, awards = first_plan(graph, workspace, options, budget)
    except Unsolved as failure:
        return Solution(
            failure.outcome,
            reason=failure.reason,
            robot=failure.robot,
            awards=failure.awards,
            lower_bound=lower_bound,
            runtime_ms=1000 * budget.elapsed(),
        )
    first_solution_ms = 1000 * budget.elapsed()
    improver = Improver(workspace, options, budget)
    improver.run(stage == "rescue", progress)
    paths = [workspace.vertices[path] for path in workspace.paths()]
    fault = find_fault(
        graph, starts, goals, paths, stay=stay, rotations=options.rotations, holds=holds
    )
    if fault is not None:
        raise AssertionError(f"the solver made a faulty plan: {fault}")
    return Solution(
        "solved",
        paths,
        stage=stage,
        lower_bound=lower_bound,
        optimal=improver.optimal,
        awards=awards,
        attempts=improver.attempts,
        first_solution_ms=first_solution_ms,
        runtime_ms=1000 * budget.elapsed(),
    )


def _check_input(graph: Graph, starts: Indices, goals: Indices, holds: Holds) -> None:
    if starts.ndim != 1 or starts.shape != goals.shape:
        raise InputError(f"there are {starts.size} starts but {goals.size} goals")
    if len(starts) > MAX_ROBOTS:
        raise InputError(f"{len(starts):,} robots are over the limit of {MAX_ROBOTS:,}")
    for name, vertices in ("start", starts), ("goal", goals), ("hold", holds[:, 0]):
        if len(vertices) and not 0 <= vertices.min() <= vertices.max() < graph.free.size:
            raise InputError(f"a {name} is not a vertex of the graph")

"""The next few steps of every robot, and what each loses in them against its route: its regret."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from mapf_auction_ros.arrays import Flags, Floats, Indices
from mapf_auction_ros.kernels.jit import inner, kernel
from mapf_auction_ros.kernels.random_numbers import Rng
from mapf_auction_ros.planning.graph import VertexPaths
from mapf_auction_ros.planning.pibt import NOBODY, STAY, UNDECIDED, Costs, Crowd, Pushes, pibt_step
from mapf_auction_ros.planning.rolling.holders import Holders
from mapf_auction_ros.planning.rolling.sideways.cost_to_go import UNKNOWN, CostTable, CostToGo
from mapf_auction_ros.planning.rolling.tolls import STEP, TollGraph

WAIT = 1.4 * STEP  # the regret of standing still
MAX_REGRET = 5 * STEP  # of one move; tolls in a jam would otherwise forbid stepping aside
DISCOUNT = 0.97  # per step, so that a loss is put off rather than taken now


class Window(NamedTuple):
    paths: VertexPaths
    urgency: Floats  # what a robot's regret is multiplied by
    regret: NDArray[np.int64]
    firm: Flags  # whose path cannot be bid for
    holder: Holders
    worth: Floats  # of a regret at each step


def new_window(paths: VertexPaths, urgency: Floats, holder: Holders) -> Window:
    regret, firm = np.zeros(len(paths), np.int64), np.zeros(len(paths), bool)
    worth = DISCOUNT ** np.arange(-1.0, paths.shape[1] - 1)
    return Window(paths, urgency, regret, firm, holder, worth)


@kernel
def fill_by_pibt(
    paths: VertexPaths,
    kept: int,
    crowd: Crowd,
    pushes: Pushes,
    costs: Costs,
    order: Indices,
    rng: Rng,
) -> None:
    """Fill in the steps after `kept`. A robot that has been to its goal chooses last."""
    arrived = np.zeros(len(paths), np.bool_)
    turns = np.empty_like(order)
    for step in range(1, paths.shape[1]):
        count = 0
        for late in False, True:
            for robot in order:
                if arrived[robot] == late:
                    turns[count] = robot
                    count += 1
        for robot in range(len(paths)):
            crowd.now[robot] = paths[robot, step - 1]
            crowd.next[robot] = paths[robot, step] if step <= kept else UNDECIDED
        if step > kept:
            pibt_step(crowd, pushes, costs, turns, rng)
        for robot in range(len(paths)):
            paths[robot, step] = crowd.next[robot]
            arrived[robot] |= crowd.next[robot] == crowd.goals[robot]


@kernel
def reserve_all(window: Window, graph: TollGraph, to_go: CostToGo) -> None:
    window.holder.fill(NOBODY)
    for robot in range(len(window.paths)):
        window.holder[window.paths[robot, 0], 0] = robot
        mark_path(window, robot, robot)
        window.regret[robot] = path_regret(window, graph, to_go, robot)


@inner
def mark_path(window: Window, robot: int, holder: int) -> None:
    for step in range(1, window.paths.shape[1]):
        window.holder[window.paths[robot, step], step] = holder


@inner
def path_regret(window: Window, graph: TollGraph, to_go: CostToGo, robot: int) -> int:
    table = to_go.tables[to_go.offsets[robot] :]
    total, arrived = 0, False
    for step in range(1, window.paths.shape[1]):
        vertex, target = window.paths[robot, step - 1], window.paths[robot, step]
        direction = 0
        while direction < STAY and graph.neighbours[vertex, direction] != target:
            direction += 1
        weight = window.urgency[robot] * window.worth[step]
        total += move_regret(graph, table, vertex, direction, arrived, weight)
        arrived |= target == to_go.goals[robot]
    return total


@inner
def move_regret(
    graph: TollGraph,
    table: CostTable,
    vertex: int,
    direction: int,
    arrived: bool,
    weight: float,
) -> int:
    """A robot that has arrived has no known goal: it would sooner stay, but gives way to anyone."""
    if arrived:
        return 0 if direction == STAY else 1
    here = table[vertex]
    if direction == STAY:
        return int(WAIT * weight) if here else 0
    if 0 < here < UNKNOWN and direction == here & 3:
        return 0
    target = graph.neighbours[vertex, direction]
    there = table[target]
    loss = graph.toll[target, graph.back[vertex, direction]] + (there >> 2) - (here >> 2)
    loss = max(loss, STEP if there >= here else 0)  # the tolls may have changed since the table
    return int(min(loss, MAX_REGRET) * weight)

"""Who goes first: the action dependency graph of a table of routes.

A move waits for every move of lower rank, by another robot, that comes within the planned gap of
it. On the lattice that is the usual rule: set off toward a vertex once its previous visitor has
reached the next. Being geometric, it also covers the ways onto and off the lattice.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from mapf_auction_ros.fleet.geometry import joining, nearer_than
from mapf_auction_ros.fleet.routes import Routes
from mapf_auction_ros.planning.jit import kernel

BUCKET = 2.0  # gaps
MOST_BUCKETS = 512  # along each axis


class Order(NamedTuple):
    moves: NDArray  # rows, by rank
    span: NDArray  # by row: the slice of `awaited` that belongs to its move
    awaited: NDArray  # rows that must have been reached


def order_of(routes: Routes, reached: NDArray, gap: float) -> Order:
    """The order among the moves that are still to be finished."""
    moves = routes.moves_after(reached)
    if not len(moves):
        return Order(moves, np.zeros((len(routes.robot), 2), np.int64), moves)
    a, b = routes.rows.points[moves - 1], routes.rows.points[moves]
    low, high = np.minimum(a, b), np.maximum(a, b)
    corner = low.min(axis=0) - gap
    size = max(BUCKET * gap, float((high.max(axis=0) - corner).max()) / MOST_BUCKETS)
    # Grown by half the gap, the boxes of two moves that come near each other share a bucket.
    boxes = (np.hstack([low - gap / 2 - corner, high + gap / 2 - corner]) / size).astype(np.int64)
    capacity = int((boxes[:, 2:] - boxes[:, :2] + 1).prod(axis=1).sum())
    return Order(moves, *_find_awaited(routes, moves, boxes, int(boxes.max()) + 1, capacity, gap))


@kernel
def _find_awaited(
    routes: Routes, moves: NDArray, boxes: NDArray, side: int, capacity: int, gap: float
) -> tuple[NDArray, NDArray]:
    points = routes.rows.points
    newest = np.full((side, side), -1, np.int64)
    entries = np.empty((capacity, 2), np.int64)  # a linked list per bucket: row, older entry
    latest = np.zeros(len(routes.first), np.int64)  # by robot; its earlier moves are implied
    span = np.zeros((len(points), 2), np.int64)
    awaited = np.empty(4 * len(moves) + len(latest), np.int64)
    used = count = 0
    for n in range(len(moves)):
        move, start = moves[n], count
        segment = joining(points, move - 1, move)
        if count + len(latest) > len(awaited):
            awaited = np.concatenate((awaited, awaited))
        for x in range(boxes[n, 0], boxes[n, 2] + 1):
            for y in range(boxes[n, 1], boxes[n, 3] + 1):
                entry = newest[x, y]
                while entry >= 0:
                    other, entry = entries[entry, 0], entries[entry, 1]
                    robot = routes.robot[other]
                    if robot == routes.robot[move] or other <= latest[robot]:
                        continue
                    if nearer_than(segment, joining(points, other - 1, other), gap):
                        if latest[robot] == 0:
                            awaited[count] = robot
                            count += 1
                        latest[robot] = other
                entries[used, 0], entries[used, 1] = move, newest[x, y]
                newest[x, y] = used
                used += 1
        for i in range(start, count):
            robot = awaited[i]
            awaited[i], latest[robot] = latest[robot], 0
        span[move, 0], span[move, 1] = start, count
    return span, awaited[:count]


@kernel
def committed(routes: Routes, order: Order, cleared: NDArray, horizon: float) -> NDArray:
    """How far each route must stand: all that is cleared, or that is due before `horizon`.

    A robot that follows the stamps may have set off on the latter before a new path reaches it.
    """
    cut = cleared.copy()
    for move in order.moves:
        robot = routes.robot[move]
        if move - routes.first[robot] != cut[robot] + 1 or routes.rows.depart[move - 1] >= horizon:
            continue
        ready = True
        for i in range(order.span[move, 0], order.span[move, 1]):
            other = routes.robot[order.awaited[i]]
            ready = ready and order.awaited[i] - routes.first[other] <= cut[other]
        if ready:
            cut[robot] += 1
    return cut


@kernel
def earliest_steps(
    routes: Routes, order: Order, cut: NDArray, kept: NDArray, floor: NDArray
) -> NDArray:
    """The step of each move after `cut` and up to `kept`, if every move took one; -1 for others."""
    steps = np.full(len(floor), -1, np.int64)
    for move in order.moves:
        robot = routes.robot[move]
        if cut[robot] < move - routes.first[robot] <= kept[robot]:
            step = max(floor[move], steps[move - 1] + 1)
            for i in range(order.span[move, 0], order.span[move, 1]):
                step = max(step, steps[order.awaited[i]] + 1)
            steps[move] = step
    return steps

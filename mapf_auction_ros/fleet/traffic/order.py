"""Who goes first: the action dependency graph of a table of routes.

A move waits for every move of lower rank, by another robot, that comes within the planned gap of
it. On the lattice that is the usual rule: set off toward a vertex once its previous visitor has
reached the next. Being geometric, it also covers the ways onto and off the lattice.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from mapf_auction_ros.arrays import Flags, Floats, Indices, Points
from mapf_auction_ros.fleet.model.geometry import (
    joining,
    nearer_than,
)
from mapf_auction_ros.fleet.model.traits import (
    Traits,
    TraitTable,
    gap_between,
)
from mapf_auction_ros.fleet.traffic.routes import Routes
from mapf_auction_ros.kernels.jit import inner, kernel

BUCKET = 1.0  # gaps
MOST_BUCKETS = 512  # along each axis

Spans = NDArray[np.int64]  # (rows, 2): the start and the stop of a slice
Boxes = NDArray[np.int64]  # (moves, 4): the first square in x and y, then the last
BySquare = NDArray[np.int64]  # (squares in x, squares in y)


class Order(NamedTuple):
    moves: Indices  # rows, by rank
    span: Spans  # by row: the slice of `awaited` that belongs to its move
    awaited: Indices  # rows that must have been reached


class _Buckets(NamedTuple):
    """A coarse grid with, in each square, the moves that come within half the gap of it."""

    boxes: Boxes  # the squares that each move touches
    start: BySquare  # where its entries begin
    stop: BySquare  # and where those of the moves so far end
    rows: Indices  # by entry


def order_of(routes: Routes, reached: Indices, traits: Traits) -> Order:
    """The order among the moves that are still to be finished."""
    return order_among(routes, routes.moves_after(reached), traits)


def order_among(routes: Routes, moves: Indices, traits: Traits) -> Order:
    """The same, given those moves by rank."""
    points, robots = routes.rows.points, len(routes.first) - 1
    span = np.zeros((len(points), 2), np.int64)
    if not len(moves):
        return Order(moves, span, moves)
    gap = traits.widest_gap
    buckets = _buckets(points.take(moves - 1, axis=0), points.take(moves, axis=0), gap)
    latest, room = np.zeros(robots, np.int64), 8 * len(moves) + robots
    while True:
        order, room = Order(moves, span, np.empty(room, np.int64)), 4 * room
        buckets.stop[:] = buckets.start
        if (
            count := _find_awaited(points, routes.robot, order, buckets, latest, traits.table)
        ) >= 0:
            return order._replace(awaited=order.awaited[:count])


def _buckets(a: Points, b: Points, gap: float) -> _Buckets:
    low, high = np.minimum(a, b) - gap / 2, np.maximum(a, b) + gap / 2
    corner = np.array([low[:, 0].min(), low[:, 1].min()])
    low, high = low - corner, high - corner
    size = max(BUCKET * gap, high.max() / MOST_BUCKETS)
    boxes = (np.hstack([low, high]) / size).astype(np.int64)
    sizes = np.zeros((boxes[:, 2].max() + 1, boxes[:, 3].max() + 1), np.int64)
    _count_entries(boxes, sizes)
    stop = sizes.cumsum().reshape(sizes.shape)
    return _Buckets(boxes, stop - sizes, stop, np.empty(stop[-1, -1], np.int64))


@kernel
def _count_entries(boxes: Boxes, sizes: BySquare) -> None:
    for n in range(len(boxes)):
        for x in range(boxes[n, 0], boxes[n, 2] + 1):
            for y in range(boxes[n, 1], boxes[n, 3] + 1):
                sizes[x, y] += 1


@kernel
def _find_awaited(
    points: Points,
    robots: Indices,
    order: Order,
    buckets: _Buckets,
    latest: Indices,
    traits: TraitTable,
) -> int:
    """Fill `order`. Returns how much of `awaited` is used, or -1 if it is too short.

    Of each other robot only the `latest` move in the way is kept; its earlier ones are implied.
    """
    moves, span, awaited = order
    boxes, start, stop, rows = buckets
    count = 0
    for n in range(len(moves)):
        if count + len(latest) > len(awaited):
            return -1
        move = moves[n]
        segment, span[move, 0] = joining(points, move - 1, move), count
        for x in range(boxes[n, 0], boxes[n, 2] + 1):
            for y in range(boxes[n, 1], boxes[n, 3] + 1):
                for entry in range(stop[x, y] - 1, start[x, y] - 1, -1):
                    other = rows[entry]
                    robot = robots[other]
                    if robot == robots[move] or other <= latest[robot]:
                        continue
                    gap = gap_between(traits, robots[move], robot)
                    if nearer_than(segment, joining(points, other - 1, other), gap):
                        awaited[count] = robot
                        count += latest[robot] == 0
                        latest[robot] = other
                rows[stop[x, y]] = move
                stop[x, y] += 1
        span[move, 1] = count
        for i in range(span[move, 0], count):
            robot = awaited[i]
            awaited[i], latest[robot] = latest[robot], 0
    return count


@inner
def is_between_pieces(routes: Routes, row: int) -> bool:
    """Moves that share a rank are pieces of one turn in the order.

    So is a passage through a zone in which none may stop, and in a rolling window an edge.
    """
    robot = routes.robot[row]
    is_inside = routes.first[robot] < row < routes.first[robot + 1] - 1
    return is_inside and routes.rows.rank[row] == routes.rows.rank[row + 1]  # type: ignore[no-any-return]


@inner
def last_piece(routes: Routes, move: int) -> int:
    while is_between_pieces(routes, move):
        move += 1
    return move


@kernel
def ranks_with_whole_passages(
    routes: Routes, order: Order, reached: Indices, may_end: Flags
) -> Floats:
    """New ranks in the same order, shared by the moves of each passage. Empty if there are none."""
    rank, done, turn = np.zeros(len(may_end)), routes.first[:-1] + reached, 0
    left, before = len(order.moves), -1
    while left and left != before:
        before = left
        for move in order.moves:
            last, ready = move, move == done[routes.robot[move]] + 1
            while ready and not may_end[last]:
                last += 1
            for piece in range(move, last + 1):
                for i in range(order.span[piece, 0], order.span[piece, 1]):
                    ready = ready and order.awaited[i] <= done[routes.robot[order.awaited[i]]]
            if ready:
                turn, left, done[routes.robot[move]] = turn + 1, left - (last + 1 - move), last
                rank[move : last + 1] = turn
    return rank[:0] if left else rank


@kernel
def marks_behind(routes: Routes, order: Order, marks: Indices) -> Indices:
    """By move: the mark of those that must be made before it. 0 is none, and -1 several."""
    behind = np.zeros(len(marks), np.int64)
    for move in order.moves:
        for i in range(order.span[move, 0] - 1, order.span[move, 1]):
            earlier = move - 1 if i < order.span[move, 0] else order.awaited[i]
            for mark in (marks[earlier], behind[earlier]):
                if mark and mark != behind[move]:
                    behind[move] = -1 if behind[move] else mark
    return behind


@kernel
def committed(
    routes: Routes, order: Order, cleared: Indices, horizon: float, is_guarded: bool
) -> Indices:
    """How far each route must stand: all that is cleared, or that is due before `horizon`.

    A robot that follows the stamps may have set off on the latter before a new path reaches it.
    """
    cut = cleared.copy()
    for move in order.moves:
        robot = routes.robot[move]
        if move - routes.first[robot] != cut[robot] + 1 or routes.rows.depart[move - 1] >= horizon:
            continue
        ready = not routes.rows.stay[move - 1]
        last = last_piece(routes, move) if is_guarded else move
        for piece in range(move, last + 1):
            for i in range(order.span[piece, 0], order.span[piece, 1]):
                other = routes.robot[order.awaited[i]]
                ready = ready and order.awaited[i] - routes.first[other] <= cut[other]
        if ready:
            cut[robot] += 1
    _complete_pieces(routes, order, cut)
    return cut


@inner
def _complete_pieces(routes: Routes, order: Order, cut: Indices) -> None:
    """The pieces of an edge stand or fall together, with all that they await."""
    for n in range(len(order.moves) - 1, -1, -1):
        move = piece = order.moves[n]
        robot = routes.robot[move]
        settled = routes.first[robot] + cut[robot]
        while piece > settled and is_between_pieces(routes, piece - 1):
            piece -= 1
        if piece > settled:
            continue
        cut[robot] = max(cut[robot], move - routes.first[robot])
        for i in range(order.span[move, 0], order.span[move, 1]):
            other = routes.robot[order.awaited[i]]
            cut[other] = max(cut[other], order.awaited[i] - routes.first[other])


@kernel
def earliest_steps(
    routes: Routes, order: Order, cut: Indices, kept: Indices, floor: Indices
) -> Indices:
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

"""Bring the order up to date after a few robots have been given new routes."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from mapf_auction_ros.arrays import Flags, Indices, Segments
from mapf_auction_ros.fleet.model.geometry import (
    joining,
    nearer_than,
    row,
)
from mapf_auction_ros.fleet.model.segment_grid import SegmentGrid, grid_of, squares_near
from mapf_auction_ros.fleet.model.traits import (
    Traits,
    TraitTable,
    gap_between,
)
from mapf_auction_ros.fleet.traffic.order import Order
from mapf_auction_ros.fleet.traffic.routes import Routes
from mapf_auction_ros.kernels.jit import kernel


class _Change(NamedTuple):
    old: Order
    row_now: Indices  # by old row; 0 if it has been reached or its robot has changed
    shift: Indices  # by robot: an old row plus this is the same row now
    is_changed: Flags  # by robot
    moves: Indices  # those of the changed robots
    segments: Segments  # and where they go
    grid: SegmentGrid


def updated_order(
    old: Order,
    old_routes: Routes,
    dropped: Indices,
    routes: Routes,
    moves: Indices,
    reached: Indices,
    changed: list[int],
    traits: Traits,
) -> Order:
    """As `order_of`, given the `moves` after `reached` by rank.

    The other robots have only lost `dropped` rows, and keep their order.
    """
    points = routes.rows.points
    is_changed = np.zeros(len(reached), bool)
    is_changed[changed] = True
    new = moves[is_changed[routes.robot[moves]]]
    segments = np.hstack([points[new - 1], points[new]])
    shift = routes.first[:-1] - old_routes.first[:-1] - dropped
    row_now = np.arange(len(old_routes.robot)) + shift[old_routes.robot]
    behind = np.where(is_changed, np.iinfo(np.int64).max, routes.first[:-1] + reached)
    row_now *= row_now > behind[old_routes.robot]
    gap = traits.widest_gap
    change = _Change(old, row_now, shift, is_changed, new, segments, grid_of(segments, gap))
    room = len(old.awaited) + len(changed) * len(moves) + len(new) * len(reached)
    order = Order(moves, np.zeros((len(points), 2), np.int64), np.empty(room, np.int64))
    latest = np.zeros((len(new) + 1, len(reached)), np.int64)
    return order._replace(
        awaited=order.awaited[: _update(change, routes, reached, order, latest, traits.table, gap)]
    )


@kernel
def _update(
    change: _Change,
    routes: Routes,
    reached: Indices,
    order: Order,
    latest: NDArray[np.int64],
    traits: TraitTable,
    widest_gap: float,
) -> int:
    """Fill `order`, and return how much of `awaited` is used.

    `latest[n, robot]` gathers the robot's last move that the nth new move awaits; the last row is
    for the move at hand.
    """
    old, grid, awaited, at_hand = change.old, change.grid, order.awaited, len(change.moves)
    count = passed = 0  # the new moves of a lower rank
    for move in order.moves:
        robot, segment = routes.robot[move], joining(routes.rows.points, move - 1, move)
        order.span[move, 0] = count
        left, bottom, right, top = squares_near(grid, segment, widest_gap)
        for y in range(bottom, top + 1):
            squares = y * grid.columns
            for entry in range(grid.first[squares + left], grid.first[squares + right + 1]):
                n = grid.entries[entry]
                other = routes.robot[change.moves[n]]
                gap = gap_between(traits, robot, other)
                if other == robot or not nearer_than(segment, row(change.segments, n), gap):
                    continue
                if n >= passed:
                    latest[n, robot] = move
                elif not change.is_changed[robot]:
                    if not latest[at_hand, other]:
                        awaited[count], count = other, count + 1
                    latest[at_hand, other] = max(latest[at_hand, other], change.moves[n])
        for i in range(order.span[move, 0], count):
            other = awaited[i]
            awaited[i], latest[at_hand, other] = latest[at_hand, other], 0
        if change.is_changed[robot]:
            for other in range(len(reached)):
                if latest[passed, other]:
                    awaited[count], count = latest[passed, other], count + 1
            passed += 1
        else:
            was = move - change.shift[robot]
            for i in range(old.span[was, 0], old.span[was, 1]):
                now = change.row_now[old.awaited[i]]
                if now:
                    awaited[count], count = now, count + 1
        order.span[move, 1] = count
    return count

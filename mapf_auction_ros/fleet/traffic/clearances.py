"""Grant clearances, and read progress from poses."""

import math
from typing import NamedTuple

import numpy as np

from mapf_auction_ros.arrays import Flags, Indices, Points
from mapf_auction_ros.fleet.model.geometry import (
    joining,
    length,
    narrowed,
    nearer_than,
    obstructs,
    point_distance,
    toward,
)
from mapf_auction_ros.fleet.model.traits import (
    LOOKAHEAD,
    RADIUS,
    TraitTable,
    gaps_in,
)
from mapf_auction_ros.fleet.traffic.order import Order, is_between_pieces, last_piece
from mapf_auction_ros.fleet.traffic.routes import Routes
from mapf_auction_ros.kernels.jit import inner, kernel

NOBODY = -1
SHARPEST_COSINE = -0.75  # a sharper corner would lay a clearance over itself


class Progress(NamedTuple):
    """By robot. A robot holds its route from `reached` to `cleared`, and its stray point."""

    reached: Indices
    cleared: Indices
    waits_for: Indices  # the robot that keeps its clearance from growing, or NOBODY
    stray: Points  # where it is while it is not known to be on its route, else NaN

    @staticmethod
    def of(robots: int) -> "Progress":
        zeros = np.zeros(robots, np.int64)
        return Progress(zeros, zeros.copy(), zeros + NOBODY, np.full((robots, 2), math.nan))


class Entrances(NamedTuple):
    """What guarded zones allow, by row. Both are empty where there is no such zone."""

    may_end: Flags  # a clearance may end here
    is_barred: Flags  # this move may not be cleared yet


ALL_OPEN = Entrances(np.zeros(0, bool), np.zeros(0, bool))


@kernel
def grant(
    routes: Routes,
    order: Order,
    progress: Progress,
    limit: Indices,
    entrances: Entrances,
    traits: TraitTable,
    margin: float,
) -> None:
    """Extend each clearance as far as the order, `limit`, the zones and its own length allow."""
    points, is_guarded = routes.rows.points, len(entrances.may_end) > 0
    for robot in range(len(limit)):
        behind = routes.first[robot] + progress.reached[robot]
        progress.waits_for[robot], good_end = NOBODY, progress.cleared[robot]
        while routes.first[robot] + progress.cleared[robot] + 1 < routes.first[robot + 1]:
            move = routes.first[robot] + progress.cleared[robot] + 1
            held = 0.0
            for i in range(behind + 1, move):
                held += length(joining(points, i - 1, i))
            may_end = not is_guarded or entrances.may_end[move - 1]
            is_enough = held >= traits[robot, LOOKAHEAD]
            if may_end and is_enough and not is_between_pieces(routes, move - 1):
                break
            if _doubles_back(points, behind, move, margin):
                if move - 1 - routes.first[robot] > good_end == progress.reached[robot]:
                    progress.waits_for[robot] = _awaited_in_passage(routes, order, progress, move)
                    if progress.waits_for[robot] == NOBODY and _is_open(entrances, move):
                        good_end = progress.cleared[robot]  # it turns there, and waits for nothing
                break
            other = _awaited_robot(routes, order, progress, move)
            if other == NOBODY:
                other = _robot_in_the_way(routes, progress, move, traits)
            if other != NOBODY or progress.cleared[robot] >= limit[robot]:
                progress.waits_for[robot] = other
                break
            if is_guarded and entrances.is_barred[move]:
                break
            progress.cleared[robot] += 1
            if not is_guarded or entrances.may_end[move]:
                good_end = progress.cleared[robot]
        progress.cleared[robot] = good_end


@inner
def _awaited_robot(routes: Routes, order: Order, progress: Progress, move: int) -> int:
    for i in range(order.span[move, 0], order.span[move, 1]):
        other = routes.robot[order.awaited[i]]
        if routes.first[other] + progress.reached[other] < order.awaited[i]:
            return other
    return NOBODY


@inner
def _awaited_in_passage(routes: Routes, order: Order, progress: Progress, move: int) -> int:
    other = NOBODY
    for piece in range(move, last_piece(routes, move) + 1):
        other = max(other, _awaited_robot(routes, order, progress, piece))
    return other


@inner
def _is_open(entrances: Entrances, move: int) -> bool:
    """Whether nothing bars the rest of the passage."""
    while not entrances.is_barred[move] and not entrances.may_end[move]:
        move += 1
    return not entrances.is_barred[move]


@inner
def _robot_in_the_way(routes: Routes, progress: Progress, move: int, traits: TraitTable) -> int:
    """The order should leave only strays to find here, but safety does not rest on that."""
    points = routes.rows.points
    segment, own = joining(points, move - 1, move), gaps_in(traits, routes.robot[move])
    docking = narrowed(own, routes.rows.gap[move])
    for other in range(len(progress.reached)):
        if other == routes.robot[move]:
            continue
        gaps = toward(own, traits[other, RADIUS])
        if obstructs(joining(progress.stray, other, other), segment, gaps):
            return other
        behind = routes.first[other] + progress.reached[other]
        is_at_rest = progress.reached[other] == progress.cleared[other]
        kept = toward(docking, traits[other, RADIUS]) if is_at_rest else gaps
        for i in range(behind, routes.first[other] + progress.cleared[other] + 1):
            if obstructs(joining(points, max(behind, i - 1), i), segment, kept):
                return other
    return NOBODY


@inner
def _doubles_back(points: Points, behind: int, move: int, margin: float) -> bool:
    """Whether the move would make the nearest point on the clearance ambiguous."""
    if move - 1 == behind:
        return False
    new, old = joining(points, move - 1, move), joining(points, move - 2, move - 1)
    dot = (new[2] - new[0]) * (old[2] - old[0]) + (new[3] - new[1]) * (old[3] - old[1])
    if dot < SHARPEST_COSINE * length(new) * length(old):
        return True
    between = length(old)
    for i in range(move - 2, behind, -1):
        if nearer_than(new, joining(points, i - 1, i), min(margin, between / 2)):
            return True
        between += length(joining(points, i - 1, i))
    return False


@kernel
def locate(
    points: Points, behind: int, ahead: int, x: float, y: float, reach: float
) -> tuple[int, float]:
    """The last of rows `behind` to `ahead` that a robot at (x, y) has reached, and its offset."""
    reached, offset = behind, point_distance(x, y, joining(points, behind, behind))
    for move in range(behind + 1, ahead + 1):
        distance = point_distance(x, y, joining(points, move - 1, move))
        if distance < offset:
            reached, offset = move - 1, distance
    while (
        reached < ahead and point_distance(x, y, joining(points, reached + 1, reached + 1)) <= reach
    ):
        reached += 1
    return reached, offset

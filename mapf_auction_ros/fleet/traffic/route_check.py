"""Check routes in metres, with nothing from the solver, the lattice or the bids.

So that one mistake cannot pass twice, this file has geometry of its own. A point is x + iy.
"""

import math
from typing import NamedTuple

import numpy as np

from mapf_auction_ros.arrays import Indices, Mask, Points
from mapf_auction_ros.fleet.model.geometry import Bodies
from mapf_auction_ros.fleet.model.traits import (
    LEAST,
    PLANNED,
    RADIUS,
    TraitTable,
)
from mapf_auction_ros.fleet.traffic.routes import Routes
from mapf_auction_ros.kernels.jit import inner, inner_auto_inline, kernel
from mapf_auction_ros.maps.floor import Floor
from mapf_auction_ros.maps.walls import Places

ROUNDING = 1e-8  # metres
WALL_ROUNDING = 1e-6
SQUARES = 64  # along each axis, a power of two
NOBODY = -1


class _Crowd(NamedTuple):
    """Where the robots are, with a chain of them for each square of a grid that wraps round."""

    spots: Places
    first: Indices  # by square
    following: Indices  # by robot: the next in its square
    squares_a_metre: float


@kernel
def safe_progress(
    routes: Routes,
    moves: Indices,
    start: Indices,
    stop: Indices,
    obstacles: Bodies,
    traits: TraitTable,
) -> Indices:
    """How far each robot gets toward `stop` if `moves` are made one at a time from `start`.

    A robot halts for good before a move that would come near an obstacle or another robot. Routes
    that pass whole can neither touch nor deadlock while their order is kept.
    """
    points = routes.rows.points
    at = routes.first[:-1] + start
    widest = ROUNDING
    for robot in range(len(at)):
        widest = max(widest, traits[robot, PLANNED])
    crowd = _Crowd(
        np.empty(len(at), np.complex128),
        np.full(SQUARES * SQUARES, NOBODY),
        np.empty(len(at), np.int64),
        0.5 / widest,
    )
    for robot in range(len(at)):
        _put(crowd, robot, complex(points[at[robot], 0], points[at[robot], 1]))
    for move in moves:
        robot = routes.robot[move]
        if move != at[robot] + 1 or move - routes.first[robot] > stop[robot]:
            continue
        a, b = crowd.spots[robot], complex(points[move, 0], points[move, 1])
        if math.isnan((b - a).real + (b - a).imag):
            continue
        # From this robot's centre to another's hull.
        planned = traits[robot, PLANNED] - traits[robot, RADIUS]
        least, free = traits[robot, LEAST] - traits[robot, RADIUS], True
        gap = min(planned, max(routes.rows.gap[move] - traits[robot, RADIUS], least))
        left, right = _squares_across(crowd, a.real, b.real, widest)
        bottom, top = _squares_across(crowd, a.imag, b.imag, widest)
        for y in range(bottom, top + 1):
            for x in range(left, right + 1):
                other = crowd.first[_square(x, y)]
                while other != NOBODY:
                    spot, radius = crowd.spots[other], traits[other, RADIUS]
                    if other != robot and not _are_far_apart(a, b, spot, spot, gap + radius):
                        free = free and _may_pass(a, b, spot, spot, gap + radius, least + radius)
                    other = crowd.following[other]
        for i in range(len(obstacles)):
            c = complex(obstacles[i, 0], obstacles[i, 1])
            d = complex(obstacles[i, 2], obstacles[i, 3])
            radius = obstacles[i, 4]
            if not _are_far_apart(a, b, c, d, planned + radius):
                free = free and _may_pass(a, b, c, d, planned + radius, least + radius)
        if free:
            at[robot] = move
            _take_out(crowd, robot)
            _put(crowd, robot, b)
    return at - routes.first[:-1]


def keep_off_walls(floor: Floor, polylines: list[Points]) -> bool:
    """Whether each keeps the floor's radius from the walls, or as much as its start has."""
    cell, ends = floor.grid.resolution, np.cumsum([0, *map(len, polylines)])
    places = floor.to_cells(np.concatenate([np.empty((0, 2)), *polylines]))
    return _keep_off(floor.blocked, places, ends, floor.radius / cell, WALL_ROUNDING / cell)


@kernel
def _keep_off(blocked: Mask, places: Places, ends: Indices, radius: float, rounding: float) -> bool:
    for line in range(1, len(ends)):
        start = ends[line - 1]
        room = _to_walls(blocked, places[start], places[start], radius)
        for i in range(start + 1, ends[line]):
            if not _to_walls(blocked, places[i - 1], places[i], room) > max(room - rounding, 0.0):
                return False
    return True


@inner_auto_inline
def _to_walls(blocked: Mask, a: complex, b: complex, cap: float) -> float:
    """The distance to the nearest blocked cell, cell by cell. All beyond the map is blocked."""
    for y in range(math.floor(min(a.imag, b.imag) - cap), math.ceil(max(a.imag, b.imag) + cap)):
        for x in range(math.floor(min(a.real, b.real) - cap), math.ceil(max(a.real, b.real) + cap)):
            if 0 <= y < blocked.shape[0] and 0 <= x < blocked.shape[1] and not blocked[y, x]:
                continue
            if x <= a.real <= x + 1 and y <= a.imag <= y + 1:
                return 0.0
            corner, side = complex(x, y), 1 + 0j
            if _to_segment(corner + 0.5 + 0.5j, a, b) < cap + 0.71:
                for _ in range(4):
                    cap = min(cap, _between(a, b, corner, corner + side))
                    corner, side = corner + side, side * 1j
    return cap


@inner_auto_inline
def _may_pass(a: complex, b: complex, c: complex, d: complex, gap: float, least: float) -> bool:
    """Whether a move keeps `gap` from a segment, or else starts `least` from it and parts."""
    nearest = _between(a, b, c, d)
    return nearest >= gap - ROUNDING or (
        nearest >= least - ROUNDING and nearest >= _to_segment(a, c, d) - ROUNDING
    )


@inner_auto_inline
def _between(a: complex, b: complex, c: complex, d: complex) -> float:
    """The distance between two segments."""
    sine = ((b - a).conjugate() * (d - c)).imag
    if abs(sine) > 1e-12:
        on_first = ((c - a).conjugate() * (d - c)).imag / sine
        on_second = ((c - a).conjugate() * (b - a)).imag / sine
        if 0 <= on_first <= 1 and 0 <= on_second <= 1:
            return 0.0
    return min(
        _to_segment(a, c, d), _to_segment(b, c, d), _to_segment(c, a, b), _to_segment(d, a, b)
    )


@inner
def _to_segment(point: complex, a: complex, b: complex) -> float:
    along, offset = b - a, point - a
    projection, size = (offset * along.conjugate()).real, (along * along.conjugate()).real
    if projection > 0:
        offset -= along * min(projection / size, 1.0)
    return math.sqrt((offset * offset.conjugate()).real)


@inner
def _are_far_apart(a: complex, b: complex, c: complex, d: complex, gap: float) -> bool:
    """Whether the boxes round two segments are."""
    return (
        min(a.real, b.real) - max(c.real, d.real) > gap
        or min(c.real, d.real) - max(a.real, b.real) > gap
        or min(a.imag, b.imag) - max(c.imag, d.imag) > gap
        or min(c.imag, d.imag) - max(a.imag, b.imag) > gap
    )


@inner
def _squares_across(crowd: _Crowd, a: float, b: float, gap: float) -> tuple[int, int]:
    first = math.floor((min(a, b) - gap) * crowd.squares_a_metre)
    last = math.floor((max(a, b) + gap) * crowd.squares_a_metre)
    return first, min(last, first + SQUARES - 1)


@inner
def _square(x: int, y: int) -> int:
    return (y & (SQUARES - 1)) * SQUARES + (x & (SQUARES - 1))


@inner
def _square_of(crowd: _Crowd, robot: int) -> int:
    spot = crowd.spots[robot] * crowd.squares_a_metre
    return _square(math.floor(spot.real), math.floor(spot.imag))


@inner
def _put(crowd: _Crowd, robot: int, spot: complex) -> None:
    """A robot that is nowhere is in no square."""
    crowd.spots[robot] = spot
    if not math.isnan(spot.real + spot.imag):
        square = _square_of(crowd, robot)
        crowd.following[robot], crowd.first[square] = crowd.first[square], robot


@inner
def _take_out(crowd: _Crowd, robot: int) -> None:
    square = _square_of(crowd, robot)
    before = crowd.first[square]
    if before == robot:
        crowd.first[square] = crowd.following[robot]
        return
    while crowd.following[before] != robot:
        before = crowd.following[before]
    crowd.following[before] = crowd.following[robot]

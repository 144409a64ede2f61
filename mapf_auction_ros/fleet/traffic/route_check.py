"""Check routes in metres, with nothing from the solver, the lattice or the bids.

So that one mistake cannot pass twice, this file has geometry of its own. A point is x + iy.
"""

import math

import numpy as np

from mapf_auction_ros.arrays import Floats, Indices, Mask, Points
from mapf_auction_ros.fleet.geometry import Bodies
from mapf_auction_ros.fleet.traffic.builds import (
    LEAST,
    PLANNED,
    RADIUS,
    BuildTable,
)
from mapf_auction_ros.fleet.traffic.routes import Routes
from mapf_auction_ros.kernels.jit import inner, inner_auto_inline, kernel
from mapf_auction_ros.maps.floor import Floor
from mapf_auction_ros.maps.walls import Places

ROUNDING = 1e-8  # metres
WALL_ROUNDING = 1e-6


@kernel
def safe_progress(
    routes: Routes,
    moves: Indices,
    start: Indices,
    stop: Indices,
    obstacles: Bodies,
    builds: BuildTable,
) -> Indices:
    """How far each robot gets toward `stop` if `moves` are made one at a time from `start`.

    A robot halts for good before a move that would come near an obstacle or another robot. Routes
    that pass whole can neither touch nor deadlock while their order is kept.
    """
    points = routes.rows.points
    at = routes.first[:-1] + start
    xs, ys = np.empty(len(at)), np.empty(len(at))
    widest = 0.0
    for robot in range(len(at)):
        widest = max(widest, builds[robot, PLANNED])
        xs[robot], ys[robot] = points[at[robot], 0], points[at[robot], 1]
    for move in moves:
        robot = routes.robot[move]
        if move != at[robot] + 1 or move - routes.first[robot] > stop[robot]:
            continue
        a, b = complex(xs[robot], ys[robot]), complex(points[move, 0], points[move, 1])
        # From this robot's centre to another's hull.
        planned = builds[robot, PLANNED] - builds[robot, RADIUS]
        least, free = builds[robot, LEAST] - builds[robot, RADIUS], True
        if _count_near(xs, ys, a, b, widest) > 1:  # the robot itself is one
            gap = min(planned, max(routes.rows.gap[move] - builds[robot, RADIUS], least))
            for other in range(len(at)):
                if other != robot and _is_in_box(xs[other], ys[other], a, b, widest):
                    spot, radius = complex(xs[other], ys[other]), builds[other, RADIUS]
                    free = free and _may_pass(a, b, spot, spot, gap + radius, least + radius)
        for i in range(len(obstacles)):
            c, d = (
                complex(obstacles[i, 0], obstacles[i, 1]),
                complex(obstacles[i, 2], obstacles[i, 3]),
            )
            radius = obstacles[i, 4]
            free = free and _may_pass(a, b, c, d, planned + radius, least + radius)
        if free:
            at[robot] = move
            xs[robot], ys[robot] = b.real, b.imag
    return at - routes.first[:-1]


def keeps_off_walls(floor: Floor, points: Points) -> bool:
    """Whether a polyline keeps the floor's radius from the walls, or as much as its start has."""
    cell = floor.grid.resolution
    return _keeps_off(
        floor.blocked, floor.to_cells(points), floor.radius / cell, WALL_ROUNDING / cell
    )


@kernel
def _keeps_off(blocked: Mask, places: Places, radius: float, rounding: float) -> bool:
    radius = _to_walls(blocked, places[0], places[0], radius)
    for i in range(1, len(places)):
        if not _to_walls(blocked, places[i - 1], places[i], radius) > max(radius - rounding, 0.0):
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
def _is_in_box(x: float, y: float, a: complex, b: complex, gap: float) -> bool:
    """It has no branch, so that a loop over it vectorises."""
    across = (min(a.real, b.real) - gap < x) & (x < max(a.real, b.real) + gap)
    return across & (min(a.imag, b.imag) - gap < y) & (y < max(a.imag, b.imag) + gap)


@inner
def _count_near(xs: Floats, ys: Floats, a: complex, b: complex, gap: float) -> int:
    count = 0
    for i in range(len(xs)):
        count += _is_in_box(xs[i], ys[i], a, b, gap)
    return count

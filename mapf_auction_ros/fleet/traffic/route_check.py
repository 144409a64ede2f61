"""Check routes in metres, with nothing from the solver or the lattice."""

import numpy as np

from mapf_auction_ros.arrays import Floats, Indices, Segments
from mapf_auction_ros.fleet.geometry import Gaps, Segment, joining, obstructs, row
from mapf_auction_ros.fleet.traffic.routes import Routes
from mapf_auction_ros.kernels.jit import inner, kernel


@kernel
def safe_progress(
    routes: Routes, moves: Indices, start: Indices, stop: Indices, obstacles: Segments, gaps: Gaps
) -> Indices:
    """How far each robot gets toward `stop` if `moves` are made one at a time from `start`.

    A robot halts for good before a move that would come near an obstacle or another robot. Routes
    that pass whole can neither touch nor deadlock while their order is kept.
    """
    points = routes.rows.points
    at = routes.first[:-1] + start
    xs, ys = np.empty(len(at)), np.empty(len(at))
    for robot in range(len(at)):
        xs[robot], ys[robot] = points[at[robot], 0], points[at[robot], 1]
    for move in moves:
        robot = routes.robot[move]
        if move != at[robot] + 1 or move - routes.first[robot] > stop[robot]:
            continue
        segment = joining(points, move - 1, move)
        free = True
        if _count_near(xs, ys, segment, gaps.planned) > 1:  # the robot itself is one
            for other in range(len(at)):
                spot = xs[other], ys[other], xs[other], ys[other]
                free = free and (other == robot or not obstructs(spot, segment, gaps))
        for i in range(len(obstacles)):
            free = free and not obstructs(row(obstacles, i), segment, gaps)
        if free:
            at[robot] = move
            xs[robot], ys[robot] = segment[2], segment[3]
    return at - routes.first[:-1]


@inner
def _count_near(xs: Floats, ys: Floats, s: Segment, gap: float) -> int:
    """Points in the segment's box, grown by the gap. It has no branch, so that it vectorises."""
    left, right = min(s[0], s[2]) - gap, max(s[0], s[2]) + gap
    low, high = min(s[1], s[3]) - gap, max(s[1], s[3]) + gap
    count = 0
    for i in range(len(xs)):
        count += (left < xs[i]) & (xs[i] < right) & (low < ys[i]) & (ys[i] < high)
    return count

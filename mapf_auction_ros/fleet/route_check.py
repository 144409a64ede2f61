"""Check routes in metres, with nothing from the solver or the lattice."""

import numpy as np
from numpy.typing import NDArray

from mapf_auction_ros.fleet.geometry import Gaps, joining, obstructs, row
from mapf_auction_ros.fleet.routes import Routes
from mapf_auction_ros.planning.jit import kernel


@kernel
def safe_progress(
    routes: Routes, moves: NDArray, start: NDArray, stop: NDArray, obstacles: NDArray, gaps: Gaps
) -> NDArray:
    """How far each robot gets toward `stop` if `moves` are made one at a time from `start`.

    A robot halts for good before a move that would come near an obstacle or another robot. Routes
    that pass whole can neither touch nor deadlock while their order is kept.
    """
    points = routes.rows.points
    at = routes.first[:-1] + start
    standing = np.empty((len(at), 2))
    for robot in range(len(at)):
        standing[robot, 0], standing[robot, 1] = points[at[robot], 0], points[at[robot], 1]
    for move in moves:
        robot = routes.robot[move]
        if move != at[robot] + 1 or move - routes.first[robot] > stop[robot]:
            continue
        segment = joining(points, move - 1, move)
        left = min(segment[0], segment[2]) - gaps.planned
        right = max(segment[0], segment[2]) + gaps.planned
        free = True
        for other in range(len(at)):
            if (left < standing[other, 0]) & (standing[other, 0] < right) and other != robot:
                free = free and not obstructs(joining(standing, other, other), segment, gaps)
        for i in range(len(obstacles)):
            free = free and not obstructs(row(obstacles, i), segment, gaps)
        if free:
            at[robot] = move
            standing[robot, 0], standing[robot, 1] = segment[2], segment[3]
    return at - routes.first[:-1]

"""Real robots' yaws and limits, as the headings and the cost of a turn in a rolling window."""

import math

import numpy as np

from mapf_auction_ros.arrays import Indices
from mapf_auction_ros.fleet.planners.lanes.route_builder import RouteBuilder
from mapf_auction_ros.motion.profile import BRAKING, Limits, turning_time


def turn_cost(limits: Limits, pitch: float) -> float:
    """The steps that a robot loses by stopping for a quarter turn, and speeding up again."""
    ramps = limits.speed / (2 * limits.acceleration) * (1 + 1 / BRAKING)
    return (turning_time(limits, math.pi / 2) + ramps) * limits.speed / pitch


def start_headings(builder: RouteBuilder, robots: list[int]) -> Indices:
    """The column of `neighbours` that each robot most nearly faces on its start vertex."""
    snapshot, points = builder.snapshot, builder.lattice.points @ (1, 1j)
    facing = np.exp(1j * snapshot.routes.rows.yaw[snapshot.cut_rows[robots]])
    for row, robot in enumerate(robots):
        if len(entry := builder.entries[robot]):
            leg = entry[-1] - (entry[-2] if len(entry) > 1 else snapshot.cut_points[robot])
            if math.hypot(*leg) >= snapshot.settings.reach:
                facing[row] = complex(*leg)
    starts = np.array([builder.starts[robot] for robot in robots])
    beside = builder.lattice.graph.neighbours[starts]
    edges = np.where(beside >= 0, points[beside] - points[starts, None], 0)
    # A robot may face a wall: opposite an edge, or else at right angles to the only ones.
    edges = np.where(beside >= 0, edges, -edges[:, [1, 0, 3, 2]])
    edges = np.where(edges != 0, edges, edges[:, [2, 3, 0, 1]] * 1j)
    return np.abs(np.angle(edges / facing[:, None])).argmin(axis=1)

"""What each robot may have been cleared for, in a form that a restart can inherit.

A clearance changes many times a second. So the ledger holds each robot's *way*: its route from
where it is to well beyond its clearance. That stays true until the robot is rerouted or gets there.
"""

import math
from collections.abc import Mapping, Sequence

import numpy as np

from mapf_auction_ros.arrays import Points
from mapf_auction_ros.fleet.robot import Robot
from mapf_auction_ros.fleet.traffic.traffic import Traffic
from mapf_auction_ros.poses import Point

AHEAD = 5.0  # seconds of driving that a way holds beyond the clearance
DECIMALS = 3


class Ledger:
    def __init__(self, robots: list[Robot], traffic: Traffic) -> None:
        self._robots, self._traffic = robots, traffic
        self.inherited: dict[str, Points] = {}  # until the robot is known to have stopped
        self._moves: dict[str, bytes] = {}  # the waypoints of the ways last drawn up

    def inherit(self, ways: Mapping[str, Sequence[Point]]) -> None:
        self.inherited = {name: np.array(way, float) for name, way in ways.items()}

    def is_outrun(self) -> bool:
        """Whether a clearance that has yet to be taken goes beyond the ways last drawn up."""
        traffic = self._traffic
        return any(
            traffic.is_cleared_to_move(index)
            and traffic.clearance(index).tobytes()
            not in self._moves.get(self._robots[index].name, b"")
            for index in traffic.new_clearances
        )

    def draw_up(self) -> dict[str, list[list[float]]]:
        """The way of every robot that has one, from now on."""
        traffic, settings = self._traffic, self._traffic.settings
        routes, progress = traffic.routes, traffic.progress
        steps = np.nan_to_num(np.hypot(*np.diff(routes.rows.points, axis=0, prepend=math.nan).T))
        metres, first = steps.cumsum(), routes.first[:-1]
        beyond = np.searchsorted(metres, metres[first + progress.cleared] + AHEAD * settings.speed)
        starts, stops = first + progress.reached, np.minimum(beyond + 1, routes.first[1:])
        ways = {
            robot.name: routes.rows.points[start:stop]
            for robot, start, stop in zip(self._robots, starts, stops)
            if stop - start > 1
        }
        self._moves = {name: way.tobytes() for name, way in ways.items()}
        return {name: way.round(DECIMALS).tolist() for name, way in (ways | self.inherited).items()}

"""What each robot may have been cleared for, in a form that a restart can inherit.

A clearance changes many times a second. So this holds each robot's *way*: its route from
where it is to well beyond its clearance. That stays true until the robot is rerouted or gets there.
"""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from mapf_auction_ros.arrays import Points
from mapf_auction_ros.fleet.model.geometry import NO_BODIES, Bodies, bodies_of, segments_of
from mapf_auction_ros.fleet.model.robot import ON_ROUTE, Condition, Robot
from mapf_auction_ros.fleet.model.traits import LOOKAHEAD
from mapf_auction_ros.fleet.traffic.traffic import Traffic
from mapf_auction_ros.poses import Point

AHEAD = 5.0  # seconds of driving that a way holds beyond the clearance
LAST_MOVE = 1.0  # metres allowed for the move that takes a clearance past its usual length
DECIMALS = 3
NO_PLACES = np.empty((0, 2))


class Drawing(NamedTuple):
    moves: dict[str, bytes]  # the waypoints of each way
    longest: float


class Whereabouts:
    def __init__(self, robots: list[Robot], traffic: Traffic) -> None:
        self._robots, self._traffic = robots, traffic
        self.inherited: dict[str, Points] = {}  # until the robot is known to have stopped
        self.places: dict[str, Point] = {}  # where each was last heard, also before a restart
        self.is_stale = False  # a robot stands somewhere new
        self.longest = 0.0  # no clearance on the ways is longer, in metres
        self.drawn = Drawing({}, 0.0)
        self._checked_ends = np.zeros((0, 2))  # of the clearances, when they last lay on the ways

    def inherit(
        self, ways: Mapping[str, Sequence[Point]], longest: float, places: Mapping[str, Point]
    ) -> None:
        self.longest, self.places = longest, {name: (x, y) for name, (x, y) in places.items()}
        self.inherited = {name: np.array(way, float) for name, way in ways.items()}

    def inherited_ways(self) -> Bodies:
        """Those that robots may still be driving."""
        ways = [
            bodies_of(segments_of(way), self._traffic.settings.of(name).robot_radius)
            for name, way in self.inherited.items()
            if name in self._listed()
        ]
        return np.vstack([NO_BODIES, *ways])

    def covers(self, robot: Robot, drawing: Drawing) -> bool:
        """Whether a restart from that would know of the robot's clearance."""
        clearance = self._traffic.clearance(robot.index)
        if len(clearance) < 2 or robot.condition not in ON_ROUTE:
            return True
        length = np.hypot(*(clearance[1:] - clearance[:-1]).T).sum()
        return bool(
            clearance.tobytes() in drawing.moves.get(robot.name, b"") and length <= drawing.longest
        )

    def is_outrun(self) -> bool:
        """Whether a robot may be where this, as last drawn up, does not have it."""
        traffic, routes = self._traffic, self._traffic.routes
        ends = routes.rows.points[routes.first[:-1] + traffic.progress.cleared]
        unchecked = traffic.progress.cleared > traffic.progress.reached
        if ends.shape == self._checked_ends.shape:
            unchecked &= (ends != self._checked_ends).any(axis=1)
        robots = (self._robots[index] for index in np.flatnonzero(unchecked).tolist())
        self.is_stale = self.is_stale or not all(self.covers(robot, self.drawn) for robot in robots)
        self._checked_ends = ends
        return self.is_stale

    def of(self, name: str) -> Points:
        """Of a robot that has not been heard since the restart."""
        place = [self.places[name]] if name in self.places else NO_PLACES
        return np.vstack([place, self.inherited.get(name, NO_PLACES)])

    def last_places(self) -> dict[str, Point]:
        """Of the listed robots that have ever been seen to stand on this floor."""
        for robot in self._robots:
            if robot.seen and (
                robot.condition in (*ON_ROUTE, Condition.STOPPED) or robot.name in self.places
            ):
                self.places[robot.name] = (
                    round(robot.seen.x, DECIMALS),
                    round(robot.seen.y, DECIMALS),
                )
        return {name: self.places[name] for name in self._listed() if name in self.places}

    def _listed(self) -> list[str]:
        """The others have closed areas instead."""
        return [robot.name for robot in self._robots if robot.condition is not Condition.LEAVING]

    def draw_up(self) -> dict[str, Points]:
        """The way of every robot that has one, from now on."""
        traffic, traits, self.is_stale = self._traffic, self._traffic.traits, False
        routes, progress = traffic.routes, traffic.progress
        steps = np.nan_to_num(np.hypot(*np.diff(routes.rows.points, axis=0, prepend=math.nan).T))
        metres, first = steps.cumsum(), routes.first[:-1]
        ahead = AHEAD * np.array([traits[robot.index].speed for robot in self._robots])
        beyond = np.searchsorted(metres, metres[first + progress.cleared] + ahead)
        starts, stops = first + progress.reached, np.minimum(beyond, first + traffic.stops) + 1
        ways = {
            robot.name: routes.rows.points[start:stop]
            for robot, start, stop in zip(self._robots, starts, stops)
            if stop - start > 1 and not robot.jitter and robot.condition is not Condition.LEAVING
        }
        is_driving = np.array([robot.jitter is None for robot in self._robots], bool)
        lengths = (metres[first + progress.cleared] - metres[starts])[is_driving]
        handed_on = self.longest if any(r.name in self.inherited for r in self._robots) else 0.0
        usual = traits.table[:, LOOKAHEAD].max(initial=0.0).item() + max(
            LAST_MOVE, traits.widest_gap
        )
        self.longest = max(usual, float(lengths.max(initial=0.0)) + 10**-DECIMALS, handed_on)
        self.drawn = Drawing({name: way.tobytes() for name, way in ways.items()}, self.longest)
        return ways | {
            name: self.inherited[name] for name in self._listed() if name in self.inherited
        }

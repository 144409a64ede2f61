"""Give each simulated robot a new goal when it arrives."""

import math
from collections import Counter

import numpy as np

from mapf_auction_ros.poses import Point
from mapf_auction_ros.sim.world import World

ARRIVED = 0.05  # metres
GIVE_UP = 60.0  # seconds of standing still, after which a robot asks for another goal


class Errands:
    def __init__(self, world: World, per_robot: int) -> None:
        """A negative `per_robot` means without end."""
        self.world, self.per_robot = world, per_robot
        self.goals: dict[str, Point] = {}
        self.reached: Counter[str] = Counter()
        self.planner_says_arrived: dict[str, bool] = {}  # of the robots that a planner reports on
        self._standing: dict[str, tuple[Point, float]] = {}

    def next_goal(self, name: str, now: float) -> Point | None:
        """The goal to send for this robot now, if any."""
        robot = self.world.robots[name]
        here = robot.x, robot.y
        if name in self.goals:
            spot, since = self._standing[name]
            if math.dist(here, spot) > ARRIVED:
                self._standing[name] = here, now
            if self._has_arrived(name, math.dist(here, self.goals[name])):
                self.reached[name] += 1
            elif now - since < GIVE_UP:  # the planner refuses a spot that its lanes do not serve
                return None
            del self.goals[name]
        if 0 <= self.per_robot <= self.reached[name]:
            return None
        others = [self.goals.get(other, (r.x, r.y)) for other, r in self.world.robots.items()]
        goal = self.world.spot_away_from(np.array(others), robot=name)
        if goal:
            self.goals[name], self._standing[name] = goal, (here, now)
            if name in self.planner_says_arrived:
                self.planner_says_arrived[name] = False
        return goal

    def _has_arrived(self, name: str, distance: float) -> bool:
        """It takes the planner's word as well as the truth.

        A goal that is replaced on the last centimetres is one that the planner never sees reached.
        And a robot that localises itself may rest anywhere within the margin.
        """
        if name not in self.planner_says_arrived:
            return distance < ARRIVED
        return self.planner_says_arrived[name] and distance < max(ARRIVED, self.world.limits.margin)

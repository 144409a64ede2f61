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
        self._standing: dict[str, tuple[Point, float]] = {}

    def next_goal(self, name: str, now: float) -> Point | None:
        """The goal to send for this robot now, if any."""
        robot = self.world.robots[name]
        here = robot.x, robot.y
        if name in self.goals:
            spot, since = self._standing[name]
            if math.dist(here, spot) > ARRIVED:
                self._standing[name] = here, now
            if math.dist(here, self.goals[name]) < ARRIVED:
                self.reached[name] += 1
            elif now - since < GIVE_UP:  # the planner refuses a spot that its lanes do not serve
                return None
            del self.goals[name]
        if 0 <= self.per_robot <= self.reached[name]:
            return None
        others = [self.goals.get(other, (r.x, r.y)) for other, r in self.world.robots.items()]
        goal = self.world.spot_away_from(np.array(others))
        if goal:
            self.goals[name], self._standing[name] = goal, (here, now)
        return goal

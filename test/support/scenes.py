"""Floors drawn in metres, on which imperfect robots drive under the follower."""

import math
from collections import Counter

import numpy as np
from stage import statuses
from trials.following_robot import FollowingRobot

from mapf_auction_ros.fleet.model.robot import Outcome
from mapf_auction_ros.fleet.model.settings import FleetSettings
from mapf_auction_ros.maps.floor import Floor
from mapf_auction_ros.maps.lattice.builder import build_lattice
from mapf_auction_ros.motion.settings import TIGHT_MARGINS
from mapf_auction_ros.poses import Pose
from mapf_auction_ros.sim.rehearsal import Rehearsal
from mapf_auction_ros.sim.world import World


class Scene(Rehearsal):
    """`robots` gives poses. Any contact fails the test."""

    ROBOT = FollowingRobot

    def __init__(self, grid, robots, noise=0.0, lattice=None, **settings):
        settings = FleetSettings(**TIGHT_MARGINS | {"speed": 1.0} | settings)
        lattice = lattice or build_lattice(Floor(grid, settings.floor_radius), settings.lane_margin)
        world = World(Floor(grid, settings.robot_radius), settings.limits, 0)
        world.robots = {
            name: self.ROBOT(Pose(*pose), settings.limits, noise, world.rng)
            for name, pose in robots.items()
        }
        self.trails = {name: [pose[:2]] for name, pose in robots.items()}
        self.speeds, self.stops = {name: [0.0] for name in robots}, Counter()
        super().__init__(world, lattice, settings)
        assert self.run(10, lambda: self.fleet.view(()).has_started)

    def step(self):
        super().step()
        assert (self.world.referee.contacts, self.world.referee.wall_contacts) == (0, 0)
        for name, robot in self.world.robots.items():
            self.stops[name] += self.speeds[name][-1] > 0.05 >= robot.speed
            self.trails[name].append((robot.x, robot.y))
            self.speeds[name].append(robot.speed)

    def robot(self, name):
        return self.fleet.view([name]).robots[name]

    def send(self, name, x, y):
        """Returns the goal once its robot has a path."""
        goal = self.fleet.set_goal(name, x, y, None)
        assert self.run(5, lambda: self.robot(goal.robot).status.arrival), statuses(self.fleet)
        return goal

    def reach(self, *goals, seconds=60):
        def have_arrived():
            return all(g.outcome and self.speeds[g.robot][-1] < 0.05 for g in goals)

        assert self.run(seconds, have_arrived), statuses(self.fleet)
        assert [goal.outcome for goal in goals] == [Outcome.REACHED] * len(goals)

    def driven(self, name):
        return sum(map(math.dist, self.trails[name], self.trails[name][1:]))

    def wall_gaps(self, name):
        floor = self.world.floor
        return floor.clearance_at(np.array(self.trails[name])) - floor.radius

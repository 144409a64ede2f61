"""A simulated robot that the Nav2 feed drives through the stand-in controller, with no ROS."""

import math

import numpy as np
from fake_nav2 import CELL, PERIOD, PurePursuit

from mapf_auction_ros.driving.nav2.feed import Nav2Feed
from mapf_auction_ros.driving.nav2.tuning import KINDS, Parameters, Tuning, plugin_ids
from mapf_auction_ros.poses import Pose
from mapf_auction_ros.sim.robot import SimRobot

REASON = "Nav2 gave up: NO_VALID_CONTROL"


def tuning_of(parameters):
    server = Parameters(parameters)
    return Tuning.of(server, plugin_ids(server, dict.fromkeys(KINDS, "")))


class Nav2Robot(SimRobot):
    """Its pose's error, of deviation `noise`, jumps as AMCL's does. Its lidar sees the `floor`."""

    def __init__(self, pose, parameters, margin, noise=0.0, floor=None, seed=0):
        super().__init__(*pose)
        self.feed, self.controller = Nav2Feed(margin), PurePursuit(parameters, self._collides)
        self.feed.stretches.tuning = tuning_of(parameters)
        self.goals, self.aborts, self.on_abort = [], 0, lambda: None
        self.floor, self._noise, self._rng = floor, noise, np.random.default_rng(seed)
        self.error, self._since_update, self._time = self._rng.normal(0, noise, 2), 0.0, 0.0

    @property
    def believed_pose(self):
        return Pose(self.x + float(self.error[0]), self.y + float(self.error[1]), self.yaw)

    def take_clearance(self, path):
        points = [tuple(point) for point in path.points.tolist()]
        self.feed.set_clearance(points, path.end.yaw if points else 0.0)

    def take_speed_limit(self, limit):
        self.feed.set_speed_limit(limit)

    def drive_clearance(self, duration=PERIOD, limits=None):
        """The feed gets each pose a cycle late."""
        feed, controller, self._time = self.feed, self.controller, self._time + PERIOD
        if goal := feed.next_goal(self._time, True):
            feed.ended(goal.ticket - 1, self._time, "preempted")
            controller.follow(goal.poses)
            self.goals.append(goal.poses)
        elif feed.wanted_ticket is None:
            controller.path = None
        feed.heard(feed.wanted_ticket, self._time)
        feed.set_pose(*self.believed_pose, self._time)
        controller.speed_limit = feed.speed_limit
        (self.speed, turn_rate), outcome = controller.cycle(self.believed_pose)
        if outcome == "blocked":
            self.aborts += 1
            self.on_abort()
        if outcome:
            is_blocked = outcome == "blocked"
            feed.ended(feed.wanted_ticket, self._time, REASON * is_blocked, is_blocked)
        self.roll(self.speed * PERIOD, turn_rate * PERIOD)
        self._since_update += PERIOD * (self.speed / 0.25 + abs(turn_rate) / 0.2)
        if self._since_update >= 1:
            fresh = self._rng.normal(0, self._noise * math.sqrt(1 - 0.8**2), 2)
            self._since_update, self.error = 0.0, 0.8 * self.error + fresh

    def _collides(self, believed):
        """The footprint and the wall are each rounded outward to cells, by a cell in all."""
        if self.floor is None:
            return False
        return self.floor.clearance_at(believed - self.error) < self.floor.radius + 0.01 + CELL

"""A floor of boxes in metres, with a coordinator and robots that may each have their own size."""

import itertools
import math

import numpy as np
from stage import statuses
from trials.zone_referee import ZoneReferee

from mapf_auction_ros.fleet.model.robot import Outcome
from mapf_auction_ros.fleet.model.settings import FleetSettings
from mapf_auction_ros.maps.floor import Floor
from mapf_auction_ros.maps.grid import OccupancyMap
from mapf_auction_ros.maps.lattice.builder import build_lattice
from mapf_auction_ros.maps.site import site as model
from mapf_auction_ros.maps.site.outline import box
from mapf_auction_ros.maps.site.rules import Rule
from mapf_auction_ros.motion.own_values import OwnValue
from mapf_auction_ros.motion.settings import TIGHT_MARGINS
from mapf_auction_ros.poses import GoalPose
from mapf_auction_ros.sim.robot import SimRobot
from mapf_auction_ros.sim.site.rehearsal import SiteRehearsal
from mapf_auction_ros.sim.world import World

SMALL, LARGE = {"robot_radius": 0.15}, {"robot_radius": 0.5}


def zone(kind, left, bottom, right, top, value=0.0, name="z"):
    return model.Zone(name, Rule[kind.upper()], box((left, bottom), (right, top)), value)


def place(name, x, y, yaw=None, approach=0.0, use="station", robots=(), **more):
    return model.Place(name, model.Use(use), GoalPose(x, y, yaw), approach, robots, **more)


def alike(**starts):
    return {name: (start, {}) for name, start in starts.items()}


class Site(SiteRehearsal):
    """`free` is boxes of floor, and `robots` gives each one's place and its own settings."""

    def __init__(self, free, robots, zones=(), places=(), shares=None, driver=None, **settings):
        boxes = (np.array(free) / 0.05).round().astype(int)
        cells = np.full(boxes.max(axis=0)[:1:-1], 100, np.int8)
        for left, bottom, right, top in boxes:
            cells[bottom:top, left:right] = 0
        own = [OwnValue(name, *v) for name, (_, values) in robots.items() for v in values.items()]
        settings = FleetSettings(own=tuple(own), **TIGHT_MARGINS | {"speed": 1.0} | settings)
        floor = Floor(OccupancyMap(cells, 0.05, (0.0, 0.0, 0.0)), settings.robot_radius)
        world = World(floor, settings.limits, 0)
        world.robots = {name: SimRobot(*place) for name, (place, _) in robots.items()}
        self.driven, self.least_gap = dict.fromkeys(robots, 0.0), math.inf
        self.lattice, self.referee = build_lattice(floor, settings.margin), None
        self.trails = {name: [] for name in robots}
        super().__init__(world, self.lattice, settings, model.Site(tuple(zones), tuple(places)))
        if self.site.places_for(model.Use.CHARGER):
            self.batteries.shares = dict.fromkeys(robots, 1.0) | (shares or {})
        self.driver = driver or self.driver
        self.referee = ZoneReferee(world, self.site, self.doors)
        assert self.run(10, lambda: self.fleet.view().has_started)

    def step(self):
        before = self.world.positions()
        super().step()
        after, radii = self.world.positions(), self.world.radii()
        for name, a, b in zip(self.world.robots, before, after):
            self.driven[name] = self.driven.get(name, 0.0) + math.dist(a, b)
            self.trails.setdefault(name, []).append((*b, self.world.robots[name].speed))
        for i, j in itertools.combinations(range(len(after)), 2):
            gap = math.dist(after[i], after[j]) - radii[i] - radii[j]
            self.least_gap = min(self.least_gap, gap)
        assert self.least_gap > 0.06 and self.world.referee.all_contacts == 0
        if self.referee and self.site.zones:
            self.referee.watch(self.duration)
            assert not self.referee.breaches

    def until(self, condition, seconds=90):
        assert self.run(seconds, condition), statuses(self.fleet)

    def status(self, name):
        return self.fleet.view([name]).robots[name].status

    def says(self, name, phrase, seconds=90):
        self.until(
            lambda: phrase in f"{self.status(name).state}: {self.status(name).detail}", seconds
        )
        return self.status(name)

    def is_at(self, name, x, y):
        return math.dist(self.world.robots[name].believed_pose.point, (x, y)) < 0.04

    def send(self, seconds=90, **places):
        """Returns the seconds that each took."""
        goals = {name: self.fleet.set_goal(name, *place, None) for name, place in places.items()}
        began, took = self.now, {}

        def have_ended():
            for name, goal in goals.items():
                robot = self.world.robots[name]
                if goal.outcome or math.dist((robot.x, robot.y), goal.asked) < 0.03:
                    took.setdefault(name, self.now - began)
            return all(goal.outcome for goal in goals.values())

        assert self.run(seconds, have_ended), statuses(self.fleet)
        assert {goal.outcome for goal in goals.values()} == {Outcome.REACHED}
        return took

"""Small floors drawn in text, with a coordinator and simulated robots on them."""

import math

import numpy as np

from mapf_auction_ros.fleet.model.events import Refused
from mapf_auction_ros.fleet.model.robot import Outcome
from mapf_auction_ros.fleet.model.settings import FleetSettings
from mapf_auction_ros.maps.floor import Floor
from mapf_auction_ros.maps.grid import OccupancyMap
from mapf_auction_ros.maps.lattice.builder import build_lattice
from mapf_auction_ros.motion.settings import TIGHT_MARGINS
from mapf_auction_ros.sim.rehearsal import Rehearsal
from mapf_auction_ros.sim.robot import SimRobot
from mapf_auction_ros.sim.world import World

CELL = 0.6  # metres; cell (column, row) has its centre at `at(column, row)`, rows counted downward
PIXELS = 12
SETTINGS = {"speed": 1.0, **TIGHT_MARGINS}  # the drawings have no room for the default margins
HALL = "\n".join(["." * 14] * 9)


def at(column, row):
    return (column + 0.5) * CELL, (row + 0.5) * CELL


def grid_of(drawing):
    walls = np.array([[mark == "#" for mark in line] for line in drawing.split()])
    cells = np.kron(walls * 100, np.ones((PIXELS, PIXELS))).astype(np.int8)
    return OccupancyMap(cells, CELL / PIXELS, (0.0, 0.0, 0.0))


def lattice_of(grid):
    return build_lattice(Floor(grid, 0.22), 0.1, CELL, at(0, 0))


def statuses(fleet):
    return {name: robot.status for name, robot in fleet.view().robots.items()}


def refusals(fleet):
    return [event for event in fleet.take_events() if isinstance(event, Refused)]


class Stage(Rehearsal):
    """`robots` gives starts in cells. Any contact fails the test."""

    def __init__(self, drawing, robots, drive="cleared", start=True, **settings):
        settings = FleetSettings(**SETTINGS | settings)
        self.lattice = lattice_of(grid_of(drawing))
        world = World(self.lattice.floor, settings.limits, 0, drive)
        world.robots = {name: SimRobot(*at(*cell)) for name, cell in robots.items()}
        self.excused_contacts = 0
        super().__init__(world, self.lattice, settings)
        if start:
            self.until(lambda: self.fleet.view().has_started)

    def step(self):
        super().step()
        assert self.world.referee.contacts <= self.excused_contacts
        assert self.world.referee.wall_contacts == 0

    def send(self, name, column, row, yaw=None):
        return self.fleet.set_goal(name, *at(column, row), yaw)

    def until(self, condition, seconds=60):
        assert self.run(seconds, condition), statuses(self.fleet)

    def reach(self, *goals, seconds=60):
        self.until(lambda: all(goal.outcome for goal in goals), seconds)
        assert [goal.outcome for goal in goals] == [Outcome.REACHED] * len(goals)

    def robot(self, name):
        return self.fleet.view([name]).robots[name]

    def status(self, name):
        return self.robot(name).status

    def becomes(self, name, state, seconds=30):
        self.until(lambda: self.status(name).state == state, seconds)
        return self.status(name)

    def place(self, name):
        robot = self.world.robots[name]
        return robot.x, robot.y

    def offset(self, name, column, row):
        return math.dist(self.place(name), at(column, row))

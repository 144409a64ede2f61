"""A floor with simulated robots on it, the goals that they want, and a referee."""

import math

import numpy as np

from mapf_auction_ros.arrays import Points
from mapf_auction_ros.errors import InputError
from mapf_auction_ros.maps.floor import Floor
from mapf_auction_ros.motion.profile import Limits
from mapf_auction_ros.poses import Point
from mapf_auction_ros.sim.referee import Referee
from mapf_auction_ros.sim.robot import SimRobot

ELBOW_ROOM = 0.1  # metres between a random spot's disc and the walls
DRAWS = 2000
DRIVES = ("cleared", "stamps", "cmd_vel", "odom")  # with odom they move elsewhere, as in Gazebo


class World:
    def __init__(self, floor: Floor, limits: Limits, seed: int, drive: str = "cleared") -> None:
        self.floor, self.limits, self.drive = floor, limits, drive
        self.rng = np.random.default_rng(seed)
        self.robots: dict[str, SimRobot] = {}
        self.referee = Referee(floor)
        self.spots = floor.spots(floor.radius + ELBOW_ROOM)

    def positions(self) -> Points:
        return np.array([(robot.x, robot.y) for robot in self.robots.values()]).reshape(-1, 2)

    def add(self, name: str) -> None:
        spot = self.spot_away_from(self.positions())
        if spot is None:
            raise InputError(f"the map has room for only {len(self.robots)} robots")
        self.robots[name] = SimRobot(*spot, self.rng.uniform(-math.pi, math.pi))

    def spot_away_from(self, taken: Points) -> Point | None:
        """A random free spot that leaves a robot's width to each of `taken`."""
        for _ in range(DRAWS if len(self.spots) else 0):
            spot = self.spots[self.rng.integers(len(self.spots))]
            if (
                np.hypot(*(taken - spot).T).min(initial=math.inf)
                > 4 * self.floor.radius + ELBOW_ROOM
            ):
                return float(spot[0]), float(spot[1])
        return None

    def step(self, duration: float, now: float) -> None:
        before = self.positions()
        for robot in self.robots.values():
            if self.drive == "cleared":
                robot.drive_clearance(duration, self.limits)
            elif self.drive == "stamps":
                robot.obey_stamps(now)
            elif self.drive == "cmd_vel":
                robot.obey_command(duration, now)
        self.referee.watch(list(self.robots), before, self.positions())

"""A floor with simulated robots on it, obstacles that are not on the map, and a referee."""

import math

import numpy as np

from mapf_auction_ros.arrays import Points
from mapf_auction_ros.errors import InputError
from mapf_auction_ros.maps.floor import Floor
from mapf_auction_ros.motion.profile import Limits
from mapf_auction_ros.poses import Point
from mapf_auction_ros.sim.obstacles import Disc, Discs
from mapf_auction_ros.sim.referee import Referee
from mapf_auction_ros.sim.robot import SimRobot

ELBOW_ROOM = 0.1  # metres between a random spot's disc and the walls
DRAWS = 2000
SIGHT = 0.5  # metres that a robot's sensors reach beyond what it needs to brake
DRIVES = ("cleared", "stamps", "cmd_vel", "odom")  # with odom they move elsewhere, as in Gazebo


class World:
    def __init__(self, floor: Floor, limits: Limits, seed: int, drive: str = "cleared") -> None:
        self.floor, self.limits, self.drive = floor, limits, drive
        self.rng = np.random.default_rng(seed)
        self.robots: dict[str, SimRobot] = {}
        self.obstacles: dict[str, Disc] = {}
        self._were_in_sight = False
        self.referee = Referee(floor)
        self.spots = floor.spots(floor.radius + ELBOW_ROOM)

    def positions(self) -> Points:
        return np.array([(robot.x, robot.y) for robot in self.robots.values()]).reshape(-1, 2)

    def discs(self) -> Discs:
        return np.array([(d.x, d.y, d.radius) for d in self.obstacles.values()]).reshape(-1, 3)

    def add(self, name: str) -> None:
        spot = self.spot_away_from(self.positions(), clear_of_obstacles=True)
        if spot is None:
            raise InputError(f"the map has room for only {len(self.robots)} robots")
        self.robots[name] = SimRobot(*spot, self.rng.uniform(-math.pi, math.pi))

    def spot_away_from(self, taken: Points, clear_of_obstacles: bool = False) -> Point | None:
        """A random free spot that leaves a robot's width to each of `taken`."""
        discs = self.discs() if clear_of_obstacles else np.empty((0, 3))
        for _ in range(DRAWS if len(self.spots) else 0):
            spot = self.spots[self.rng.integers(len(self.spots))]
            if (
                np.hypot(*(taken - spot).T).min(initial=math.inf)
                > 4 * self.floor.radius + ELBOW_ROOM
                and (
                    np.hypot(*(discs[:, :2] - spot).T)
                    > discs[:, 2] + self.floor.radius + ELBOW_ROOM
                ).all()
            ):
                return float(spot[0]), float(spot[1])
        return None

    def has_room_for(self, disc: Disc) -> bool:
        """Whether it would stand clear of other obstacles, and every robot could brake for it."""
        discs, centre = self.discs(), (disc.x, disc.y)
        return bool(
            (np.hypot(*(self.positions() - centre).T) > disc.radius + self._sight(0.0)).all()
            and (np.hypot(*(discs[:, :2] - centre).T) > disc.radius + discs[:, 2]).all()
        )

    def step(self, duration: float, now: float) -> None:
        before = self.positions()
        discs = self._look(before, duration) if self.obstacles or self._were_in_sight else None
        for robot in self.robots.values():
            if robot.is_dead:
                robot.stand(now)
            elif self.drive == "cleared":
                robot.drive_clearance(duration, self.limits)
            elif self.drive == "stamps":
                robot.obey_stamps(now)
            elif self.drive == "cmd_vel":
                robot.obey_command(duration, now)
        names, after = list(self.robots), self.positions()
        self.referee.watch(names, before, after)
        if discs is not None:
            self.referee.watch_obstacles(names, before, after, list(self.obstacles), discs)

    def _sight(self, duration: float) -> float:
        """From a robot's centre, for a step of this length."""
        speed = self.limits.speed
        return self.floor.radius + speed * (duration + speed / self.limits.acceleration) + SIGHT

    def _look(self, positions: Points, duration: float) -> Discs:
        """Show each robot the obstacles near it. Returns all of them."""
        discs, robots, radius = self.discs(), list(self.robots.values()), self.floor.radius
        sight = self._sight(duration)
        dx, dy = positions[:, :1] - discs[:, 0], positions[:, 1:] - discs[:, 1]
        for robot in robots:
            robot.in_sight = ()
        obstacles = list(self.obstacles.values())
        for i, j in np.argwhere(np.hypot(dx, dy) < discs[:, 2] + sight).tolist():
            disc = obstacles[j]
            robots[i].in_sight = (*robots[i].in_sight, Disc(disc.x, disc.y, disc.radius + radius))
        self._were_in_sight = bool(obstacles)
        return discs

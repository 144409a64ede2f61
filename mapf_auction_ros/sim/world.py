"""A floor with simulated robots on it, obstacles that are not on the map, and a referee."""

import math
from typing import Any

import numpy as np

from mapf_auction_ros.arrays import Floats, Points
from mapf_auction_ros.errors import InputError
from mapf_auction_ros.maps.floor import Floor
from mapf_auction_ros.motion.own_values import FleetWide
from mapf_auction_ros.motion.profile import Limits, limits_of
from mapf_auction_ros.poses import Point
from mapf_auction_ros.sim.obstacles import Disc, Discs
from mapf_auction_ros.sim.referee import Referee
from mapf_auction_ros.sim.robot import SimRobot

ELBOW_ROOM = 0.1  # metres between a random spot's disc and the walls
DRAWS = 2000
SIGHT = 0.5  # metres that a robot's sensors reach beyond what it needs to brake


class World:
    def __init__(self, floor: Floor, limits: Limits, seed: int, drive: str = "cleared") -> None:
        self.floor, self.limits, self.drive = floor, limits, drive
        self.rng = np.random.default_rng(seed)
        self.robots: dict[str, SimRobot] = {}
        self.obstacles: dict[str, Disc] = {}
        self._were_in_sight = False
        self.referee = Referee(floor)
        self.spots = floor.spots(floor.radius + ELBOW_ROOM)
        self._own: dict[str, tuple[float, Limits]] = {}
        self._spots_by_radius: dict[float, Points] = {}

    def fit_out(self, settings: FleetWide) -> None:
        """Give robots the radii and limits of their own that the settings have."""
        for name in {value.robot for value in settings.own}:
            own: Any = settings.of(name)
            self._own[name] = own.robot_radius, limits_of(own)

    def radius_of(self, name: str) -> float:
        return self._own[name][0] if name in self._own else self.floor.radius

    def limits_of(self, name: str) -> Limits:
        return self._own[name][1] if name in self._own else self.limits

    def radii(self) -> Floats:
        return np.array([self.radius_of(name) for name in self.robots])

    @property
    def widest(self) -> float:
        return max([self.floor.radius, *(radius for radius, _ in self._own.values())])

    def spots_for(self, name: str) -> Points:
        """Those of `spots`, or for a larger robot the like of them."""
        radius = self.radius_of(name)
        if radius <= self.floor.radius:
            return self.spots
        if radius not in self._spots_by_radius:
            self._spots_by_radius[radius] = self.floor.spots(radius + ELBOW_ROOM)
        return self._spots_by_radius[radius]

    def positions(self) -> Points:
        return np.array([(robot.x, robot.y) for robot in self.robots.values()]).reshape(-1, 2)

    def discs(self) -> Discs:
        return np.array([(d.x, d.y, d.radius) for d in self.obstacles.values()]).reshape(-1, 3)

    def add(self, name: str) -> None:
        spot = self.spot_away_from(self.positions(), clear_of_obstacles=True, robot=name)
        if spot is None:
            raise InputError(f"the map has room for only {len(self.robots)} robots")
        self.robots[name] = SimRobot(*spot, self.rng.uniform(-math.pi, math.pi))

    def spot_away_from(
        self, taken: Points, clear_of_obstacles: bool = False, robot: str = ""
    ) -> Point | None:
        """A random free spot that leaves a robot's width to each of `taken`."""
        discs = self.discs() if clear_of_obstacles else np.empty((0, 3))
        spots, radius = self.spots_for(robot), self.radius_of(robot)
        for _ in range(DRAWS if len(spots) else 0):
            spot = spots[self.rng.integers(len(spots))]
            if (
                np.hypot(*(taken - spot).T).min(initial=math.inf)
                > 3 * radius + self.widest + ELBOW_ROOM
                and (np.hypot(*(discs[:, :2] - spot).T) > discs[:, 2] + radius + ELBOW_ROOM).all()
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
        for name, robot in self.robots.items():
            if robot.is_dead:
                robot.stand(now)
            elif self.drive == "cleared":
                robot.drive_clearance(duration, self.limits_of(name))
            elif self.drive == "stamps":
                robot.obey_stamps(now)
            elif self.drive == "cmd_vel":
                robot.obey_command(duration, now)
        names, after = list(self.robots), self.positions()
        radii = self.radii() if self._own else None
        self.referee.watch(names, before, after, radii)
        if discs is not None:
            self.referee.watch_obstacles(names, before, after, list(self.obstacles), discs, radii)

    def _sight(self, duration: float) -> float:
        """From a robot's centre, for a step of this length."""
        each = [self.limits, *(limits for _, limits in self._own.values())]
        braking = max(one.speed * (duration + one.speed / one.acceleration) for one in each)
        return self.widest + braking + SIGHT

    def _look(self, positions: Points, duration: float) -> Discs:
        """Show each robot the obstacles near it. Returns all of them."""
        discs, robots, names = self.discs(), list(self.robots.values()), list(self.robots)
        sight = self._sight(duration)
        dx, dy = positions[:, :1] - discs[:, 0], positions[:, 1:] - discs[:, 1]
        for robot in robots:
            robot.in_sight = ()
        obstacles = list(self.obstacles.values())
        for i, j in np.argwhere(np.hypot(dx, dy) < discs[:, 2] + sight).tolist():
            disc, radius = obstacles[j], self.radius_of(names[i])
            robots[i].in_sight = (*robots[i].in_sight, Disc(disc.x, disc.y, disc.radius + radius))
        self._were_in_sight = bool(obstacles)
        return discs

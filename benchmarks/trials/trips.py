"""Trips from goal to goal, measured as the person who runs the floor would."""

import math
from dataclasses import dataclass

import numpy as np

from mapf_auction_ros.fleet.model.settings import FleetSettings
from mapf_auction_ros.maps.floor import Floor
from mapf_auction_ros.maps.lattice.lattice import Lattice
from mapf_auction_ros.poses import Point
from mapf_auction_ros.sim.rehearsal import Rehearsal
from mapf_auction_ros.sim.world import World
from trials.following_robot import FollowingRobot
from trials.ruler import Ruler

AT_REST = 0.05  # m/s
ARRIVED = 0.1  # metres from the goal, by the robot's own pose, at rest
ELBOW_ROOM = 0.25  # metres between a goal's disc and the walls
PATIENCE = 30.0  # seconds beyond four times the least, after which a robot counts as stuck


@dataclass
class _Trip:
    start: Point
    goal: Point
    asked: float
    promised: float | None = None  # the last stamp of its first path


@dataclass(frozen=True)
class Figures:
    goals: int
    efficiency: float  # the least time that the trips could take a lone robot, over their time
    stops_per_goal: float
    stamp_error: float  # the median miss of a first path's last stamp, as a share of the trip
    stuck: int
    contacts: int
    least_wall_gap: float


class Trips:
    """Robots under the follower, each of which gets a random goal when it has arrived."""

    def __init__(
        self, lattice: Lattice, settings: FleetSettings, robots: int, noise: float
    ) -> None:
        floor = Floor(lattice.floor.grid, settings.robot_radius)
        self.world = world = World(floor, settings.limits, settings.seed)
        world.spots = floor.spots(floor.radius + ELBOW_ROOM)
        for name in (f"r{i}" for i in range(robots)):
            world.add(name)
            pose = world.robots[name].believed_pose
            world.robots[name] = FollowingRobot(pose, settings.limits, noise, world.rng)
        self.rehearsal, self._settings = Rehearsal(world, lattice, settings), settings
        self._open: dict[str, _Trip] = {}
        self._done: list[tuple[_Trip, float]] = []
        self._stops, self._least_clearance = 0, math.inf
        self.rehearsal.run(30, lambda: self.rehearsal.fleet.view(()).has_started)

    def step(self) -> None:
        world, fleet, now = self.world, self.rehearsal.fleet, self.rehearsal.clock
        for name, robot in world.robots.items():
            trip = self._open.get(name)
            if (
                trip
                and robot.speed < AT_REST
                and math.dist(robot.believed_pose.point, trip.goal) < ARRIVED
            ):
                self._done.append((self._open.pop(name), now))
            if name not in self._open:
                taken = np.array([trip.goal for trip in self._open.values()]).reshape(-1, 2)
                if goal := world.spot_away_from(np.vstack([taken, (robot.x, robot.y)])):
                    self._open[name] = _Trip((robot.x, robot.y), goal, now)
                    fleet.set_goal(name, *goal, None)
        moving = [robot for robot in world.robots.values() if robot.speed > AT_REST]
        self.rehearsal.step()
        self._stops += sum(robot.speed <= AT_REST for robot in moving)
        self._least_clearance = min(
            self._least_clearance, world.floor.clearance_at(world.positions()).min()
        )
        unplanned = [name for name, trip in self._open.items() if trip.promised is None]
        for name, view in fleet.view(unplanned).robots.items():
            self._open[name].promised = view.status.arrival

    def figures(self) -> Figures:
        settings, world, now = self._settings, self.world, self.rehearsal.clock
        ruler = Ruler(world.floor)
        least = [
            ruler.between(trip.goal, trip.start)[0] / settings.speed
            + settings.speed / settings.acceleration
            for trip, _ in self._done
        ]
        took = [end - trip.asked for trip, end in self._done]
        misses = [
            abs(end - (trip.promised or trip.asked)) / (end - trip.asked)
            for trip, end in self._done
        ]
        stuck = 0
        for name, trip in self._open.items():
            whole, left = ruler.between(
                trip.goal, trip.start, world.robots[name].believed_pose.point
            )
            least.append((whole - left) / settings.speed)
            took.append(now - trip.asked)
            stuck += took[-1] > PATIENCE + 4 * whole / settings.speed
        return Figures(
            goals=len(self._done),
            efficiency=sum(least) / sum(took),
            stops_per_goal=self._stops / max(len(self._done), 1),
            stamp_error=float(np.median(misses)) if misses else math.nan,
            stuck=int(stuck),
            contacts=world.referee.contacts + world.referee.wall_contacts,
            least_wall_gap=float(self._least_clearance) - settings.robot_radius,
        )

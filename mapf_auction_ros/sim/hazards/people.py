"""People who come onto the floor, cross a stretch of it, and leave."""

import itertools
import math
from dataclasses import dataclass

import numpy as np

from mapf_auction_ros.poses import Point
from mapf_auction_ros.sim.obstacles import Disc
from mapf_auction_ros.sim.world import World

RADIUS = 0.25
PACE = 1.2  # m/s
CROSSING = (2.0, 10.0)  # metres
PAUSE = (1.0, 4.0)  # seconds that every other person stands on the way
WARY = 0.3  # metres that a person keeps from a robot or another obstacle
PATIENCE = 1.0  # seconds of being held up, after which a person turns back, or the next time leaves


@dataclass
class _Person:
    disc: Disc
    target: Point
    way_back: Point | None
    pause_at: float  # metres before the target
    pause: float
    held_up: float = 0.0


class People:
    """Keeps `count` of them in `world.obstacles`, as far as there is room."""

    def __init__(self, world: World, seed: int, count: int) -> None:
        self.count = count
        self._world, self._rng = world, np.random.default_rng([seed, *b"people"])
        self._people: dict[str, _Person] = {}
        self._numbers = itertools.count()

    def __contains__(self, obstacle: object) -> bool:
        return obstacle in self._people

    def step(self, duration: float) -> None:
        for place, (name, person) in enumerate(list(self._people.items())):
            if place >= self.count or not self._walk(person, duration):
                del self._people[name], self._world.obstacles[name]
        if len(self._people) < self.count:
            self._try_a_crossing()

    def clear(self) -> None:
        """Send all away, and let no more come."""
        self.count = 0
        self.step(0.0)

    def _try_a_crossing(self) -> None:
        world, rng = self._world, self._rng
        if not len(world.spots):
            return
        x, y = world.spots[rng.integers(len(world.spots))].tolist()
        length, angle = rng.uniform(*CROSSING), rng.uniform(-math.pi, math.pi)
        disc, target = (
            Disc(x, y, RADIUS),
            (x + length * math.cos(angle), y + length * math.sin(angle)),
        )
        if (
            world.has_room_for(disc)
            and world.floor.segment_clearance((x, y), target, 2 * RADIUS) >= RADIUS
        ):
            name, pause = f"person{next(self._numbers)}", rng.uniform(*PAUSE) * (rng.random() < 0.5)
            self._people[name] = _Person(disc, target, (x, y), rng.uniform(0, length), pause)
            world.obstacles[name] = disc

    def _walk(self, person: _Person, duration: float) -> bool:
        """Returns whether the person is still on the floor."""
        disc, stride = person.disc, PACE * duration
        dx, dy = person.target[0] - disc.x, person.target[1] - disc.y
        rest = math.hypot(dx, dy)
        if rest <= stride:
            return False
        if rest < person.pause_at and person.pause > 0:
            person.pause -= duration
            return True
        x, y = disc.x + dx * stride / rest, disc.y + dy * stride / rest
        if self._may_step(disc, x, y):
            disc.x, disc.y = x, y
            return True
        person.held_up += duration
        if person.held_up >= PATIENCE and person.way_back:
            person.target, person.way_back = person.way_back, None
            person.held_up = person.pause = 0.0
        return person.held_up < PATIENCE

    def _may_step(self, disc: Disc, x: float, y: float) -> bool:
        world = self._world
        radius = world.widest
        near = radius + RADIUS + WARY
        others = [(r.x, r.y, radius) for r in world.robots.values() if -near < r.x - x < near]
        others += [(o.x, o.y, o.radius) for o in world.obstacles.values() if o is not disc]
        for other_x, other_y, radius in others:
            distance = math.hypot(other_x - x, other_y - y)
            if distance < radius + RADIUS + WARY and distance < math.hypot(
                other_x - disc.x, other_y - disc.y
            ):
                return False
        return True

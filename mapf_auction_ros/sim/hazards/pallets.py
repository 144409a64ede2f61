"""Pallets that are put down anywhere, stay a while, and are taken away."""

import itertools
import math

import numpy as np

from mapf_auction_ros.sim.obstacles import Disc
from mapf_auction_ros.sim.world import World

RADIUS = 0.4
STAY = (120.0, 1800.0)  # seconds, the least and the most; short stays are the more common


class Pallets:
    """Keeps `count` of them in `world.obstacles`, as far as there is room."""

    def __init__(
        self, world: World, seed: int, count: int, stay: tuple[float, float] = STAY
    ) -> None:
        self.count, self.stay = count, stay
        self._world, self._rng = world, np.random.default_rng([seed, *b"pallets"])
        self._time, self._numbers = 0.0, itertools.count()
        self._until: dict[str, float] = {}

    def step(self, duration: float) -> None:
        self._time += duration
        for place, (name, until) in enumerate(list(self._until.items())):
            if until <= self._time or place >= self.count:
                del self._until[name], self._world.obstacles[name]
        if len(self._until) < self.count:
            self._try_a_spot()

    def clear(self) -> None:
        """Take all away, and bring no more."""
        self.count = 0
        self.step(0.0)

    def _try_a_spot(self) -> None:
        world = self._world
        if not len(world.spots):
            return
        spot = world.spots[self._rng.integers(len(world.spots))]
        # An aisle that is too narrow for a pallet gets a box.
        disc = Disc(
            float(spot[0]), float(spot[1]), min(RADIUS, float(world.floor.clearance_at(spot)))
        )
        if world.has_room_for(disc):
            name = f"pallet{next(self._numbers)}"
            world.obstacles[name] = disc
            self._until[name] = self._time + math.exp(self._rng.uniform(*np.log(self.stay)))

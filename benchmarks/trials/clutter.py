"""Pallets, people and map noise together, changing far faster than on a real floor."""

from mapf_auction_ros.maps.grid import OccupancyMap
from mapf_auction_ros.sim.hazards.map_noise import MapNoise
from mapf_auction_ros.sim.hazards.pallets import Pallets
from mapf_auction_ros.sim.hazards.people import People
from mapf_auction_ros.sim.world import World

PALLETS, PEOPLE = 2, 2
STAY = (5.0, 40.0)  # seconds
MAP_PERIOD = 20.0


class Clutter:
    def __init__(self, world: World, seed: int) -> None:
        self._things = Pallets(world, seed, PALLETS, STAY), People(world, seed, PEOPLE)
        self._noise = MapNoise(world.floor.grid, seed, MAP_PERIOD)

    def step(self, duration: float) -> OccupancyMap | None:
        """Returns a new map, if one is due."""
        for things in self._things:
            things.step(duration)
        return self._noise.step(duration)

    def clear(self) -> None:
        """The next step brings the true map."""
        self._noise.period = 0.0
        for things in self._things:
            things.clear()

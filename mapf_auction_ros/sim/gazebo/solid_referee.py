"""The referee for robots that a physics engine moves, and so never lets overlap anything."""

import copy

import numpy as np

from mapf_auction_ros.arrays import Points
from mapf_auction_ros.maps.floor import Floor
from mapf_auction_ros.sim.referee import Referee

TOUCH = 0.002  # metres; a gap of less is a contact


class SolidReferee(Referee):
    """Its walls stand exactly on the map's cells, so they get no cell's grace."""

    def __init__(self, floor: Floor) -> None:
        super().__init__(copy.copy(floor))
        self.floor.radius += TOUCH / 2
        self._wall_gap = floor.radius + TOUCH

    def watch(self, names: list[str], before: Points, after: Points) -> None:
        count, were_at_walls = self.wall_contacts, self._at_walls
        super().watch(names, before, after)
        is_at_wall = self.floor.clearance_at(after) < self._wall_gap
        self._at_walls = {names[i] for i in np.flatnonzero(is_at_wall)}
        self.wall_contacts = count + len(self._at_walls - were_at_walls)

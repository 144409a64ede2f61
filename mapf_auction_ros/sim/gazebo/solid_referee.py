"""The referee for robots that a physics engine moves, and so never lets overlap anything."""

import numpy as np

from mapf_auction_ros.arrays import Floats, Points
from mapf_auction_ros.sim.referee import Referee

TOUCH = 0.002  # metres; a gap of less is a contact


class SolidReferee(Referee):
    """Its walls stand exactly on the map's cells, so they get no cell's grace."""

    def watch(
        self, names: list[str], before: Points, after: Points, radii: Floats | None = None
    ) -> None:
        radii = np.full(len(names), self.floor.radius) if radii is None else radii
        count, were_at_walls = self.wall_contacts, self._at_walls
        super().watch(names, before, after, radii + TOUCH / 2)
        is_at_wall = self.floor.clearance_at(after) < radii + TOUCH
        self._at_walls = {names[i] for i in np.flatnonzero(is_at_wall)}
        self.wall_contacts = count + len(self._at_walls - were_at_walls)

"""One floor, made ready for planning. That takes a while, so the node does it on a thread."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from mapf_auction_ros.arrays import Indices, Mask
from mapf_auction_ros.fleet.rounds.footprints import Footprints
from mapf_auction_ros.fleet.settings import FleetSettings
from mapf_auction_ros.maps.floor import Floor
from mapf_auction_ros.maps.grid import OccupancyMap
from mapf_auction_ros.maps.lattice.lattice import Lattice
from mapf_auction_ros.maps.masks import Zones
from mapf_auction_ros.maps.mesh.mesh import Mesh


@dataclass(frozen=True, eq=False)
class Terrain:
    lattice: Lattice
    footprints: Footprints
    mesh: Mesh | None  # None keeps robots on the lanes

    @staticmethod
    def of(lattice: Lattice, settings: FleetSettings) -> "Terrain":
        is_free = settings.motion != "lanes"
        mesh = Mesh(lattice, settings.robot_radius, settings.margin) if is_free else None
        return Terrain(lattice, Footprints(lattice, settings.gaps), mesh)

    @property
    def size(self) -> float:
        """The radius of the largest robot that may use it."""
        return self.footprints.gaps.radius

    @property
    def floor(self) -> Floor:
        return self.lattice.floor

    def with_zones(self, zones: Zones) -> "Terrain":
        return (
            replace(self, mesh=self.mesh.with_zones(zones)) if self.mesh and zones.are_any else self
        )

    def has_walls(self, grid: OccupancyMap, blocked: Mask) -> bool:
        return self.floor.grid.lines_up_with(grid) and np.array_equal(self.floor.blocked, blocked)

    def without(self, cells: Iterable[tuple[Indices, Indices]]) -> "Terrain":
        """With these rows and columns as obstacles too. Far quicker than a new terrain."""
        added = [
            np.c_[columns, rows][~self.floor.blocked[rows, columns]] for rows, columns in cells
        ]
        if not any(map(len, added)):
            return self
        pixels, blocked = np.vstack(added), self.floor.blocked.copy()
        blocked[pixels[:, 1], pixels[:, 0]] = True
        floor = self.floor.with_obstacles(blocked)
        lattice, centres = self.lattice.restricted_to(floor), floor.grid.to_world(pixels + 0.5)
        mesh = self.mesh.restricted_to(floor, centres) if self.mesh else None
        return Terrain(lattice, Footprints(lattice, self.footprints.gaps), mesh)

"""One floor, made ready for planning. That takes a while, so the node does it on a thread."""

import copy
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from mapf_auction_ros.arrays import Floats, Indices, Mask, Segments
from mapf_auction_ros.fleet.model.geometry import bodies_of
from mapf_auction_ros.fleet.model.settings import FleetSettings
from mapf_auction_ros.fleet.world.footprints import Footprints
from mapf_auction_ros.fleet.world.reach import Reach
from mapf_auction_ros.maps.floor import Floor
from mapf_auction_ros.maps.grid import OccupancyMap
from mapf_auction_ros.maps.lattice.lattice import Lattice
from mapf_auction_ros.maps.masks import NO_ZONES, Zones
from mapf_auction_ros.maps.mesh.mesh import Mesh
from mapf_auction_ros.maps.mesh.wall_cost import Ground, ground_of
from mapf_auction_ros.maps.site.cover import cover_of
from mapf_auction_ros.maps.site.rules import GUARDED, NEARLY_SQUARELY, Rule, going_against
from mapf_auction_ros.maps.site.site import NO_SITE, Site


@dataclass(frozen=True, eq=False)
class Terrain:
    lattice: Lattice
    footprints: Footprints
    mesh: Mesh | None  # None keeps robots on the lanes
    site: Site = NO_SITE
    zones: Zones = NO_ZONES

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

    @cached_property
    def reach(self) -> Reach:
        return Reach(self.lattice, self.mesh)

    @cached_property
    def ground(self) -> Ground:
        if self.mesh:
            return self.mesh.ground
        return ground_of(
            self.floor, self.size, self.slight, self.size + self.slight / 2, self.zones
        )

    @cached_property
    def holding_spots(self) -> dict[object, bool]:
        """What `HoldingSpots` has found out about the empty floor."""
        return {}

    def with_zones(self, zones: Zones, site: Site) -> "Terrain":
        """`zones` has the site's among them."""
        if not zones.are_any and site == self.site:
            return self
        mesh = self.mesh.with_zones(zones) if self.mesh and zones.are_any else self.mesh
        return self._on(self.lattice, mesh, site, zones)

    def is_wrong_way(self, moves: Segments) -> bool:
        """Whether one of them goes against a one-way zone, by more than a robot may stray."""
        if not self.site.zones:
            return False
        is_long = np.hypot(*(moves[:, 2:] - moves[:, :2]).T) > self.slight
        return bool(going_against(self.site.rules, moves[is_long], NEARLY_SQUARELY).any())

    @property
    def slight(self) -> float:
        """The length of a move that a robot's own errors may make."""
        gaps = self.footprints.gaps
        return gaps.planned - 2 * gaps.radius

    def no_rest(self, start: int | None = None) -> set[int]:
        """The vertices on which none should be made to wait. One in a capacity zone may stay."""
        areas = self._kept_clear
        return set().union(
            *(vertices for is_room, vertices in areas if not (is_room and start in vertices))
        )

    @cached_property
    def _kept_clear(self) -> list[tuple[bool, set[int]]]:
        """The vertices at each guarded zone, with whether it is a capacity zone, and at places."""
        areas = [
            (zone.rule is Rule.CAPACITY, bodies_of(cover_of(zone.outline, 2 * self.size), 0.0))
            for zone in self.site.zones_with(*GUARDED).values()
        ]
        used = (one for one in self.site.places if one.approach or not one.use.is_for_waiting)
        lines = np.array([(*one.mouth, *one.pose.point) for one in used]).reshape(-1, 4)
        areas.append((False, bodies_of(lines, self.size)))
        return [(is_room, self.footprints.covered(bodies)) for is_room, bodies in areas]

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
        return self._on(lattice, mesh, self.site, self.zones)

    def _on(self, lattice: Lattice, mesh: Mesh | None, site: Site, zones: Zones) -> "Terrain":
        lattice = one_way_lanes(lattice, site)
        is_same = lattice is self.lattice
        footprints = self.footprints if is_same else Footprints(lattice, self.footprints.gaps)
        return Terrain(lattice, footprints, mesh, site, zones)


def in_use(terrains: Sequence[Terrain], radii: Floats) -> list[Terrain]:
    """Of these, which rise in size, those on which robots of these radii drive."""
    sizes = np.unique(np.searchsorted([terrain.size for terrain in terrains], radii))
    return [terrains[size] for size in sizes.tolist()]


def one_way_lanes(lattice: Lattice, site: Site) -> Lattice:
    if not site.zones_with(Rule.ONE_WAY) and lattice.graph.onward is lattice.graph.neighbours:
        return lattice
    graph, points = lattice.graph, lattice.points
    moves = np.hstack([points.repeat(4, axis=0), points[graph.neighbours.ravel()]])
    lattice = copy.copy(lattice)
    lattice.graph = graph.one_way(going_against(site.rules, moves, NEARLY_SQUARELY).reshape(-1, 4))
    return lattice

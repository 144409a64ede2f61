"""The floor as robots of one size see it."""

from collections.abc import Callable, Iterator
from functools import lru_cache

from mapf_auction_ros.fleet.model.settings import FleetSettings
from mapf_auction_ros.fleet.world.lattice_keeper import LatticeKeeper
from mapf_auction_ros.fleet.world.notes import FloorNotes
from mapf_auction_ros.fleet.world.painting import cells_in, cells_under, without_squeezes
from mapf_auction_ros.fleet.world.terrain import Terrain
from mapf_auction_ros.maps.floor import Floor
from mapf_auction_ros.maps.lattice.lattice import Lattice
from mapf_auction_ros.maps.masks import Masks, forbidden_cells, zones_of
from mapf_auction_ros.maps.site.outline import Outline
from mapf_auction_ros.maps.site.site import Site


class SizeSurveyor:
    def __init__(
        self, settings: FleetSettings, build: Callable[[Floor], Lattice], laid: Terrain | None
    ) -> None:
        """`settings` have the size as their radius."""
        self.mapped, self._settings = laid, settings
        self._keeper = LatticeKeeper(build, laid.lattice if laid else None)
        self._zoned, self._allowed = lru_cache(1)(self._with_masks), lru_cache(1)(_without_areas)

    def terrains_for(self, floor: Floor) -> Iterator[Terrain]:
        """Those to put in force, in turn; none if the floor is as it was."""
        if self.mapped and self.mapped.has_walls(floor.grid, floor.blocked):
            return
        for lattice in self._keeper.lattices_for(floor.for_radius(self._settings.floor_radius)):
            yield Terrain.of(lattice, self._settings)

    def amended(self, notes: FloorNotes) -> tuple[Terrain, Terrain, Terrain]:
        """As mapped, as allowed, and as trusted."""
        mapped = self.mapped
        assert mapped is not None
        zoned = self._zoned(mapped, notes.masks, notes.site)
        allowed = self._allowed(zoned, notes.closed)
        discs = without_squeezes(notes.suspected, mapped.floor, self._settings.reach)
        return mapped, allowed, allowed.without([cells_under(mapped.floor.grid, discs)])

    def _with_masks(self, mapped: Terrain, masks: Masks, site: Site) -> Terrain:
        forbidden = [forbidden_cells(masks.keepout, mapped.floor.grid)] if masks.keepout else []
        zones = zones_of(masks, self._settings.speed, site.rules)
        return mapped.without(forbidden).with_zones(zones, site)


def _without_areas(terrain: Terrain, closed: tuple[Outline, ...]) -> Terrain:
    return terrain.without([cells_in(terrain.floor.grid, outline) for outline in closed])

"""The floor as robots of one size see it."""

from collections.abc import Callable, Iterator

from mapf_auction_ros.fleet.settings import FleetSettings
from mapf_auction_ros.fleet.survey.lattice_keeper import LatticeKeeper
from mapf_auction_ros.fleet.survey.notes import FloorNotes
from mapf_auction_ros.fleet.survey.painting import cells_in, cells_under, without_squeezes
from mapf_auction_ros.fleet.terrain import Terrain
from mapf_auction_ros.maps.floor import Floor
from mapf_auction_ros.maps.lattice.lattice import Lattice


class SizeSurveyor:
    def __init__(
        self, settings: FleetSettings, build: Callable[[Floor], Lattice], laid: Terrain | None
    ) -> None:
        """`settings` have the size as their radius."""
        self.mapped, self._settings = laid, settings
        self._keeper = LatticeKeeper(build, laid.lattice if laid else None)
        self._allowed: tuple[Terrain, FloorNotes, Terrain] | None = None  # last, from the others

    def terrains_for(self, floor: Floor) -> Iterator[Terrain]:
        """Those to put in force, in turn; none if the floor is as it was."""
        if self.mapped and self.mapped.has_walls(floor.grid, floor.blocked):
            return
        for lattice in self._keeper.lattices_for(floor.for_radius(self._settings.floor_radius)):
            yield Terrain.of(lattice, self._settings)

    def amended(self, notes: FloorNotes) -> tuple[Terrain, Terrain, Terrain]:
        """As mapped, as allowed, and as trusted."""
        mapped, last = self.mapped, self._allowed
        assert mapped is not None
        if last and last[0] is mapped and last[1].closed == notes.closed:
            allowed = last[2]
        else:
            allowed = mapped.without([cells_in(mapped.floor.grid, one) for one in notes.closed])
            self._allowed = mapped, notes, allowed
        discs = without_squeezes(notes.suspected, mapped.floor, self._settings.reach)
        return mapped, allowed, allowed.without([cells_under(mapped.floor.grid, discs)])

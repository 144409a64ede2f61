"""Make the terrains for a map and the fleet's notes. It takes a while, and needs no coordinator."""

from collections.abc import Callable, Iterator

import numpy as np

from mapf_auction_ros.fleet.settings import FleetSettings
from mapf_auction_ros.fleet.survey.flicker import SteadyEdges
from mapf_auction_ros.fleet.survey.footings import free_under
from mapf_auction_ros.fleet.survey.lattice_keeper import LatticeKeeper
from mapf_auction_ros.fleet.survey.notes import FloorNotes, Survey
from mapf_auction_ros.fleet.survey.painting import cells_in, cells_under, without_squeezes
from mapf_auction_ros.fleet.terrain import Terrain
from mapf_auction_ros.maps.floor import Floor
from mapf_auction_ros.maps.lattice.lattice import Lattice
from mapf_auction_ros.poses import Point


class Surveyor:
    def __init__(
        self,
        settings: FleetSettings,
        build: Callable[[Floor], Lattice],
        laid: Terrain | None = None,
    ) -> None:
        """`laid` stands for a first map, whose lanes are given."""
        self._settings, self._edges = settings, SteadyEdges(laid.floor if laid else None)
        self._keeper = LatticeKeeper(build, laid.lattice if laid else None)
        self._shown, self._mapped = laid.floor if laid else None, laid
        self._latest: Survey | None = None
        self._drawn_robots: tuple[Point, ...] = ()  # where they were when the map came
        self._footings: tuple[Point, ...] = ()
        self._freed: tuple[Point, ...] = ()

    @property
    def due(self) -> float:
        """When to call `surveys` again, though nothing has changed."""
        return self._edges.due

    def surveys(self, floor: Floor | None, notes: FloorNotes, now: float) -> Iterator[Survey]:
        """Those to put in force, in turn; none if the last one stands. `floor` is a new map."""
        if floor:
            self._drawn_robots = notes.robots
        shown = floor or self._shown
        if shown and (floor or notes.footings != self._footings or now >= self.due):
            self._footings = notes.footings
            for lattice in self._lattices(shown, now):
                self._mapped, self._shown = Terrain.of(lattice, self._settings), shown
                yield self._amended(self._mapped, notes)
            self._shown = shown  # not before, so that a map which fails leaves the last good one
        if self._mapped and (not self._latest or self._latest.notes.number != notes.number):
            yield self._amended(self._mapped, notes)

    def _lattices(self, shown: Floor, now: float) -> Iterator[Lattice]:
        settings, blocked = self._settings, self._edges.obstacles_of(shown, now)
        self._freed = tuple(
            spot for spot in self._footings if free_under(blocked, shown.grid, spot, settings, True)
        )
        places = np.array(self._drawn_robots).reshape(-1, 2)
        room = shown.segment_clearance(places, places, settings.robot_radius)
        for x, y in places[room < settings.robot_radius - settings.reach].tolist():
            free_under(blocked, shown.grid, (x, y), settings, False)
        old = self._mapped.floor if self._mapped else None
        if old and old.grid.lines_up_with(shown.grid) and np.array_equal(old.blocked, blocked):
            return
        is_as_shown = np.array_equal(blocked, shown.blocked)
        yield from self._keeper.lattices_for(
            shown if is_as_shown else shown.with_obstacles(blocked)
        )

    def _amended(self, mapped: Terrain, notes: FloorNotes) -> Survey:
        latest, grid, gap = self._latest, mapped.floor.grid, self._settings.gaps.planned
        if latest and latest.mapped is mapped and latest.notes.closed == notes.closed:
            allowed = latest.allowed
        else:
            allowed = mapped.without([cells_in(grid, outline) for outline in notes.closed], gap)
        discs = without_squeezes(notes.suspected, mapped.floor, self._settings.reach)
        trusted = allowed.without([cells_under(grid, discs)], gap)
        self._latest = Survey(mapped, allowed, trusted, notes, self._freed)
        return self._latest

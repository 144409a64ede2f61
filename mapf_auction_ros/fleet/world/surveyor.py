"""Make the terrains for a map and the fleet's notes. It takes a while, and needs no coordinator."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import zip_longest

import numpy as np

from mapf_auction_ros.fleet.model.settings import FleetSettings
from mapf_auction_ros.fleet.world.flicker import SteadyEdges
from mapf_auction_ros.fleet.world.footprint_clearing import free_under
from mapf_auction_ros.fleet.world.notes import Disc, FloorNotes, Survey
from mapf_auction_ros.fleet.world.sizes import SizeSurveyor
from mapf_auction_ros.fleet.world.terrain import Terrain
from mapf_auction_ros.maps.floor import Floor
from mapf_auction_ros.maps.lattice.lattice import Lattice


class Surveyor:
    def __init__(
        self,
        settings: FleetSettings,
        build: Callable[[Floor], Lattice],
        laid: Terrain | None = None,
    ) -> None:
        """`laid` stands for a first map, whose lanes are given for one size."""
        self._settings, self._edges = settings, SteadyEdges(laid.floor if laid else None)
        self._build, self._by_size = build, dict[float, SizeSurveyor]()
        self._set_sizes(settings.sizes, laid)
        self._shown = laid.floor if laid else None
        self._latest: Survey | None = None
        self._drawn_robots: tuple[Disc, ...] = ()  # where they were when the map came
        self._stood_on: tuple[Disc, ...] = ()
        self._freed: tuple[Disc, ...] = ()

    @property
    def due(self) -> float:
        """When to call `surveys` again, though nothing has changed."""
        return self._edges.due

    def surveys(self, floor: Floor | None, notes: FloorNotes, now: float) -> Iterator[Survey]:
        """Those to put in force, in turn; none if the last one stands. `floor` is a new map."""
        if floor:
            self._drawn_robots = notes.robots
        shown = floor or self._shown
        if shown is None:
            return
        if notes.sizes:
            self._set_sizes(notes.sizes, None)
        is_laid = all(size.mapped for size in self._sizes)
        if floor or not is_laid or notes.stood_on != self._stood_on or now >= self.due:
            self._stood_on, steady = notes.stood_on, self._steady(shown, notes, now)
            for terrains in zip_longest(*(size.terrains_for(steady) for size in self._sizes)):
                for size, terrain in zip(self._sizes, terrains):
                    size.mapped = terrain or size.mapped
                self._shown = shown
                yield self._amended(notes)
            self._shown = shown  # not before, so that a map which fails leaves the last good one
        if not self._latest or self._latest.notes.number != notes.number:
            yield self._amended(notes)

    def _set_sizes(self, sizes: tuple[float, ...], laid: Terrain | None) -> None:
        self._by_size = {
            size: self._by_size.get(size)
            or SizeSurveyor(
                self._settings.sized(size),
                self._build,
                laid if laid and laid.size == size else None,
            )
            for size in sizes
        }
        self._sizes = list(self._by_size.values())

    def _steady(self, shown: Floor, notes: FloorNotes, now: float) -> Floor:
        """Without flicker, and without what is drawn under robots."""
        reach, blocked = self._settings.reach, self._edges.obstacles_of(shown, now)
        self._freed = tuple(
            spot for spot in notes.stood_on if free_under(blocked, shown.grid, spot, reach, True)
        )
        robots = np.array(self._drawn_robots).reshape(-1, 3)
        room = shown.segment_clearance(robots[:, :2], robots[:, :2], max(self._by_size))
        for robot in robots[room < robots[:, 2] - reach].tolist():
            free_under(blocked, shown.grid, Disc(*robot), reach, False)
        if np.array_equal(blocked, shown.blocked):
            return shown
        old = self._sizes[0].mapped
        return (
            old.floor
            if old and old.has_walls(shown.grid, blocked)
            else shown.with_obstacles(blocked)
        )

    def _amended(self, notes: FloorNotes) -> Survey:
        sizes = tuple(Survey(*size.amended(notes), notes, self._freed) for size in self._sizes)
        usual = replace(sizes[-1], sizes=sizes).fitting(self._settings.robot_radius)
        self._latest = replace(usual, sizes=sizes)
        return self._latest

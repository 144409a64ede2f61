"""Obstacles that robots see. One counts once it has stood for `stall_timeout`, as people do not."""

import math

import numpy as np

from mapf_auction_ros.arrays import Flags, Floats
from mapf_auction_ros.fleet.model.settings import FleetSettings
from mapf_auction_ros.fleet.obstacles.suspicions import LIFETIME, Suspicion, Suspicions
from mapf_auction_ros.fleet.world.notes import Survey
from mapf_auction_ros.fleet.world.painting import is_inside, is_under
from mapf_auction_ros.maps.floor import Floor
from mapf_auction_ros.maps.grid import OCCUPIED, OccupancyMap
from mapf_auction_ros.maps.mesh.mesh import as_complex
from mapf_auction_ros.maps.mesh.wall_cost import Polyline
from mapf_auction_ros.maps.site.outline import Outline
from mapf_auction_ros.poses import Point

SQUARE = 0.1  # metres within which two sightings are of one thing
TILE = 1.0  # metres; the squares of one tile make one suspicion
INSCRIBED = 99  # a costmap's value right beside an obstacle
UNCONFIRMED_LIFETIME = 60.0  # seconds
RESHAPE_PERIOD = 2.0  # seconds; a ragged outline must not cost a survey with each costmap
MOST_SQUARES = 20_000


class CostmapObstacles:
    def __init__(self, suspicions: Suspicions) -> None:
        self._suspicions = suspicions
        self._tiles: dict[complex, Suspicion] = {}
        self._reshaped = -math.inf
        self._squares = np.zeros(0, complex)  # their centres, sorted
        self._first, self._last = np.zeros(0), np.zeros(0)  # when each was seen

    def report(
        self,
        name: str,
        grid: OccupancyMap,
        viewpoint: Point,
        robots: Floats,
        doors: list[Outline],
        survey: Survey,
        settings: FleetSettings,
        now: float,
    ) -> None:
        """`robots` are the discs of the whole fleet."""
        # From Kilted on, the stock local costmap has the keep-out mask's cells too.
        floor, known = survey.mapped.floor, survey.allowed.floor
        self._forget_lifted()
        rows, columns = np.nonzero(grid.cells == OCCUPIED)
        points = grid.to_world(np.c_[columns, rows] + 0.5)
        blur = settings.margin + grid.resolution + floor.grid.resolution / 2
        points = points[known.segment_clearance(points, points, 2 * blur) > blur]
        points = points[~is_under(points, robots, blur)]
        for outline in doors:  # a shut one opens when it is asked
            points = points[~is_inside(points, outline, blur)]
        seen = np.unique(_centres(as_complex(points), SQUARE))
        is_seen = np.isin(self._squares, seen)
        self._last[is_seen] = now
        lifetime = np.where(self._is_confirmed(settings), LIFETIME, UNCONFIRMED_LIFETIME)
        self._keep(
            is_seen | ((now - self._last < lifetime) & ~self._is_free(grid, viewpoint, floor))
        )
        new = np.setdiff1d(seen, self._squares)[: MOST_SQUARES - len(self._squares)]
        places = np.searchsorted(self._squares, new)
        self._squares = np.insert(self._squares, places, new)
        self._first, self._last = (np.insert(t, places, now) for t in (self._first, self._last))
        self._update_suspicions(name, settings, now)

    def _is_confirmed(self, settings: FleetSettings) -> Flags:
        return self._last - self._first >= settings.stall_timeout

    def _keep(self, kept: Flags) -> None:
        self._squares = self._squares[kept]
        self._first = self._first[kept]
        self._last = self._last[kept]

    def _forget_lifted(self) -> None:
        standing = set(self._suspicions.all)
        for tile in [tile for tile, one in self._tiles.items() if one not in standing]:
            del self._tiles[tile]
            self._keep(_centres(self._squares, TILE) != tile)

    def _is_free(self, grid: OccupancyMap, viewpoint: Point, floor: Floor) -> Flags:
        """A costmap shows what lies behind a wall as free too, which is no news."""
        points = np.c_[self._squares.real, self._squares.imag]
        pixels = np.floor(grid.to_pixels(points)).astype(int)
        is_free: Flags = np.all((pixels >= 0) & (pixels < grid.cells.shape[::-1]), axis=1)
        values = grid.cells[pixels[is_free, 1], pixels[is_free, 0]]
        is_free[is_free] = (values >= 0) & (values < INSCRIBED)
        is_free[is_free] = floor.segment_clearance(viewpoint, points[is_free], SQUARE) > 0
        return is_free

    def _update_suspicions(self, name: str, settings: FleetSettings, now: float) -> None:
        confirmed = self._is_confirmed(settings)
        squares, last = self._squares[confirmed], self._last[confirmed]
        tiles = _centres(squares, TILE)
        for tile in self._tiles.keys() - set(tiles.tolist()):
            self._suspicions.lift(self._tiles.pop(tile))
        may_reshape = now - self._reshaped >= RESHAPE_PERIOD
        for tile in np.unique(tiles).tolist():
            own = tiles == tile
            core, suspicion = np.c_[squares[own].real, squares[own].imag], self._tiles.get(tile)
            if suspicion is None:
                self._tiles[tile] = self._suspicions.add(name, core, 0.7 * SQUARE, None, now)
                continue
            suspicion.confirmed = max(suspicion.confirmed, float(last[own].max()))
            if may_reshape and not np.array_equal(core, suspicion.core):
                self._reshaped = now
                self._suspicions.reshape(suspicion, core)


def _centres(points: Polyline, side: float) -> Polyline:
    return as_complex((np.floor(np.c_[points.real, points.imag] / side) + 0.5) * side)

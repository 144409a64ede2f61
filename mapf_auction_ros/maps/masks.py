"""Nav2's keep-out and speed masks. Each is a grid with an origin and a resolution of its own."""

import cmath
import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from mapf_auction_ros.arrays import Floats, Indices, Segments
from mapf_auction_ros.kernels.jit import inner, kernel
from mapf_auction_ros.maps.grid import OCCUPIED, OccupancyMap
from mapf_auction_ros.maps.site.rules import NO_RULES, Rule, Rules, speed_along, touches_any

DETERRENCE = 0.04  # metres of detour that a metre is worth, for each unit on a keep-out mask
MOST_SLOWNESS = 50.0  # so that a crawl weighs on the choice of a way, but closes none
BRUSHING = 0.5  # the same, for a metre on which a robot reaches into a guarded zone
ROWS_AT_ONCE = 256


class SpeedScale(NamedTuple):
    """A cell's limit is base + multiplier x value. The defaults are those of Nav2's bring-up."""

    is_percent: bool = True  # of a robot's top speed; otherwise in m/s
    base: float = 100.0
    multiplier: float = -1.0


class Masks(NamedTuple):
    keepout: OccupancyMap | None = None
    speed: OccupancyMap | None = None
    scale: SpeedScale = SpeedScale()


class Raster(NamedTuple):
    """A mask as kernels take it. One with no cells stands for none. A point is x + iy."""

    cells: NDArray[np.int8]
    origin: complex
    to_cells: complex  # turns and scales


class Zones(NamedTuple):
    """The masks, and the zones of the site file."""

    deterrence: Raster
    speed: Raster
    scale: SpeedScale
    usual_speed: float  # for which the cost of a limit in m/s is reckoned
    rules: Rules

    @property
    def are_any(self) -> bool:
        return bool(self.deterrence.cells.size or self.speed.cells.size or len(self.rules.table))


def zones_of(masks: Masks, usual_speed: float, rules: Rules = NO_RULES) -> Zones:
    is_percent, base, multiplier = masks.scale
    scale = SpeedScale(is_percent, float(base), float(multiplier))
    deterrence, speed = _raster(masks.keepout, OCCUPIED - 1), _raster(masks.speed, OCCUPIED)
    return Zones(deterrence, speed, scale, float(usual_speed), rules)


def _raster(mask: OccupancyMap | None, highest: int) -> Raster:
    if mask is None or not ((mask.cells > 0) & (mask.cells <= highest)).any():
        return Raster(np.zeros((0, 0), np.int8), 0j, 1 + 0j)
    x, y, yaw = mask.origin
    cells = np.where(mask.cells > highest, np.int8(0), mask.cells)
    return Raster(cells, complex(x, y), cmath.rect(1 / mask.resolution, -yaw))


NO_ZONES = zones_of(Masks(), 1.0)


def forbidden_cells(keepout: OccupancyMap, grid: OccupancyMap) -> tuple[Indices, Indices]:
    """The rows and columns of the map that a keep-out mask forbids.

    Those are the cells whose centres it covers, and in case it is the finer, those that hold its.
    """
    is_lethal = keepout.cells >= OCCUPIED
    if keepout.lines_up_with(grid):
        rows, columns = np.nonzero(is_lethal)
        return rows, columns
    found = np.zeros(grid.cells.shape, bool)
    for first in range(0, len(found), ROWS_AT_ONCE):
        band = found[first : first + ROWS_AT_ONCE]
        rows, columns, is_on = _carried(np.ones_like(band), first, grid, keepout)
        band.flat[np.flatnonzero(is_on)] = is_lethal[rows, columns]
    for first in range(0, len(is_lethal), ROWS_AT_ONCE):
        rows, columns, _ = _carried(is_lethal[first : first + ROWS_AT_ONCE], first, keepout, grid)
        found[rows, columns] = True
    rows, columns = np.nonzero(found)
    return rows, columns


def _carried(
    band: NDArray[np.bool_], first_row: int, source: OccupancyMap, target: OccupancyMap
) -> tuple[Indices, Indices, NDArray[np.bool_]]:
    """The target's rows and columns under the centres of these cells, and which lie on it."""
    rows, columns = np.nonzero(band)
    pixels = target.to_pixels(source.to_world(np.c_[columns, rows + first_row] + 0.5))
    is_on = np.all((pixels >= 0) & (pixels < target.cells.shape[::-1]), axis=1)
    cells = pixels[is_on].astype(np.int64)
    return cells[:, 1], cells[:, 0], is_on


@inner
def _value_at(raster: Raster, point: complex) -> int:
    place, (rows, columns) = (point - raster.origin) * raster.to_cells, raster.cells.shape
    if 0 <= place.real < columns and 0 <= place.imag < rows:
        return max(int(raster.cells[int(place.imag), int(place.real)]), 0)
    return 0


@inner
def _limit_at(zones: Zones, point: complex, top_speed: float) -> float:
    """Infinite where there is none. As in Nav2, a value or a limit of 0 means that."""
    value = _value_at(zones.speed, point)
    limit = zones.scale.base + zones.scale.multiplier * value
    if zones.scale.is_percent:
        limit *= top_speed / 100
    return limit if value and 0 < limit < top_speed else math.inf


@inner
def slowness_at(zones: Zones, point: complex) -> float:
    """How many times as long a metre takes there."""
    limit = _limit_at(zones, point, zones.usual_speed)
    limit = min(limit, speed_along(zones.rules, point, point, 0.0))
    return min(max(zones.usual_speed / limit, 1.0), MOST_SLOWNESS)  # type: ignore[no-any-return]


@inner
def toll_at(zones: Zones, point: complex, reach: float) -> float:
    """The metres of detour that a metre is worth there, for a robot that reaches this far."""
    deterrence = DETERRENCE * _value_at(zones.deterrence, point)
    deterrence += BRUSHING * touches_any(zones.rules, Rule.CAPACITY.value, point, point, reach)
    return slowness_at(zones, point) - 1 + deterrence  # type: ignore[no-any-return]


@inner
def limit_along(zones: Zones, a: complex, b: complex, top_speed: float, spare: float) -> float:
    """The least limit on a move, or within `spare` of it."""
    length, least = abs(b - a), speed_along(zones.rules, a, b, spare)
    least = least if least < top_speed else math.inf
    if not zones.speed.cells.size:
        return least  # type: ignore[no-any-return]
    way = (b - a) * (1 / length) if length else 1 + 0j
    steps = math.ceil(2 * (length + 2 * spare) * abs(zones.speed.to_cells)) + 1
    for step in range(steps + 1):
        along = (length + 2 * spare) * step / steps - spare
        for side in range(-1, 2):
            point = a + way * complex(along, side * spare)
            least = min(least, _limit_at(zones, point, top_speed))
    return least  # type: ignore[no-any-return]


@kernel
def limits_along(zones: Zones, moves: Segments, top_speeds: Floats, spare: float) -> Floats:
    limits = np.empty(len(moves))
    for i in range(len(moves)):
        a, b = complex(moves[i, 0], moves[i, 1]), complex(moves[i, 2], moves[i, 3])
        limits[i] = limit_along(zones, a, b, top_speeds[i], spare)
    return limits


@kernel
def slownesses(zones: Zones, points: NDArray[np.complex128]) -> NDArray[np.float32]:
    found = np.empty(len(points), np.float32)
    for i in range(len(points)):
        found[i] = slowness_at(zones, points[i])
    return found

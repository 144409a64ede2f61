"""What it costs to pass near a wall or through a zone, in metres of detour. A point is x + iy."""

import cmath
import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import maximum_filter

from mapf_auction_ros.arrays import Floats, Mask
from mapf_auction_ros.kernels.jit import inner, inner_auto_inline, kernel
from mapf_auction_ros.maps.floor import SLACK, Floor
from mapf_auction_ros.maps.masks import NO_ZONES, Zones, toll_at
from mapf_auction_ros.maps.walls import Walls, clearance

Polyline = NDArray[np.complex128]  # (n,): x + iy in metres

# Metres of detour that a metre is worth with no room at all. The first falls to nothing at the
# margin. The second does at two thirds of it, below which error and a cut corner may touch.
NEAR, GRAZING = 0.3, 150.0
TILES = 4  # across the distance at which a piece feels a wall


class Ground(NamedTuple):
    walls: Walls
    origin: complex
    to_cells: complex  # turns and scales
    radius: float  # of the robot itself
    least_room: float  # between its hull and a wall
    margin: float  # the room beyond which more is of no use
    piece: float  # the length over which room is judged
    is_open: Mask  # by tile: no piece with its middle there feels a wall
    to_tiles: complex
    zones: Zones


def ground_of(
    floor: Floor, radius: float, margin: float, piece: float, zones: Zones = NO_ZONES
) -> Ground:
    """What the floor's radius has beyond `radius` is the least room."""
    x, y, yaw = floor.grid.origin
    to_cells = cmath.rect(1 / floor.grid.resolution, -yaw)
    felt = max(floor.radius, radius + margin) + 0.51 * piece
    tile, taken = math.ceil(felt / floor.grid.resolution / TILES), floor.blocked
    for axis, cells in enumerate(taken.shape):
        taken = np.logical_or.reduceat(taken, np.arange(0, cells, tile), axis)
    taken[-1] = taken[:, -1] = True  # these may reach beyond the map
    is_open = ~maximum_filter(taken, 2 * TILES + 1, mode="constant", cval=True)
    return Ground(
        floor.walls,
        complex(x, y),
        to_cells,
        radius,
        floor.radius - radius,
        margin,
        piece,
        np.ascontiguousarray(is_open),
        to_cells / tile,
        zones,
    )


@inner
def _is_open(ground: Ground, point: complex) -> bool:
    place, (rows, columns) = (point - ground.origin) * ground.to_tiles, ground.is_open.shape
    is_on_map = 0 <= place.real < columns and 0 <= place.imag < rows
    return is_on_map and ground.is_open[int(place.imag), int(place.real)]


@inner_auto_inline
def room_along(ground: Ground, a: complex, b: complex) -> float:
    """The least gap between the hull and a wall on the way, as far as that matters."""
    scale = math.sqrt(ground.to_cells.real**2 + ground.to_cells.imag**2)
    cap = (ground.radius + max(ground.margin, ground.least_room)) * scale
    start, end = (a - ground.origin) * ground.to_cells, (b - ground.origin) * ground.to_cells
    return clearance(ground.walls, start, end, cap) / scale - ground.radius


@inner_auto_inline
def wall_cost(ground: Ground, a: complex, b: complex, insistence: float) -> float:
    """Infinite if the robot does not fit. From too near a wall it may leave, getting no nearer.

    `insistence` prices the first millimetre within the margin too. That keeps a taut route off a
    corner, but would overrate narrow aisles in choosing the way.
    """
    length = abs(b - a)
    pieces = max(math.ceil(length / ground.piece - 1e-6), 1)
    step, cost = (b - a) * (1 / pieces), 0.0
    zones = ground.zones
    if zones.speed.cells.size or zones.deterrence.cells.size or len(zones.rules.table):
        for i in range(pieces):
            cost += toll_at(zones, a + (i + 0.5) * step, ground.radius + ground.margin)
    for i in range(pieces):
        if _is_open(ground, a + (i + 0.5) * step):
            continue
        room = room_along(ground, a + i * step, a + (i + 1) * step)
        if room < ground.least_room - SLACK:
            is_leaving = i * length < 2 * ground.radius * pieces and room > -ground.radius
            if not is_leaving or room < room_along(ground, a, a) - SLACK:
                return math.inf
        if room < ground.margin - SLACK:
            lack = min(1 - room / ground.margin, 1.0)
            cost += insistence * lack + NEAR * lack**2 + GRAZING * max(1.5 * lack - 0.5, 0.0) ** 2
    return cost * length / pieces


@kernel
def wall_costs(ground: Ground, starts: Polyline, ends: Polyline) -> Floats:
    costs = np.empty(len(starts))
    for i in range(len(starts)):
        costs[i] = wall_cost(ground, starts[i], ends[i], 0.0)
    return costs

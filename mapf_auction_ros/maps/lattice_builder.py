"""Lay a lattice over a floor."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from mapf_auction_ros.errors import InputError
from mapf_auction_ros.maps.floor import Floor
from mapf_auction_ros.maps.grid import MAX_ORIGIN
from mapf_auction_ros.maps.lattice import Lattice
from mapf_auction_ros.maps.lines import Lines, even_lines, fitted_lines
from mapf_auction_ros.maps.samples import Space, sample_floor
from mapf_auction_ros.maps.walls import ROUNDING, clearances

MAX_CROSSINGS = 2_000_000

Edges = NDArray[np.int64]


def build_lattice(
    floor: Floor, margin: float, pitch: float | None = None, origin: Sequence[float] | None = None
) -> Lattice:
    """Lanes at least a diameter and `margin` apart. The same input gives the same lattice.

    By default they are fitted to the floor. A `pitch` or an `origin` (a point in the map's frame
    where two lines cross) asks for an even grid along the map's axes instead, with nothing added.
    A map whose cells are a spacing or more wide keeps them. A floor with no room gives no lanes.
    """
    grid, spacing = floor.grid, 2 * floor.radius + margin
    _check(floor, margin, pitch, origin)
    space = Space(floor.walls, floor.radius / grid.resolution, spacing / grid.resolution)
    height, width = grid.cells.shape
    if pitch is None and space.spacing <= 1 + ROUNDING:
        through = 0.5 + 0.5j if origin is None else complex(floor.to_cells(origin))
        lines = even_lines(
            space, np.array([0.5 + 0.5j, complex(width - 1, height - 1)]), 1, through
        )
        return _plain_lattice(floor, spacing, space, lines)
    if pitch is not None or origin is not None:
        through_origin = None if origin is None else complex(floor.to_cells(origin))
        corners = np.array([0, complex(width, height)])
        cells = max(pitch or spacing, spacing) / grid.resolution
        return _plain_lattice(
            floor, spacing, space, even_lines(space, corners, cells, through_origin)
        )
    samples = sample_floor(space, 0j, math.ceil(height / space.step), math.ceil(width / space.step))
    drivable = samples[~np.isnan(samples)]
    if not len(drivable):
        return _plain_lattice(floor, spacing, space, Lines(1 + 0j, np.zeros(1), np.zeros(1)))
    return _plain_lattice(floor, spacing, space, fitted_lines(space, drivable))


def _check(
    floor: Floor, margin: float, pitch: float | None, origin: Sequence[float] | None
) -> None:
    if not 0 <= margin < math.inf:
        raise InputError(f"the margin is {margin:g}; it must be finite and not negative")
    spacing = 2 * floor.radius + margin
    if pitch is not None and not spacing - 1e-9 <= pitch < math.inf:
        raise InputError(
            f"the pitch is {pitch:g} m; it must be finite and at least a diameter plus the margin, "
            f"{spacing:g} m"
        )
    if origin is not None and (len(origin) != 2 or not all(abs(v) <= MAX_ORIGIN for v in origin)):
        raise InputError(f"the lattice's origin is {tuple(origin)}; it must be a finite x and y")
    resolution = floor.grid.resolution
    crossings = floor.grid.cells.size * (resolution / max(pitch or spacing, resolution)) ** 2
    if crossings > MAX_CROSSINGS:
        raise InputError(
            f"lanes {pitch or spacing:g} m apart would cross {crossings:,.0f} times on this map; "
            f"the limit is {MAX_CROSSINGS:,}. Check the radius and the resolution, or crop the map"
        )


def _plain_lattice(floor: Floor, spacing: float, space: Space, lines: Lines) -> Lattice:
    crossings = lines.crossings()
    edges = _clear_edges(space, crossings)
    free = np.zeros(crossings.shape, bool)
    free.flat[edges] = True
    points = floor.from_cells(np.where(free, crossings, np.nan).ravel())
    return Lattice(floor, spacing, points, free, edges)


def _clear_edges(space: Space, crossings: NDArray[np.complex128]) -> Edges:
    index = np.arange(crossings.size).reshape(crossings.shape)
    tails = np.r_[index[:, :-1].ravel(), index[:-1].ravel()]
    heads = np.r_[index[:, 1:].ravel(), index[1:].ravel()]
    room = clearances(space.walls, crossings.flat[tails], crossings.flat[heads], space.radius)
    return np.column_stack([tails, heads])[room >= space.radius - ROUNDING]

"""Lay a lattice over a floor."""

import math
from collections.abc import Sequence

import numpy as np

from mapf_auction_ros.arrays import Mask
from mapf_auction_ros.errors import InputError
from mapf_auction_ros.maps.floor import MAX_RADIUS, Floor
from mapf_auction_ros.maps.grid import MAX_ORIGIN
from mapf_auction_ros.maps.lattice.gap_detection import Site
from mapf_auction_ros.maps.lattice.gap_filling import fill_gaps
from mapf_auction_ros.maps.lattice.lattice import Lattice
from mapf_auction_ros.maps.lattice.lines import Lines, even_lines, fitted_lines
from mapf_auction_ros.maps.lattice.roadmap import NONE, Edges, Roadmap, edges_of, new_roadmap
from mapf_auction_ros.maps.lattice.samples import STRAY_SHARE, Space, grazing_edges, sample_floor
from mapf_auction_ros.maps.walls import ROUNDING, Places, clearances

MAX_PITCH = 1000
MAX_CROSSINGS = 2_000_000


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
    through = None if origin is None else complex(floor.to_cells(origin))
    if pitch is None and space.spacing <= 1 + ROUNDING:
        return _even_lattice(
            floor, space, spacing, grid.resolution, 0.5 + 0.5j if through is None else through
        )
    if pitch is not None or origin is not None:
        return _even_lattice(floor, space, spacing, max(pitch or spacing, spacing), through)
    samples = sample_floor(space, 0j, math.ceil(height / space.step), math.ceil(width / space.step))
    drivable = samples[~np.isnan(samples)]
    if not len(drivable):
        return _even_lattice(floor, space, spacing, spacing, 0j)
    lines = fitted_lines(space, drivable)
    crossings = lines.crossings().ravel()
    edges = _clear_edges(space, lines.crossings())
    roadmap = new_roadmap(space, crossings, _without_grazing(space, crossings, edges))
    fill_gaps(Site(space, roadmap, samples), floor)
    return _lattice_of_roadmap(floor, spacing, lines, roadmap)


def _check(
    floor: Floor, margin: float, pitch: float | None, origin: Sequence[float] | None
) -> None:
    if not 0 <= margin <= MAX_RADIUS:
        raise InputError(f"the margin is {margin:g}; it must be from 0 to {MAX_RADIUS} m")
    spacing = 2 * floor.radius + margin
    if pitch is not None and not spacing - 1e-9 <= pitch <= MAX_PITCH:
        raise InputError(
            f"the pitch is {pitch:g} m; it must be at least a diameter plus the margin, "
            f"{spacing:g} m, and at most {MAX_PITCH} m"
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


def _even_lattice(
    floor: Floor, space: Space, spacing: float, pitch: float, through: complex | None
) -> Lattice:
    crossings = even_lines(space, pitch / floor.grid.resolution, through).crossings()
    edges = _clear_edges(space, crossings)
    free = np.zeros(crossings.shape, bool)
    free.flat[edges] = True
    points = floor.from_cells(np.where(free, crossings, np.nan).ravel())
    return Lattice(floor, spacing, pitch, points, free, edges)


def _clear_edges(space: Space, crossings: Places) -> Edges:
    index = np.arange(crossings.size).reshape(crossings.shape)
    tails = np.r_[index[:, :-1].ravel(), index[:-1].ravel()]
    heads = np.r_[index[:, 1:].ravel(), index[1:].ravel()]
    room = clearances(space.walls, crossings.flat[tails], crossings.flat[heads], space.radius)
    return np.column_stack([tails, heads])[room >= space.radius - ROUNDING]


def _without_grazing(space: Space, crossings: Places, edges: Edges) -> Edges:
    """Drop edges that come close to a wall for nothing: off-centre ones, and dead ends."""
    wanted = space.radius + STRAY_SHARE * (space.spacing - 2 * space.radius)
    a, b = crossings[edges[:, 0]], crossings[edges[:, 1]]
    tight = clearances(space.walls, a, b, wanted) < wanted - ROUNDING
    kept = ~grazing_edges(space, crossings[edges])
    degree = np.bincount(edges[kept].ravel(), minlength=len(crossings))
    return edges[kept & ~(tight & (degree[edges] == 1).any(axis=1))]


def _lattice_of_roadmap(floor: Floor, spacing: float, lines: Lines, roadmap: Roadmap) -> Lattice:
    """Give each vertex a cell of the graph: its own crossing, or else a spare one near it."""
    edges = edges_of(roadmap)
    slots = np.unique(edges)
    width = len(lines.xs)
    height = max(len(lines.ys), -(-len(slots) // width))
    cell = roadmap.crossing.astype(np.int64)
    free = np.zeros((height, width), bool)
    free.flat[cell[slots][cell[slots] != NONE]] = True
    for slot in slots[cell[slots] == NONE]:
        place = roadmap.points[slot] / lines.heading
        row, column = abs(lines.ys - place.imag).argmin(), abs(lines.xs - place.real).argmin()
        cell[slot] = _spare_cell(free, int(row), int(column))
        free.flat[cell[slot]] = True
    points = np.full((free.size, 2), np.nan)
    points[cell[slots]] = floor.from_cells(roadmap.points[slots])
    return Lattice(floor, spacing, spacing, points, free, cell[edges])


def _spare_cell(taken: Mask, row: int, column: int) -> int:
    reach = 1
    while True:
        top, left = max(row - reach, 0), max(column - reach, 0)
        spare = np.argwhere(~taken[top : row + reach + 1, left : column + reach + 1])
        spare += top, left
        if len(spare):
            y, x = spare[((spare - (row, column)) ** 2).sum(axis=1).argmin()]
            return int(y * taken.shape[1] + x)
        reach *= 2

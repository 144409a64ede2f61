"""Which cells of a grid a shape covers."""

import math
from collections.abc import Sequence

import numpy as np
from scipy.spatial import KDTree

from mapf_auction_ros.arrays import Flags, Floats, Indices, Points
from mapf_auction_ros.fleet.world.notes import Disc
from mapf_auction_ros.maps.floor import Floor
from mapf_auction_ros.maps.grid import OccupancyMap
from mapf_auction_ros.maps.site.outline import Outline

Window = tuple[slice, slice]


def overlaps(grid: OccupancyMap, points: Points) -> bool:
    """Whether the box round the points has any of the grid in it."""
    pixels = grid.to_pixels(points)
    return bool(((pixels.max(axis=0) > 0) & (pixels.min(axis=0) < grid.cells.shape[::-1])).all())


def window_round(grid: OccupancyMap, points: Points, reach: float) -> tuple[Window, Points]:
    """The cells of a box that reaches this far beyond the points, and their centres."""
    pixels, pad, size = grid.to_pixels(points), reach / grid.resolution, grid.cells.shape[::-1]
    left, bottom = np.floor(pixels.min(axis=0) - pad).clip(0, size).astype(int)
    right, top = np.floor(pixels.max(axis=0) + pad + 1).clip(0, size).astype(int)
    centres = np.stack(np.meshgrid(np.arange(left, right), np.arange(bottom, top)), axis=-1) + 0.5
    return (slice(bottom, top), slice(left, right)), grid.to_world(centres)


def to_segment(points: Points, a: Points, b: Points) -> Floats:
    offsets, along = points - a, b - a
    share = (offsets @ along / max(float(along @ along), 1e-18)).clip(0, 1)
    return np.linalg.norm(offsets - share[..., None] * along, axis=-1)


def is_inside(points: Points, outline: Outline, reach: float) -> Flags:
    """In the polygon, of either winding, or within `reach` of its edge."""
    corners, x, y = np.array(outline), points[..., 0], points[..., 1]
    inside, near = np.zeros((2, *x.shape), bool)
    for a, b in zip(corners, np.roll(corners, 1, axis=0)):
        if a[1] != b[1]:
            crossing = a[0] + (y - a[1]) * (b[0] - a[0]) / (b[1] - a[1])
            inside ^= ((a[1] > y) != (b[1] > y)) & (x < crossing)
        near |= to_segment(points, a, b) < reach
    return inside | near


def cells_in(grid: OccupancyMap, outline: Outline) -> tuple[Indices, Indices]:
    """Those on its edge too, so that a polygon thinner than a cell leaves no gap."""
    (rows, columns), centres = window_round(grid, np.array(outline), grid.resolution)
    row, column = np.nonzero(is_inside(centres, outline, 0.499 * grid.resolution))
    return row + rows.start, column + columns.start


def without_squeezes(discs: Sequence[Disc], floor: Floor, spare: float) -> Floats:
    """The discs as rows, grown where one would leave a robot less than `spare` beside a wall."""
    table = np.array(discs, float).reshape(-1, 3)
    around = table[:, None, :2] + (table[:, 2, None, None] + floor.radius + spare) * compass(32)
    room = floor.segment_clearance(around, around, floor.radius + 2 * spare) - floor.radius
    is_narrowest = (room <= np.roll(room, 1, axis=1)) & (room <= np.roll(room, -1, axis=1))
    is_squeeze = is_narrowest & (room > -spare - floor.flicker) & (room < spare)
    table[is_squeeze.any(axis=1), 2] += 2 * spare + floor.flicker
    return table


def is_under(points: Points, robots: Floats, spare: float) -> Flags:
    """Whether each point is within `spare` of a robot's disc. A row of `robots` is a `Disc`."""
    found = np.zeros(len(points), bool)
    for radius in np.unique(robots[:, 2]):
        found |= KDTree(robots[robots[:, 2] == radius, :2]).query(points)[0] < radius + spare
    return found


def compass(count: int) -> Points:
    angles = np.arange(count) * math.tau / count
    return np.c_[np.cos(angles), np.sin(angles)]


def cells_under(grid: OccupancyMap, table: Floats) -> tuple[Indices, Indices]:
    """At least the cell of each centre, however small the disc. A row is a `Disc`."""
    found = [np.zeros((0, 2), int)]
    for radius in np.unique(table[:, 2]):
        centres, reach = grid.to_pixels(table[table[:, 2] == radius, :2]), radius / grid.resolution
        steps = np.arange(-int(reach) - 1, int(reach) + 2)
        offsets = np.stack(np.meshgrid(steps, steps), axis=-1).reshape(-1, 2)
        cells = np.floor(centres).astype(int)[:, None] + offsets
        is_covered = np.linalg.norm(cells + 0.5 - centres[:, None], axis=-1) <= reach
        found.append(cells[is_covered | ~offsets.any(axis=1)])
    cells = np.vstack(found)
    cells = cells[((cells >= 0) & (cells < grid.cells.shape[::-1])).all(axis=1)]
    return cells[:, 1], cells[:, 0]

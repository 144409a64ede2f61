"""Exact distances to obstacles, for kernels.

Lengths are in cells and a point is the complex number x + iy. An obstacle is the whole square of
its cell, and everything off the map is one too.

`walls[row, column]` holds the rows of the nearest obstacles in that column, at or below and at or
above that row. Distance to a segment is convex along a column, so no other cell of the column can
be nearer than these two, and one look-up a column gives the exact answer.
"""

import math

import numpy as np
from numpy.typing import NDArray

from mapf_auction_ros.arrays import Floats, Mask
from mapf_auction_ros.kernels.jit import inner_auto_inline, kernel

Walls = NDArray[np.int16]  # (rows, columns, 2), as above
Places = NDArray[np.complex128]  # (n,) or (rows, columns): x + iy in cells; NaN for none

ROUNDING = 1e-10  # cells; lets a robot through a gap of exactly its own width


@kernel
def index_walls(blocked: Mask) -> Walls:
    height, width = blocked.shape
    walls = np.empty((height, width, 2), np.int16)
    for row in range(height):
        for column in range(width):
            below = walls[row - 1, column, 0] if row else -1
            walls[row, column, 0] = row if blocked[row, column] else below
    for row in range(height - 1, -1, -1):
        for column in range(width):
            above = walls[row + 1, column, 1] if row + 1 < height else height
            walls[row, column, 1] = row if blocked[row, column] else above
    return walls


@kernel
def clearances(walls: Walls, a: Places, b: Places, cap: float) -> Floats:
    result = np.empty(len(a))
    for i in range(len(a)):
        result[i] = clearance(walls, a[i], b[i], cap)
    return result


@kernel
def clear_cells(walls: Walls, radius: float) -> Mask:
    """Which cells have at least `radius` of clearance at their centre."""
    height, width = walls.shape[:2]
    radius -= ROUNDING
    clear = np.empty((height, width), np.bool_)
    reach = np.empty(width)  # how far along the row each column's obstacles are felt
    for row in range(height):
        for column in range(width):
            below, above = walls[row, column, 0], walls[row, column, 1]
            gap = max(min(row - below, above - row) - 0.5, 0.0)
            reach[column] = math.sqrt(radius**2 - gap**2) + 0.5 if gap < radius else 0.0
        felt = radius - 0.5
        for column in range(width):
            felt = max(felt, column + reach[column])
            clear[row, column] = column >= felt
        felt = width - 0.5 - radius
        for column in range(width - 1, -1, -1):
            felt = min(felt, column - reach[column])
            clear[row, column] &= column <= felt
    return clear


@inner_auto_inline
def is_clear(walls: Walls, a: complex, b: complex, radius: float) -> bool:
    return clearance(walls, a, b, radius) >= radius - ROUNDING


@inner_auto_inline
def clearance(walls: Walls, a: complex, b: complex, cap: float) -> float:
    """The least distance from the segment to an obstacle, or `cap` if that is less."""
    height, width = walls.shape[:2]
    if not (0 < a.real < width and 0 < b.real < width):
        return 0.0
    if not (0 < a.imag < height and 0 < b.imag < height):
        return 0.0
    if b.real < a.real:
        a, b = b, a
    low, high = min(a.imag, b.imag), max(a.imag, b.imag)
    best = min(cap, a.real, width - b.real, low, height - high) ** 2
    slope = (b.imag - a.imag) / (b.real - a.real) if b.real > a.real else 0.0
    middle = int((a.real + b.real) / 2)
    # Outward from the middle, on both sides by turns, so that a near obstacle ends the scan.
    for turn in range(2 * width + 2):
        column = middle + turn // 2 if turn % 2 == 0 else middle - 1 - turn // 2
        across = max(a.real - column - 1, column - b.real, 0.0)
        if max(across - 1, 0.0) ** 2 >= best:
            break
        if across**2 >= best:
            continue
        y = a.imag + slope * (min(max(column + 0.5, a.real), b.real) - a.real)
        for side in range(2):
            row = walls[min(int(y), height - 1), column, side]
            if across**2 + max(low - row - 1, row - high, 0.0) ** 2 < best:
                best = min(best, _squared_to_cell(a, b, complex(column + 0.5, row + 0.5)))
    return math.sqrt(best)


@inner_auto_inline
def climb(walls: Walls, point: complex, stride: float, enough: float) -> complex:
    """A point within about twice `stride` that is further from obstacles, up to `enough`."""
    room = clearance(walls, point, point, enough)
    for _ in range(5):
        if room >= enough - ROUNDING:
            break
        start = point
        for heading in (1 + 0j, 1j, -1 + 0j, -1j):
            other = start + stride * heading
            other_room = clearance(walls, other, other, enough)
            if other_room > room + ROUNDING:
                point, room = other, other_room
        stride *= 0.55
    aligned = on_half_cells(point)
    for other in (complex(aligned.real, point.imag), complex(point.real, aligned.imag)):
        if room < enough - ROUNDING and clearance(walls, other, other, enough) > room + ROUNDING:
            return other
    return point


@inner_auto_inline
def on_half_cells(point: complex) -> complex:
    """The middle of a straight passage is at a multiple of half a cell. No more may fit."""
    return complex(math.floor(2 * point.real + 0.5), math.floor(2 * point.imag + 0.5)) / 2


@inner_auto_inline
def squared(offset: complex) -> float:
    return offset.real**2 + offset.imag**2


@inner_auto_inline
def _squared_to_cell(a: complex, b: complex, centre: complex) -> float:
    nearest = min(_squared_to_square(a - centre), _squared_to_square(b - centre))
    if a == b:
        return nearest
    along = b - a
    aside = ((centre - a) * along.conjugate()).imag
    gap = abs(aside) - (abs(along.real) + abs(along.imag)) / 2
    if gap <= 0:  # the segment's line crosses the cell
        apart = (a + b) / 2 - centre
        within_x = 2 * abs(apart.real) <= abs(along.real) + 1
        return 0.0 if within_x and 2 * abs(apart.imag) <= abs(along.imag) + 1 else nearest
    to_line = -1j * along * aside
    corner = centre + complex(math.copysign(0.5, to_line.real), math.copysign(0.5, to_line.imag))
    if 0 <= ((corner - a) * along.conjugate()).real <= squared(along):
        return gap**2 / squared(along)
    return nearest


@inner_auto_inline
def _squared_to_square(offset: complex) -> float:
    return max(abs(offset.real) - 0.5, 0.0) ** 2 + max(abs(offset.imag) - 0.5, 0.0) ** 2

"""Where the lattice's straight lines go: along the walls, through doors, centred in aisles."""

import math
from typing import NamedTuple

import numpy as np

from mapf_auction_ros.arrays import Flags, Floats
from mapf_auction_ros.kernels.jit import inner_auto_inline, kernel
from mapf_auction_ros.maps.lattice.samples import STRAY_SHARE, Space, comfortable
from mapf_auction_ros.maps.walls import ROUNDING, Places, clearance

LONGEST_EDGE = 1.99  # spacings; edges that keep clear of all vertices cannot cross below 2

_TIGHT_WORTH = 0.3  # of a stretch with no room to spare, where a comfortable one is worth 1
_NARROW_BONUS = 6.0  # for a stretch through a passage that has room for one line only
_CENTRING_BONUS = 0.05
_LEAST_WORTH = 0.01  # a line with no edges still puts vertices on those that cross it
_OUTLINE_POINTS = 20_000
_CLEARLY_SHARPER = 1.15


class Lines(NamedTuple):
    """Lines cross at `heading * (x + iy)`, in cells."""

    heading: complex
    xs: Floats
    ys: Floats

    def crossings(self) -> Places:
        return self.heading * (self.xs + 1j * self.ys[:, None])


class Candidates(NamedTuple):
    """The places along one axis that a line could have, and the worth of each."""

    places: Floats
    worth: Floats


def fitted_lines(space: Space, drivable: Places) -> Lines:
    """The lines, a spacing or more apart, that run best through these points' bounding box."""
    heading = wall_heading(space)
    xs, ys = (
        _best_places(worth, places, space.spacing)
        for places, worth in _worth_of_lines(space, drivable, heading)
    )
    return Lines(heading, xs, ys)


def even_lines(space: Space, pitch: float, origin: complex | None) -> Lines:
    """Lines along the map's own axes that cross at `origin`, or else at the best offset."""
    height, width = space.walls.shape[:2]
    if origin is None:
        corners, offsets = np.array([0, complex(width, height)]), []
        for places, worth in _worth_of_lines(space, corners, 1 + 0j):
            starts = places[places < places[0] + pitch]
            tried = starts[:, None] + np.arange(0, places[-1] - places[0], pitch)
            offsets.append(starts[np.interp(tried, places, worth, right=0).sum(axis=1).argmax()])
        origin = complex(*offsets)
    xs = origin.real % pitch + pitch * np.arange(math.ceil(width / pitch))
    ys = origin.imag % pitch + pitch * np.arange(math.ceil(height / pitch))
    return Lines(1 + 0j, xs, ys)


def wall_heading(space: Space) -> complex:
    """The direction that most walls follow or cross; the map's x axis unless another stands out."""
    blocked = space.walls[..., 0] == space.walls[..., 1]
    changes = (blocked[1:, 1:] != blocked[:-1, 1:]) | (blocked[1:, 1:] != blocked[1:, :-1])
    rows, columns = np.divmod(np.flatnonzero(changes), changes.shape[1] or 1)
    if not len(rows):
        return 1 + 0j
    rng = np.random.default_rng(0)
    chosen = rng.permutation(len(rows))[:_OUTLINE_POINTS]
    # Without the jitter, the pixel grid itself would look like walls at 0 and 45 degrees.
    outline = (columns + 1j * rows)[chosen] + rng.random(2 * len(chosen)).view(complex)
    outline /= max(1.0, space.spacing / 10)
    angles = np.radians(np.arange(-45, 45, 0.25))
    sharpness = _sharpness(outline, angles)
    if sharpness.max() < _CLEARLY_SHARPER * sharpness[len(angles) // 2]:
        return 1 + 0j
    angles = angles[sharpness.argmax()] + np.radians(np.linspace(-0.25, 0.25, 21))
    return complex(np.exp(1j * angles[_sharpness(outline, angles).argmax()]))


@kernel
def _sharpness(outline: Places, angles: Floats) -> Floats:
    """For each angle, how much the points pile up when seen along it and across it."""
    reach = 1
    for point in outline:
        reach = max(reach, int(point.real + point.imag) + 2)
    sharpness = np.zeros(len(angles))
    for index, angle in enumerate(angles):
        piles = np.zeros((2, 2 * reach), np.int32)
        turn = complex(math.cos(angle), -math.sin(angle))
        for point in outline:
            seen = point * turn
            for axis, place in enumerate((seen.real, seen.imag)):
                sharpness[index] += piles[axis, int(place + reach)]
                piles[axis, int(place + reach)] += 1
    return sharpness


def _worth_of_lines(space: Space, drivable: Places, heading: complex) -> list[Candidates]:
    """For x and then y."""
    # The middle of an aisle is at a multiple of half a cell, so those are among the places.
    stride = 0.5 / math.ceil(8 / space.spacing) * max(1, space.spacing // 40)
    turned = drivable / heading
    result = []
    for own, other, across, along in (
        (turned.real, turned.imag, heading, 1j * heading),
        (turned.imag, turned.real, 1j * heading, heading),
    ):
        first, last = (own.min() - space.step) // stride, (own.max() + space.step) // stride
        places = stride * np.arange(first, last + 1)
        stops = np.arange(
            other.min() - space.spacing, other.max() + space.spacing, space.spacing / 2
        )
        result.append(Candidates(places, _worth(space, places * across, stops * along, stride)))
    return result


@kernel
def _worth(space: Space, places: Places, stops: Places, stride: float) -> Floats:
    """Sum the worth of each line's stretches, each of which runs from one stop to the next."""
    worth = np.zeros(len(places))
    room = np.zeros((3, len(places)))  # of three stretches in a row; the middle one is scored
    for stop in range(len(stops) - 1):
        for line in range(len(places)):
            room[0, line], room[1, line] = room[1, line], room[2, line]
        _measure_stretches(space, places, stops[stop], stops[stop + 1], stride, room[2])
        first = 0
        for line in range(len(places) + 1):
            if line == len(places) or room[1, line] < space.radius - ROUNDING:
                narrow = (line - first - 1) * stride < space.spacing
                most = 0.0
                for inside in range(first, line if narrow else first):
                    most = max(most, room[1, inside])
                for inside in range(first, line):
                    worth[inside] += _stretch_worth(space, room[:, inside], most)
                first = line + 1
    return worth


@inner_auto_inline
def _measure_stretches(
    space: Space, places: Places, start: complex, end: complex, stride: float, room: Floats
) -> None:
    """Clearance changes no faster than place, so one measure often settles many lines."""
    ample = space.radius + space.spacing / 2
    line = 0
    while line < len(places):
        found = clearance(space.walls, places[line] + start, places[line] + end, 2 * ample)
        alike = int(max(found - ample, space.radius - found - stride / 2, 0.0) / stride)
        for other in range(line, min(line + alike + 1, len(places))):
            room[other] = min(found, ample)
        line += alike + 1


@inner_auto_inline
def _stretch_worth(space: Space, room: Floats, most: float) -> float:
    """`most` is the best clearance across the passage if that is narrow, and else 0."""
    least = space.radius - ROUNDING
    if room[0] < least and room[2] < least:
        return 0.0  # too short to hold an edge
    spare = room[1] - space.radius
    if most == 0 and spare < STRAY_SHARE * (space.spacing - 2 * space.radius) - ROUNDING:
        return 0.0  # it grazes a wall of a wide space, and would be dropped
    comfort = min(spare / (comfortable(space) - space.radius), 1.0)
    worth = _TIGHT_WORTH + (1 - _TIGHT_WORTH) * comfort
    worth += _CENTRING_BONUS * spare / (space.spacing / 2)
    if most > 0 and room[0] >= least and room[2] >= least:
        off_centre = max(min(most, comfortable(space)) - room[1], 0.0)
        worth += _NARROW_BONUS * (1 - off_centre / (comfortable(space) - space.radius))
    return worth


def _best_places(worth: Floats, places: Floats, spacing: float) -> Floats:
    """The places of the greatest total worth, with gaps that an edge can span."""
    stride = places[1] - places[0]
    least = math.ceil((spacing - ROUNDING) / stride)
    return places[_best_chain(worth + _LEAST_WORTH, least, int(LONGEST_EDGE * spacing / stride))]


@kernel
def _best_chain(worth: Floats, least: int, most: int) -> Flags:
    total = worth.copy()
    previous = np.full(len(worth), -1)
    last = 0
    for place in range(len(worth)):
        for other in range(max(place - most, 0), place - least + 1):
            if total[other] + worth[place] >= total[place]:
                total[place], previous[place] = total[other] + worth[place], other
        if total[place] > total[last]:
            last = place
    chosen = np.zeros(len(worth), np.bool_)
    while last >= 0:
        chosen[last] = True
        last = previous[last]
    return chosen

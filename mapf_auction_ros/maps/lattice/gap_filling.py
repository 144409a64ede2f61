"""Thread lanes through what straight lines miss: curved tunnels, skewed gaps, unlucky doors.

The floor is cut into tiles. In each tile with a flaw (an unserved sample, or floor between two
vertices that no short route joins) the roadmap is laid afresh at random, until the flaw is gone
or the tile has used its attempts. The more vertices a flaw cuts off, the more attempts it gets.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from mapf_auction_ros.arrays import Mask
from mapf_auction_ros.kernels.jit import inner_auto_inline, kernel
from mapf_auction_ros.kernels.random_numbers import new_rng, random_below
from mapf_auction_ros.maps.floor import Floor
from mapf_auction_ros.maps.lattice.coverage import main_part, unserved_cells
from mapf_auction_ros.maps.lattice.gap_detection import (
    BLOCKED,
    FAR,
    SAMPLES,
    Site,
    label_groups,
    measure_steps,
    move_window,
    new_window,
    sample_at,
)
from mapf_auction_ros.maps.lattice.local_search import (
    Workbench,
    jitter,
    new_workbench,
    rebuild_around,
    uniform,
)
from mapf_auction_ros.maps.lattice.roadmap import NONE, Roadmap, remove_all
from mapf_auction_ros.maps.lattice.samples import SAMPLES_PER_SPACING, exists
from mapf_auction_ros.maps.lattice.smoothing import smooth
from mapf_auction_ros.planning.graph import Labels

_TILE = 2 * SAMPLES_PER_SPACING
_PATIENCE = (6, 20, 60, 180, 540)  # the most attempts in a tile, round by round
_ATTEMPTS_PER_VERTEX_CUT_OFF = 30
_ATTEMPTS_FOR_A_DETOUR = 40
_ATTEMPTS_FOR_UNSERVED = 60  # at most; a sliver gets fewer
_LOSS_ALLOWED = 3.0
_LARGEST_HOLE = 1.8  # spacings
_UNSERVED_SHARE = 0.007  # of the main area; above it, the search persists
_EXTRA_WORK = 10_000  # attempts; a count and not a time, so that the result is repeatable
_EXTRA_PATIENCE = 60
_ROUNDS_TO_A_FRESH_START = 3
_CELLS_AN_ATTEMPT = 10_000  # measuring this many cells takes about as long as one
_ROUND_COST = 20  # attempts; ends the search where there is nothing to attempt
_PROGRESS = 1.0  # a fall in cost that is worth another look at the tiles around


class Tiles(NamedTuple):
    attempts: NDArray[np.int32]
    sound: Mask  # no flaw, and nothing has changed nearby since


class Parts(NamedTuple):
    label: Labels  # by slot, as at the start of the pass
    size: NDArray[np.int32]  # by label


def fill_gaps(site: Site, floor: Floor) -> None:
    """Change the site's roadmap in place."""
    rows, columns = (-(-size // _TILE) for size in site.samples.shape)
    tiles = Tiles(np.zeros((rows, columns), np.int32), np.ones((rows, columns), bool))
    drivable = np.nonzero(~np.isnan(site.samples))
    tiles.sound[drivable[0] // _TILE, drivable[1] // _TILE] = False
    bench = new_workbench(new_window(site.roadmap), new_rng(0))
    for patience in _PATIENCE:
        _fill_all(site, bench, tiles, patience)
    _persist(site._replace(tidiness=0.1), floor, bench, tiles)
    smooth(site._replace(tidiness=0.15, caution=40.0), bench)


def _fill_all(site: Site, bench: Workbench, tiles: Tiles, patience: int) -> None:
    while _fill_tiles(site, bench, tiles, _parts_of(site.roadmap), patience):
        pass


def _persist(site: Site, floor: Floor, bench: Workbench, tiles: Tiles) -> None:
    """While the main area is poorly served, give new attempts to the tiles where service ends.

    When that stops helping, their vertices are cleared for a fresh start. The best result is kept.
    """
    from scipy import ndimage

    arrays: tuple[NDArray[np.generic], ...] = (
        site.roadmap.points,
        site.roadmap.neighbours,
        site.roadmap.crossing,
    )
    best, least = [], math.inf
    work, fruitless = _EXTRA_WORK, 0
    while work > 0:
        unserved = _unserved(site, floor)
        fruitless += 1
        if np.count_nonzero(unserved) < least:
            fruitless = 0
            best, least = [array.copy() for array in arrays], int(np.count_nonzero(unserved))
        if least <= _UNSERVED_SHARE * np.count_nonzero(floor.drivable):
            break
        lacking = _tiles_of(site, tiles, unserved)
        served = _tiles_of(site, tiles, floor.drivable & ~unserved)
        again = ndimage.binary_dilation(lacking & served if served.any() else lacking)
        if fruitless % _ROUNDS_TO_A_FRESH_START == _ROUNDS_TO_A_FRESH_START - 1:
            _clear_tiles(site, again)
        tiles.attempts[again], tiles.sound[again] = 0, False
        _fill_all(site, bench, tiles, _EXTRA_PATIENCE)
        work -= int(tiles.attempts[again].sum()) + unserved.size // _CELLS_AN_ATTEMPT + _ROUND_COST
    for array, saved in zip(arrays, best):
        array[:] = saved


def _clear_tiles(site: Site, chosen: Mask) -> None:
    slots = np.flatnonzero(~np.isnan(site.roadmap.points))
    places = site.roadmap.points[slots] / (_TILE * site.space.step)
    remove_all(site.roadmap, slots[chosen[places.imag.astype(int), places.real.astype(int)]])


def _unserved(site: Site, floor: Floor) -> Mask:
    points = site.roadmap.points
    vertices = floor.from_cells(points[main_part(floor, points, _parts_of(site.roadmap).label)])
    return unserved_cells(floor, vertices, site.space.spacing * floor.grid.resolution)


def _tiles_of(site: Site, tiles: Tiles, cells: Mask) -> Mask:
    rows, columns = (np.array(np.nonzero(cells)) / (_TILE * site.space.step)).astype(int)
    marked = np.zeros_like(tiles.sound)
    marked[rows, columns] = True
    return marked


@kernel
def _parts_of(roadmap: Roadmap) -> Parts:
    """The connected parts of the whole roadmap. A part's label is one of its slots."""
    slots = len(roadmap.points)
    parts = Parts(np.full(slots, NONE, np.int32), np.zeros(slots, np.int32))
    stack = np.empty(slots, np.int32)
    for first in range(slots):
        if exists(roadmap.points[first]) and parts.label[first] == NONE:
            parts.label[first], stack[0], height = first, first, 1
            while height:
                height -= 1
                parts.size[first] += 1
                for other in roadmap.neighbours[stack[height]]:
                    if other != NONE and parts.label[other] == NONE:
                        parts.label[other], stack[height] = first, other
                        height += 1
    return parts


@kernel
def _fill_tiles(site: Site, bench: Workbench, tiles: Tiles, parts: Parts, patience: int) -> bool:
    """One pass over the tiles. Returns whether it made progress."""
    progress = False
    rows, columns = tiles.sound.shape
    for row in range(rows):
        for column in range(columns):
            middle = complex(column + 0.5, row + 0.5) * _TILE + 0.5 + 0.5j
            middle *= site.space.spacing / SAMPLES_PER_SPACING
            while not tiles.sound[row, column] and tiles.attempts[row, column] < patience:
                flaw, deserved = _find_flaw(site, bench, parts, middle)
                tiles.sound[row, column] = deserved == 0
                if tiles.attempts[row, column] >= deserved:
                    break
                gain = _attempt(site, bench, flaw, tiles.attempts[row, column])
                tiles.attempts[row, column] += 1
                if gain != 0:
                    progress |= gain > _PROGRESS
                    for y in range(max(row - 2, 0), min(row + 3, rows)):
                        for x in range(max(column - 2, 0), min(column + 3, columns)):
                            tiles.sound[y, x] = False
    return progress


@inner_auto_inline
def _attempt(site: Site, bench: Workbench, flaw: complex, failures: int) -> float:
    """Begin gently, by only adding; later, clear larger holes and accept small losses."""
    spacing, rng = site.space.spacing, bench.rng
    if failures < 2:
        return rebuild_around(site, bench, flaw, 0.0, 0.0)
    hole = spacing * _LARGEST_HOLE * uniform(rng)
    centre = flaw + jitter(rng, hole * uniform(rng))
    return rebuild_around(
        site, bench, centre, hole, _LOSS_ALLOWED if failures > _ATTEMPTS_FOR_A_DETOUR else 0.0
    )


@inner_auto_inline
def _find_flaw(site: Site, bench: Workbench, parts: Parts, middle: complex) -> tuple[complex, int]:
    """A random point among the tile's worst flaws, and the attempts that it deserves."""
    window = bench.window
    move_window(site, window, middle)
    label_groups(site.roadmap, window)
    measure_steps(site, window, middle)
    flaw, worst, ties, unserved = middle, 0, 0, 0
    first = SAMPLES // 2 - _TILE // 2
    for row in range(first, first + _TILE):
        for cell in range(row * SAMPLES + first, row * SAMPLES + first + _TILE):
            if window.steps[cell] == BLOCKED:
                continue
            deserved = _split_at(bench, parts, cell)
            if window.steps[cell] > SAMPLES_PER_SPACING:
                unserved += min(window.steps[cell] - SAMPLES_PER_SPACING, 3)
                deserved = max(deserved, 1)
            if deserved > worst:
                worst, ties = deserved, 0
            if deserved == worst and deserved > 0 and exists(sample_at(site, middle, cell)):
                ties += 1
                if random_below(bench.rng, ties) == 0:
                    flaw = sample_at(site, middle, cell)
    return flaw, max(worst, min(unserved, _ATTEMPTS_FOR_UNSERVED))


@inner_auto_inline
def _split_at(bench: Workbench, parts: Parts, cell: int) -> int:
    """The attempts deserved if this sample borders on those of another group; else 0."""
    window, deserved = bench.window, 0
    if window.steps[cell] == FAR:
        return 0
    for other in (cell + 1, cell + SAMPLES - 1, cell + SAMPLES, cell + SAMPLES + 1):
        a, b = window.owner[cell], window.owner[other]
        if window.steps[other] != BLOCKED and window.group[a] != window.group[b]:
            deserved = max(deserved, _ATTEMPTS_FOR_A_DETOUR)
            a, b = parts.label[a], parts.label[b]
            if a != b and a != NONE and b != NONE:
                cut_off = min(parts.size[a], parts.size[b])
                deserved = max(
                    deserved, _ATTEMPTS_FOR_A_DETOUR + _ATTEMPTS_PER_VERTEX_CUT_OFF * cut_off
                )
    return deserved

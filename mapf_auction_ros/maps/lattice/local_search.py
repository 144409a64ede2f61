"""One attempt at a better roadmap around one place: clear a hole, fill it afresh, keep the best."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from mapf_auction_ros.kernels.jit import inner_auto_inline
from mapf_auction_ros.kernels.random_numbers import Rng, random_below, random_bits
from mapf_auction_ros.maps.lattice.gap_detection import (
    SAMPLES,
    SLOTS,
    WORK_RADIUS,
    Site,
    Window,
    cell_of,
    cost_around,
    label_groups,
    move_window,
    sample_at,
    tightness,
)
from mapf_auction_ros.maps.lattice.lines import LONGEST_EDGE
from mapf_auction_ros.maps.lattice.roadmap import (
    NONE,
    Roadmap,
    can_join,
    edge_fits,
    has_room,
    join,
    remove,
    slot_of,
    vertex_fits,
)
from mapf_auction_ros.maps.lattice.samples import SAMPLES_PER_SPACING, comfortable, exists
from mapf_auction_ros.maps.walls import climb, is_clear, on_half_cells, squared
from mapf_auction_ros.planning.graph import Labels

_MOST_ADDED = 7
_POINTS_TRIED = 24  # for each vertex added


class Workbench(NamedTuple):
    window: Window
    best: Roadmap  # the window at its best so far; row i is for `window.slots[i]`
    old_group: Labels  # likewise: the groups of the vertices that the hole spared
    open_cells: NDArray[np.int32]
    rng: Rng


def new_workbench(window: Window, rng: Rng) -> Workbench:
    size = SLOTS**2
    best = Roadmap(
        np.zeros(size, complex), np.zeros((size, 4), np.int32), np.zeros(size, np.int32), SLOTS, 0.0
    )
    return Workbench(window, best, np.zeros(size, np.int32), np.zeros(SAMPLES**2, np.int32), rng)


@inner_auto_inline
def rebuild_around(
    site: Site, bench: Workbench, centre: complex, hole: float, allowance: float
) -> float:
    """Try once, and return the fall in cost. A rise of less than `allowance` is accepted too."""
    roadmap, window = site.roadmap, bench.window
    move_window(site, window, centre)
    before = cost_around(site, window, centre)
    best, gain = before + allowance, 0.0
    save(roadmap, bench)
    for index, slot in enumerate(window.slots):
        if squared(roadmap.points[slot] - centre) < hole**2:
            remove(roadmap, slot)
        bench.old_group[index] = window.group[slot] if exists(roadmap.points[slot]) else NONE
    # A junction needs a vertex on the spot, though it may be some time before others can join it.
    unattached = hole > 0 and uniform(bench.rng) < 0.3
    for added in range(_MOST_ADDED + 1):
        groups = _join_groups(site, bench, centre)
        cost = cost_around(site, window, centre)
        if cost < best - 1e-6 and _still_joined(bench):
            best, gain = cost, before - cost
            save(roadmap, bench)
        if added == 0 and (unattached or groups == 0):
            point = climb(site.space.walls, centre, site.space.spacing / 6, site.space.spacing)
            point = on_half_cells(point) if uniform(bench.rng) < 0.5 else point
            if squared(point - centre) < site.space.spacing**2 and _fits(site, point):
                _add(site, bench, point)
                continue
        point = _choose_point(site, bench, centre, hole + site.space.spacing)
        if not exists(point):
            break
        _add(site, bench, point)
    restore(roadmap, bench)
    return gain


@inner_auto_inline
def uniform(rng: Rng) -> float:
    return random_bits(rng) / 2**31


@inner_auto_inline
def jitter(rng: Rng, size: float) -> complex:
    return size * complex(2 * uniform(rng) - 1, 2 * uniform(rng) - 1)


@inner_auto_inline
def _choose_point(site: Site, bench: Workbench, centre: complex, reach: float) -> complex:
    """The most promising of some random points that can be joined to the roadmap, or NaN."""
    space, window, rng = site.space, bench.window, bench.rng
    step, workable = space.spacing / SAMPLES_PER_SPACING, (WORK_RADIUS * space.spacing) ** 2
    count = 0
    for cell in range(SAMPLES**2):
        if window.steps[cell] >= SAMPLES_PER_SPACING - 2:
            point = sample_at(site, centre, cell)
            if squared(point - centre) < reach**2:
                bench.open_cells[count] = cell
                count += 1
    best, best_promise = complex(math.nan, math.nan), 0.0
    stride_wanted = SAMPLES_PER_SPACING * (1 + uniform(rng))
    aligned = uniform(rng) < 0.3
    for _ in range(min(_POINTS_TRIED, 2 * count)):
        point = sample_at(site, centre, bench.open_cells[random_below(rng, count)])
        point += jitter(rng, step / 2)
        if uniform(rng) < 0.7 or not is_clear(space.walls, point, point, space.radius):
            point = climb(space.walls, point, step * uniform(rng), comfortable(space))
        if aligned:
            point = _in_line(site, window, on_half_cells(point))
        if squared(point - centre) < workable and _fits(site, point):
            promise = _promise(site, window, point)
            if promise > 0:
                steps = window.steps[cell_of(site, centre, point)]
                promise += min(max(steps, 0) / stride_wanted, 1.0) + uniform(rng) / 2
            if promise > best_promise:
                best, best_promise = point, promise
    return best


@inner_auto_inline
def _in_line(site: Site, window: Window, point: complex) -> complex:
    """Take x or y from a vertex that almost has it: the tightest gaps must be crossed squarely."""
    step = site.space.spacing / SAMPLES_PER_SPACING
    for slot in window.slots:
        offset = site.roadmap.points[slot] - point
        if squared(offset) <= (LONGEST_EDGE * site.space.spacing) ** 2:
            if abs(offset.real) < step:
                point += offset.real
            elif abs(offset.imag) < step:
                point += 1j * offset.imag
    return point


@inner_auto_inline
def _promise(site: Site, window: Window, point: complex) -> float:
    """Mostly, how many groups a vertex at this point would join."""
    roadmap, reached, promise = site.roadmap, 0, 0.0
    for slot in window.slots:
        other = roadmap.points[slot]
        if not squared(other - point) <= (LONGEST_EDGE * site.space.spacing) ** 2:
            continue
        bit = 1 << (window.group[slot] % 62)
        if not reached & bit and has_room(roadmap, slot):  # noqa: SIM102
            if edge_fits(site.space, roadmap, point, other):
                reached |= bit
                promise += 3 - tightness(site.space, point, other) / 2
    return promise


@inner_auto_inline
def _fits(site: Site, point: complex) -> bool:
    space = site.space
    return is_clear(space.walls, point, point, space.radius) and vertex_fits(
        space, site.roadmap, point
    )


@inner_auto_inline
def _add(site: Site, bench: Workbench, point: complex) -> None:
    """Add a vertex, with an edge to each group in reach and then any others that are short."""
    roadmap, window = site.roadmap, bench.window
    vertex = slot_of(roadmap, point)
    roadmap.points[vertex] = point
    label_groups(roadmap, window)
    while _join_nearest(site, window, vertex, LONGEST_EDGE, True):
        label_groups(roadmap, window)
    while _join_nearest(site, window, vertex, 1.5, False):
        pass


@inner_auto_inline
def _join_groups(site: Site, bench: Workbench, centre: complex) -> int:
    """Add what edges fit between vertices of different groups, and return how many are left."""
    roadmap, window = site.roadmap, bench.window
    groups = label_groups(roadmap, window)
    for slot in window.slots:
        if squared(roadmap.points[slot] - centre) < (WORK_RADIUS * site.space.spacing) ** 2:
            while groups > 1 and _join_nearest(site, window, slot, LONGEST_EDGE, True):
                groups = label_groups(roadmap, window)
    return groups


@inner_auto_inline
def _join_nearest(site: Site, window: Window, vertex: int, reach: float, foreign: bool) -> bool:
    roadmap, point = site.roadmap, site.roadmap.points[vertex]
    best, nearest = NONE, (reach * site.space.spacing) ** 2
    for slot in window.slots:
        distance = squared(roadmap.points[slot] - point)
        if not distance <= nearest or (foreign and window.group[slot] == window.group[vertex]):
            continue
        if can_join(roadmap, vertex, slot):  # noqa: SIM102
            if edge_fits(site.space, roadmap, point, roadmap.points[slot]):
                best, nearest = slot, distance
    if best != NONE:
        join(roadmap, vertex, best)
    return best != NONE


@inner_auto_inline
def _still_joined(bench: Workbench) -> bool:
    """Whether the spared vertices that were joined before still are."""
    window, now = bench.window, bench.open_cells
    for index in range(SLOTS**2):
        now[index] = NONE
    for index, slot in enumerate(window.slots):
        old = bench.old_group[index]
        if old != NONE:
            if now[old] != NONE and now[old] != window.group[slot]:
                return False
            now[old] = window.group[slot]
    return True


@inner_auto_inline
def save(roadmap: Roadmap, bench: Workbench) -> None:
    for index, slot in enumerate(bench.window.slots):
        _copy_slot(roadmap, slot, bench.best, index)


@inner_auto_inline
def restore(roadmap: Roadmap, bench: Workbench) -> None:
    for index, slot in enumerate(bench.window.slots):
        _copy_slot(bench.best, index, roadmap, slot)


@inner_auto_inline
def _copy_slot(source: Roadmap, slot: int, target: Roadmap, target_slot: int) -> None:
    target.points[target_slot] = source.points[slot]
    target.crossing[target_slot] = source.crossing[slot]
    for place in range(4):
        target.neighbours[target_slot, place] = source.neighbours[slot, place]

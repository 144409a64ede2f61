"""Judge the roadmap around one place: what is not served there, and what is not joined."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from mapf_auction_ros.arrays import Indices
from mapf_auction_ros.kernels.jit import inner_auto_inline
from mapf_auction_ros.maps.lattice.roadmap import NONE, Roadmap, slot_of
from mapf_auction_ros.maps.lattice.samples import SAMPLES_PER_SPACING, Space, comfortable, exists
from mapf_auction_ros.maps.walls import Places, clearance, squared
from mapf_auction_ros.planning.graph import Labels

WORK_RADIUS = 2.0  # spacings from the centre within which vertices may come and go
SLOT_REACH = 6  # slots; the window also holds every vertex that those can be joined to
SAMPLE_REACH = 4 * SAMPLES_PER_SPACING
SLOTS = 2 * SLOT_REACH + 1
SAMPLES = 2 * SAMPLE_REACH + 3  # with a rim, which is never drivable

FAR, BLOCKED = 1000, -1  # values of `Window.steps`

# Costs, in units of one unserved sample.
_SPLIT_COST = 300.0  # for two groups that the floor connects, or for a vertex with no edge
_LINE_VERTEX_COST, _LOOSE_VERTEX_COST = -1.0, 4.0
_EDGE_COST = -2.0


class Site(NamedTuple):
    space: Space
    roadmap: Roadmap
    samples: Places
    tidiness: float = 1.0  # the weight of few, straight lanes against serving more floor
    caution: float = 5.0  # the cost of an edge that only just clears a wall, before that weight


class Window(NamedTuple):
    """The roadmap and the samples around one place."""

    slots: Indices  # the slots in the window
    group: Labels  # by slot: equal for vertices joined inside the window; else NONE
    steps: NDArray[np.int16]  # by sample in the window: king's moves from the nearest vertex
    owner: NDArray[np.int32]  # by sample in the window: that vertex
    merged: NDArray[np.int32]  # by group: a union-find forest of those that the floor connects
    queue: NDArray[np.int32]


def new_window(roadmap: Roadmap) -> Window:
    return Window(
        np.zeros(SLOTS**2, np.int64),
        np.full(len(roadmap.points), NONE, np.int32),
        np.zeros(SAMPLES**2, np.int16),
        np.zeros(SAMPLES**2, np.int32),
        np.zeros(SLOTS**2, np.int32),
        np.zeros(SAMPLES**2, np.int32),
    )


@inner_auto_inline
def move_window(site: Site, window: Window, centre: complex) -> None:
    middle = slot_of(site.roadmap, centre)
    for index in range(SLOTS**2):
        window.group[window.slots[index]] = NONE
        row, column = divmod(index, SLOTS)
        window.slots[index] = middle + (row - SLOT_REACH) * site.roadmap.width + column - SLOT_REACH


@inner_auto_inline
def cost_around(site: Site, window: Window, centre: complex) -> float:
    """Bring the window up to date, and return what gap filling seeks to lower."""
    label_groups(site.roadmap, window)
    splits = measure_steps(site, window, centre)
    lanes = site.tidiness * _lane_cost(site, window, centre)
    return splits * _SPLIT_COST + _unserved_cost(window) + lanes


@inner_auto_inline
def label_groups(roadmap: Roadmap, window: Window) -> int:
    """Label the window's vertices by connected group, and return the number of groups."""
    unlabelled, group, stack = SLOTS**2, window.group, window.queue
    for slot in window.slots:
        group[slot] = unlabelled if exists(roadmap.points[slot]) else NONE
    count = 0
    for slot in window.slots:
        if group[slot] != unlabelled:
            continue
        group[slot], stack[0], size = count, slot, 1
        while size:
            size -= 1
            for other in roadmap.neighbours[stack[size]]:
                if other != NONE and group[other] == unlabelled:
                    group[other], stack[size] = count, other
                    size += 1
        count += 1
    return count


@inner_auto_inline
def measure_steps(site: Site, window: Window, centre: complex) -> int:
    """Fill `steps` and `owner`. Returns how many more joins of groups the floor would allow."""
    steps, owner, queue = window.steps, window.owner, window.queue
    top, left = _corner(site, centre)
    for row in range(SAMPLES):
        for column in range(SAMPLES):
            steps[row * SAMPLES + column] = BLOCKED
    for row in range(max(1, -top), min(SAMPLES - 1, site.samples.shape[0] - top)):
        for column in range(max(1, -left), min(SAMPLES - 1, site.samples.shape[1] - left)):
            if exists(site.samples[top + row, left + column]):
                steps[row * SAMPLES + column] = FAR
    head, tail, splits = 0, 0, 0
    for index, slot in enumerate(window.slots):
        window.merged[index] = index
        if exists(site.roadmap.points[slot]):
            cell = cell_of(site, centre, site.roadmap.points[slot])
            if cell != NONE:
                steps[cell], owner[cell], queue[tail] = 0, slot, cell
                tail += 1
    while head < tail:
        cell = queue[head]
        head += 1
        for row in (-SAMPLES, 0, SAMPLES):
            for other in range(cell + row - 1, cell + row + 2):
                if steps[other] == FAR:
                    steps[other], owner[other], queue[tail] = steps[cell] + 1, owner[cell], other
                    tail += 1
                elif steps[other] != BLOCKED and owner[other] != owner[cell]:
                    splits += _merge(window, owner[cell], owner[other])
    return splits


@inner_auto_inline
def _merge(window: Window, a: int, b: int) -> bool:
    """Note that the floor connects two vertices. Returns whether that is news."""
    a, b = window.group[a], window.group[b]
    while window.merged[a] != a:
        a = window.merged[a]
    while window.merged[b] != b:
        b = window.merged[b]
    window.merged[a] = b
    return a != b


@inner_auto_inline
def cell_of(site: Site, centre: complex, point: complex) -> int:
    """The index in the window of the sample under a point, or NONE."""
    top, left = _corner(site, centre)
    step = site.space.spacing / SAMPLES_PER_SPACING
    row, column = math.floor(point.imag / step) - top, math.floor(point.real / step) - left
    return row * SAMPLES + column if 0 < row < SAMPLES - 1 and 0 < column < SAMPLES - 1 else NONE


@inner_auto_inline
def sample_at(site: Site, centre: complex, cell: int) -> complex:
    top, left = _corner(site, centre)
    row, column = top + cell // SAMPLES, left + cell % SAMPLES
    if 0 <= row < site.samples.shape[0] and 0 <= column < site.samples.shape[1]:
        return site.samples[row, column]
    return complex(math.nan, math.nan)


@inner_auto_inline
def tightness(space: Space, a: complex, b: complex) -> float:
    """From 0 for an edge with room to spare to 1 for one that only just clears a wall."""
    enough = comfortable(space)
    return ((enough - clearance(space.walls, a, b, enough)) / (enough - space.radius)) ** 3


@inner_auto_inline
def _corner(site: Site, centre: complex) -> tuple[int, int]:
    step = site.space.spacing / SAMPLES_PER_SPACING
    return int(centre.imag / step) - SAMPLES // 2, int(centre.real / step) - SAMPLES // 2


@inner_auto_inline
def _unserved_cost(window: Window) -> float:
    """Samples just out of reach count in part, so that slivers along walls attract no lanes."""
    rim = SAMPLES_PER_SPACING  # vertices outside the window may serve the samples there
    thirds = 0
    for row in range(rim, SAMPLES - rim):
        for column in range(rim, SAMPLES - rim):
            thirds += min(max(window.steps[row * SAMPLES + column] - SAMPLES_PER_SPACING, 0), 3)
    return thirds / 3


@inner_auto_inline
def _lane_cost(site: Site, window: Window, centre: complex) -> float:
    points, workable = site.roadmap.points, (WORK_RADIUS * site.space.spacing) ** 2
    cost = 0.0
    for slot in window.slots:
        if not exists(points[slot]):
            continue
        cost += _LOOSE_VERTEX_COST if site.roadmap.crossing[slot] == NONE else _LINE_VERTEX_COST
        alone = True
        for other in site.roadmap.neighbours[slot]:
            alone &= other == NONE
            if other > slot:
                cost += _EDGE_COST
                if min(squared(points[slot] - centre), squared(points[other] - centre)) < workable:
                    cost += site.caution * tightness(site.space, points[slot], points[other])
        cost += _SPLIT_COST * alone / site.tidiness
    return cost

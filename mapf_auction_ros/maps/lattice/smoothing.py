"""Move lanes away from walls, and take the kinks out of those that fill gaps."""

import math

import numpy as np
from numpy.typing import NDArray

from mapf_auction_ros.kernels.jit import inner_auto_inline, kernel
from mapf_auction_ros.maps.lattice.gap_detection import Site, cost_around, move_window, tightness
from mapf_auction_ros.maps.lattice.local_search import (
    Workbench,
    jitter,
    rebuild_around,
    restore,
    save,
    uniform,
)
from mapf_auction_ros.maps.lattice.roadmap import (
    NONE,
    edge_fits,
    join,
    remove,
    slot_of,
    vertex_fits,
)
from mapf_auction_ros.maps.lattice.samples import exists, grazes
from mapf_auction_ros.maps.walls import squared

_PASSES = 3
_NUDGES = 40  # for each vertex and pass
_LARGEST_NUDGE = 0.25  # spacings
_REBUILDS = 8  # for each pass and edge that nudging leaves tight
_TIGHT = 0.3

Ends = NDArray[np.int32]  # (4,): the far ends of a vertex's edges, padded with NONE


@kernel
def smooth(site: Site, bench: Workbench) -> None:
    roadmap, ends = site.roadmap, np.empty(4, np.int32)
    for _ in range(_PASSES):
        for slot in range(len(roadmap.points)):
            if exists(roadmap.points[slot]) and roadmap.crossing[slot] == NONE:
                _settle(site, bench, slot, ends)
            _widen(site, bench, slot)


@inner_auto_inline
def _settle(site: Site, bench: Workbench, vertex: int, ends: Ends) -> None:
    """Nudge a vertex, with its edges, unless that leaves floor unserved."""
    roadmap, centre = site.roadmap, site.roadmap.points[vertex]
    move_window(site, bench.window, centre)
    before = cost_around(site, bench.window, centre)
    save(roadmap, bench)
    for place in range(4):
        ends[place] = roadmap.neighbours[vertex, place]
    remove(roadmap, vertex)
    point, strain = centre, _strain(site, centre, ends)
    for _ in range(_NUDGES):
        other = point + jitter(
            bench.rng, _LARGEST_NUDGE * site.space.spacing * uniform(bench.rng) ** 2
        )
        if abs(other - centre) < site.space.spacing / 2 and _fits(site, other, ends):
            other_strain = _strain(site, other, ends)
            if other_strain < strain:
                point, strain = other, other_strain
    moved = slot_of(roadmap, point)
    roadmap.points[moved] = point
    for end in ends:
        if end != NONE:
            join(roadmap, moved, end)
    if cost_around(site, bench.window, centre) > before + 0.1:
        restore(roadmap, bench)


@inner_auto_inline
def _widen(site: Site, bench: Workbench, vertex: int) -> None:
    """Lay a vertex's tight edges afresh: the lanes around may be what keeps them off centre."""
    roadmap, spacing = site.roadmap, site.space.spacing
    for _ in range(_REBUILDS):
        for other in roadmap.neighbours[vertex]:
            a, b = roadmap.points[vertex], roadmap.points[other]
            if other != NONE and _off_centre(site, vertex, a, b):
                hole = spacing * (0.8 + uniform(bench.rng))
                rebuild_around(site, bench, (a + b) / 2 + jitter(bench.rng, spacing / 3), hole, 0.0)
                break


@inner_auto_inline
def _off_centre(site: Site, vertex: int, a: complex, b: complex) -> bool:
    if site.roadmap.crossing[vertex] == NONE:
        return tightness(site.space, a, b) > _TIGHT
    return grazes(site.space, a, b)


@inner_auto_inline
def _fits(site: Site, point: complex, ends: Ends) -> bool:
    space, roadmap = site.space, site.roadmap
    if not vertex_fits(space, roadmap, point):
        return False
    for end in ends:
        if end != NONE and not edge_fits(space, roadmap, point, roadmap.points[end]):
            return False
    return True


@inner_auto_inline
def _strain(site: Site, point: complex, ends: Ends) -> float:
    """Lower with more clearance and, unless the vertex is a dead end, with shorter edges."""
    tight, length, degree = 0.0, 0.0, 0
    for end in ends:
        if end != NONE:
            tight += tightness(site.space, point, site.roadmap.points[end])
            length += math.sqrt(squared(point - site.roadmap.points[end])) / site.space.spacing
            degree += 1
    return 4 * tight + length * (degree > 1)

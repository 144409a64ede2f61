"""Which closed areas and suspicions stand between a robot and its goal."""

from typing import NamedTuple

import numpy as np

from mapf_auction_ros.arrays import Flags, Floats, Points, Segments
from mapf_auction_ros.fleet.model.geometry import (
    Bodies,
    segments_of,
    within,
)
from mapf_auction_ros.fleet.obstacles.suspicions import Suspicion
from mapf_auction_ros.fleet.world.notes import Survey
from mapf_auction_ros.fleet.world.painting import is_inside
from mapf_auction_ros.fleet.world.terrain import one_way_lanes
from mapf_auction_ros.maps.lattice.lattice import Approach
from mapf_auction_ros.maps.lattice.ways import Ways
from mapf_auction_ros.maps.site.outline import Outline
from mapf_auction_ros.poses import Point

# Costs, in steps along a lane.
GUESSED, SUSPECTED, IMPASSABLE = 1e3, 1e5, 1e12


class Barriers(NamedTuple):
    areas: list[str]
    suspicions: list[Suspicion]
    is_masked: bool = False  # the keep-out mask bars the way, and no closed area does


def barriers_between(
    start: Points,
    goal: Point,
    survey: Survey,
    closures: dict[str, Outline],
    suspicions: list[Suspicion],
    fixed: Bodies,
) -> Barriers:
    """Those on the way with the fewest and least tested. `fixed` is held by frozen robots."""
    lattice = one_way_lanes(survey.mapped.lattice, survey.notes.site)
    footprints = survey.mapped.footprints
    # A suspicion may have been grown to shut a squeeze.
    reach = lattice.spacing - lattice.floor.radius + 2 * lattice.floor.grid.resolution

    def tolls(segments: Segments) -> Floats:
        a, b = segments[:, :2], segments[:, 2:]
        room, allowed, trusted = (
            terrain.floor.segment_clearance(a, b, lattice.floor.radius)
            for terrain in survey.terrains
        )
        costs, near = np.where(allowed < room, IMPASSABLE, 0.0), np.flatnonzero(trusted < allowed)
        for suspicion in suspicions if len(near) else ():
            on_core, on_guess = _touching(segments[near], suspicion, reach)
            costs[near] += GUESSED * on_guess + SUSPECTED * (1 + suspicion.tests) * on_core
        return costs

    entries, docks = footprints.approaches(start), footprints.approaches(goal)
    groups = [segments_of(approach.points) for approach in (*entries, *docks)]
    lanes = lattice.points[lattice.edges].reshape(-1, 4)
    ends = np.cumsum([len(group) for group in groups], dtype=int)
    *by_approach, by_lane = np.split(tolls(np.vstack([*groups, lanes])), ends)
    paid = {id(a): float(toll.sum()) for a, toll in zip((*entries, *docks), by_approach)}

    def price(approach: Approach) -> float:
        return approach.length / lattice.spacing + paid[id(approach)]

    costs = np.ones(len(lattice.points))
    costs[footprints.held(fixed)[1]] = IMPASSABLE
    ways = Ways(lattice, entries, price, costs, by_lane)
    dock = min(docks, key=ways.cost_with, default=None)
    if dock is None or ways.totals[dock.vertex] == np.inf:
        return Barriers([], [])
    points = np.vstack([ways.points_to(dock.vertex), dock.points[-2::-1]])
    segments = segments_of(points)
    due = tolls(segments)
    barred = segments[due > 0]
    if ways.cost_with(dock) < IMPASSABLE:
        return Barriers([], [one for one in suspicions if _touching(barred, one, reach)[1].any()])
    along = np.linspace(barred[:, :2], barred[:, 2:], 5).reshape(-1, 2)
    areas = [name for name, area in closures.items() if is_inside(along, area, reach).any()]
    is_masked = bool(not areas and survey.notes.masks.keepout and (due >= IMPASSABLE).any())
    return Barriers(areas, [], is_masked)


def _touching(segments: Segments, suspicion: Suspicion, reach: float) -> tuple[Flags, Flags]:
    """Which segments its core closes, and which all of it does."""
    on_core = within(segments, np.hstack([suspicion.core] * 2), suspicion.core_radius + reach)
    if not suspicion.guess:
        return on_core, on_core
    x, y, radius = suspicion.guess
    return on_core, within(segments, np.array([[x, y, x, y]]), radius + reach)

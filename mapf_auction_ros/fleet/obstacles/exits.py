"""The ways out of closed areas and keep-out zones, where no plan may go."""

import math
from collections.abc import Set

import numpy as np

from mapf_auction_ros.arrays import Points
from mapf_auction_ros.fleet.model.geometry import (
    bodies_of,
    near,
    obstructing,
    segments_of,
    without_repeats,
)
from mapf_auction_ros.fleet.model.robot import Condition, Robot
from mapf_auction_ros.fleet.traffic.traffic import Traffic
from mapf_auction_ros.fleet.world.notes import FloorNotes, Survey
from mapf_auction_ros.fleet.world.painting import compass, is_inside, window_round
from mapf_auction_ros.fleet.world.terrain import Terrain
from mapf_auction_ros.maps.grid import OCCUPIED
from mapf_auction_ros.maps.lattice.parking import is_easily_passed
from mapf_auction_ros.maps.lattice.ways import Ways
from mapf_auction_ros.maps.site.rules import Rule

ASKING, IMPASSABLE = 1e3, 1e7  # steps that it costs to pass where a robot will stand
EXITS_TRIED = 100
STRAIGHT_WAYS = 8
OUTWARD = np.geomspace(0.1, 30.0, 120)  # metres at which a straight way may end


def shut_in(robots: list[Robot], traffic: Traffic, survey: Survey) -> set[Robot]:
    """The robots whose routes end in a closed area, or so near that they reach into it."""
    if survey.allowed is survey.mapped:
        return set()
    ends, settings, radii = traffic.routes.ends, traffic.settings, traffic.traits.radii
    room, allowed = (
        np.minimum(terrain.floor.segment_clearance(ends, ends, settings.sizes[-1]), radii)
        for terrain in (survey.mapped, survey.allowed)
    )
    inside = (robots[i] for i in np.flatnonzero(allowed < room - settings.reach))
    return {r for r in inside if r.name not in settings.pinned_robots or r.needs_plan}


def send_out(
    robot: Robot, robots: list[Robot], traffic: Traffic, survey: Survey, inside: set[Robot]
) -> bool:
    """Give the robot its way out, and those who stand in that a way aside. True if it is free.

    `inside` are the robots that are `shut_in`.
    """
    traits = traffic.traits
    own = survey.fitting(traits.radii[robot.index])
    way = _way_out(robot, robots, traffic, own.mapped, own.allowed, frozenset())
    robot.ways_out = _straight_out_of_keep_out(robot, traffic, own)
    if way is None:
        return bool(robot.ways_out)
    # It may well get past one that is only near where it starts.
    robot.ways_out.append(way[1:])
    if len(robot.ways_out) > 1:
        return True
    segments, spots = segments_of(way), traits.at(traffic.routes.ends)
    close = np.flatnonzero(near(spots, segments, traits[robot.index].gaps))
    blockers = [robots[i] for i in close if i != robot.index]
    needed = bodies_of(segments, traits.radii[robot.index])
    for other in blockers:
        if other not in inside and _may_be_asked(other, traffic):
            size = survey.fitting(traits.radii[other.index])
            lane = size.mapped.footprints.covered(needed)
            aside = _way_out(other, robots, traffic, size.trusted, size.trusted, lane)
            other.ways_out = [] if aside is None else [aside[1:]]
    return not blockers


def _straight_out_of_keep_out(robot: Robot, traffic: Traffic, survey: Survey) -> list[Points]:
    """The shortest straight ways that no robot stands in, if it is in a keep-out zone."""
    settings = traffic.traits[robot.index]
    start, floor = traffic.routes.ends[robot.index], survey.trusted.floor
    if survey.mapped.mesh is None or not _is_in_keep_out(survey.notes, start, floor.radius):
        return []
    others = np.delete(traffic.traits.at(traffic.routes.ends), robot.index, axis=0)
    ends = start + (OUTWARD[:, None, None] * compass(32)).reshape(-1, 2)
    wanted, ways = floor.radius + settings.reach, []
    ends = ends[floor.segment_clearance(ends, ends, wanted) >= wanted]
    room = min(floor.radius, float(survey.mapped.floor.clearance_at(start))) - 1e-6
    for end in ends[survey.mapped.floor.segment_clearance(start, ends, floor.radius) >= room]:
        if not obstructing(others, np.r_[start, end][None], settings.gaps).any():
            moves = math.ceil(math.dist(start, end) / settings.gaps.planned)
            ways.append(np.linspace(start, end, moves + 1)[1:])
            if len(ways) == STRAIGHT_WAYS:
                break
    return ways


def _is_in_keep_out(notes: FloorNotes, place: Points, radius: float) -> bool:
    zones, mask = notes.site.zones_with(Rule.KEEP_OUT).values(), notes.masks.keepout
    if (is_in := any(is_inside(place, zone.outline, radius) for zone in zones)) or mask is None:
        return is_in
    window, centres = window_round(mask, place[None], radius)
    is_under = np.linalg.norm(centres - place, axis=-1) < radius + mask.resolution
    return bool((mask.cells[window][is_under] >= OCCUPIED).any())


def _may_be_asked(robot: Robot, traffic: Traffic) -> bool:
    return robot.condition is Condition.TRACKED and robot.name not in traffic.settings.pinned_robots


def _way_out(
    robot: Robot,
    robots: list[Robot],
    traffic: Traffic,
    over: Terrain,
    onto: Terrain,
    avoid: Set[int],
) -> Points | None:
    """To the nearest place where others can pass it, on the side of its goal if there is one."""
    lattice, graph, ends = over.lattice, onto.lattice.graph, traffic.routes.ends
    is_other = np.arange(len(robots)) != robot.index
    is_fixed = is_other & ~np.array([_may_be_asked(other, traffic) for other in robots])
    costs, spots = np.ones(len(lattice.points)), traffic.traits.at(ends)
    costs[over.footprints.held(spots[is_other])[1]] = ASKING
    costs[over.footprints.held(np.vstack([spots[is_fixed], traffic.obstacles()[0]]))[1]] = (
        IMPASSABLE
    )
    entries = over.footprints.approaches(ends[robot.index])
    ways = Ways(lattice, entries, lambda entry: entry.length / lattice.spacing, costs)
    is_exit = graph.free.ravel() & (costs == 1) & (ways.totals < IMPASSABLE)
    is_exit[list(avoid)] = False
    docks = onto.footprints.approaches(robot.goal.point) if robot.goal and robot.goal.point else []
    is_useful = is_exit & np.isin(graph.component, [graph.component[d.vertex] for d in docks])
    totals = np.where(is_useful if is_useful.any() else is_exit, ways.totals, math.inf)
    exits = [v for v in np.argsort(totals)[:EXITS_TRIED].tolist() if totals[v] < math.inf]
    if not exits:
        return None
    passable = (v for v in exits if is_easily_passed(lattice.graph, v))
    return without_repeats(ways.points_to(next(passable, exits[0])))

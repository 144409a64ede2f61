"""The ways out of closed areas. They keep to the lanes of the map, as no plan may enter there."""

import math
from collections.abc import Set

import numpy as np

from mapf_auction_ros.arrays import Points
from mapf_auction_ros.fleet.geometry import (
    bodies_of,
    near,
    segments_of,
    without_repeats,
)
from mapf_auction_ros.fleet.robot import Condition, Robot
from mapf_auction_ros.fleet.survey.notes import Survey
from mapf_auction_ros.fleet.terrain import Terrain
from mapf_auction_ros.fleet.traffic.traffic import Traffic
from mapf_auction_ros.maps.lattice.parking import is_easily_passed
from mapf_auction_ros.maps.lattice.ways import Ways

ASKING, IMPASSABLE = 1e3, 1e7  # steps that it costs to pass where a robot will stand
EXITS_TRIED = 100


def shut_in(robots: list[Robot], traffic: Traffic, survey: Survey) -> set[Robot]:
    """The robots whose routes end in a closed area, or so near that they reach into it."""
    if survey.allowed is survey.mapped:
        return set()
    ends, settings, radii = traffic.routes.ends, traffic.settings, traffic.builds.radii
    room, allowed = (
        np.minimum(terrain.floor.segment_clearance(ends, ends, settings.sizes[-1]), radii)
        for terrain in (survey.mapped, survey.allowed)
    )
    inside = (robots[i] for i in np.flatnonzero(allowed < room - settings.reach))
    return {r for r in inside if r.name not in settings.pinned_robots or r.needs_plan}


def send_out(robot: Robot, robots: list[Robot], traffic: Traffic, survey: Survey) -> bool:
    """Give the robot its way out, and those who stand in that a way aside. True if it is free."""
    builds = traffic.builds
    own = survey.fitting(builds.radii[robot.index])
    way = _way_out(robot, robots, traffic, own.mapped, own.allowed, frozenset())
    if way is None:
        return False
    segments, spots = segments_of(way), builds.at(traffic.routes.ends)
    close = np.flatnonzero(near(spots, segments, builds[robot.index].gaps))
    blockers = [robots[i] for i in close if i != robot.index]
    robot.ways_out = [way[1:]]  # it may well get past one that is only near where it starts
    needed, inside = (
        bodies_of(segments, builds.radii[robot.index]),
        shut_in(robots, traffic, survey),
    )
    for other in blockers:
        if other not in inside and _may_be_asked(other, traffic):
            size = survey.fitting(builds.radii[other.index])
            lane = size.mapped.footprints.covered(needed)
            aside = _way_out(other, robots, traffic, size.trusted, size.trusted, lane)
            other.ways_out = [] if aside is None else [aside[1:]]
    return not blockers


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
    costs, spots = np.ones(len(lattice.points)), traffic.builds.at(ends)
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

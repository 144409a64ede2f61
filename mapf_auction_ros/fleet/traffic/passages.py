"""The stretches of routes on which some part of a robot is in a guarded zone."""

import math
from collections import defaultdict
from typing import NamedTuple

import numpy as np

from mapf_auction_ros.arrays import Flags, Indices
from mapf_auction_ros.fleet.model.geometry import Bodies
from mapf_auction_ros.fleet.model.traits import Traits
from mapf_auction_ros.fleet.traffic.routes import Routes
from mapf_auction_ros.maps.site.rules import GUARDED, UNBROKEN, touching
from mapf_auction_ros.maps.site.site import Site


class Passage(NamedTuple):
    robot: int
    entry: int  # the row of its first move, or the robot's first row if the route begins inside
    exit: int  # the row of its last move
    stays: bool  # the route ends inside
    entry_rank: float
    exit_rank: float  # infinite if it stays


Passages = dict[int, list[Passage]]  # by zone, and there by the rank of entry


def passages_of(site: Site, routes: Routes, traits: Traits, reach: float) -> Passages:
    """`reach` is how far a robot may stray from its route."""
    if not site.zones_with(*GUARDED) or not len(routes.robot):
        return {}
    points, rank, radii = routes.rows.points, routes.rows.rank, traits.radii[routes.robot] + reach
    is_first = routes.progress == 0
    moves = np.hstack([points[np.arange(len(points)) - ~is_first], points])
    is_in = touching(site.rules, moves, radii)
    ends_in = touching(site.rules, np.hstack([points, points]), radii)
    goes_on = ends_in & np.r_[~is_first[1:], False]
    zones, entries = np.nonzero(is_in & ~np.roll(goes_on, 1, axis=1))
    exits = np.nonzero(is_in & ~goes_on)[1]
    stays = ends_in[zones, exits]
    ranks = rank[entries], np.where(stays, math.inf, rank[exits])
    columns = zones, routes.robot[entries], entries, exits, stays, *ranks
    found = defaultdict[int, list[Passage]](list)
    for zone, *fields in zip(*(column.tolist() for column in columns)):
        found[zone].append(Passage(*fields))
    return {zone: sorted(each, key=lambda one: one.entry_rank) for zone, each in found.items()}


def where_clearances_may_end(site: Site, passages: Passages, rows: int) -> Flags:
    """By row: everywhere but inside a zone that is passed in one piece."""
    may_end = np.ones(rows, bool)
    for zone in site.zones_with(*UNBROKEN):
        for one in passages.get(zone, ()):
            may_end[one.entry : one.exit] = False
    return may_end


def unfinished(passages: list[Passage], reached_rows: Indices) -> list[Passage]:
    return [one for one in passages if one.stays or one.exit > reached_rows[one.robot]]


def standing_in(site: Site, bodies: Bodies, robots: Indices, reach: float) -> dict[int, set[int]]:
    """By guarded zone, which of the robots that hold these bodies reach into it."""
    found = defaultdict[int, set[int]](set)
    if len(bodies) and site.zones:
        is_in = touching(site.rules, bodies[:, :4].copy(), bodies[:, 4] + reach)
        for zone, body in np.argwhere(is_in).tolist():
            found[zone].add(int(robots[body]))
    return found

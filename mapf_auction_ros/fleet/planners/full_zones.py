"""A zone that is full, as something in the way of a bidder for that time."""

import math
from collections.abc import Callable, Collection, Iterator
from typing import NamedTuple

import numpy as np

from mapf_auction_ros.arrays import Floats
from mapf_auction_ros.fleet.model.geometry import NO_BODIES, Bodies, bodies_of
from mapf_auction_ros.fleet.planners.snapshot import Snapshot
from mapf_auction_ros.fleet.traffic.capacity import Span, full_spans, limits_of
from mapf_auction_ros.fleet.traffic.passages import Passage, passages_of, unfinished
from mapf_auction_ros.fleet.traffic.routes import Route, Routes
from mapf_auction_ros.maps.site.cover import cover_of
from mapf_auction_ros.maps.site.site import Zone

ALWAYS = (-math.inf, math.inf)


class Closed(NamedTuple):
    bodies: Bodies
    spans: Floats  # (bodies, 2): from when, and until when


NOTHING_CLOSED = Closed(NO_BODIES, np.zeros((0, 2)))


def closed_to(
    snapshot: Snapshot,
    routes: Routes,
    bidders: Collection[int],
    span_of: Callable[[Passage], Span | None],
) -> Closed:
    """`span_of` times another robot's passage, in any unit. None leaves it out."""
    found = [NOTHING_CLOSED]
    for zone, limit, visits, is_inside in _visits(snapshot, routes, bidders, span_of):
        for span in full_spans(visits.values(), limit):
            if not (is_inside and span[0] == -math.inf):  # the way out is always open
                bodies = _bodies(snapshot, zone)
                found.append(Closed(bodies, np.tile(span, (len(bodies), 1))))
    return Closed(*map(np.vstack, zip(*found)))


def full_for_good(snapshot: Snapshot, robot: int) -> Iterator[tuple[Zone, list[int], Bodies]]:
    """The zones that others will fill and stay in, with those others."""
    stayers = _visits(snapshot, snapshot.routes, [robot], lambda p: ALWAYS if p.stays else None)
    for zone, limit, visits, is_inside in stayers:
        if len(robots := sorted({other for other, _ in visits})) >= limit and not is_inside:
            yield zone, robots, _bodies(snapshot, zone)


def zone_rivals(snapshot: Snapshot, robot: int, route: Route) -> set[int]:
    """The robots that are booked into a zone with a limit while this route would be in it."""
    if not (limits := limits_of(snapshot.site)):
        return set()
    routes, rivals = snapshot.routes.replaced({robot: route}), set[int]()
    passages = passages_of(snapshot.site, routes, snapshot.traits, snapshot.settings.reach)
    for visits in (passages.get(zone, []) for zone in limits):
        for own in (one for one in visits if one.robot == robot):
            overlapping = (
                p for p in visits if p.entry_rank < own.exit_rank and own.entry_rank < p.exit_rank
            )
            rivals.update(one.robot for one in overlapping)
    return rivals - {robot}


def _visits(
    snapshot: Snapshot,
    routes: Routes,
    bidders: Collection[int],
    span_of: Callable[[Passage], Span | None],
) -> Iterator[tuple[Zone, int, dict[tuple[int, int], Span], bool]]:
    """Each zone with its limit, its visits by robot and entry, and whether a bidder is in it."""
    site, first = snapshot.site, routes.first[:-1]
    if not (limits := limits_of(site)):
        return
    passages = passages_of(site, routes, snapshot.traits, snapshot.settings.reach)
    for row, limit in limits.items():
        ahead, frozen = unfinished(passages.get(row, []), first + snapshot.reached), snapshot.frozen
        visits = {(robot, 0): ALWAYS for robot in snapshot.frozen_in.get(row, ())}
        for one in ahead:
            if one.robot not in bidders and not frozen[one.robot] and (span := span_of(one)):
                is_fixed = one.entry <= first[one.robot] + snapshot.cut[one.robot]
                visits[one.robot, one.entry] = -math.inf if is_fixed else span[0], span[1]
        cuts = {robot: first[robot] + snapshot.cut[robot] for robot in bidders}
        is_inside = any(one.entry <= cuts.get(one.robot, -1) <= one.exit for one in ahead)
        yield site.zones[row], limit, visits, is_inside


def _bodies(snapshot: Snapshot, zone: Zone) -> Bodies:
    """Their radius is such that the planned gap to them is a robot's reach."""
    settings = snapshot.settings
    cover = cover_of(zone.outline, 2 * settings.sizes[0])
    return bodies_of(cover, 1.01 * settings.reach - settings.margin)

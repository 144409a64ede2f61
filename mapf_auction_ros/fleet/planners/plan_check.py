"""The check that the routes of every round pass, and their place in the order of moves."""

import math
from collections.abc import Iterable

import numpy as np

from mapf_auction_ros.arrays import Indices, Points
from mapf_auction_ros.fleet.planners.snapshot import Revision, Snapshot
from mapf_auction_ros.fleet.traffic.capacity import limits_of, one_too_many, with_turns
from mapf_auction_ros.fleet.traffic.order import Order, order_among, ranks_with_whole_passages
from mapf_auction_ros.fleet.traffic.order_update import updated_order
from mapf_auction_ros.fleet.traffic.passages import (
    Passages,
    passages_of,
    where_clearances_may_end,
)
from mapf_auction_ros.fleet.traffic.route_check import keep_off_walls, safe_progress
from mapf_auction_ros.fleet.traffic.routes import Routes
from mapf_auction_ros.fleet.world.terrain import Terrain
from mapf_auction_ros.maps.site.rules import UNBROKEN

FEW_CHANGED = 12  # robots, for which mending the order is quicker than making it anew


def revised(
    snapshot: Snapshot, routes: Routes, changed: Iterable[int], is_escape: bool = False
) -> Revision | None:
    """Check and order new routes, which lack the `dropped` rows. None if they do not check.

    Only an escape, and a move at a crawl as on an approach, may go against a one-way zone.
    """
    cut, reached = snapshot.cut - snapshot.dropped, snapshot.reached - snapshot.dropped
    changed = sorted(changed)
    points, first, passages = routes.rows.points, routes.first, _passages(snapshot, routes)
    ways = {robot: points[first[robot] + cut[robot] : first[robot + 1]] for robot in changed}
    is_open = routes.progress > cut[routes.robot]
    new = np.flatnonzero(is_open & np.isin(routes.robot, changed))
    if not _keep_off_walls(snapshot, ways) or _ends_in_a_passage(
        snapshot, passages, first[:-1] + cut
    ):
        return None
    free = new[routes.rows.gap[new] == math.inf]
    if not is_escape and snapshot.terrain.is_wrong_way(np.hstack([points[free - 1], points[free]])):
        return None
    order = _checked_order(snapshot, routes, passages, changed, len(changed) <= FEW_CHANGED)
    may_end = where_clearances_may_end(snapshot.site, passages, len(points))
    inside, rank = np.flatnonzero(is_open & ~may_end), routes.rows.rank
    if order and (rank[inside] != rank[inside + 1]).any():
        rank = ranks_with_whole_passages(routes, order, reached, may_end | ~is_open)
        if not len(rank):
            return None
        routes = routes.with_columns(rank=rank)
        order = _checked_order(
            snapshot, routes, _passages(snapshot, routes), changed, may_mend=False
        )
    return Revision(routes, order, snapshot.dropped, changed, snapshot.names) if order else None


def _checked_order(
    snapshot: Snapshot, routes: Routes, passages: Passages, changed: list[int], may_mend: bool
) -> Order | None:
    cut, reached, traits = (
        snapshot.cut - snapshot.dropped,
        snapshot.reached - snapshot.dropped,
        snapshot.traits,
    )
    moves = routes.moves_after(reached)
    safe = safe_progress(routes, moves, cut, routes.last, snapshot.obstacles, traits.table)
    if (safe < routes.last).any():
        return None
    if crowding := _crowding(snapshot, routes, passages, reached, cut):
        before = _crowding(
            snapshot,
            snapshot.routes,
            _passages(snapshot, snapshot.routes),
            snapshot.reached,
            snapshot.cut,
        )
        if crowding - before.difference(changed):
            return None
    if may_mend and not limits_of(snapshot.site):  # turns in zones may change for any robot
        return updated_order(
            snapshot.order,
            snapshot.routes,
            snapshot.dropped,
            routes,
            moves,
            reached,
            changed,
            traits,
        )
    return with_turns(order_among(routes, moves, traits), snapshot.site, passages, routes, reached)


def _ends_in_a_passage(snapshot: Snapshot, passages: Passages, cut_rows: Indices) -> bool:
    ahead = (one for zone in snapshot.site.zones_with(*UNBROKEN) for one in passages.get(zone, ()))
    return any(one.stays and one.entry > cut_rows[one.robot] for one in ahead)


def _keep_off_walls(snapshot: Snapshot, ways: dict[int, Points]) -> bool:
    by_size: dict[Terrain, list[Points]] = {}
    for robot, way in ways.items():
        by_size.setdefault(snapshot.terrain_of(robot), []).append(way)
    return all(keep_off_walls(terrain.floor, lines) for terrain, lines in by_size.items())


def _passages(snapshot: Snapshot, routes: Routes) -> Passages:
    return passages_of(snapshot.site, routes, snapshot.traits, snapshot.settings.reach)


def _crowding(
    snapshot: Snapshot, routes: Routes, passages: Passages, reached: Indices, cut: Indices
) -> set[int]:
    """The robots that would enter a full zone."""
    rows = routes.first[:-1] + reached, routes.first[:-1] + cut
    return {one.robot for one in one_too_many(snapshot.site, passages, *rows, snapshot.frozen_in)}

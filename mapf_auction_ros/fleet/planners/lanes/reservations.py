"""The routes that a round leaves alone, as the solver's reservations."""

import math
from collections.abc import Set

import numpy as np

from mapf_auction_ros.arrays import Indices
from mapf_auction_ros.fleet.planners.full_zones import closed_to
from mapf_auction_ros.fleet.planners.lanes.route_builder import RouteBuilder
from mapf_auction_ros.fleet.traffic.capacity import Span
from mapf_auction_ros.fleet.traffic.passages import Passage
from mapf_auction_ros.fleet.traffic.routes import OFF_LATTICE
from mapf_auction_ros.planning.graph import Holds
from mapf_auction_ros.planning.workspace import FOREVER


def fixture_vertices(builder: RouteBuilder, spare: Set[int]) -> Indices:
    """Vertices that are out of use for the whole round."""
    return builder.snapshot.footprints.held(builder.fixtures, spare)[1]


def timed_holds(builder: RouteBuilder, spare: Set[int]) -> Holds:
    builder.time_the_others()
    return np.r_[_holds_of_routes(builder, spare), _holds_of_full_zones(builder, spare)]


def _holds_of_full_zones(builder: RouteBuilder, spare: Set[int]) -> Holds:
    snapshot, steps = builder.snapshot, builder.steps
    ends = snapshot.routes.first[:-1] + builder.kept

    def visit(one: Passage) -> Span | None:
        if one.entry > ends[one.robot] or (
            not one.stays and one.exit <= snapshot.cut_rows[one.robot]
        ):
            return None
        stays = one.stays or one.exit > ends[one.robot]
        return steps[one.entry] - 1, math.inf if stays else steps[one.exit] + 2

    bodies, spans = closed_to(snapshot, snapshot.routes, builder.released, visit)
    holders, vertices = snapshot.footprints.held(bodies, spare)
    return np.c_[vertices, spans[holders].clip(0, FOREVER)].astype(np.int32)


def _holds_of_routes(builder: RouteBuilder, spare: Set[int]) -> Holds:
    """A move holds both its ends throughout its step.

    A bidder therefore never follows a kept route in step, and can form no rotation with it.
    """
    steps, rows = builder.steps, builder.snapshot.routes.rows
    is_move = steps >= 0
    if not is_move.any():
        return np.zeros((0, 3), np.int32)
    moves_on = np.r_[is_move[1:], False]
    visits = np.flatnonzero(is_move | moves_on)
    first = np.maximum(steps, 0)
    last = np.where(moves_on, np.r_[steps[1:], 0] + 1, FOREVER)
    is_off = rows.vertex == OFF_LATTICE
    on, off = visits[~is_off[visits]], visits[is_off[visits]]
    crossings = np.flatnonzero(is_move & (is_off | np.r_[False, is_off[:-1]]))
    points = rows.points
    segments = np.hstack([points[np.r_[off, crossings - 1]], points[np.r_[off, crossings]]])
    spans = np.r_[np.c_[first[off], last[off]], np.c_[steps[crossings], steps[crossings] + 1]]
    snapshot = builder.snapshot
    bodies = snapshot.traits.on(segments, snapshot.routes.robot[np.r_[off, crossings]])
    holders, vertices = snapshot.footprints.held(bodies, spare)
    beside = np.c_[vertices, spans[holders]]
    return np.r_[np.c_[rows.vertex[on], first[on], last[on]], beside].astype(np.int32)

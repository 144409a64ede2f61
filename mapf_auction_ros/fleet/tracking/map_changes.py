"""What a new survey of the floor means for the routes in force."""

import numpy as np

from mapf_auction_ros.arrays import Flags, Indices
from mapf_auction_ros.fleet.model.robot import ON_ROUTE
from mapf_auction_ros.fleet.tracking.supervisor import Supervisor
from mapf_auction_ros.fleet.traffic.routes import OFF_LATTICE
from mapf_auction_ros.fleet.traffic.traffic import Traffic
from mapf_auction_ros.fleet.world.notes import Survey
from mapf_auction_ros.maps.floor import Floor

MAY_LEAVE = (False, False, True)  # a wall, a closed area, a suspicion


def fit_routes(
    supervisor: Supervisor, old: Survey, new: Survey, testers: list[int], now: float
) -> Indices | None:
    """Halt the robots whose clearances are blocked. Returns where routes must end, if any must.

    The routes of `testers` are meant to cross suspicions.
    """
    traffic, settings = supervisor.traffic, supervisor.traffic.settings
    by_map, by_closures, by_suspicions = firsts = np.tile(traffic.routes.last + 1, (3, 1))
    size_of = np.searchsorted([one.mapped.size for one in new.sizes], traffic.traits.radii)
    pairs = [(old.fitting(one.mapped.size), one) for one in new.sizes]
    for size, (before, after) in enumerate(pairs):
        for first, a, b, may_leave in zip(firsts, before.terrains, after.terrains, MAY_LEAVE):
            if b is not a:
                _find_blocked_moves(traffic, size_of == size, a.floor, b.floor, may_leave, first)
    by_suspicions[testers] = by_closures[testers]
    last, cleared = traffic.routes.last, traffic.progress.cleared
    blocked = np.minimum.reduce([by_map, by_closures, by_suspicions])
    for index in np.flatnonzero(blocked <= cleared):
        robot, cause = supervisor.robots[index], "an obstacle is suspected in its clearance"
        if robot.condition not in ON_ROUTE:
            continue
        if by_map[index] <= cleared[index]:
            robot.obstructed_at, cause = now, "an obstacle appeared in its clearance"
        elif by_closures[index] <= cleared[index]:
            cause = "an area in its clearance was closed"
        supervisor.halt(robot, cause, now)
    if not new.is_mapped_as(old):
        traffic.routes = traffic.routes.with_room(
            traffic.order.moves, new.mapped.floor, traffic.traits.radii, settings.margin
        )
        if not all(a.mapped.lattice.shares_vertices_with(b.mapped.lattice) for a, b in pairs):
            unknown = np.full_like(traffic.routes.rows.vertex, OFF_LATTICE)
            traffic.routes = traffic.routes.with_columns(vertex=unknown)
            return cleared
    return np.clip(blocked - 1, cleared, last) if (blocked <= last).any() else None


def _find_blocked_moves(
    traffic: Traffic, robots: Flags, old: Floor, new: Floor, may_leave: bool, first: Indices
) -> None:
    """Lower `first` to the progress of each of these robots' moves that the new floor blocks."""
    routes = traffic.routes
    is_ahead = routes.progress > traffic.progress.reached[routes.robot]
    moves = np.flatnonzero(is_ahead & robots[routes.robot])
    a, b = routes.rows.points[moves - 1], routes.rows.points[moves]
    room = new.segment_clearance(a, b, new.radius)
    tight = room < new.radius - new.flicker
    if may_leave:  # as a robot that backs away from what it has met
        tight[tight] = room[tight] < new.clearance_at(a[tight]) - 1e-6
    # A robot that started against a wall has less than its radius, and that is no news.
    worse = moves[tight][room[tight] < old.segment_clearance(a[tight], b[tight], new.radius) - 1e-6]
    np.minimum.at(first, routes.robot[worse], routes.progress[worse])

"""What a new survey of the floor means for the routes in force."""

import numpy as np

from mapf_auction_ros.arrays import Indices
from mapf_auction_ros.fleet.robot import ON_ROUTE
from mapf_auction_ros.fleet.supervision.supervisor import Supervisor
from mapf_auction_ros.fleet.survey.notes import Survey
from mapf_auction_ros.fleet.traffic.routes import OFF_LATTICE
from mapf_auction_ros.fleet.traffic.traffic import Traffic
from mapf_auction_ros.maps.floor import Floor


def fit_routes(
    supervisor: Supervisor, old: Survey, new: Survey, testers: list[int], now: float
) -> Indices | None:
    """Halt the robots whose clearances are blocked. Returns where routes must end, if any must.

    The routes of `testers` are meant to cross suspicions.
    """
    traffic, settings = supervisor.traffic, supervisor.traffic.settings
    by_map = _first_blocked_moves(traffic, old.mapped.floor, new.mapped.floor)
    by_closures = _first_blocked_moves(traffic, old.allowed.floor, new.allowed.floor)
    by_suspicions = _first_blocked_moves(
        traffic, old.trusted.floor, new.trusted.floor, may_leave=True
    )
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
    if new.mapped is not old.mapped:
        traffic.routes = traffic.routes.with_room(
            traffic.order.moves, new.mapped.floor, settings.robot_radius, settings.margin
        )
        if not new.mapped.lattice.shares_vertices_with(old.mapped.lattice):
            unknown = np.full_like(traffic.routes.rows.vertex, OFF_LATTICE)
            traffic.routes = traffic.routes.with_columns(vertex=unknown)
            return cleared
    return np.clip(blocked - 1, cleared, last) if (blocked <= last).any() else None


def _first_blocked_moves(
    traffic: Traffic, old: Floor, new: Floor, may_leave: bool = False
) -> Indices:
    """The progress of each robot's first move that the new floor blocks; past its end if none."""
    routes, first = traffic.routes, traffic.routes.last + 1
    if new is old:
        return first
    moves = np.flatnonzero(routes.progress > traffic.progress.reached[routes.robot])
    a, b = routes.rows.points[moves - 1], routes.rows.points[moves]
    room = new.segment_clearance(a, b, new.radius)
    tight = room < new.radius - new.flicker
    if may_leave:  # as a robot that backs away from what it has met
        tight[tight] = room[tight] < new.clearance_at(a[tight]) - 1e-6
    # A robot that started against a wall has less than its radius, and that is no news.
    worse = moves[tight][room[tight] < old.segment_clearance(a[tight], b[tight], new.radius) - 1e-6]
    np.minimum.at(first, routes.robot[worse], routes.progress[worse])
    return first

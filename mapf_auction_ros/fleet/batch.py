"""Plan for an imaginary fleet, with the same code as for the real one."""

import dataclasses
import math
import time
from collections.abc import Sequence

import numpy as np

from mapf_auction_ros.arrays import Points
from mapf_auction_ros.errors import InputError
from mapf_auction_ros.fleet.model.geometry import (
    NO_BODIES,
    segments_of,
    within,
)
from mapf_auction_ros.fleet.model.settings import FleetSettings
from mapf_auction_ros.fleet.model.traits import Traits
from mapf_auction_ros.fleet.planners.free.auction import FreeAuction
from mapf_auction_ros.fleet.planners.lanes.whole_round import WholeRound
from mapf_auction_ros.fleet.planners.snapshot import Revision, Snapshot
from mapf_auction_ros.fleet.reporting.itinerary import ending_at_yaw
from mapf_auction_ros.fleet.traffic import schedule
from mapf_auction_ros.fleet.traffic.order import order_of
from mapf_auction_ros.fleet.traffic.routes import OFF_LATTICE, Route, Routes
from mapf_auction_ros.fleet.world.terrain import Terrain
from mapf_auction_ros.poses import GoalPose, Point, TimedPath


def plan_batch(
    terrain: Terrain, settings: FleetSettings, starts: Sequence[GoalPose], goals: Sequence[GoalPose]
) -> tuple[Revision, list[TimedPath]]:
    """The plan and its timed paths, from time zero. Raises InputError if there is none."""
    count = len(starts)
    if not count or count != len(goals):
        raise InputError(f"there are {count} starts and {len(goals)} goals")
    spots = [_goal_spot(terrain, settings, i, starts[i], goals[i]) for i in range(count)]
    _check_apart("start", np.array([start.point for start in starts]), settings.gaps.least)
    _check_apart("goal", np.array(spots), settings.gaps.planned)
    routes = Routes.of([Route.standing(x, y, yaw or 0.0, OFF_LATTICE, 0.0) for x, y, yaw in starts])
    at_start, traits = np.zeros(count, np.int64), Traits([settings] * count)
    snapshot = Snapshot(
        settings=dataclasses.replace(settings, pinned_robots=()),
        traits=traits,
        terrain=terrain,
        terrains=(terrain,),
        names=[str(i) for i in range(count)],
        routes=routes,
        order=order_of(routes, at_start, traits),
        reached=at_start,
        cut=at_start,
        frozen=np.zeros(count, bool),
        obstacles=NO_BODIES,
        obstacle_robots=np.empty(0, np.int64),
        goals=dict(enumerate(spots)),
        time=0.0,
        seed=settings.seed,
    )
    revision = _at_any_angle(snapshot) or _on_lanes(snapshot)
    routes = revision.routes.with_columns(depart=np.full(len(revision.routes.robot), math.inf))
    for robot, end in enumerate(routes.ends):
        if not snapshot.is_at_goal(robot, end):
            raise InputError(f"robot {robot}: another robot ends too near its goal")
    schedule.fill_in(routes, revision.order, at_start, np.zeros(count), traits.table, 0.0)
    paths = [schedule.timed_path(routes.route(robot)) for robot in range(count)]
    return revision, [
        path if yaw is None else ending_at_yaw(path, yaw, settings)
        for path, (_, _, yaw) in zip(paths, goals)
    ]


def _at_any_angle(snapshot: Snapshot) -> Revision | None:
    """None unless every robot has won a route within half of the time."""
    if snapshot.terrain.mesh is None:
        return None
    end = time.perf_counter() + snapshot.settings.time_limit / 2
    auction = FreeAuction(snapshot, lambda: time.perf_counter() > end)
    moving = {
        r: goal
        for r, goal in snapshot.goals.items()
        if not snapshot.is_at_goal(r, snapshot.cut_points[r])
    }
    auction.sell(moving)
    return auction.revision() if len(auction.changed) == len(moving) else None


def _on_lanes(snapshot: Snapshot) -> Revision:
    round_ = WholeRound(snapshot, list(snapshot.goals), snapshot.settings.time_limit)
    result = round_.run(time.perf_counter)
    for robot, failure in result.failures.items():
        raise InputError(f"robot {robot}: {failure.words}")
    assert result.revision is not None
    return result.revision


def _goal_spot(
    terrain: Terrain, settings: FleetSettings, robot: int, start: GoalPose, goal: GoalPose
) -> Point:
    """As the goal registry places it."""
    lattice, mesh, asked = terrain.lattice, terrain.mesh, np.array(goal.point)
    if mesh and lattice.floor.segments_clear(asked, asked) and mesh.joins(start.point, goal.point):
        return float(goal.x), float(goal.y)
    lanes = terrain.footprints.approaches(start.point)
    if not lanes:
        raise InputError(f"robot {robot}: no lane can be reached from its start")
    try:
        component = int(lattice.graph.component[lanes[0].vertex])
        x, y = lattice.nearest_spot(asked, settings.goal_tolerance, component)
    except InputError as error:
        raise InputError(f"robot {robot}: {error}") from None
    return float(x), float(y)


def _check_apart(kind: str, points: Points, gap: float) -> None:
    spots = np.hstack([points, points])
    for robot in range(1, len(points)):
        near = within(spots[:robot], segments_of(points[robot : robot + 1]), gap)
        if near.any():
            raise InputError(f"the {kind}s of robots {near.argmax()} and {robot} are too close")

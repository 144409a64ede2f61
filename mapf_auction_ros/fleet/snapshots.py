"""Copy what a round of planning needs out of the robots and the traffic."""

import math

import numpy as np

from mapf_auction_ros.fleet.model.robot import Goal, Purpose, Robot
from mapf_auction_ros.fleet.planners.snapshot import PLAIN, Hold, Snapshot, Visit
from mapf_auction_ros.fleet.traffic.order import committed
from mapf_auction_ros.fleet.traffic.traffic import HANDOVER, LONGEST_STAY, Traffic
from mapf_auction_ros.fleet.world.terrain import Terrain

THROUGH = 0.7  # share of its top speed at which a bid takes a robot to pass a waypoint
STUCK_AFTER = 3.0  # seconds; longer than it takes to believe that a robot has stopped


def snapshot_of(
    robots: list[Robot],
    traffic: Traffic,
    terrains: list[Terrain],
    horizon: float,
    books_stops: bool,
    now: float,
) -> Snapshot:
    """What is due to begin before `horizon` stands as it is."""
    routes, progress = traffic.routes, traffic.progress
    yaw, arrive, speed = routes.rows.yaw.copy(), routes.rows.arrive.copy(), routes.rows.speed.copy()
    for index in np.flatnonzero(progress.reached == traffic.stops):
        # A robot at rest starts from the heading that it has, and no sooner than now.
        row, seen = routes.first[index] + progress.reached[index], robots[index].seen
        if seen and arrive[row] < now:
            yaw[row], arrive[row] = seen.yaw, now
    goals = [(robot, robot.goal) for robot in robots if robot.goal]
    for robot, goal in goals:
        if robot.needs_plan and goal.cleared_via:
            speed[routes.first[robot.index + 1] - 1] = THROUGH * traffic.traits[robot.index].speed
    is_site = bool(terrains[0].site.places or terrains[0].site.zones)
    visits = {r.index: _visit(r, goal, is_site, books_stops) for r, goal in goals}
    open_goals = sorted(
        (goal.number, r.index, goal.waited) for r, goal in goals if not goal.outcome
    )
    at_work = (r for r, goal in goals if goal.outcome and not r.needs_plan)
    stuck = (r for r in robots if r.trouble and r.is_stuck and now - r.trouble.since > STUCK_AFTER)
    return Snapshot(
        traffic.settings,
        traffic.traits,
        terrains[0],
        tuple(terrains),
        [robot.name for robot in robots],
        routes.with_columns(yaw=yaw, arrive=arrive, speed=speed),
        traffic.order,
        progress.reached.copy(),
        committed(routes, traffic.order, progress.cleared, horizon, traffic.guard.is_needed),
        traffic.frozen.copy(),
        *traffic.obstacles(),
        {robot.index: goal.point for robot, goal in goals if goal.point},
        now,
        traffic.settings.seed,
        {index: waited for _, index, waited in open_goals},
        {index: visit for index, visit in visits.items() if visit is not PLAIN},
        frozenset(robot.index for robot in at_work if visits[robot.index].hold is Hold.WORK),
        frozenset(robot.index for robot in stuck),
        frozenset(robot.index for robot in robots if robot.works_alone),
    )


def _visit(robot: Robot, goal: Goal, is_site: bool, books_stops: bool) -> Visit:
    if not goal.is_on_last_leg or (goal.purpose is Purpose.ASKED and not is_site):
        return PLAIN
    hold, stay = Hold.YIELDS, goal.stay
    if (
        goal.is_task
        or goal.purpose is Purpose.JOB
        or (goal.purpose is Purpose.CHARGING and robot.must_charge)
    ):
        hold = Hold.WORK
    elif goal.purpose is Purpose.ASKED:
        hold = Hold.GOAL
    if goal.dock:  # its route ends at the mouth, for as long as docking takes
        return Visit(None, math.inf, hold, goal.priority)
    mouth = goal.place.mouth if goal.place and goal.place.approach else None
    stay = stay + HANDOVER if books_stops and stay <= LONGEST_STAY else math.inf
    return Visit(mouth, stay, hold, goal.priority, goal.onward)

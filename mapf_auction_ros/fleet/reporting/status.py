"""Each robot's state, and in words why it is not moving."""

import math
from dataclasses import replace

from mapf_auction_ros.fleet.model.duty import Service
from mapf_auction_ros.fleet.model.robot import NO_DRIVER, ON_ROUTE, Condition, Goal, Jitter, Robot
from mapf_auction_ros.fleet.model.settings import FleetSettings
from mapf_auction_ros.fleet.model.status import PAUSED, Cause, Level, Status, Wait
from mapf_auction_ros.fleet.reporting.itinerary import Itinerary
from mapf_auction_ros.fleet.tracking.waits import REVIVE

ALARM_TIME = 10.0  # seconds for which an obstacle in a clearance stays an error
LONG_UNHEARD = 5.0  # seconds, after which a robot that has yet to settle is said to be silent
LONG_TURN = 300.0  # seconds behind a robot that may stay for good
WIDEST_TOLERANCE = 0.6  # metres, that a controller is likely to have
OFTEN_OBSTRUCTED = 6  # times on the way to one goal
NAMED = 5  # robots named in one sentence


def describe_hold_up(has_map: bool, awaited: list[Robot], is_paused: bool) -> str:
    """What holds up every robot, if anything."""
    if not has_map:
        return "waiting for the map"
    if awaited:
        names = ", ".join(robot.name for robot in awaited[:NAMED])
        more = f" and {len(awaited) - NAMED} more" if len(awaited) > NAMED else ""
        return f"every robot must first be seen standing still: waiting for {names}{more}"
    return PAUSED if is_paused else ""


def robot_status(
    robot: Robot, itinerary: Itinerary | None, wait: Wait | None, hold_up: str, now: float
) -> Status:
    """`wait` is its edge in the wait-for graph."""
    goal, status = robot.goal, _fault(robot, itinerary, hold_up, now)
    if status is None:
        assert itinerary and robot.seen
        beyond = goal.metres_beyond_leg if goal else 0.0
        status = replace(
            _activity(robot, itinerary, wait, hold_up),
            distance=itinerary.distance_from((robot.seen.x, robot.seen.y)) + beyond,
            arrival=itinerary.arrival + beyond / itinerary.settings.speed
            if goal and not goal.outcome and itinerary.leads_to_goal
            else None,
        )
        if tightest := itinerary.tightest:
            room, (x, y) = tightest
            status = status.remarking(
                f"it slows near ({x:.1f}, {y:.1f}), where a wall leaves {room:.2f} m and it may "
                f"stray by {itinerary.settings.reach:.2f} m",
                Level.WARNING,
            )
    if goal and goal.point and goal.is_on_last_leg and goal.point != goal.asked:
        moved = math.dist(goal.point, goal.asked)
        status = status.remarking(
            f"it stops {moved:.2f} m short, within arrival_tolerance"
            if goal.is_near_enough
            else f"its goal was moved {moved:.2f} m to be reachable"
        )
    if goal and not goal.outcome and goal.obstructions >= OFTEN_OBSTRUCTED:
        x, y = goal.obstructed_near
        status = status.remarking(
            f"it has been stopped {goal.obstructions} times by something that is not on the map, "
            f"last near ({x:.1f}, {y:.1f}): have that cleared{_or_stops_short(robot, goal)}",
            Level.ERROR,
        )
    if wait and wait.cause.is_a_turn and robot.trouble and now - robot.trouble.since > LONG_TURN:
        minutes = (now - robot.trouble.since) / 60
        remark = f"it has waited {minutes:.0f} min: see whether {wait.robot} can be sent on"
        status = status.remarking(remark, Level.WARNING)
    if robot.failure:
        status = status.remarking(f"its latest goal failed {robot.failure}", Level.ERROR)
    elif robot.abort and now - robot.abort.time < ALARM_TIME:
        status = status.remarking(robot.abort.reason, Level.WARNING)
    if not robot.has_driver and status.state != "stalled":
        status = status.remarking(NO_DRIVER)
    if robot.refusal:  # that is its caller's trouble, and not the robot's
        status = status.remarking(f"its latest goal was refused: {robot.refusal}")
    if robot.pose_refusal:
        remark = f"its latest pose was refused: {robot.pose_refusal}"
        status = status.remarking(remark, Level.WARNING)
    if robot.obstructed_at is not None and now - robot.obstructed_at < ALARM_TIME:
        status = replace(status, level=Level.ERROR)
        if robot.condition is Condition.TRACKED:
            status = status.remarking("it was stopped by an obstacle in its clearance")
    return status


def _or_stops_short(robot: Robot, goal: Goal) -> str:
    """From its poses, a wide tolerance in its controller looks like something on its goal."""
    left = math.dist((robot.seen.x, robot.seen.y), goal.asked) if robot.seen else math.inf
    advice = f", or if its controller stops {left:.2f} m short by itself, raise arrival_tolerance"
    return advice if left < WIDEST_TOLERANCE else ""


def _fault(robot: Robot, itinerary: Itinerary | None, hold_up: str, now: float) -> Status | None:
    if robot.service is Service.OUT and not robot.may_be_driving:
        return Status("out_of_service", "others keep clear of where it was last seen")
    if robot.seen is None:
        return Status("unseen", "waiting for its first pose", Level.WARNING)
    unheard = now - robot.seen.heard
    if robot.pose_refusal and robot.condition not in ON_ROUTE:
        detail = "it has no true pose; its last good place stays blocked: mend its localisation"
        return Status("silent", detail, Level.ERROR)
    if robot.condition is Condition.SILENT:
        if itinerary and itinerary.cleared > itinerary.reached:
            effect = "its clearance stays blocked"
        else:
            effect = "it takes no task and others are routed round it"
        detail = f"no pose for {unheard:.0f} s; {effect}: {REVIVE}"
        return Status("silent", detail, Level.ERROR)
    if robot.is_broken or robot.condition is Condition.STALLED:
        return Status("stalled", f"{robot.why_stalled}; others are routed round it", Level.WARNING)
    if robot.too_close_to:
        detail = f"too close to {robot.too_close_to}; move them apart"
        return Status("too_close", detail, Level.ERROR, robot.too_close_to)
    if robot.condition is Condition.TRACKED:
        return None
    must = "confirm that it has stopped" if robot.confirms_stops and not robot.has_confirmed else ""
    detail = hold_up or f"it must {must or 'be seen standing still'}: {robot.cause}"
    status = Status("settling", _describe(robot.jitter) if robot.jitter else detail, Level.WARNING)
    if robot.service is Service.OUT:
        status = Status("out_of_service", "it is told to stop")
    elif robot.works_alone and not hold_up.removeprefix(PAUSED):
        status = Status("working", "by itself")
    if unheard > LONG_UNHEARD and (robot.may_be_driving or now > robot.seen.due):
        remark = f"it has been silent for {unheard:.0f} s: {REVIVE}"
        return replace(status, state="silent").remarking(remark, Level.ERROR)
    return status


def _describe(jitter: Jitter) -> str:
    margin = math.ceil(3 * jitter.extent * 20) / 20  # a robot may err by a third of the margin
    return (
        f"its pose jitters by {jitter.deviation:.3f} m, and by up to {jitter.extent:.2f} m, so "
        f"others are routed round it; mend its localisation, or raise margin to {margin:.2f}"
    )


def _activity(robot: Robot, itinerary: Itinerary, wait: Wait | None, hold_up: str) -> Status:
    goal = robot.goal
    where = repr(goal.place.name) if goal and goal.place else "its goal"
    if itinerary.cleared > itinerary.reached:
        if wait:
            return Status("moving", f"to queue behind {wait.robot}", cause=wait.cause)
        is_bound = itinerary.leads_to_goal or (robot.needs_plan and goal and goal.via)
        return Status("moving", f"to {where}" if is_bound else "to a place to wait")
    is_planned = wait and not (robot.trouble and wait is robot.trouble.wait)
    if wait and (is_planned or not hold_up):
        state = "queued" if wait.cause is Cause.GOAL_TAKEN else "waiting"
        if wait.cause.is_a_turn or wait.cause is Cause.GATE:
            is_for_its_place = wait.cause in (Cause.GOAL_TAKEN, Cause.AT_WORK)
            at = goal.place.name if is_for_its_place and goal and goal.place else wait.where
            return Status(state, wait.words, Level.OK, wait.robot, cause=wait.cause, waiting_at=at)
        level = Level.ERROR if wait.cause is Cause.PLANNER_FAULT else Level.WARNING
        return Status("blocked", wait.words, level, wait.robot, cause=wait.cause)
    if goal is None:
        return Status("idle", "no goal")
    if itinerary.ends_at_goal:
        if not itinerary.is_finished or not goal.is_on_last_leg:
            return Status("waiting", "for its next clearance")
        if goal.outcome:
            return Status("arrived", f"at {where}")
        return _last_turn(robot, itinerary.settings, itinerary.time)
    if hold_up:
        return Status("waiting", hold_up, cause=Cause.HOLD_UP)
    if robot.tail is not None:
        return Status("waiting", "for room to move", cause=Cause.PASSING)
    return Status("planning", "it has a goal and no path yet")


def _last_turn(robot: Robot, settings: FleetSettings, now: float) -> Status:
    """A robot that fails here holds no more than its goal, so others need not hear of it."""
    if robot.turning_since > now:
        return Status("moving", "on the last of its way")
    if now - robot.turning_since < settings.stall_timeout + settings.half_turn:
        return Status("moving", "turning to its goal's heading")
    is_heard = robot.seen and now - robot.seen.heard < settings.pose_timeout
    detail = "at its goal, but not seen to turn to its heading"
    return Status("stalled" if is_heard else "silent", detail, Level.WARNING)

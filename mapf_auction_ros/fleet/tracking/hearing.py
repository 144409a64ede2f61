"""What a robot's poses show: that it moves, turns or stands, and when the next is due."""

import math

from mapf_auction_ros.fleet.model.robot import Condition, Robot, Sighting
from mapf_auction_ros.fleet.model.settings import FleetSettings
from mapf_auction_ros.fleet.tracking.jitter import WINDOW, Trail
from mapf_auction_ros.poses import Pose, angle_between

TURNING = 0.1  # radians that show a robot to be under way, though it has not left its spot
OLDEST_STAMP = 1.0  # seconds; an older pose no longer tells a robot's progress
SKEW = 0.5  # seconds by which clocks that agree may differ
LATENESS = 0.4  # seconds by which a pose may be late, beyond:
LOST_POSES = 2
MEMORY = 0.98  # of the period, from one pose at rest to the next


def hear(
    robot: Robot,
    trail: Trail,
    pose: Pose,
    stamp: float,
    now: float,
    settings: FleetSettings,
    is_quiet: bool,
) -> bool:
    """Record a pose, unless it is late or repeated. `is_quiet`: its source is silent at rest."""
    seen, time = robot.seen, stamp if now - OLDEST_STAMP < stamp <= now else now
    if stamp and not is_quiet:  # a late pose says how things stood then
        now = max(min(now, stamp + SKEW), seen.heard if seen else -math.inf)
    if seen is None:
        robot.seen = Sighting(*pose, stamp, time, now, pose.point, pose.yaw, now)
        trail.add(pose.point, now)
        return True
    if stamp and stamp == seen.stamp and pose == (seen.x, seen.y, seen.yaw):
        return False
    if stamp and stamp < seen.stamp:
        # Old stamps that keep rising, with nothing newer, mean that its clock was set back.
        was_reset = now - seen.heard > settings.pose_timeout and stamp > seen.ignored_stamp
        if not was_reset:
            seen.ignored_stamp = stamp
            return False
    gap = now - seen.heard
    seen.period, seen.gap = max(seen.period, min(gap, seen.gap)), gap  # one long gap is an outage
    if robot.condition in (Condition.FINISHING, Condition.STOPPING) and robot.may_be_driving:
        was_out = gap > max(settings.settle_time, (1 + LOST_POSES) * seen.period)
        if was_out and not is_quiet:  # the order to stop may only now be getting through
            seen.still_since = now
    seen.x, seen.y, seen.yaw = pose
    seen.stamp, seen.time, seen.heard = stamp, time, now
    seen.ignored_stamp, seen.is_missed = math.inf, False
    trail.add(pose.point, now)
    _note_motion(robot, seen, trail, settings)
    is_expected = seen.reports_at_rest and not is_quiet
    seen.due = now + (1 + LOST_POSES) * seen.period + LATENESS if is_expected else math.inf
    return True


def last_active(seen: Sighting, expected_from: float, settings: FleetSettings) -> float:
    """When it last drove or turned. No turn on the spot takes longer than a half turn."""
    start = max(seen.still_since, expected_from)
    return max(seen.still_since, min(seen.turned_at, start + settings.half_turn))


def _note_motion(robot: Robot, seen: Sighting, trail: Trail, settings: FleetSettings) -> None:
    now, is_finishing = seen.heard, robot.condition is Condition.FINISHING
    if angle_between(seen.yaw, seen.still_yaw) > TURNING:
        seen.still_yaw, seen.turned_at = seen.yaw, now
        robot.may_be_driving |= is_finishing
    if math.dist((seen.x, seen.y), seen.still_at) > 2 * settings.reach:
        seen.still_at, seen.still_since = (seen.x, seen.y), now
        robot.may_be_driving |= is_finishing
    # Poses that come only as it turns or sets off say nothing of its source at rest.
    proof = settings.settle_time if now - seen.turned_at >= settings.settle_time else WINDOW
    if now - seen.still_since >= proof:
        seen.period *= MEMORY
        seen.reports_at_rest = seen.reports_at_rest or trail.is_unbroken(proof)

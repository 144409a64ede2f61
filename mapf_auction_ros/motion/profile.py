"""How fast a robot may go: on a straight, through a bend, and turning on the spot.

The planner compiles these functions into its kernels, so none of them calls another.
"""

import math
from typing import NamedTuple

BRAKING = 0.85  # share of a limit at which braking and steering are planned; the rest corrects
CUT = 1 / 6  # of the margin: how far inside a corner a robot passes
WIDEST_CUT = 0.025  # metres, more above 1 m/s: a wall may be just inside, however wide the margin
STRAIGHT = 1e-4  # radians below which a corner is none
SHARPEST_BEND = 1.0  # radians, and
SLOWEST_BEND = 0.15  # m/s, less for a slow robot, beyond which it is quicker to stop and turn
CRAWL = 0.4  # share of the top speed where there is little room
REACTION = 0.2  # seconds by which a robot begins to brake early


class Limits(NamedTuple):
    speed: float
    turn_rate: float
    acceleration: float
    turn_acceleration: float
    margin: float


def limits_of(settings: object) -> Limits:
    """From any settings that have these fields."""
    return Limits._make(float(getattr(settings, name)) for name in Limits._fields)


def bend(limits: Limits, angle: float, leg: float, top: float) -> tuple[float, float]:
    """The speed through a corner, and how far before and after it the robot steers.

    Curvature rises and falls evenly over that width, so the robot passes `angle * width / 6` inside
    the corner. `leg` is the lesser `steering_room` of its two. Zeros mean: stop and turn.
    """
    if angle < STRAIGHT:
        return top, 0.0
    seconds = max(
        angle / (BRAKING * limits.turn_rate),
        math.sqrt(angle / (BRAKING * limits.turn_acceleration)),
    )
    cut = min(CUT * limits.margin, WIDEST_CUT * max(limits.speed, 1.0)) * top / limits.speed
    width = min(top * seconds, 6 * cut / angle, leg)
    if width < SLOWEST_BEND * min(top, 1.0) * seconds or angle > SHARPEST_BEND:
        return 0.0, 0.0
    return width / seconds, width


def steering_room(length: float, angle: float, other_angle: float) -> float:
    """The part of a leg over which a corner may be steered, given the signed turns at its ends.

    Bends to one side blend into an arc. Bends to opposite sides must not overlap, or the robot
    would have to change its rate of turn twice as fast.
    """
    return length / 2 if angle * other_angle < 0 else length


def turning_time(limits: Limits, angle: float) -> float:
    """Seconds to turn on the spot, from rest to rest."""
    rate = min(limits.turn_rate, math.sqrt(angle * limits.turn_acceleration))
    return angle / rate + rate / limits.turn_acceleration if rate > 0 else 0.0


def braking_speed(limits: Limits, distance: float, final_speed: float) -> float:
    """The speed from which a robot slows to `final_speed` within `distance`."""
    return math.sqrt(final_speed**2 + 2 * BRAKING * limits.acceleration * distance)


def stopping_distance(limits: Limits) -> float:
    """Metres ahead of a robot at top speed that must be clear, or it begins to brake."""
    return limits.speed * (REACTION + limits.speed / (2 * BRAKING * limits.acceleration))


def travel(
    limits: Limits, length: float, entry: float, most_at_exit: float, top: float
) -> tuple[float, float]:
    """The seconds that a straight takes from the speed `entry`, and the speed at its end."""
    up, down = limits.acceleration, BRAKING * limits.acceleration
    exit_ = min(most_at_exit, top, math.sqrt(entry**2 + 2 * up * length))
    if length <= 0:
        return 0.0, exit_
    peak = math.sqrt((2 * up * down * length + down * entry**2 + up * exit_**2) / (up + down))
    peak = min(peak, top)
    if peak < entry:  # it brakes all the way
        return 2 * length / (entry + exit_), exit_
    ramps = (peak**2 - entry**2) / (2 * up) + (peak**2 - exit_**2) / (2 * down)
    return (peak - entry) / up + (peak - exit_) / down + (length - ramps) / peak, exit_

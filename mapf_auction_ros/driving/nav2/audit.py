"""Name each of a robot's Nav2 parameters that does not suit the fleet's, and a value that would.

One that lets the robot leave its clearance holds it. One that only costs time is a remark.
"""

import math
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from mapf_auction_ros.driving.nav2.footprint import STOCK_PADDING, circle, corners_in, reach_of
from mapf_auction_ros.driving.nav2.stretches import FACING
from mapf_auction_ros.driving.nav2.tuning import (
    CIRCLE_CHECKERS,
    DELAY,
    KINDS,
    PURE_PURSUIT,
    Parameters,
    Tuning,
    lookahead_of,
    speed_name,
)
from mapf_auction_ros.motion.profile import CUT

SWING = 0.32  # of the lookahead: how far pure pursuit swings out for each radian that it is off
WALL_CELLS = 2  # that Nav2's collision check needs beyond the footprint
WIDEST_YAW_TOLERANCE = 1.0  # radians
SPEED_SLACK = 1.2  # by which the controller's speed may be below the fleet's
PURE_PURSUIT_PLUGIN = f"nav2_regulated_pure_pursuit_controller::{PURE_PURSUIT}"


class Fleet(NamedTuple):
    margin: float
    speed: float
    acceleration: float
    robot_radius: float
    wall_margin: float


class Stack(NamedTuple):
    """One robot's nodes. Those that were not found have no parameters."""

    server: Parameters
    costmap: Parameters
    smoother: Parameters
    amcl: Parameters  # only if its topic is the source of poses


class Finding(NamedTuple):
    text: str
    holds: bool


def audit(stack: Stack, ids: Mapping[str, str], fleet: Fleet) -> list[Finding]:
    found = [*_unknown_ids(stack.server, ids)]
    if stack.server and not found:
        found += _steering(stack.server, ids, fleet)
        found += _switches(stack.server, ids)
    found += _size(stack.costmap, fleet)
    found += _braking(stack, ids, fleet)
    if (step := stack.amcl.get("update_min_d", 0.0)) > CUT * fleet.margin:
        effect, better = "is not seen where it stops", _down(CUT * fleet.margin)
        text = _advice("amcl's update_min_d", step, effect, better)
        found.append(_error(f"{text}, or pose_source tf", step, fleet))
    return found


def audit_map(yaw: float) -> list[Finding]:
    """`yaw` is that of its origin."""
    text = (
        f"the map's origin has a yaw of {yaw:g}, which AMCL and Nav2's static layer ignore, so the "
        "robot's poses would not be on the fleet's map: save the map with a yaw of 0"
    )
    return [Finding(text, holds=True)] if abs(math.remainder(yaw, math.tau)) > 1e-4 else []


def _unknown_ids(server: Parameters, ids: Mapping[str, str]) -> Iterator[Finding]:
    if server and not server.listed("controller_plugins", str):
        text = "its FollowPath server has no controller_plugins, so nothing shows how it steers"
        yield Finding(f"{text}: use Nav2's controller server, or the follower", holds=True)
    for kind in KINDS:
        if (offered := server.listed(f"{kind}_plugins", str)) and ids[kind] not in offered:
            text = f"{kind}_id is {ids[kind]!r}, but Nav2 has only {', '.join(offered)}"
            yield Finding(text, holds=True)


def _steering(server: Parameters, ids: Mapping[str, str], fleet: Fleet) -> Iterator[Finding]:
    controller, checker = server.of(ids["controller"]), server.of(ids["goal_checker"])
    tuning, cut = Tuning.of(server, ids), CUT * fleet.margin
    if controller.plugin != PURE_PURSUIT:
        name, effect = controller.prefix + controller.plugin_key, "may leave its path"
        yield _hold(name, controller.plugin, effect, PURE_PURSUIT_PLUGIN)
    else:
        name, lookahead = lookahead_of(controller, tuning.speed)
        if (swing := SWING * FACING * lookahead) > cut:
            effect = f"strays by {swing:.3f} m as it sets off"
            better = _down(lookahead * cut / swing)
            text = _advice(controller.prefix + name, lookahead, effect, better)
            yield _error(f"{text}, or margin {_up(swing / CUT):g}", swing, fleet)
        if tuning.speed < fleet.speed / SPEED_SLACK:  # a faster one is held to its cleared speed
            name, effect = speed_name(controller), "does not keep to its stamps"
            yield _remark(controller.prefix + name, tuning.speed, effect, fleet.speed)
    if checker.plugin not in CIRCLE_CHECKERS:
        effect, plugin = "may not stop and turn as asked", f"nav2_controller::{CIRCLE_CHECKERS[0]}"
        yield _hold(f"{checker.prefix}plugin", checker.plugin, effect, plugin)
    if tuning.xy_tolerance:
        yield from _stopping(controller, f"{checker.prefix}xy_goal_tolerance", tuning, fleet)
    if tuning.yaw_tolerance > WIDEST_YAW_TOLERANCE:
        name, effect = f"{checker.prefix}yaw_goal_tolerance", "does not turn on the spot"
        yield _remark(name, tuning.yaw_tolerance, effect, 0.25)


def _stopping(
    controller: Parameters, tolerance: str, tuning: Tuning, fleet: Fleet
) -> Iterator[Finding]:
    """The path allows for the coasting, but a base may stop sooner or later than reckoned."""
    most, coasting = CUT * fleet.margin, tuning.coasting(fleet.acceleration)
    if coasting <= most:
        return
    lag = DELAY * fleet.acceleration
    speed = math.sqrt(lag**2 + 2 * fleet.acceleration * most) - lag
    effect = f"is stopped from {tuning.final_speed:.2f} m/s and coasts for {coasting:.3f} m"
    if tuning.least_speed > speed:
        name = f"{controller.prefix}min_approach_linear_velocity"
        text = _advice(name, tuning.least_speed, effect, _down(speed))
    elif (better := _down(tuning.approach * speed / tuning.speed)) >= 0.05:
        text = _advice(tolerance, tuning.xy_tolerance, effect, better)
        text += f", or margin {_up(coasting / CUT):g}"
    else:
        name = f"{controller.prefix}approach_velocity_scaling_dist"
        better = _up(tuning.xy_tolerance * tuning.speed / speed)
        text = _advice(name, tuning.approach, effect, better)
    yield _error(text, coasting, fleet)


def _switches(server: Parameters, ids: Mapping[str, str]) -> Iterator[Finding]:
    controller, checker = server.of(ids["controller"]), server.of(ids["goal_checker"])
    for finding, owner, name, needed, effect in (
        (_hold, controller, "use_rotate_to_heading", True, "swings wide of its corners"),
        (_hold, controller, "allow_reversing", False, "may back away from its path"),
        (_hold, server, "publish_zero_velocity", True, "drives on after a stop"),
        (_remark, checker, "symmetric_yaw_tolerance", False, "does not turn round"),
    ):
        if owner.get(name, needed) != needed:
            yield finding(owner.prefix + name, not needed, effect, needed)


def _braking(stack: Stack, ids: Mapping[str, str], fleet: Fleet) -> Iterator[Finding]:
    controller, effect = stack.server.of(ids["controller"]), "overshoots its stops"
    braking = abs(next(iter(stack.smoother.listed("max_decel", float)), math.inf))
    if braking < fleet.acceleration:
        yield _hold("velocity_smoother's max_decel", -braking, effect, -fleet.acceleration)
    braking = controller.get("cancel_deceleration", math.inf)
    if controller.get("use_cancel_deceleration", False) and braking < fleet.acceleration:
        yield _hold(f"{controller.prefix}cancel_deceleration", braking, effect, fleet.acceleration)


def _size(costmap: Parameters, fleet: Fleet) -> Iterator[Finding]:
    if not costmap:
        return
    footprint = costmap.get("footprint", "")
    if (corners := corners_in(footprint)) is None:
        text = f"the local costmap's footprint {footprint[:60]!r} cannot be read"
        yield Finding(f"{text}: it needs three or more corners, as in [[x, y], ...]", holds=True)
        return
    name = "footprint" if corners else "robot_radius"
    padding = costmap.get("footprint_padding", STOCK_PADDING)
    radius = reach_of(corners or circle(costmap.get("robot_radius", 0.0)), padding)
    if radius > fleet.robot_radius + 1e-3:
        padded = f" with its footprint_padding of {padding:g}" if padding > STOCK_PADDING else ""
        yield Finding(
            f"the local costmap's {name} reaches {radius:.3f} m{padded}, beyond the fleet's "
            f"robot_radius: {_up(radius):g} would do for that",
            holds=True,
        )
        return
    needed = radius + WALL_CELLS * costmap.get("resolution", 0.0) - fleet.robot_radius
    if needed > fleet.wall_margin + 1e-3:
        yield Finding(
            f"wall_margin is {fleet.wall_margin:g}, so Nav2 may abort near walls, where it needs "
            f"{WALL_CELLS} cells of its costmap: {_up(needed):g} would do, under /**",
            holds=False,
        )


def _error(text: str, metres: float, fleet: Fleet) -> Finding:
    """A robot may err by a third of the margin in all. Less than that leaves some for its poses."""
    return Finding(text, holds=metres > fleet.margin / 3)


def _hold(name: str, value: object, effect: str, better: object) -> Finding:
    return Finding(_advice(name, value, effect, better), holds=True)


def _remark(name: str, value: object, effect: str, better: object) -> Finding:
    return Finding(_advice(name, value, effect, better), holds=False)


def _advice(name: str, value: object, effect: str, better: object) -> str:
    return f"{name} is {_spelt(value)}, so the robot {effect}: {_spelt(better)} would do"


def _spelt(value: object) -> str:
    if isinstance(value, float):
        return f"{value:g}"
    return str(value).lower() if isinstance(value, bool) else str(value) or "not set"


def _down(metres: float) -> float:
    return math.floor(metres * 100 + 1e-6) / 100 or round(metres, 4)


def _up(metres: float) -> float:
    return math.ceil(metres * 100 - 1e-6) / 100

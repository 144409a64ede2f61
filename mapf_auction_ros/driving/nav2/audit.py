"""Name each of a robot's Nav2 parameters that does not suit the fleet's, and a value that would."""

import json
import math
from collections.abc import Iterator, Mapping
from typing import NamedTuple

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
SPEED_SLACK = 1.2  # by which the controller's speed may differ from the fleet's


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


def audit(stack: Stack, ids: Mapping[str, str], fleet: Fleet) -> list[str]:
    found = [*_unknown_ids(stack.server, ids)]
    if stack.server and not found:
        found += _steering(stack.server, ids, fleet)
        found += _switches(stack.server, ids)
    found += _walls(stack.costmap, fleet)
    braking = abs(next(iter(stack.smoother.listed("max_decel", float)), math.inf))
    if braking < fleet.acceleration:
        effect, better = "overshoots its stops", -fleet.acceleration
        found.append(_finding("velocity_smoother's max_decel", -braking, effect, better))
    if (step := stack.amcl.get("update_min_d", 0.0)) > CUT * fleet.margin:
        effect, better = "is not seen to arrive", _down(CUT * fleet.margin)
        found.append(_finding("amcl's update_min_d", step, effect, better) + ", or pose_source tf")
    return found


def _unknown_ids(server: Parameters, ids: Mapping[str, str]) -> Iterator[str]:
    for kind in KINDS:
        if (offered := server.listed(f"{kind}_plugins", str)) and ids[kind] not in offered:
            yield f"{kind}_id is {ids[kind]!r}, but Nav2 has only {', '.join(offered)}"


def _steering(server: Parameters, ids: Mapping[str, str], fleet: Fleet) -> Iterator[str]:
    controller, checker = server.of(ids["controller"]), server.of(ids["goal_checker"])
    tuning, cut = Tuning.of(server, ids), CUT * fleet.margin
    if controller.plugin != PURE_PURSUIT:
        effect = "may leave its path"
        yield _finding(f"{controller.prefix}plugin", controller.plugin, effect, PURE_PURSUIT)
    else:
        name, lookahead = lookahead_of(controller, tuning.speed)
        if (swing := SWING * FACING * lookahead) > cut:
            effect = f"strays by {swing:.3f} m as it sets off"
            better = _down(lookahead * cut / swing)
            finding = _finding(controller.prefix + name, lookahead, effect, better)
            yield f"{finding}, or margin {_up(swing / CUT):g}"
        if not 1 / SPEED_SLACK <= tuning.speed / fleet.speed <= SPEED_SLACK:
            name, effect = speed_name(controller), "does not keep to its stamps"
            yield _finding(controller.prefix + name, tuning.speed, effect, fleet.speed)
    if checker.plugin not in CIRCLE_CHECKERS:
        effect = "may not stop and turn as asked"
        yield _finding(f"{checker.prefix}plugin", checker.plugin, effect, CIRCLE_CHECKERS[0])
    name, tolerance = f"{checker.prefix}xy_goal_tolerance", checker.get("xy_goal_tolerance", 0.0)
    if tuning.xy_tolerance:
        yield from _stopping(controller, name, tuning, fleet)
    elif tolerance > fleet.margin / 3:
        yield _finding(name, tolerance, "stops short", _down(cut))
    if tuning.yaw_tolerance > WIDEST_YAW_TOLERANCE:
        name, effect = f"{checker.prefix}yaw_goal_tolerance", "does not turn on the spot"
        yield _finding(name, tuning.yaw_tolerance, effect, 0.25)


def _stopping(
    controller: Parameters, tolerance: str, tuning: Tuning, fleet: Fleet
) -> Iterator[str]:
    """The path allows for the coasting, but a base may stop sooner or later than reckoned."""
    most, coasting = CUT * fleet.margin, tuning.coasting(fleet.acceleration)
    if coasting <= most:
        return
    lag = DELAY * fleet.acceleration
    speed = math.sqrt(lag**2 + 2 * fleet.acceleration * most) - lag
    effect = f"is stopped from {tuning.final_speed:.2f} m/s and coasts for {coasting:.3f} m"
    if tuning.least_speed > speed:
        name = f"{controller.prefix}min_approach_linear_velocity"
        yield _finding(name, tuning.least_speed, effect, _down(speed))
    elif (better := _down(tuning.approach * speed / tuning.speed)) >= 0.05:
        finding = _finding(tolerance, tuning.xy_tolerance, effect, better)
        yield f"{finding}, or margin {_up(coasting / CUT):g}"
    else:
        name = f"{controller.prefix}approach_velocity_scaling_dist"
        yield _finding(
            name, tuning.approach, effect, _up(tuning.xy_tolerance * tuning.speed / speed)
        )


def _switches(server: Parameters, ids: Mapping[str, str]) -> Iterator[str]:
    controller, checker = server.of(ids["controller"]), server.of(ids["goal_checker"])
    for owner, name, needed, effect in (
        (controller, "use_rotate_to_heading", True, "swings wide of its corners"),
        (controller, "allow_reversing", False, "may back away from its path"),
        (checker, "symmetric_yaw_tolerance", False, "does not turn round"),
        (server, "publish_zero_velocity", True, "drives on after a stop"),
    ):
        if owner.get(name, needed) != needed:
            yield _finding(owner.prefix + name, not needed, effect, needed)


def _walls(costmap: Parameters, fleet: Fleet) -> Iterator[str]:
    if not costmap:
        return
    name, radius = "robot_radius", costmap.get("robot_radius", 0.0)
    if outline := _outline(costmap.get("footprint", "")):
        name, radius = "footprint", max(math.hypot(*corner) for corner in outline)
    if radius > fleet.robot_radius + 1e-3:
        yield (
            f"the local costmap's {name} reaches {radius:.3f} m, beyond the fleet's robot_radius: "
            f"{_up(radius):g} would do for that"
        )
        return
    needed = radius + WALL_CELLS * costmap.get("resolution", 0.0) - fleet.robot_radius
    if needed > fleet.wall_margin + 1e-3:
        yield (
            f"wall_margin is {fleet.wall_margin:g}, so Nav2 may abort near walls, where it needs "
            f"{WALL_CELLS} cells of its costmap: {_up(needed):g} would do, under /**"
        )


def _outline(footprint: str) -> list[tuple[float, float]]:
    try:
        corners = [(float(x), float(y)) for x, y in json.loads(footprint)]
    except (ValueError, TypeError, RecursionError, OverflowError):
        return []
    return [corner for corner in corners if math.hypot(*corner) < 1e3]


def _finding(name: str, value: object, effect: str, better: object) -> str:
    return f"{name} is {_spelt(value)}, so the robot {effect}: {_spelt(better)} would do"


def _spelt(value: object) -> str:
    if isinstance(value, float):
        return f"{value:g}"
    return str(value).lower() if isinstance(value, bool) else str(value) or "not set"


def _down(metres: float) -> float:
    return math.floor(metres * 100 + 1e-6) / 100 or round(metres, 4)


def _up(metres: float) -> float:
    return math.ceil(metres * 100 - 1e-6) / 100

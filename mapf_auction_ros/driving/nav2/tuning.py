"""What a controller server's parameters say about how its robot will drive."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, TypeVar

T = TypeVar("T", bool, float, str)

# The kinds of plug-in that a FollowPath goal names. The last came after Kilted.
KINDS = ("controller", "goal_checker", "progress_checker", "path_handler")
PURE_PURSUIT = "RegulatedPurePursuitController"
CIRCLE_CHECKERS = ("SimpleGoalChecker", "StoppedGoalChecker")
LARGEST = 1e6
DELAY = 0.1  # seconds from a pose to the wheels, through the controller and the smoother


class Parameters:
    """Of another node, or of one of its plug-ins. A wild value counts as absent."""

    def __init__(self, values: Mapping[str, Any], prefix: str = "") -> None:
        self._values, self.prefix = values, prefix

    def __bool__(self) -> bool:
        return bool(self._values)

    def get(self, name: str, default: T) -> T:
        value = self._values.get(self.prefix + name)
        is_usable = type(value) is type(default) and (
            not isinstance(value, float) or abs(value) < LARGEST
        )
        return value if is_usable else default  # type: ignore[return-value]

    def listed(self, name: str, kind: type[T]) -> list[T]:
        values = self._values.get(self.prefix + name)
        return [one for one in values if type(one) is kind] if isinstance(values, list) else []

    def of(self, plugin_id: str) -> "Parameters":
        """After Kilted, the controller in a rotation shim has its parameters a level down."""
        inner = Parameters(self._values, f"{plugin_id}.primary_controller.")
        return inner if inner.get("plugin", "") else Parameters(self._values, f"{plugin_id}.")

    @property
    def plugin_key(self) -> str:
        """What names the class that does the work, which a rotation shim only wraps."""
        return "primary_controller" if self.get("primary_controller", "") else "plugin"

    @property
    def plugin(self) -> str:
        return self.get(self.plugin_key, "").replace("/", "::").rpartition("::")[2]


def plugin_ids(server: Parameters, asked: Mapping[str, str]) -> dict[str, str]:
    """By kind. Nav2 takes an empty id only where it has a single plug-in, so name one."""
    ids = {}
    for kind in KINDS:
        offered = server.listed(f"{kind}_plugins", str)
        offered.sort(
            key=lambda name: server.of(name).plugin not in (PURE_PURSUIT, *CIRCLE_CHECKERS)
        )
        ids[kind] = asked[kind] or next(iter(offered), "")
    return ids


@dataclass(frozen=True)
class Tuning:
    """The defaults are Nav2's, and stand for a controller of which nothing is known."""

    speed: float = 0.5
    lookahead: float = 0.6
    turning_angle: float = 0.785  # to its carrot, beyond which it stops and turns
    approach: float = 0.6  # the distance over which it slows for the end of a path
    least_speed: float = 0.05
    collision_time: float = 1.0  # for which it looks ahead
    xy_tolerance: float = 0.0  # 0 unless it is sure to stop this far from the end of a path
    yaw_tolerance: float = 0.0

    @classmethod
    def of(cls, server: Parameters, ids: Mapping[str, str]) -> "Tuning":
        controller, checker = server.of(ids["controller"]), server.of(ids["goal_checker"])
        yaw_tolerance = checker.get("yaw_goal_tolerance", cls.yaw_tolerance)
        if controller.plugin != PURE_PURSUIT:
            return cls(yaw_tolerance=yaw_tolerance)
        turns = controller.get("use_rotate_to_heading", True)
        stops = turns and checker.plugin in CIRCLE_CHECKERS
        speed = controller.get(speed_name(controller), cls.speed)
        return cls(
            speed=speed,
            lookahead=max(lookahead_of(controller, speed)[1], 0.05),
            turning_angle=controller.get("rotate_to_heading_min_angle", 0.785)
            if turns
            else math.pi,
            approach=controller.get("approach_velocity_scaling_dist", cls.approach),
            least_speed=controller.get("min_approach_linear_velocity", cls.least_speed),
            collision_time=controller.get("max_allowed_time_to_collision_up_to_carrot", 1.0),
            xy_tolerance=abs(checker.get("xy_goal_tolerance", 0.0)) if stops else 0.0,
            yaw_tolerance=yaw_tolerance,
        )

    @property
    def final_speed(self) -> float:
        """At which the goal checker ends the drive."""
        share = self.xy_tolerance / self.approach if self.approach > self.xy_tolerance else 1.0
        return min(max(share * self.speed, self.least_speed), self.speed)

    def coasting(self, braking: float) -> float:
        """The metres that the robot goes on from there."""
        return self.final_speed * (DELAY + self.final_speed / (2 * braking))


def speed_name(controller: Parameters) -> str:
    """It was renamed after Kilted, where the old name still wins if it is set."""
    is_new = controller.get("max_linear_vel", 0.0) and not controller.get("desired_linear_vel", 0.0)
    return "max_linear_vel" if is_new else "desired_linear_vel"


def lookahead_of(controller: Parameters, speed: float) -> tuple[str, float]:
    """The distance by which the controller steers at that speed, and the parameter to shorten."""
    if controller.get("use_fixed_curvature_lookahead", False):
        return "curvature_lookahead_dist", controller.get("curvature_lookahead_dist", 0.6)
    if not controller.get("use_velocity_scaled_lookahead_dist", False):
        return "lookahead_dist", controller.get("lookahead_dist", 0.6)
    scaled = speed * controller.get("lookahead_time", 1.5)
    least = controller.get("min_lookahead_dist", 0.3)
    most = controller.get("max_lookahead_dist", 0.9)
    if scaled <= least:
        return "min_lookahead_dist", least
    return "max_lookahead_dist", min(scaled, most)

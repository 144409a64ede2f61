"""The parameters that the planner and its drivers must agree on."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

from mapf_auction_ros.motion.own_values import FleetWide
from mapf_auction_ros.motion.profile import Limits, limits_of
from mapf_auction_ros.settings import DERIVED, setting

# Three times the sum of 0.15 m for localisation, as stock AMCL's, and 0.07 m for driving.
DEFAULT_MARGIN = 0.66
# What simulations and benchmarks state, since their poses are exact.
TIGHT_MARGINS: dict[str, Any] = {"margin": 0.1, "wall_margin": 0.0}


@dataclass(frozen=True)
class MotionSettings(FleetWide):
    margin: float = setting(
        DEFAULT_MARGIN,
        "Gap kept between robots, in metres. Each must keep within a third of it of its path",
        low=0.01,
        high=5.0,
    )
    speed: float = setting(0.5, "Top speed, in m/s", low=0.01, high=20.0, live=True)
    turn_rate: float = setting(1.5, "Top rate of turn, in rad/s", low=0.01, high=100.0, live=True)
    acceleration: float = setting(
        1.0,
        "Of speeding up and braking, in m/s^2; no more than the base can do",
        low=0.01,
        high=100.0,
        live=True,
    )
    turn_acceleration: float = setting(
        3.0, "Limit on changing the rate of turn, in rad/s^2", low=0.01, high=1000.0, live=True
    )

    @cached_property
    def limits(self) -> Limits:
        return limits_of(self)


@dataclass(frozen=True)
class HullSettings(MotionSettings):
    """The planner and the Nav2 adapter refuse to start on this default radius."""

    robot_radius: float = setting(
        0.22, "Radius of the disc that holds a robot, in metres", low=0.01, high=10.0
    )
    wall_margin: float = setting(
        DERIVED,
        "Least gap to a wall, which closes narrower doors; by default a third of margin",
        low=0.0,
        high=5.0,
    )
    yaw_tolerance: float = setting(
        0.2, "Heading error that counts as arrived, in rad", low=0.01, high=3.2, live=True
    )

    def __post_init__(self) -> None:
        if self.wall_margin is DERIVED:
            object.__setattr__(self, "wall_margin", round(self.margin / 3, 6))

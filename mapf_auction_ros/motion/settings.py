"""The parameters that the planner and the follower must agree on."""

from dataclasses import dataclass
from functools import cached_property

from mapf_auction_ros.motion.own_values import FleetWide
from mapf_auction_ros.motion.profile import Limits, limits_of
from mapf_auction_ros.settings import setting


@dataclass(frozen=True)
class MotionSettings(FleetWide):
    margin: float = setting(
        0.1,
        "Gap kept between robots, in metres. Each must keep within a third of it of its path",
        low=0.01,
        high=5.0,
    )
    speed: float = setting(0.5, "Top speed, in m/s", low=0.01, high=20.0, live=True)
    turn_rate: float = setting(1.5, "Top rate of turn, in rad/s", low=0.01, high=100.0, live=True)
    acceleration: float = setting(
        1.0, "Limit on speeding up and braking, in m/s^2", low=0.01, high=100.0, live=True
    )
    turn_acceleration: float = setting(
        3.0, "Limit on changing the rate of turn, in rad/s^2", low=0.01, high=1000.0, live=True
    )

    @cached_property
    def limits(self) -> Limits:
        return limits_of(self)

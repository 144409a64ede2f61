"""What a user can tell the coordinator, and the distances that follow from it."""

import math
import re
from dataclasses import dataclass, replace
from functools import cached_property

from mapf_auction_ros.errors import InputError
from mapf_auction_ros.fleet.model.gaps import Gaps
from mapf_auction_ros.motion.profile import stopping_distance, turning_time
from mapf_auction_ros.motion.settings import HullSettings
from mapf_auction_ros.planning.auction.auctioneers import AUCTIONEERS, DEFAULT_AUCTIONEER
from mapf_auction_ros.settings import DERIVED, setting

ROUND_TRIP = 0.4  # seconds from a pose to the clearance that answers it, with some to spare
MOST_SIZES = 4  # each costs a lattice and a mesh for every map


@dataclass(frozen=True)
class FleetSettings(HullSettings):
    motion: str = setting(
        "auto",
        "Routes at any angle, or along the lanes; auto is free unless the lattice is a fixed grid",
        choices=("auto", "free", "lanes"),
    )
    lookahead: float = setting(
        2.0,
        "Length of a clearance, in metres; more if a robot needs more to brake",
        low=0.1,
        high=100.0,
        live=True,
    )
    auctioneer: str = setting(
        DEFAULT_AUCTIONEER,
        f"Who wins a round: {', '.join(AUCTIONEERS)}, or at the start your own module:function",
        live=True,
    )
    planning: str = setting(
        "auto",
        "Reserve whole paths, or a rolling window; auto rolls on a crowded floor",
        choices=("auto", "whole", "rolling"),
        live=True,
    )
    time_limit: float = setting(
        1.0, "Longest that one round of planning may take, in s", low=0.01, high=60.0, live=True
    )
    seed: int = setting(0, "Seed for breaking ties", low=0, high=2**30, live=True)
    goal_tolerance: float = setting(
        0.5, "How far a goal may be moved off a wall, in metres", low=0.0, high=10.0, live=True
    )
    arrival_tolerance: float = setting(
        DERIVED,
        "How near its goal a robot must stand, in metres; by default a third of margin, or 0.1",
        low=0.005,
        high=2.0,
        live=True,
    )
    pose_timeout: float = setting(
        2.0, "A robot whose pose is this many s late is silent", low=0.1, high=600.0, live=True
    )
    stall_timeout: float = setting(
        5.0,
        "Others are routed round a cleared robot that neither drives nor turns for this many s",
        low=0.1,
        high=3600.0,
        live=True,
    )
    settle_time: float = setting(
        1.0,
        "A robot told to stop is believed once it has stood for this many s",
        low=0.1,
        high=60.0,
        live=True,
    )
    startup_timeout: float = setting(
        0.0,
        "Seconds after which robots never heard are taken to be off the floor; 0 waits for all",
        low=0.0,
        high=3600.0,
        live=True,
    )
    pinned_robots: tuple[str, ...] = setting(
        (),
        "Robots that are never asked to step aside and take no fleet goals",
        example=("robot0",),
        live=True,
    )
    abilities: tuple[str, ...] = setting(
        (), "Words for what a robot can do, which a job may ask for", example=("lift",)
    )
    max_queued_tasks: int = setting(
        100, "Fleet goals that may wait for a free robot", low=0, high=10_000, live=True
    )
    park_after: float = setting(
        5.0, "Seconds after which an idle robot goes to park", low=0.0, high=1e9, live=True
    )
    battery_reserve: float = setting(
        0.1, "Share of a battery that must be left at a charger", low=0.0, high=1.0, live=True
    )
    battery_low: float = setting(
        0.25, "Share at which a robot goes to charge", low=0.0, high=1.0, live=True
    )
    battery_charged: float = setting(
        0.9, "Share at which it returns to work", low=0.0, high=1.0, live=True
    )
    battery_runtime: float = setting(
        7200.0,
        "Seconds of work in a full battery, until a robot's own rate has been measured",
        low=10.0,
        high=1e7,
        live=True,
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.arrival_tolerance is DERIVED:
            object.__setattr__(self, "arrival_tolerance", round(max(self.reach, 0.1), 6))
        if self.has_own_auctioneer and not re.fullmatch(r"\w[\w.]*:\w+", self.auctioneer):
            raise InputError(
                f"auctioneer must be one of {', '.join(AUCTIONEERS)}, or a module:function, not "
                f"{self.auctioneer!r}"
            )
        if self.has_own_auctioneer and self.planning == "rolling":
            raise InputError(
                "a rolling window takes no auctioneer of your own: set planning to auto"
            )
        if not self.battery_reserve <= self.battery_low < self.battery_charged:
            raise InputError("battery_reserve, battery_low and battery_charged must rise in turn")

    @property
    def has_own_auctioneer(self) -> bool:
        return self.auctioneer not in AUCTIONEERS

    @property
    def reach(self) -> float:
        """A waypoint is reached within this. The rest of the margin is two robots' errors."""
        return self.margin / 3

    @property
    def same_spot(self) -> float:
        """A route that ends within this of a goal leads there."""
        return min(self.reach, self.arrival_tolerance)

    @property
    def near_the_end(self) -> float:
        """A robot that stops within this of where it should has met nothing, and only errs."""
        return min(self.margin, self.reach + 0.1)

    @property
    def half_turn(self) -> float:
        """The seconds that it takes."""
        return turning_time(self.limits, math.pi)

    @cached_property
    def clearance_length(self) -> float:
        """It is counted from the last waypoint reached, of which the planner hears late."""
        unheard = self.gaps.planned + ROUND_TRIP * self.speed
        return max(self.lookahead, stopping_distance(self.limits) + unheard)

    @property
    def floor_radius(self) -> float:
        """What a robot's centre keeps from the walls."""
        return self.robot_radius + self.wall_margin

    @property
    def lane_margin(self) -> float:
        """What lanes keep between two discs of `floor_radius`."""
        return self.margin - min(2 * self.wall_margin, max(self.margin, 0.0))

    @property
    def parking_gap(self) -> float:
        """Between the centres of two robots at rest. Neither is still short of a waypoint."""
        return self.gaps.planned - self.reach

    @cached_property
    def gaps(self) -> Gaps:
        diameter = 2 * self.robot_radius
        # Lattice lines lie exactly a spacing apart, which must not count as a conflict.
        return Gaps(diameter + self.margin - 1e-6, diameter + self.reach, self.robot_radius)

    @cached_property
    def sizes(self) -> tuple[float, ...]:
        """The radii for which lanes are laid, rising. A robot keeps to the first that it fits."""
        own = (value for _, setting, value in self.own if setting == "robot_radius")
        radii = sorted({self.robot_radius, *own})
        while len(radii) > MOST_SIZES:
            del radii[min(range(len(radii) - 1), key=lambda i: radii[i + 1] / radii[i])]
        return tuple(radii)

    @property
    def size(self) -> float:
        """That of a robot with no radius of its own."""
        return next(size for size in self.sizes if size >= self.robot_radius)

    def sized(self, radius: float) -> "FleetSettings":
        return replace(self, own=(), robot_radius=radius)

"""The fleet as one round of planning sees it, and what the round gives back."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from mapf_auction_ros.arrays import Flags, Indices, Points, Segments
from mapf_auction_ros.fleet.footprints import Footprints
from mapf_auction_ros.fleet.settings import FleetSettings
from mapf_auction_ros.fleet.traffic.order import Order
from mapf_auction_ros.fleet.traffic.routes import Routes
from mapf_auction_ros.poses import Point


@dataclass(frozen=True)
class Snapshot:
    """Shares nothing that changes with the coordinator, so a round can run on another thread."""

    settings: FleetSettings
    footprints: Footprints
    names: list[str]
    routes: Routes
    order: Order
    reached: Indices
    cut: Indices  # the progress from which routes may change
    frozen: Flags
    obstacles: Segments  # segments that frozen robots hold
    obstacle_robots: Indices
    goals: dict[int, Point]
    queued: set[int]  # robots that wait near their goal until it is free
    seed: int

    @cached_property
    def cut_rows(self) -> Indices:
        return self.routes.first[:-1] + self.cut

    @cached_property
    def cut_points(self) -> Points:
        return self.routes.rows.points[self.cut_rows]

    @cached_property
    def is_moving(self) -> Flags:
        return self.cut < self.routes.last

    @cached_property
    def may_step_aside(self) -> Flags:
        return ~self.frozen & ~np.isin(self.names, self.settings.pinned_robots)

    def is_at_goal(self, robot: int, point: Points) -> bool:
        if robot not in self.goals or robot in self.queued:
            return False
        return bool(np.hypot(*(point - self.goals[robot])) <= self.settings.reach)


@dataclass
class Failure:
    reason: str
    blocker: str = ""
    out_of_time: bool = False


@dataclass
class Revision:
    """New routes for the whole fleet, checked and ordered."""

    routes: Routes
    order: Order
    dropped: Indices  # rows that each route has lost at its start
    changed: list[int]
    names: list[str]  # by robot
    stage: str = ""
    awards: list[tuple[int, int]] = field(default_factory=list)
    tails: dict[int, Points] = field(default_factory=dict)


@dataclass
class Result:
    revision: Revision | None
    failures: dict[int, Failure]

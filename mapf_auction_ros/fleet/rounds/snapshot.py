"""The fleet as one round of planning sees it, and what the round gives back."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from mapf_auction_ros.fleet.footprints import Footprints
from mapf_auction_ros.fleet.geometry import Point
from mapf_auction_ros.fleet.settings import FleetSettings
from mapf_auction_ros.fleet.traffic.order import Order
from mapf_auction_ros.fleet.traffic.routes import Routes


@dataclass(frozen=True)
class Snapshot:
    """Shares nothing that changes with the coordinator, so a round can run on another thread."""

    settings: FleetSettings
    footprints: Footprints
    names: list[str]
    routes: Routes
    order: Order
    reached: NDArray
    cut: NDArray  # the progress from which routes may change
    frozen: NDArray
    obstacles: NDArray  # segments that frozen robots hold
    obstacle_robots: NDArray
    goals: dict[int, Point]
    queued: set[int]  # robots that wait near their goal until it is free
    seed: int

    @cached_property
    def cut_rows(self) -> NDArray:
        return self.routes.first[:-1] + self.cut

    @cached_property
    def cut_points(self) -> NDArray:
        return self.routes.rows.points[self.cut_rows]

    @cached_property
    def is_moving(self) -> NDArray:
        return self.cut < self.routes.last

    @cached_property
    def may_step_aside(self) -> NDArray:
        return ~self.frozen & ~np.isin(self.names, self.settings.pinned_robots)

    def is_at_goal(self, robot: int, point: NDArray) -> bool:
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
    dropped: NDArray  # rows that each route has lost at its start
    changed: list[int]
    stage: str = ""
    awards: list[tuple[int, int]] = field(default_factory=list)
    tails: dict[int, NDArray] = field(default_factory=dict)


@dataclass
class Result:
    revision: Revision | None
    failures: dict[int, Failure]

"""The fleet as one round of planning sees it, and what the round gives back."""

import math
from dataclasses import dataclass, field, replace
from enum import Enum, auto
from functools import cached_property
from typing import NamedTuple

import numpy as np

from mapf_auction_ros.arrays import Flags, Indices, Points
from mapf_auction_ros.fleet.model.geometry import Bodies
from mapf_auction_ros.fleet.model.settings import FleetSettings
from mapf_auction_ros.fleet.model.traits import Traits
from mapf_auction_ros.fleet.traffic import schedule
from mapf_auction_ros.fleet.traffic.order import Order
from mapf_auction_ros.fleet.traffic.passages import (
    standing_in,
)
from mapf_auction_ros.fleet.traffic.routes import OFF_LATTICE, Routes
from mapf_auction_ros.fleet.world.footprints import Footprints
from mapf_auction_ros.fleet.world.holding import HoldingSpots
from mapf_auction_ros.fleet.world.terrain import Terrain, in_use
from mapf_auction_ros.maps.site.reach import mouth_behind
from mapf_auction_ros.maps.site.site import Site
from mapf_auction_ros.poses import Point, Pose


class Hold(Enum):
    """How firmly a robot keeps its goal."""

    YIELDS = auto()  # it gives the place up to whoever needs it, as a parked robot does
    GOAL = auto()  # it steps aside, and comes back
    WORK = auto()  # nothing moves it


class Visit(NamedTuple):
    mouth: Point | None = None  # of the goal's straight approach
    stay: float = math.inf  # a finite one is booked with the way on to a holding spot
    hold: Hold = Hold.GOAL
    priority: int = 0
    onward: Point | None = None  # where the robot is bound afterwards


PLAIN = Visit()


@dataclass(frozen=True)
class Snapshot:
    """Shares nothing that changes with the coordinator, so a round can run on another thread."""

    settings: FleetSettings
    traits: Traits
    terrain: Terrain  # whose lanes a round uses
    terrains: tuple[Terrain, ...]  # for each size, rising
    names: list[str]
    routes: Routes
    order: Order
    reached: Indices
    cut: Indices  # the progress from which routes may change
    frozen: Flags
    obstacles: Bodies  # that frozen robots hold
    obstacle_robots: Indices
    goals: dict[int, Point]
    time: float
    seed: int
    waited: dict[int, float] = field(default_factory=dict)  # seconds; open goals, oldest first
    visits: dict[int, Visit] = field(default_factory=dict)  # where a goal is more than a point
    at_work: frozenset[int] = frozenset()  # robots that have arrived, and must not be moved
    stuck: frozenset[int] = frozenset()  # robots that have had no way for a while
    working_alone: frozenset[int] = frozenset()  # they may be frozen, but only until they are done

    @property
    def footprints(self) -> Footprints:
        return self.terrain.footprints

    @property
    def site(self) -> Site:
        return self.terrain.site

    @cached_property
    def frozen_in(self) -> dict[int, set[int]]:
        """By guarded zone."""
        return standing_in(self.site, self.obstacles, self.obstacle_robots, self.settings.reach)

    @cached_property
    def fits(self) -> Flags:
        """Which robots may use the lanes."""
        return self.traits.radii <= self.terrain.size

    @property
    def is_site(self) -> bool:
        """Whether the floor has anything to take turns at."""
        return bool(self.site.places or self.site.zones)

    def visit_of(self, robot: int) -> Visit:
        return self.visits.get(robot, PLAIN)

    def holding_spots(self, robot: int) -> HoldingSpots:
        ends = np.delete(self.traits.at(self.routes.ends), robot, axis=0)
        others = np.vstack([ends, self.obstacles])
        terrains = in_use(self.terrains, self.traits.radii)
        return HoldingSpots(terrains, others, self.names[robot], self.traits[robot])

    def goals_of_others(self, robot: int) -> Bodies:
        others = [other for other in self.goals if other != robot]
        return self.traits.on(
            np.array([self.goals[other] * 2 for other in others]).reshape(-1, 4), others
        )

    def way_out(self, robot: int, progress: int) -> Point | None:
        """The mouth of the approach that the robot is on at this point of its route, if any."""
        if not self.site.has_approaches:
            return None
        route, settings = self.routes.route(robot), self.traits[robot]
        if route.gap[progress] == math.inf and progress not in (0, route.stop):
            return None
        pose = Pose(*route.points[progress].tolist(), float(route.yaw[progress]))  # type: ignore[call-arg]
        return mouth_behind(self.site, pose, self.terrain_of(robot).floor, settings.reach)

    def needs_booking(self, robot: int) -> bool:
        """Whether its way is more than the lattice can plan."""
        visit = self.visit_of(robot)
        return bool(visit.mouth or visit.stay < math.inf or self.way_out(robot, self.cut[robot]))

    def leads_to_goal(self, robot: int) -> bool:
        route = self.routes.route(robot)
        return self.is_at_goal(robot, route.points[route.stop])

    def terrain_of(self, robot: int) -> Terrain:
        return next(one for one in self.terrains if one.size >= self.traits.radii[robot])

    def on(self, terrain: Terrain) -> "Snapshot":
        """For a round on these lanes. A waypoint keeps its vertex only if that is one of them."""
        if len(self.terrains) == 1:
            return self
        rows, points = self.routes.rows, terrain.lattice.points
        vertex = np.where(rows.vertex < len(points), rows.vertex, OFF_LATTICE)
        is_on = (points[vertex] == rows.points).all(axis=1) if len(points) else False
        is_on &= (self.traits.radii <= terrain.size)[self.routes.robot]
        routes = self.routes.with_columns(vertex=np.where(is_on, vertex, OFF_LATTICE))
        return replace(self, terrain=terrain, routes=routes)

    @cached_property
    def cut_rows(self) -> Indices:
        return self.routes.first[:-1] + self.cut

    @cached_property
    def cut_points(self) -> Points:
        return self.routes.rows.points[self.cut_rows]

    @cached_property
    def may_bid_again(self) -> Flags:
        """Whose way to its stop, or to its end, goes on beyond its cut."""
        return (self.cut < self.routes.stops) & ~self.frozen

    @cached_property
    def is_fixed(self) -> Flags:
        """Who is never asked to step aside."""
        return self.frozen | np.isin(self.names, self.settings.pinned_robots)

    @cached_property
    def is_spared(self) -> Flags:
        """Whose route the lattice leaves alone, as it knows of neither stops nor approaches."""
        is_spared = self.routes.stops < self.routes.last
        is_spared[list(self.at_work)] = True
        for robot in (
            np.flatnonzero(~is_spared & ~self.frozen).tolist() if self.site.has_approaches else ()
        ):
            is_docking = self.visit_of(robot).mouth and self.leads_to_goal(robot)
            is_spared[robot] = bool(is_docking or self.way_out(robot, self.cut[robot]))
        return is_spared

    @cached_property
    def is_moving(self) -> Flags:
        """Whose route goes on beyond its cut, and may be changed on the lattice."""
        return (self.cut < self.routes.last) & ~self.is_spared

    @cached_property
    def may_step_aside(self) -> Flags:
        return ~self.is_fixed & ~self.is_spared

    @cached_property
    def dropped(self) -> Indices:
        """The rows at the start of each route that are no longer needed."""
        return np.maximum(self.reached - 1, 0)

    def after(self, revision: "Revision") -> "Snapshot":
        """The fleet as it would be with the revision in force and scheduled."""
        routes, reached = revision.routes.with_own_stamps(), self.reached - revision.dropped
        soonest = np.full(len(reached), self.time + schedule.LEAD)
        schedule.fill_in(routes, revision.order, reached, soonest, self.traits.table, self.time)
        cut = self.cut - revision.dropped
        return replace(self, routes=routes, order=revision.order, reached=reached, cut=cut)

    def is_at_goal(self, robot: int, point: Points) -> bool:
        if robot not in self.goals:
            return False
        return bool(np.hypot(*(point - self.goals[robot])) <= self.settings.same_spot)


class Award(NamedTuple):
    """One winner, and its bid."""

    robot: int
    steps: int
    seconds: float


@dataclass
class Revision:
    """New routes for the whole fleet, checked and ordered."""

    routes: Routes
    order: Order
    dropped: Indices  # rows that each route has lost at its start
    changed: list[int]
    names: list[str]  # by robot
    stage: str = ""
    awards: list[Award] = field(default_factory=list)
    tails: dict[int, Points] = field(default_factory=dict)

    def following(self, earlier: "Revision | None") -> "Revision":
        """Both in one, if this one was made from the snapshot `after` the earlier."""
        if earlier is None:
            return self
        changed = sorted({*earlier.changed, *self.changed})
        return replace(self, dropped=earlier.dropped + self.dropped, changed=changed)

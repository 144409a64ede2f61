"""The fleet as one round of planning sees it, and what the round gives back."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from mapf_auction_ros.arrays import Flags, Indices, Points
from mapf_auction_ros.fleet.model.geometry import Bodies, segments_of
from mapf_auction_ros.fleet.model.settings import FleetSettings
from mapf_auction_ros.fleet.model.traits import Traits
from mapf_auction_ros.fleet.traffic import schedule
from mapf_auction_ros.fleet.traffic.capacity import limits_of, one_too_many, with_turns
from mapf_auction_ros.fleet.traffic.order import Order, order_among
from mapf_auction_ros.fleet.traffic.order_update import updated_order
from mapf_auction_ros.fleet.traffic.passages import Passages, passages_of, standing_in
from mapf_auction_ros.fleet.traffic.route_check import keep_off_walls, safe_progress
from mapf_auction_ros.fleet.traffic.routes import OFF_LATTICE, Routes
from mapf_auction_ros.fleet.world.footprints import Footprints
from mapf_auction_ros.fleet.world.terrain import Terrain
from mapf_auction_ros.maps.site.site import Site
from mapf_auction_ros.poses import Point

FEW_CHANGED = 12  # robots, for which mending the order is quicker than making it anew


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
    queued: set[int]  # robots that wait near their goal until it is free
    time: float
    seed: int
    waited: dict[int, float] = field(default_factory=dict)  # seconds; open goals, oldest first
    spared: frozenset[int] = frozenset()  # robots whose routes and places no other may change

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
    def is_moving(self) -> Flags:
        """Whose route goes on beyond its cut, and may be changed."""
        return (self.cut < self.routes.last) & ~self._is_spared

    @cached_property
    def may_step_aside(self) -> Flags:
        return ~self.frozen & ~np.isin(self.names, self.settings.pinned_robots) & ~self._is_spared

    @cached_property
    def _is_spared(self) -> Flags:
        is_spared = np.zeros(len(self.names), bool)
        is_spared[list(self.spared)] = True
        return is_spared

    @cached_property
    def dropped(self) -> Indices:
        """The rows at the start of each route that are no longer needed."""
        return np.maximum(self.reached - 1, 0)

    def revised(
        self, routes: Routes, changed: Iterable[int], is_chosen: bool = False
    ) -> "Revision | None":
        """Check and order new routes, which lack the `dropped` rows. None if they do not check.

        Only a way that `is_chosen`, as an escape or an approach is, may go against a one-way zone.
        """
        cut, traits, changed = self.cut - self.dropped, self.traits, sorted(changed)
        reached = self.reached - self.dropped
        moves = routes.moves_after(reached)
        safe = safe_progress(routes, moves, cut, routes.last, self.obstacles, traits.table)
        points, first = routes.rows.points, routes.first
        ways = {robot: points[first[robot] + cut[robot] : first[robot + 1]] for robot in changed}
        if (safe < routes.last).any() or not self._keep_off_walls(ways):
            return None
        segments = map(segments_of, ways.values())
        if self.site.zones and not is_chosen and any(map(self.terrain.is_wrong_way, segments)):
            return None
        passages = self._passages(routes)
        if crowding := self._crowding(routes, passages, reached, cut):
            before = self._crowding(
                self.routes, self._passages(self.routes), self.reached, self.cut
            )
            if crowding - before.difference(changed):
                return None
        if len(changed) <= FEW_CHANGED:
            order = updated_order(
                self.order, self.routes, self.dropped, routes, moves, reached, changed, traits
            )
        else:
            order = order_among(routes, moves, traits)
        if passages:
            order = with_turns(order, self.site, passages, routes, reached)
        return Revision(routes, order, self.dropped, changed, self.names)

    def _keep_off_walls(self, ways: dict[int, Points]) -> bool:
        by_size: dict[Terrain, list[Points]] = {}
        for robot, way in ways.items():
            by_size.setdefault(self.terrain_of(robot), []).append(way)
        return all(keep_off_walls(terrain.floor, lines) for terrain, lines in by_size.items())

    def _passages(self, routes: Routes) -> Passages:
        has_limits = limits_of(self.site)
        return (
            passages_of(self.site, routes, self.traits, self.settings.reach) if has_limits else {}
        )

    def _crowding(
        self, routes: Routes, passages: Passages, reached: Indices, cut: Indices
    ) -> set[int]:
        """The robots that would enter a full zone."""
        rows = routes.first[:-1] + reached, routes.first[:-1] + cut
        return {one.robot for one in one_too_many(self.site, passages, *rows, self.frozen_in)}

    def after(self, revision: "Revision") -> "Snapshot":
        """The fleet as it would be with the revision in force and scheduled."""
        routes, reached = revision.routes.with_own_stamps(), self.reached - revision.dropped
        soonest = np.full(len(reached), self.time + schedule.LEAD)
        schedule.fill_in(routes, revision.order, reached, soonest, self.traits.table, self.time)
        cut = self.cut - revision.dropped
        return replace(self, routes=routes, order=revision.order, reached=reached, cut=cut)

    def is_at_goal(self, robot: int, point: Points) -> bool:
        if robot not in self.goals or robot in self.queued:
            return False
        return bool(np.hypot(*(point - self.goals[robot])) <= self.settings.reach)


@dataclass
class Failure:
    reason: str
    blocker: str = ""
    out_of_time: bool = False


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


@dataclass
class Result:
    revision: Revision | None
    failures: dict[int, Failure]

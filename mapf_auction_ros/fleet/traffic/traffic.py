"""The routes in force and each robot's progress along them. Robots are indices here."""

import math
from collections.abc import Mapping, Sequence

import numpy as np

from mapf_auction_ros.arrays import Flags, Indices, Points
from mapf_auction_ros.fleet.model.geometry import Bodies
from mapf_auction_ros.fleet.model.settings import FleetSettings
from mapf_auction_ros.fleet.model.traits import (
    SPEED,
    Traits,
)
from mapf_auction_ros.fleet.traffic import schedule
from mapf_auction_ros.fleet.traffic.capacity import one_too_many, with_turns
from mapf_auction_ros.fleet.traffic.clearances import NOBODY, Progress, grant, locate
from mapf_auction_ros.fleet.traffic.guard import Guard
from mapf_auction_ros.fleet.traffic.order import Order, order_of
from mapf_auction_ros.fleet.traffic.passages import passages_of, standing_in
from mapf_auction_ros.fleet.traffic.route_check import safe_progress
from mapf_auction_ros.fleet.traffic.routes import NOWHERE, Route, Routes
from mapf_auction_ros.fleet.traffic.speeds import speed_limits
from mapf_auction_ros.maps.masks import NO_ZONES, Zones, limits_along
from mapf_auction_ros.maps.site.site import NO_SITE, Site, Zone
from mapf_auction_ros.poses import Point

NOTICEABLE = 0.05  # seconds that stamps may drift from the published ones; within the slack
# Seconds that a stay is booked for longer, so that the route which replaces the rest still fits in.
HANDOVER = 1.5
LONGEST_STAY = 30.0  # seconds; behind a longer one, robots wait at holding spots and not on the way
POSE_LAG = 0.2  # seconds by which a punctual robot's pose may trail its stamps


class Traffic:
    def __init__(self, settings: FleetSettings) -> None:
        self.settings, self.traits, self.indices = settings, Traits([]), dict[str, int]()
        self.routes = Routes.of([])
        self.progress = Progress.of(0)
        self.order = order_of(self.routes, self.progress.reached, self.traits)
        self.frozen = np.zeros(0, bool)  # may stay anywhere in its clearance for good
        self.revision = 0  # a plan made from an earlier revision is void
        self.limit: Indices | None = None  # while a plan is made, clearances stop where it starts
        self.new_clearances: set[int] = set()
        self.stale_paths: dict[int, float] = {}  # from when the published path is wrong
        self.moves_made = 0
        self.guard = Guard(NO_SITE, settings.reach)
        self.held_before: dict[int, Zone] = {}  # by robot: the zone that it may not enter yet
        self._zones, self._stops = NO_ZONES, (self.routes.rows.stay, self.routes.stops)
        self._drift = np.zeros(0)
        self._places = np.zeros((0, 2))  # where each robot was last seen on its route
        self._speed_limits = np.zeros(0)  # as last taken

    @property
    def stops(self) -> Indices:
        """Each robot's progress at the end of its published path."""
        if self._stops[0] is not self.routes.rows.stay:
            self._stops = self.routes.rows.stay, self.routes.stops
        return self._stops[1]

    def published(self, robot: int) -> Route:
        first = self.routes.first[robot]
        return self.routes.rows.part(first, first + self.stops[robot] + 1)

    def destination(self, robot: int) -> Point:
        """Where its published path ends."""
        x, y = self.routes.rows.points[self.routes.first[robot] + self.stops[robot]].tolist()
        return x, y

    def leads_to(self, robot: int, point: Point | None) -> bool:
        return bool(point and math.dist(self.destination(robot), point) <= self.settings.same_spot)

    def release(self, robots: list[int]) -> None:
        """Let these robots drive on from their stops, as booked."""
        if robots:
            self.routes, self.revision = self.routes.without_stops(robots), self.revision + 1
        for robot in robots:
            self.announce(robot)

    def may_be_cut(self, robot: int) -> bool:
        """Whether it could stay at the end of its clearance, and leave every other route whole."""
        stop = self.routes.last
        stop[robot] = self.progress.cleared[robot]
        return bool((self._kept(stop) == stop).all())

    def configure(self, settings: FleetSettings) -> None:
        self.settings, self.traits = settings, Traits([settings.of(name) for name in self.indices])

    def regroup(self, names: list[str], sources: Sequence[int | None]) -> None:
        """Renumber the robots: each takes the state of an old index, or None for a new robot."""
        self.indices = {name: index for index, name in enumerate(names)}
        self.configure(self.settings)
        progress, frozen = Progress.of(len(sources)), np.ones(len(sources), bool)
        for new, old in enumerate(sources):
            if old is not None:
                frozen[new] = self.frozen[old]
                for column, old_column in zip(progress, self.progress):
                    column[new] = old_column[old]
        progress.waits_for[:], self.held_before = NOBODY, {}
        routes = [NOWHERE if old is None else self.routes.route(old) for old in sources]
        self.new_clearances = {i for i, old in enumerate(sources) if old in self.new_clearances}
        self.stale_paths = {
            i: -math.inf for i, old in enumerate(sources) if old in self.stale_paths
        }
        self.progress, self.frozen, self._drift = progress, frozen, np.zeros(len(sources))
        self._places = np.array(
            [route.points[i] for route, i in zip(routes, progress.reached)]
        ).reshape(-1, 2)
        self._speed_limits = np.full(len(sources), math.nan)
        self._install(Routes.of(routes))

    def place(self, robot: int, route: Route) -> None:
        """Replace a robot's route and clearance by one that stands still."""
        self.progress.reached[robot] = self.progress.cleared[robot] = 0
        self._install(self.routes.replaced({robot: route}))
        self.announce(robot)

    def announce(self, robot: int) -> None:
        self.new_clearances.add(robot)
        self.stale_paths[robot] = -math.inf

    def cut_back(self, stop: Indices | None = None) -> Indices:
        """End routes at `stop`, and before anything that now stands in their way.

        Clearances are never touched. Returns the robots whose routes were shortened.
        """
        routes = self.routes
        kept = self._kept(routes.last if stop is None else stop)
        shortened = np.flatnonzero(kept < routes.last)
        self._install(routes.between(np.zeros_like(kept), kept))
        for robot in shortened.tolist():
            self.announce(robot)
        return shortened

    def adopt(self, routes: Routes, order: Order, dropped: Indices) -> None:
        """Take over a new plan, whose routes lack the first `dropped` rows of the present ones."""
        self.progress.reached[:] -= dropped
        self.progress.cleared[:] -= dropped
        self.routes, self.order = routes, order
        # The plan may have been made under a mask that has gone since.
        if self._zones.are_any or np.isfinite(routes.rows.limit).any():
            self.set_zones(self._zones)

    def set_site(self, site: Site) -> None:
        """Routes that were planned under other zones must be cut back next."""
        open_gates, self.guard = self.guard.open_gates, Guard(site, self.settings.reach)
        self.guard.open_gates, self.held_before = open_gates, {}

    def set_zones(self, zones: Zones) -> None:
        """Put their speed limits on every move that is still to be finished."""
        self._zones, routes, moves = zones, self.routes, self.order.moves
        points, limit = routes.rows.points, routes.rows.limit.copy()
        segments = np.hstack([points[moves - 1], points[moves]])
        speeds = self.traits.table[routes.robot[moves], SPEED]
        limit[moves] = limits_along(zones, segments, speeds, self.settings.reach)
        self.routes = routes.with_columns(limit=limit)

    def held(self) -> tuple[Bodies, Indices]:
        """Wherever robots may be, and the robot of each."""
        segments, robots = self.routes.stretches(self.progress.reached, self.progress.cleared)
        stray = self.progress.stray
        segments = np.vstack([segments, np.hstack([stray, stray])])
        robots = np.r_[robots, : len(stray)]
        somewhere = ~np.isnan(segments[:, 0])
        return self.traits.on(segments, robots)[somewhere], robots[somewhere]

    def obstacles(self) -> tuple[Bodies, Indices]:
        """The part of `held` that plans must go round."""
        segments, robots = self.held()
        return segments[self.frozen[robots]], robots[self.frozen[robots]]

    def clearance(self, robot: int) -> Points:
        first, progress = self.routes.first[robot], self.progress
        return self.routes.rows.points[
            first + progress.reached[robot] : first + progress.cleared[robot] + 1
        ]

    def progress_of(self, robot: int) -> tuple[int, int]:
        """How far it has got, and how far it is cleared."""
        return int(self.progress.reached[robot]), int(self.progress.cleared[robot])

    def waits_for(self, robot: int) -> int | None:
        other = int(self.progress.waits_for[robot])
        return None if other == NOBODY else other

    def set_final_yaw(self, robot: int, yaw: float) -> None:
        yaws = self.routes.rows.yaw.copy()  # views and rounds may still be reading the old ones
        yaws[self.routes.first[robot] + self.stops[robot]] = yaw
        self.routes = self.routes.with_columns(yaw=yaws)

    def is_cleared_to_move(self, robot: int) -> bool:
        return bool(self.progress.cleared[robot] > self.progress.reached[robot])

    def is_at_rest(self, robot: int) -> bool:
        """At the end of its published path."""
        return bool(self.progress.reached[robot] == self.stops[robot])

    def is_cleared_to_end(self, robot: int) -> bool:
        return bool(self.progress.cleared[robot] == self.stops[robot])

    def observe(self, robot: int, x: float, y: float, time: float) -> bool:
        """Note a pose. Returns whether it is on the robot's path."""
        progress, settings = self.progress, self.settings
        self._places[robot] = x, y
        first = int(self.routes.first[robot])
        behind, ahead = first + int(progress.reached[robot]), first + int(progress.cleared[robot])
        reached, offset = locate(self.routes.rows.points, behind, ahead, x, y, settings.reach)
        if offset > settings.margin:
            if not self._is_on_its_stamps(robot, x, y, time):
                return False
            reached = ahead
        if reached != behind:
            progress.reached[robot] = reached - first
            self.moves_made += reached - behind
            # A message for each piece of an edge would flood a large fleet's network.
            rank = self.routes.rows.rank
            if reached == ahead or rank[behind + 1] != rank[reached + 1]:
                self.new_clearances.add(robot)
        return True

    def extend_clearances(self) -> tuple[Indices, Flags]:
        """Returns the robots whose clearance grew, and which of those had been at its end."""
        progress, settings = self.progress, self.settings
        before = progress.cleared.copy()
        limit = self.stops if self.limit is None else np.minimum(self.limit, self.stops)
        routes, traits = self.routes, self.traits
        entrances = self.guard.entrances(routes, progress, traits)
        grant(routes, self.order, progress, limit, entrances, traits.table, settings.margin)
        if self.guard.is_needed:
            self._note_closed_entrances()
        grown = np.flatnonzero(progress.cleared > before)
        self.new_clearances.update(grown.tolist())
        return grown, before[grown] == progress.reached[grown]

    def speed_limit(self, robot: int) -> float:
        """The one that it was last given."""
        return float(np.fmin(self._speed_limits[robot], self.traits[robot].speed))

    def take_speed_limits(self) -> dict[int, float]:
        """Those that have changed since they were last taken."""
        old, self._speed_limits = (
            self._speed_limits,
            speed_limits(self.routes, self.progress, self._places, self.traits.table),
        )
        return {
            int(i): float(self._speed_limits[i]) for i in np.flatnonzero(old != self._speed_limits)
        }

    def retime(self, seen: schedule.Sightings, stays: Mapping[int, float], now: float) -> None:
        """Bring the stamps up to date with where robots were `seen`, and what is left of stays."""
        old, reached = self.routes.rows, self.progress.reached
        routes = self.routes.with_own_stamps()
        for robot, seconds in stays.items():
            if old.stay[row := routes.first[robot] + reached[robot]]:
                routes = routes.with_columns(stay=routes.rows.stay.copy())
                routes.rows.stay[row] = max(now - old.arrive[row], 0.0) + seconds + HANDOVER
                routes.rows.depart[row] = old.arrive[row] + routes.rows.stay[row]
        traits = self.traits.table
        soonest = schedule.rebase(routes, self.progress, seen, traits, self.settings.reach, now)
        schedule.fill_in(routes, self.order, reached, soonest, traits, now)
        self.routes = routes
        if not len(reached):
            return
        change = np.abs(routes.rows.arrive - old.arrive)
        self._drift += np.maximum.reduceat(change, routes.first[:-1])
        sooner = np.where(change > 1e-3, np.minimum(routes.rows.arrive, old.arrive), math.inf)
        wrong_from = np.minimum.reduceat(sooner, routes.first[:-1])
        for robot in np.flatnonzero(self._drift > NOTICEABLE).tolist():
            self.stale_paths[robot] = min(self.stale_paths.get(robot, math.inf), wrong_from[robot])
            self._drift[robot] = 0

    def announce_paths(self) -> None:
        for robot in np.flatnonzero(~np.isnan(self.routes.ends[:, 0])).tolist():
            self.stale_paths[robot] = -math.inf

    def _note_closed_entrances(self) -> None:
        waits_for, self.held_before = self.progress.waits_for, {}
        for robot, (zone, other) in self.guard.zones_ahead(self.routes, self.progress).items():
            self.held_before[robot] = zone
            if waits_for[robot] == NOBODY:
                waits_for[robot] = other

    def _kept(self, stop: Indices) -> Indices:
        routes, cleared = self.routes, self.progress.cleared
        stop = np.where(self.frozen, cleared, stop)
        moves, obstacles = routes.moves_after(cleared), self.obstacles()[0]
        kept = safe_progress(routes, moves, cleared, stop, obstacles, self.traits.table)
        while self.guard.is_needed and ((stop := self._ends_for_zones(kept)) < kept).any():
            kept = safe_progress(routes, moves, cleared, stop, obstacles, self.traits.table)
        return kept

    def _ends_for_zones(self, kept: Indices) -> Indices:
        """Routes cut to `kept` must not end where none may stop, nor enter a zone that is full."""
        site, progress, reach = self.guard.site, self.progress, self.settings.reach
        self.guard.passages(self.routes, self.traits)
        stop = self.guard.last_good_ends(self.routes, kept, progress.cleared)
        routes = self.routes.between(np.zeros_like(stop), stop)
        first, passages = routes.first[:-1], passages_of(site, routes, self.traits, reach)
        rows = first + progress.reached, first + progress.cleared
        for one in one_too_many(site, passages, *rows, standing_in(site, *self.obstacles(), reach)):
            stop[one.robot] = min(stop[one.robot], one.entry - 1 - first[one.robot])
        return stop

    def _is_on_its_stamps(self, robot: int, x: float, y: float, time: float) -> bool:
        """A robot that follows the stamps can be past a clearance that waits for a late pose."""
        route, settings = self.routes.route(robot), self.traits[robot]
        cleared, last = int(self.progress.cleared[robot]), route.stop
        if cleared == last or not route.depart[cleared] <= time + POSE_LAG:
            return False
        lag = math.dist(schedule.timed_path(route).point_at(time), (x, y))
        offset = locate(route.points, cleared, last, x, y, settings.reach)[1]
        return bool(
            offset <= settings.margin and lag <= settings.margin + POSE_LAG * settings.speed
        )

    def _install(self, routes: Routes) -> None:
        self.routes = routes
        self.order = order_of(routes, self.progress.reached, self.traits)
        if self.guard.is_needed:
            site, passages = self.guard.site, self.guard.passages(routes, self.traits)
            self.order = with_turns(self.order, site, passages, routes, self.progress.reached)
        self.revision += 1
        self.limit = None

"""Find a way along the lanes, whatever the time, and who will stand in it for good."""

from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from mapf_auction_ros.arrays import Flags, Indices, Points, Segments
from mapf_auction_ros.fleet.model.geometry import (
    Bodies,
    bodies_of,
    obstructing,
    segments_of,
    without_repeats,
)
from mapf_auction_ros.fleet.model.status import Cause, Wait
from mapf_auction_ros.fleet.planners.full_zones import full_for_good
from mapf_auction_ros.fleet.planners.snapshot import Hold, Snapshot
from mapf_auction_ros.fleet.world.painting import is_inside
from mapf_auction_ros.fleet.world.terrain import one_way_lanes
from mapf_auction_ros.maps.lattice.lattice import Approach
from mapf_auction_ros.maps.lattice.ways import Ways
from mapf_auction_ros.maps.site.rules import NEARLY_SQUARELY, Rule, going_against
from mapf_auction_ros.maps.site.site import Site, Zone
from mapf_auction_ros.poses import Point

# Costs, in steps along a lane.
OFF_LANE = 3.0  # for each spacing
ASKING, WAITING, IMPASSABLE = 25.0, 1e5, 1e10  # a robot to step aside; for one to be done


class Way(NamedTuple):
    points: Points
    vertices: set[int]  # on which another robot would be in the way
    blockers: list[int]  # that must be asked to leave it, or a zone on it

    @property
    def segments(self) -> Segments:
        return segments_of(self.points)


class _FullZone(NamedTuple):
    zone: Zone
    leavers: list[int]  # who must leave it
    will_leave: bool  # the last of those
    vertices: Indices
    bodies: Bodies


class WayFinder:
    """For one robot. The `movable` step aside, and leave a zone unless they are its `keepers`."""

    def __init__(
        self, snapshot: Snapshot, robot: int, movable: Flags, keepers: Mapping[Zone, Flags]
    ) -> None:
        self._snapshot, self._robot = snapshot, robot
        self._terrain, self._gaps = snapshot.terrain_of(robot), snapshot.traits[robot].gaps
        others = np.flatnonzero(~snapshot.frozen & (np.arange(len(movable)) != robot))
        self._bodies = np.vstack(
            [snapshot.obstacles, snapshot.traits.at(snapshot.routes.ends)[others]]
        )
        self._owners = np.r_[snapshot.obstacle_robots, others]
        self._price = np.where(movable, ASKING, np.where(snapshot.is_fixed, IMPASSABLE, WAITING))
        self._price[list(snapshot.working_alone)] = WAITING
        self._holders, self._held = self._terrain.footprints.held(self._bodies)
        self._cost = np.ones(len(self._terrain.lattice.points))
        np.maximum.at(self._cost, self._held, self._price[self._owners[self._holders]])
        self._zones: list[_FullZone] = []
        for zone, stayers, bodies in full_for_good(snapshot, robot):
            price = np.maximum(self._price, WAITING * keepers.get(zone, np.False_))
            leavers = sorted(stayers, key=price.__getitem__)[: len(stayers) + 1 - int(zone.value)]
            vertices, dearest = self._terrain.footprints.held(bodies)[1], price[leavers[-1]]
            self._cost[vertices] = np.maximum(self._cost[vertices], dearest / 5)
            self._zones.append(_FullZone(zone, leavers, dearest == ASKING, vertices, bodies))

    def way(self, start: Point, goal: Point, fixed: Segments | None = None) -> Way | Wait:
        """The one that troubles the fewest others, or why there is none.

        `fixed` must be driven too, as approaches are. A robot that has long been stuck in a
        one-way zone may back out of it.
        """
        site = self._terrain.site
        found = self._way(site, start, goal, fixed)
        if (
            isinstance(found, Way)
            or found.cause.is_a_turn
            or self._robot not in self._snapshot.stuck
        ):
            return found
        here = np.array(start)
        zones = [
            z
            for z in site.zones
            if z.rule is not Rule.ONE_WAY or not is_inside(here, z.outline, self._gaps.planned)
        ]
        if len(zones) == len(site.zones):
            return found
        backwards = self._way(replace(site, zones=tuple(zones)), start, goal, fixed)
        return backwards if isinstance(backwards, Way) else found

    def _way(self, site: Site, start: Point, goal: Point, fixed: Segments | None) -> Way | Wait:
        footprints, lattice = self._terrain.footprints, self._terrain.lattice
        lattice = lattice if site is self._terrain.site else one_way_lanes(lattice, site)

        def in_the_way(a: Approach) -> list[int]:
            return self._owners[
                obstructing(self._bodies, segments_of(a.points), self._gaps)
            ].tolist()  # type: ignore[no-any-return]

        def price(a: Approach) -> float:
            return OFF_LANE * a.length / lattice.spacing + float(
                self._price[in_the_way(a)].max(initial=0)
            )

        def usable(point: Point, step: int) -> list[Approach]:
            def is_allowed(a: Approach) -> bool:
                moves = segments_of(a.points[::step])
                return (
                    a.length <= self._terrain.slight
                    or not going_against(site.rules, moves, NEARLY_SQUARELY).any()
                )

            return list(filter(is_allowed, footprints.approaches(point)))

        if not (entries := usable(start, 1)):
            return Wait(Cause.NO_WAY, "no lane can be reached from where it stands")
        ways = Ways(lattice, entries, price, self._cost)
        dock = min(usable(goal, -1), key=ways.cost_with, default=None)
        if dock is None or ways.cost_with(dock) == np.inf:
            zones = ", with its one-way zones" if site.zones_with(Rule.ONE_WAY) else ""
            return Wait(Cause.NO_WAY, f"no lane leads to its goal on the present map{zones}")
        vertices = ways.straightest_to(dock.vertex)
        entry = ways.entry_for(vertices[0])
        blockers = {
            *self._owners[self._holders[np.isin(self._held, vertices)]].tolist(),
            *in_the_way(entry),
            *in_the_way(dock),
        }
        if fixed is not None:
            docking = self._gaps._replace(planned=self._snapshot.traits[self._robot].parking_gap)
            blockers.update(self._owners[obstructing(self._bodies, fixed, docking)].tolist())
        ends = np.vstack([segments_of(a.points) for a in (entry, dock)])
        covered = footprints.covered(bodies_of(ends, self._gaps.radius)).union(vertices)
        points = np.vstack([entry.points[:-1], lattice.points[vertices], dock.points[-2::-1]])
        off_lanes = ends if fixed is None else np.vstack([ends, fixed])
        entered = [
            one
            for one in self._zones
            if np.isin(one.vertices, vertices).any()
            or obstructing(one.bodies, off_lanes, self._gaps).any()
        ]
        return self._verdict(Way(without_repeats(points), covered, sorted(blockers)), entered)

    def _verdict(self, way: Way, entered: list[_FullZone]) -> Way | Wait:
        snapshot, price = self._snapshot, self._price
        worst = max(way.blockers, key=lambda robot: price[robot], default=None)
        if worst is not None and price[worst] == IMPASSABLE:
            name = snapshot.names[worst]
            why = "cannot move now" if snapshot.frozen[worst] else "is pinned"
            return Wait(Cause.IMMOVABLE, f"{name} is in the way and {why}", name)
        blockers = list(way.blockers)
        for zone, leavers, will_leave, _, _ in entered:
            if not will_leave:
                last = leavers[-1]
                name, is_at_work = snapshot.names[last], snapshot.visit_of(last).hold is Hold.WORK
                cause = Cause.IMMOVABLE if price[last] == IMPASSABLE else Cause.ZONE_FULL
                leaves = "leaves" if is_at_work else "is sent out of"
                return Wait(
                    cause, f"{zone.title} is full until {name} {leaves} it", name, zone.name
                )
            blockers += leavers
        if worst is not None and price[worst] == WAITING:
            name = snapshot.names[worst]
            return Wait(Cause.AT_WORK, f"{name} is in the way until it is done there", name)
        return way._replace(blockers=list(dict.fromkeys(blockers)))

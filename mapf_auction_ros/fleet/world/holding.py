"""Holding spots: where a robot could stand for ever without shutting anyone out.

A point is one if it is in no guarded or one-way zone and clear of every place, and if, with a robot
on it and all others where their routes end, the lanes of every size lead round it nearby, and each
neighbour keeps a way out. Any way that passed it before then still exists, so however many spots
are taken in turn, the floor stays connected.
"""

import math
from collections import defaultdict, deque
from collections.abc import Collection, Iterator, Sequence
from functools import cached_property
from itertools import islice, takewhile

import numpy as np

from mapf_auction_ros.arrays import Flags
from mapf_auction_ros.fleet.model.geometry import (
    NO_BODIES,
    Bodies,
    bodies_of,
    near,
    obstructing,
    segments_of,
)
from mapf_auction_ros.fleet.model.settings import FleetSettings
from mapf_auction_ros.fleet.world.terrain import Terrain
from mapf_auction_ros.maps.lattice.parking import NEIGHBOURHOOD, outward
from mapf_auction_ros.maps.site.rules import touching
from mapf_auction_ros.maps.site.site import Use
from mapf_auction_ros.poses import Point

POCKET = 4  # vertices, as in a corner, that may be cut off if nothing is there
BERTH = 1.5  # gaps between a spot and the point that it is sought for
MOST_VERTICES = 1500  # looked at in one search
MOST_REMEMBERED = 50_000
NAMED_WITHIN = 15.0  # metres within which a spot that the site names is preferred


class HoldingSpots:
    """For one robot. `terrains` are those of the fleet's sizes, and `others` where those stand."""

    def __init__(
        self, terrains: Sequence[Terrain], others: Bodies, name: str, settings: FleetSettings
    ) -> None:
        self._name, self._settings, self._terrains = name, settings, terrains
        self._others = others = others[~np.isnan(others[:, 0])]
        self._sizes = [_Lanes(terrain, others) for terrain in terrains]
        self._own = next(one for one in self._sizes if one.terrain.size >= settings.robot_radius)
        self._verdicts: dict[Point, bool] = {}

    def allows(self, point: Point) -> bool:
        if point not in self._verdicts:
            gaps = self._settings.gaps._replace(planned=self._settings.parking_gap)
            is_free = (
                self._suits(point)
                and not near(self._others, np.array([point * 2], float), gaps).any()
            )
            self._verdicts[point] = is_free and self.is_passed(point)
        return self._verdicts[point]

    def _suits(self, point: Point) -> bool:
        """On the empty floor: a way that another robot shuts for now is still a way."""
        terrain, body = self._own.terrain, self._body(point)
        known, key = (
            terrain.holding_spots,
            (point, self._settings.robot_radius, len(self._terrains)),
        )
        if key not in known:
            if len(known) > MOST_REMEMBERED:
                known.clear()
            is_in_zone = touching(
                terrain.site.rules, body[:, :4].copy(), body[:, 4] + self._settings.reach
            ).any()
            known[key] = not is_in_zone and self._alone.is_passed(point)
        return known[key]

    @cached_property
    def _alone(self) -> "HoldingSpots":
        return HoldingSpots(self._terrains, NO_BODIES, self._name, self._settings)

    def is_passed(self, point: Point) -> bool:
        """Whether all have a way round a robot there. The site's own spots may be on a one-way."""
        places = self._own.terrain.site.places_near(point, self._settings.reach)
        is_named = any(place.use.is_for_waiting for place in places)
        return all(
            lanes.lead_round(self._body(point), self._terrains, is_named) for lanes in self._sizes
        )

    def around(
        self,
        anchor: Point,
        start: Point,
        avoid: Bodies = NO_BODIES,
        barred: Bodies | None = NO_BODIES,
    ) -> Iterator[Point]:
        """Nearest to `anchor` first: those off `avoid` that it gets to from `start`.

        The way passes no other robot and nothing that is `barred`, unless that is None.
        """
        terrain, footprints = self._own.terrain, self._own.terrain.footprints
        shut = [] if barred is None else [*self._own.holders, *footprints.covered(barred)]
        graph = terrain.lattice.graph.without(shut)
        parts = {graph.component[way.vertex] for way in footprints.approaches(start)} - {-1}
        is_reached = np.isin(graph.component, list(parts))
        named = self._named(anchor, is_reached, avoid)
        if anchor != start:  # one that only has to get clear leaves the named ones to a queue
            yield from named
        lanes, taken = terrain.lattice.graph, footprints.covered(avoid)
        for way in (footprints.approaches(anchor) or footprints.approaches(start))[:1]:
            edges = lanes.onward if anchor == start else lanes.neighbours
            for vertex in islice(outward(edges, way.vertex), MOST_VERTICES):
                if vertex in taken or vertex in self._own.holders or not is_reached[vertex]:
                    continue
                x, y = terrain.lattice.points[vertex].tolist()
                is_apart = math.dist((x, y), anchor) >= BERTH * self._settings.gaps.planned
                if is_apart and self.allows((x, y)):
                    yield x, y
        yield from named

    def better_than(
        self, spot: Point, by: float, anchor: Point, start: Point, avoid: Bodies, barred: Bodies
    ) -> Iterator[Point]:
        """Those `around` that the site names if it does not name `spot`, or that are nearer."""
        places = self._own.terrain.site.places_near(anchor, NAMED_WITHIN)
        named = {place.pose.point for place in places if place.use is Use.HOLDING}
        bar = spot not in named, math.dist(spot, anchor) - by
        found = self.around(anchor, start, avoid, barred) if named or bar[1] > 0 else ()
        return takewhile(lambda one: (one not in named, math.dist(one, anchor)) < bar, found)

    def occupy(self, point: Point) -> Bodies:
        """Take a like robot to stand there from now on. Returns all that stand."""
        body, self._verdicts = self._body(point), {}
        self._others = np.vstack([self._others, body])
        for lanes in self._sizes:
            lanes.add(body)
        return self._others

    def _named(self, anchor: Point, is_reached: Flags, avoid: Bodies) -> Iterator[Point]:
        terrain = self._own.terrain
        places = terrain.site.places_near(anchor, NAMED_WITHIN)
        for place in sorted(places, key=lambda place: math.dist(place.pose.point, anchor)):
            if (
                place.use is Use.HOLDING
                and place.admits(self._name)
                and terrain.floor.segments_clear(spot := place.pose.point, spot)
                and any(is_reached[way.vertex] for way in terrain.footprints.approaches(spot))
                and not near(avoid, np.array([spot * 2], float), self._settings.gaps).any()
                and self.allows(spot)
            ):
                yield spot

    def _body(self, point: Point) -> Bodies:
        return bodies_of(np.array([point * 2], float), self._settings.robot_radius)


class _Lanes:
    """Those of one size, less what the other robots hold."""

    def __init__(self, terrain: Terrain, others: Bodies) -> None:
        self.terrain, self._others = terrain, NO_BODIES
        self.holders = defaultdict[int, set[int]](set)  # by vertex: rows of `others`
        self.add(others)

    def add(self, bodies: Bodies) -> None:
        for row, vertex in zip(
            *(column.tolist() for column in self.terrain.footprints.held(bodies))
        ):
            self.holders[vertex].add(len(self._others) + row)
        self._others = np.vstack([self._others, bodies])

    def lead_round(self, body: Bodies, terrains: Sequence[Terrain], is_named: bool) -> bool:
        graph, held = self.terrain.lattice.graph, self.terrain.footprints.held(body)[1]
        if not is_named and (graph.onward[held] != graph.neighbours[held]).any():
            return False
        taken = set(held.tolist())
        entrances = self._entrances(body)
        if entrances is None or taken & entrances or not self._joins_up(taken, entrances):
            return False
        offsets = np.hypot(*(self._others[:, :2] - body[0, :2]).T)
        for other in np.flatnonzero(
            offsets < 3 * self.terrain.footprints.gaps.planned + body[0, 4]
        ).tolist():
            is_own = self.terrain is next(t for t in terrains if t.size >= self._others[other, 4])
            if (
                is_own
                and not self._can_leave(other, body, taken)
                and self._can_leave(other, NO_BODIES, ())
            ):
                return False
        return True

    def _entrances(self, body: Bodies) -> set[int] | None:
        """The vertices from which the places nearby are entered. None if it is in the way there."""
        footprints, found = self.terrain.footprints, set[int]()
        point, gaps = (body[0, 0], body[0, 1]), footprints.gaps
        for place in self.terrain.site.places_near(point, 4 * gaps.planned + body[0, 4]):
            if place.use.is_for_waiting and (
                not place.approach or math.dist(place.pose.point, point) < gaps.radius
            ):
                continue
            for way in footprints.approaches(place.mouth)[:1]:
                if near(body, segments_of(np.vstack([place.pose.point, way.points])), gaps).any():
                    return None
                found.add(way.vertex)
        return found

    def _joins_up(self, taken: set[int], entrances: set[int]) -> bool:
        """Whether the vertices beside `taken` are joined by short ways that go round it."""
        beside = {v for vertex in taken - self.holders.keys() for v in self._beside(vertex)}
        beside -= taken | self.holders.keys()
        most, is_joined = NEIGHBOURHOOD + 8 * len(beside), False
        while beside:
            reached = set[int]()
            for vertex in islice(self._flood([beside.pop()], taken, -1), most):
                reached.add(vertex)
                beside.discard(vertex)
                if not beside and not is_joined:
                    break
            is_used = reached & entrances or any(
                v in self.holders for r in islice(reached, POCKET) for v in self._beside(r)
            )
            if len(reached) > POCKET or is_used:
                if is_joined:
                    return False
                is_joined = True
        return True

    def _can_leave(self, other: int, body: Bodies, taken: Collection[int]) -> bool:
        footprints = self.terrain.footprints
        rest = np.vstack([np.delete(self._others, other, axis=0), body])
        ways = footprints.approaches(self._others[other, :2])
        ways = [
            w for w in ways if not obstructing(rest, segments_of(w.points), footprints.gaps).any()
        ]
        free = (
            v for v in self._flood([w.vertex for w in ways], taken, other) if v not in self.holders
        )
        return len(list(islice(free, POCKET + 1))) > POCKET

    def _flood(self, sources: list[int], taken: Collection[int], own: int) -> Iterator[int]:
        """Over the vertices that are not `taken`, and that no robot but `own` holds."""
        seen, frontier = set(sources), deque(sources)
        while frontier:
            vertex = frontier.popleft()
            if vertex not in taken and self.holders.get(vertex, {own}) == {own}:
                yield vertex
                frontier += (new := [v for v in self._beside(vertex) if v not in seen])
                seen.update(new)

    def _beside(self, vertex: int) -> list[int]:
        return [
            other for other in self.terrain.lattice.graph.neighbours[vertex].tolist() if other >= 0
        ]

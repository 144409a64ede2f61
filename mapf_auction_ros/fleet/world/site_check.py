"""Check that a site is well formed for a fleet, on which the absence of deadlock rests."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np
from scipy.spatial import KDTree

from mapf_auction_ros.fleet.model.geometry import NO_BODIES
from mapf_auction_ros.fleet.model.settings import FleetSettings
from mapf_auction_ros.fleet.world.holding import HoldingSpots
from mapf_auction_ros.fleet.world.painting import cells_in
from mapf_auction_ros.fleet.world.terrain import Terrain, in_use
from mapf_auction_ros.maps.masks import NO_ZONES
from mapf_auction_ros.maps.site.reach import unreachable
from mapf_auction_ros.maps.site.rules import GUARDED, Rule
from mapf_auction_ros.maps.site.site import Place, Site, Use

ASIDE = "to where others can pass it"
MORE_ROOM = (
    "so robots may block each other: free some floor beside the ways, shrink a zone, lower margin, "
    "or use fewer robots"
)


class SiteCheck:
    def __init__(
        self, site: Site, mapped: Sequence[Terrain], robots: Mapping[str, FleetSettings]
    ) -> None:
        """`mapped` has each size's floor, rising."""
        self._site, self._robots = site, robots
        self._mapped = in_use(mapped, np.array([one.robot_radius for one in robots.values()]))
        keep_out = [zone.outline for zone in site.zones_with(Rule.KEEP_OUT).values()]
        self._allowed = [
            replace(one, mesh=None)
            .without([cells_in(one.floor.grid, outline) for outline in keep_out])
            .with_zones(NO_ZONES, site)
            for one in self._mapped
        ]
        self._sizes = {
            name: next(i for i, t in enumerate(self._mapped) if t.size >= own.robot_radius)
            for name, own in robots.items()
        }
        self._causes = [  # by size and place
            dict(
                unreachable(
                    site, one.lattice, allowed.lattice, one.size + own.reach, own.goal_tolerance
                )
            )
            for one, allowed in zip(self._mapped, self._allowed)
            for own in list(robots.values())[:1]
        ]

    def unreachable(self) -> dict[str, str]:
        """By place: which of the sizes that may use it cannot, and why."""
        found = {}
        for place in self._site.places:
            radii: dict[str, list[str]] = {}  # by cause
            for size in (one for one in self._sizes_for(place) if place in self._causes[one]):
                radius = f"{self._mapped[size].size:g} m"
                radii.setdefault(self._causes[size][place], []).append(radius)
            causes = (f"with a radius of {' or '.join(r)}, {why}" for why, r in radii.items())
            found[place.name] = "; ".join(causes)
        return {name: causes for name, causes in found.items() if causes}

    def faults(self) -> list[str]:
        """Each with its place and its cure. A place that no robot can reach is in `useless`."""
        if not self._robots or not (self._site.places or self._site.zones_with(*GUARDED)):
            return []
        return [
            *(fault for place in self._site.places for fault in self._faults_at(place)),
            *self._overlaps(),
            *self._lack_of_spots(),
        ]

    def useless(self) -> list[str]:
        causes = self.unreachable()
        places = (one for one in self._site.places if one.name in causes)
        return [
            f"place {one.name!r}: {causes[one.name]}"
            for one in places
            if all(one in self._causes[size] for size in self._sizes_for(one))
        ]

    def _sizes_for(self, place: Place) -> dict[int, str]:
        """With a robot of each. One with no name stands for all that have no size of their own."""
        names = [name for name in self._robots if place.admits(name)]
        names = names or [name for name in self._robots if not name] or list(self._robots)
        return dict(sorted((self._sizes[name], name) for name in names))

    def _faults_at(self, place: Place) -> Iterator[str]:
        users = (
            name for size, name in self._sizes_for(place).items() if place not in self._causes[size]
        )
        for name in list(users)[-1:]:  # the largest
            spots = HoldingSpots(self._allowed, NO_BODIES, name, self._robots[name])
            if place.use is Use.HOLDING and not spots.allows(place.pose.point):
                yield f"{place.name!r} is no holding spot: move it out of zones and {ASIDE}"
            elif place.use is Use.PARKING and not spots.is_passed(place.pose.point):
                yield f"a robot that parks at {place.name!r} is in the way: move that {ASIDE}"
            elif not place.use.is_for_waiting and not next(
                spots.around(place.mouth, place.mouth), None
            ):
                yield f"there is no holding spot near {place.name!r}, {MORE_ROOM}"

    def _overlaps(self) -> Iterator[str]:
        """Places on which robots would touch, unless each is for other robots than the next."""
        places = self._site.places
        radius = min(own.robot_radius for own in self._robots.values())
        for i, j in sorted(KDTree(self._site.lines[:, 2:]).query_pairs(2 * radius)):
            one, other = places[i], places[j]
            if not (one.robots and other.robots and set(one.robots).isdisjoint(other.robots)):
                yield f"{other.name!r} lies on {one.name!r}, and only one can be used at a time"

    def _lack_of_spots(self) -> Iterator[str]:
        """The largest robots choose first, and by lot, as they will not stand in rows."""
        standing, rng = NO_BODIES, np.random.default_rng(0)
        named = [one.pose.point for one in self._site.places if one.use.is_for_waiting]
        for size in reversed(range(len(self._allowed))):
            if not (names := [name for name in self._robots if self._sizes[name] == size]):
                continue
            lattice = self._allowed[size].lattice
            largest = max(names, key=lambda n: self._robots[n].robot_radius)
            spots = HoldingSpots(self._allowed, standing, largest, self._robots[largest])
            left = len(names)
            for x, y in [*named, *lattice.points[rng.permutation(lattice.main_vertices)].tolist()]:
                if left and spots.allows((x, y)):
                    standing, left = spots.occupy((x, y)), left - 1
        if len(standing) < len(self._robots):
            some = f"{len(standing)} of {len(self._robots)} robots"
            yield f"only {some} find a holding spot, {MORE_ROOM}"

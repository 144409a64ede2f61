"""Count the breaches of a site's zones, from where the robots truly are."""

import math
from collections import Counter
from collections.abc import Sequence

import numpy as np

from mapf_auction_ros.arrays import Flags, Points
from mapf_auction_ros.maps.site.rules import Rule
from mapf_auction_ros.maps.site.site import Site, Zone
from mapf_auction_ros.sim.site.equipment import Doors
from mapf_auction_ros.sim.world import World

LONGEST_STOP = 3.0  # seconds; a robot may turn on the spot in a no-stopping zone
SPEEDING = 1.05
WRONG_WAY = 0.3  # metres against the heading, in one visit


class ZoneReferee:
    def __init__(
        self, world: World, site: Site, doors: Doors, rules: Sequence[Rule] = tuple(Rule)
    ) -> None:
        from matplotlib.path import Path  # for geometry that the planner does not share

        self._world, self._doors = world, doors
        self._polygons = {
            zone: Path([*zone.outline, zone.outline[0]])
            for zone in site.zones_with(*rules).values()
        }
        self.breaches: Counter[str] = Counter()  # by zone
        self._start_afresh()

    def _start_afresh(self) -> None:
        self._robots, self._before = list(self._world.robots), self._world.positions()
        self._tallies = {zone: np.zeros(len(self._before)) for zone in self._polygons}
        self._breaching: set[tuple[str, int]] = set()

    def watch(self, duration: float, is_faulty: Sequence[bool] = ()) -> None:
        """A robot that has a fault in a no-stopping zone is excused until it has left."""
        if self._robots != list(self._world.robots):
            self._start_afresh()
        for zone, tally in self._tallies.items():
            if zone.rule is Rule.NO_STOPPING:
                tally[np.flatnonzero(is_faulty)] = -math.inf
        before, self._before = self._before, self._world.positions()
        breaching = {
            (zone.name, int(robot))
            for zone in self._polygons
            for robot in np.flatnonzero(self._breaches(zone, self._before - before, duration))
        }
        self.breaches.update(name for name, _ in breaching - self._breaching)
        self._breaching = breaching

    def _breaches(self, zone: Zone, steps: Points, duration: float) -> Flags:
        metres, tally = np.hypot(*steps.T), self._tallies[zone]
        is_in: Flags = self._polygons[zone].contains_points(self._before)
        if zone.rule is Rule.SLOW:
            return is_in & (metres > SPEEDING * zone.value * duration)
        if zone.rule is Rule.ONE_WAY:
            ahead = steps @ (np.cos(zone.value), np.sin(zone.value))
            tally[:] = is_in * np.maximum(tally - ahead, 0.0)
            return tally > WRONG_WAY
        is_in |= self._to_edges(zone) < self._world.radii()
        if zone.rule is Rule.NO_STOPPING:
            tally[:] = np.where(is_in & ((metres == 0) | np.isinf(tally)), tally + duration, 0.0)
            return tally > LONGEST_STOP
        if zone.rule is Rule.CAPACITY:
            return is_in & bool(is_in.sum() > zone.value)
        return is_in & (zone.rule is Rule.KEEP_OUT or not self._doors.is_open(zone.name))

    def _to_edges(self, zone: Zone) -> Points:
        corners = np.array(zone.outline)
        edges, offsets = np.roll(corners, -1, axis=0) - corners, self._before[:, None] - corners
        shares = ((offsets * edges).sum(axis=2) / (edges**2).sum(axis=1)).clip(0, 1)
        return np.linalg.norm(offsets - shares[..., None] * edges, axis=2).min(axis=1)  # type: ignore[no-any-return]

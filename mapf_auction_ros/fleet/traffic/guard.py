"""Decide which robots may be cleared into a guarded zone. This is what the rules rest on.

It adds no wait to those of the order but for a gate's grant, or a robot that is off its route.
"""

import numpy as np

from mapf_auction_ros.arrays import Indices
from mapf_auction_ros.fleet.model.traits import Traits
from mapf_auction_ros.fleet.traffic.capacity import limits_of
from mapf_auction_ros.fleet.traffic.clearances import ALL_OPEN, NOBODY, Entrances, Progress
from mapf_auction_ros.fleet.traffic.passages import (
    Passage,
    Passages,
    passages_of,
    standing_in,
    unfinished,
    where_clearances_may_end,
)
from mapf_auction_ros.fleet.traffic.routes import Routes
from mapf_auction_ros.maps.site.rules import GUARDED, Rule
from mapf_auction_ros.maps.site.site import Site, Zone


class Guard:
    def __init__(self, site: Site, reach: float) -> None:
        self.site, self._reach = site, reach
        self.is_needed = bool(site.zones_with(*GUARDED))
        self.open_gates: set[str] = set()
        self._limits, self._gates = limits_of(site), site.zones_with(Rule.GATE)
        self._passages: Passages = {}
        self._may_end = ALL_OPEN.may_end
        self._worked_out_for: tuple[object, object] = None, None
        self._bars: dict[int, tuple[Zone, int]] = {}  # by move: the zone, and who must leave it

    def passages(self, routes: Routes, traits: Traits) -> Passages:
        points, rank = self._worked_out_for
        if routes.rows.points is not points or routes.rows.rank is not rank:
            self._worked_out_for = routes.rows.points, routes.rows.rank
            self._passages = passages_of(self.site, routes, traits, self._reach)
            self._may_end = where_clearances_may_end(self.site, self._passages, len(routes.robot))
        return self._passages

    def strays(self, progress: Progress, traits: Traits) -> dict[int, set[int]]:
        robots = np.flatnonzero(~np.isnan(progress.stray[:, 0]))
        return standing_in(self.site, traits.at(progress.stray)[robots], robots, self._reach)

    def entrances(self, routes: Routes, progress: Progress, traits: Traits) -> Entrances:
        if not self.is_needed:
            return ALL_OPEN
        passages, may_end = self.passages(routes, traits), self._may_end
        reached, cleared = (routes.first[:-1] + at for at in (progress.reached, progress.cleared))
        strays, self._bars = self.strays(progress, traits), {}
        for zone, limit in self._limits.items():
            ahead = unfinished(passages.get(zone, []), reached)
            self._bar_when_full(self.site.zones[zone], limit, ahead, cleared, strays[zone])
        for zone, gate in self._gates.items():
            for one in passages.get(zone, ()) if gate.name not in self.open_gates else ():
                if (move := max(one.entry, int(cleared[one.robot]) + 1)) <= one.exit:
                    self._bars[move] = gate, NOBODY
        is_barred = np.zeros(len(may_end), bool)
        is_barred[list(self._bars)] = True
        return Entrances(may_end, is_barred)

    def zones_ahead(self, routes: Routes, progress: Progress) -> dict[int, tuple[Zone, int]]:
        """By robot, the zone that bars the next piece of its clearance, and who must leave it."""
        found, cleared = {}, routes.first[:-1] + progress.cleared
        for move in sorted(self._bars, reverse=True):
            robot = int(routes.robot[move])
            if not self._may_end[cleared[robot] + 1 : move].any():
                found[robot] = self._bars[move]
        return found

    def last_good_ends(self, routes: Routes, kept: Indices, cleared: Indices) -> Indices:
        """Where routes that are cut to `kept` may end. They must be those of `passages`."""
        rows = np.arange(len(routes.robot))
        latest = np.maximum.accumulate(np.where(self._may_end, rows, 0))
        return np.maximum(latest[routes.first[:-1] + kept] - routes.first[:-1], cleared)

    def _bar_when_full(
        self, zone: Zone, limit: int, ahead: list[Passage], cleared: Indices, strays: set[int]
    ) -> None:
        """Room is kept for all of a lower rank, whom this robot may have to wait for inside."""
        before = [one for one in ahead if one.entry <= cleared[one.robot]]
        for one in [one for one in ahead if one.entry > cleared[one.robot]]:
            others = sorted((p.exit_rank, p.robot) for p in before if p.robot != one.robot)
            robots = [*(robot for _, robot in others), *strays - {one.robot}]
            if len(set(robots)) >= limit:
                self._bars[one.entry] = zone, robots[0]
            before.append(one)

"""Ask for each gate when a robot's turn there is near, and release it behind the last."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from mapf_auction_ros.fleet.model.geometry import Bodies
from mapf_auction_ros.fleet.traffic.order import marks_behind
from mapf_auction_ros.fleet.traffic.passages import Passage, standing_in, unfinished
from mapf_auction_ros.fleet.traffic.traffic import Traffic
from mapf_auction_ros.maps.site.rules import Rule
from mapf_auction_ros.maps.site.site import Site, Zone

NOTICE = 5.0  # seconds before a robot is due at a gate, for the door to open
PATIENCE = 30.0  # seconds without a grant, after which routes avoid the gate
LAPSE = 2.5  # seconds after which a grant that was not repeated counts as taken back
REST = 1.0  # seconds between a release and a request, so that no old grant answers the new one
# For these seconds of one gate's wait the others are let shut: it may be interlocked with one.
GIVING_WAY = (12.0, 20.0)


@dataclass
class _Gate:
    zone: Zone
    is_requested: bool = False
    since: float = -math.inf  # when it was requested, released, or lost its grant
    granted_until: float = -math.inf
    is_overdue: bool = False


class Gates:
    """A gate is requested while any robot may be in it, and else only for a passage that waits
    for no other gate. So the first passage of the order is never locked out by a later one.
    """

    def __init__(
        self, traffic: Traffic, halt: Callable[[int, str, float], None], warn: Callable[[str], None]
    ) -> None:
        self._traffic, self._halt, self._warn = traffic, halt, warn
        self._gates: dict[str, _Gate] = {}

    @property
    def requests(self) -> dict[str, bool]:
        return {name: gate.is_requested for name, gate in self._gates.items()}

    @property
    def overdue(self) -> list[Zone]:
        return [gate.zone for gate in self._gates.values() if gate.is_overdue]

    def report(self, name: str, is_granted: bool, now: float, seconds: float = LAPSE) -> None:
        """A grant holds for so many seconds, and never beyond the request that it answers."""
        gate, open_gates = self._gates.get(name), self._traffic.guard.open_gates
        if gate and is_granted:
            gate.granted_until = now + seconds
        if not gate or not gate.is_requested or is_granted == (name in open_gates):
            return
        gate.since, gate.is_overdue = now, False
        if is_granted:
            open_gates.add(name)
        else:
            open_gates.remove(name)
            self._stop_those_outside(gate.zone, now)

    def review(self, site: Site, inherited: Bodies, now: float) -> None:
        """`inherited` is what robots may have been cleared for before a restart."""
        traffic, open_gates = self._traffic, self._traffic.guard.open_gates
        zones, old = site.zones_with(Rule.GATE), self._gates
        self._gates = {zone.name: old.get(zone.name, _Gate(zone)) for zone in zones.values()}
        open_gates.intersection_update(self._gates)
        if not zones:
            return
        held = np.vstack([traffic.held()[0], inherited])
        in_use = standing_in(site, held, np.arange(len(held)), traffic.settings.reach)
        due = self._first_due()
        awaited = [
            g for name, g in self._gates.items() if g.is_requested and name not in open_gates
        ]
        starved = [gate for gate in awaited if GIVING_WAY[0] < now - gate.since < GIVING_WAY[1]]
        for row, zone in zones.items():
            gate = self._gates[zone.name]
            if now > gate.granted_until:
                self.report(zone.name, False, now)
            gate.zone, notice = zone, NOTICE * (2 if gate.is_requested else 1)
            gives_way = bool(starved) and gate not in awaited
            is_due = due.get(zone.name, math.inf) < now + notice and not gives_way
            is_needed = gate.is_overdue or row in in_use or is_due
            if is_needed != gate.is_requested and (gate.is_requested or now - gate.since >= REST):
                gate.is_requested, gate.since = is_needed, now
                open_gates.discard(zone.name)
            is_awaited = gate.is_requested and zone.name not in open_gates
            if is_awaited and not gate.is_overdue and now - gate.since > PATIENCE:
                gate.is_overdue = True
                self._warn(f"{zone.title} is not granted, so routes avoid it: check its controller")

    def _passages(self) -> dict[str, list[Passage]]:
        """Those still to be finished, by gate."""
        traffic, guard = self._traffic, self._traffic.guard
        passages = guard.passages(traffic.routes, traffic.traits)
        reached = traffic.routes.first[:-1] + traffic.progress.reached
        gates = guard.site.zones_with(Rule.GATE).items()
        return {gate.name: unfinished(passages.get(row, []), reached) for row, gate in gates}

    def _first_due(self) -> dict[str, float]:
        """Stamps move on while a robot waits, so one that stands at a gate counts as due."""
        traffic, routes, passages = self._traffic, self._traffic.routes, self._passages()
        first, rank = routes.first[:-1], routes.rows.rank
        cleared, stops = first + traffic.progress.cleared, first + traffic.stops
        marks, due = np.zeros(len(rank), np.int64), dict[str, float]()
        for mark, name in enumerate(passages, 1):
            for one in () if name in traffic.guard.open_gates else passages[name]:
                if one.exit > cleared[one.robot]:
                    marks[one.exit] = mark
        behind = marks_behind(routes, traffic.order, marks)
        for mark, name in enumerate(passages, 1):
            for one in passages[name]:
                start = entry = max(one.entry, int(first[one.robot]) + 1)
                while (
                    entry <= one.exit
                    and start - 1 > first[one.robot]
                    and rank[start - 1] == rank[entry]
                ):
                    start -= 1  # a gate just before, which is passed in the same piece
                if start <= stops[one.robot] and behind[start] in (0, mark):
                    due[name] = min(due.get(name, math.inf), routes.rows.arrive[start - 1])
        return due

    def _stop_those_outside(self, zone: Zone, now: float) -> None:
        """One that is already in the doorway does better to drive on."""
        routes, progress = self._traffic.routes, self._traffic.progress
        for one in self._passages().get(zone.name, ()):
            entry = one.entry - routes.first[one.robot]
            if progress.reached[one.robot] < entry <= progress.cleared[one.robot]:
                self._halt(one.robot, f"{zone.title} is no longer granted", now)

"""Ask for each gate ahead of the robots that need it, and release it behind the last."""

import math
from collections.abc import Callable
from dataclasses import dataclass

from mapf_auction_ros.fleet.model.robot import Robot
from mapf_auction_ros.fleet.traffic.passages import unfinished
from mapf_auction_ros.fleet.traffic.traffic import Traffic
from mapf_auction_ros.maps.site.rules import Rule
from mapf_auction_ros.maps.site.site import Zone

NOTICE = 5.0  # seconds before a robot is due at a gate, for the door to open
PATIENCE = 30.0  # seconds without a grant, after which routes avoid the gate
LAPSE = 2.5  # seconds after which a grant that was not repeated counts as taken back
REST = 1.0  # seconds between a release and a request, so that no old grant answers the new one


@dataclass
class _Gate:
    zone: Zone
    is_requested: bool = False
    since: float = -math.inf  # when it was requested, released, or lost its grant
    granted_at: float = -math.inf
    is_overdue: bool = False


class Gates:
    def __init__(
        self,
        robots: list[Robot],
        traffic: Traffic,
        halt: Callable[[Robot, str, float], None],
        warn: Callable[[str], None],
    ) -> None:
        self._robots, self._traffic, self._halt, self._warn = robots, traffic, halt, warn
        self._gates: dict[str, _Gate] = {}

    @property
    def requests(self) -> dict[str, bool]:
        return {name: gate.is_requested for name, gate in self._gates.items()}

    @property
    def overdue(self) -> list[Zone]:
        return [gate.zone for gate in self._gates.values() if gate.is_overdue]

    def report(self, name: str, is_granted: bool, now: float) -> None:
        gate, open_gates = self._gates.get(name), self._traffic.guard.open_gates
        if gate and is_granted:
            gate.granted_at = now
        if not gate or not gate.is_requested or is_granted == (name in open_gates):
            return
        gate.since, gate.is_overdue = now, False
        if is_granted:
            open_gates.add(name)
        else:
            open_gates.remove(name)
            self._stop_those_outside(gate.zone, now)

    def review(self, now: float) -> None:
        traffic, guard = self._traffic, self._traffic.guard
        zones, old = guard.site.zones_with(Rule.GATE), self._gates
        self._gates = {zone.name: old.get(zone.name, _Gate(zone)) for zone in zones.values()}
        guard.open_gates &= self._gates.keys()
        strays = guard.strays(traffic.progress, traffic.traits) if zones else {}
        for row, zone in zones.items():
            gate = self._gates[zone.name]
            if now - gate.granted_at > LAPSE:
                self.report(zone.name, False, now)
            gate.zone, notice = zone, NOTICE * (2 if gate.is_requested else 1)
            is_needed = gate.is_overdue or row in strays or self._first_due(row) < now + notice
            if is_needed != gate.is_requested and (gate.is_requested or now - gate.since >= REST):
                gate.is_requested, gate.since = is_needed, now
                guard.open_gates.discard(zone.name)
            is_awaited = gate.is_requested and zone.name not in guard.open_gates
            if is_awaited and not gate.is_overdue and now - gate.since > PATIENCE:
                gate.is_overdue = True
                self._warn(f"{zone.title} is not granted, so routes avoid it: check its controller")

    def _first_due(self, row: int) -> float:
        traffic, routes = self._traffic, self._traffic.routes
        first, progress = routes.first[:-1], traffic.progress
        passages = traffic.guard.passages(routes, traffic.traits).get(row, [])
        return min(
            (
                # Stamps move on while a robot waits, so one at the gate counts as due.
                float(routes.rows.arrive[one.entry - 1])
                if one.entry > first[one.robot] + progress.cleared[one.robot]
                else -math.inf
                for one in unfinished(passages, first + progress.reached)
            ),
            default=math.inf,
        )

    def _stop_those_outside(self, zone: Zone, now: float) -> None:
        """One that is already in the doorway does better to drive on."""
        traffic, guard = self._traffic, self._traffic.guard
        routes, progress = traffic.routes, traffic.progress
        for row, gate in guard.site.zones_with(Rule.GATE).items():
            passages = guard.passages(routes, traffic.traits).get(row, [])
            for one in passages if gate.name == zone.name else ():
                entry = one.entry - routes.first[one.robot]
                if progress.reached[one.robot] < entry <= progress.cleared[one.robot]:
                    self._halt(self._robots[one.robot], f"{zone.title} is no longer granted", now)

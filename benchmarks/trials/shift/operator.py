"""The person on duty, who revives robots that are reported dead, and should need do no more."""

import math
from collections.abc import Callable

import numpy as np

from mapf_auction_ros.fleet.reporting.view import FleetView
from mapf_auction_ros.sim.hazards.deaths import Deaths
from mapf_auction_ros.sim.obstacles import Disc
from mapf_auction_ros.sim.rehearsal import Rehearsal
from trials.shift.demand import Demand, Request, describe

REVIVAL = (120.0, 240.0)  # seconds from the report of a death
UNNOTICED = 600.0  # seconds after which a death counts as never reported
PATIENCE = 300.0  # seconds without headway, with a way open all the while
# The states that call for a person, and for how many seconds a living robot must show them.
ALARMS = {"too_close": 10.0, "stalled": 60.0, "silent": 60.0}
DRAWS = 200


class Operator:
    def __init__(
        self,
        rehearsal: Rehearsal,
        orders: Demand,
        deaths: Deaths,
        seed: int,
        tell: Callable[[str], None],
    ) -> None:
        self.patience = PATIENCE
        self.interventions = self.unreported_deaths = 0
        self.brief_alarms = 0  # that were seen, and ended before anyone came
        self._rehearsal, self._orders, self._deaths, self._tell = rehearsal, orders, deaths, tell
        self._rng = np.random.default_rng([seed, *b"operator"])
        self._revivals: dict[str, float] = {}
        self._alarms: dict[str, float] = {}  # since when

    def look(self) -> None:
        fleet, now = self._rehearsal.fleet.view(), self._rehearsal.now
        for name, robot in fleet.robots.items():
            state = robot.status.state
            if name in self._deaths.dead:
                self._alarms.pop(name, None)
                self._attend_to_dead(name, fleet)
            elif state not in ALARMS:
                self.brief_alarms += self._alarms.pop(name, None) is not None
            elif now - self._alarms.setdefault(name, now) >= ALARMS[state]:
                self._step_in(name, f"{state} for {now - self._alarms[name]:.0f} s", fleet)
                if state == "too_close":  # moving one of the two is enough
                    self._alarms.pop(robot.status.waiting_for, None)
        for order in list(self._orders.open):
            if now - order.free_since >= self.patience:
                self._help(order, fleet)

    def _attend_to_dead(self, name: str, fleet: FleetView) -> None:
        now = self._rehearsal.now
        if name in self._revivals:
            if now >= self._revivals[name]:
                del self._revivals[name]
                self._deaths.revive(name)
        elif fleet.robots[name].status.state == "silent":
            self._revivals[name] = now + self._rng.uniform(*REVIVAL)
        elif self._deaths.dead[name] >= UNNOTICED:
            self.unreported_deaths += 1
            self._tell(f"death never reported: {self._account_of(name, fleet)}")
            self._deaths.revive(name)

    def _help(self, order: Request, fleet: FleetView) -> None:
        """First the robot is moved. If that was not enough, the goal is given up."""
        waited = self._rehearsal.now - order.free_since
        why = f"no headway to {describe(order.goal)} for {waited:.0f} s"
        self._step_in(order.goal.robot, why, fleet)
        if order.was_helped or not order.goal.robot:
            self._orders.lose(order, "given up")
        order.was_helped = True

    def _step_in(self, name: str, why: str, fleet: FleetView) -> None:
        self.interventions += 1
        self._tell(f"intervention: {why}: {self._account_of(name, fleet) if name else 'no robot'}")
        if not name:
            return
        self._alarms.pop(name, None)
        self._carry_off(name)
        for order in self._orders.open:
            if order.goal.robot == name:
                order.free_since = self._rehearsal.now

    def _carry_off(self, name: str) -> None:
        """To where no other robot is cleared to go, or can be before the fleet has heard of it."""
        world, settings = self._rehearsal.world, self._rehearsal.fleet.settings
        for x, y in self._rng.choice(world.spots, DRAWS).tolist():
            if world.has_room_for(Disc(x, y, settings.gaps.planned + settings.speed / 2)):
                world.robots[name].carry_to(x, y)
                return

    def _account_of(self, name: str, fleet: FleetView) -> str:
        world, status = self._rehearsal.world, fleet.robots[name].status
        x, y = world.robots[name].x, world.robots[name].y
        near = "".join(
            f"; {other} at ({disc.x:.2f}, {disc.y:.2f})"
            for other, disc in world.obstacles.items()
            if math.hypot(disc.x - x, disc.y - y) < 2.0
        )
        return f"{name} at ({x:.2f}, {y:.2f}) is {status.state}, {status.detail}{near}"

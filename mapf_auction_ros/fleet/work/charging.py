"""Share the chargers: the emptiest robot goes first, and idle ones top up on what is left."""

import math
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, field

from mapf_auction_ros.fleet.goals.registry import GoalRegistry
from mapf_auction_ros.fleet.model.robot import Purpose, Robot
from mapf_auction_ros.fleet.model.status import Level, Status
from mapf_auction_ros.fleet.work import places
from mapf_auction_ros.fleet.work.batteries import STALE, Battery
from mapf_auction_ros.fleet.work.travel import Travel
from mapf_auction_ros.maps.site.site import Place, Use
from mapf_auction_ros.poses import Point

TRAFFIC = 1.3  # how much longer than alone a robot is taken to drive
NO_GAIN = 300.0  # seconds on a charger with no rise, after which the robot tries another
OUT_OF_REACH = 5.0  # seconds without a route to a charger, after which it does so too
SHUNNED = 1800.0  # seconds for which it then prefers the others
WORTH_SWAPPING = 0.15  # of a battery, between a robot that is nearly flat and one that charges
TOP_UP_BELOW = 0.05  # of a battery under `battery_charged`, so that a full robot stays parked


@dataclass
class _Record:
    battery: Battery = field(default_factory=Battery)
    lowest: float = math.inf  # since it last gained on a charger
    without_gain: float = 0.0  # seconds
    shunned: dict[str, float] = field(default_factory=dict)  # chargers, and for how much longer


class Charging:
    def __init__(self, registry: GoalRegistry, travel: Travel, warn: Callable[[str], None]) -> None:
        self._registry, self._travel, self._warn = registry, travel, warn
        self._records: defaultdict[str, _Record] = defaultdict(_Record)
        self._passed_over = places.PassedOver()

    def report(self, robot: Robot, percentage: float, charge: float, capacity: float) -> None:
        self._records[robot.name].battery.read(percentage, charge, capacity)

    def share_of(self, robot: Robot) -> float | None:
        record = self._records.get(robot.name)
        return (
            record.battery.left(self._registry.traffic.settings.battery_runtime) if record else None
        )

    def can_afford(self, robot: Robot, driving: float, standing: float, end: Point) -> bool:
        """Whether so many seconds of work leave it the reserve at the charger nearest to `end`."""
        share, chargers = self.share_of(robot), self._chargers_for(robot)
        if share is None or not chargers:
            return True
        registry, settings = self._registry, self._registry.traffic.settings
        home = places.nearest(registry, self._travel, robot, places.by_distance(chargers, end), end)
        rate = self._records[robot.name].battery.rate(settings.battery_runtime)
        seconds = TRAFFIC * (driving + (home[0] if home else 0.0)) + standing
        return share - rate * seconds >= settings.battery_reserve

    def pass_time(self, seconds: float) -> None:
        for robot in self._registry.robots:
            if record := self._records.get(robot.name):
                record.battery.pass_time(seconds, bool(robot.goal and not robot.goal.outcome))
                record.shunned = {n: s - seconds for n, s in record.shunned.items() if s > seconds}
                self._note_level(robot, record, seconds)

    def review(self, robots: list[Robot], now: float) -> None:
        """`robots` may be moved."""
        settings, levels = self._registry.traffic.settings, []
        for robot in robots:
            share, trouble = self.share_of(robot), robot.trouble
            if robot.must_charge and self._has_enough(robot) and self._is_awaited(robot):
                robot.must_charge = False  # so it gives way
            if self._has_charger(robot) and places.has_yielded(self._registry, robot):
                self._registry.take_from(robot, stops=False)
            elif self._has_charger(robot) and self._is_in_vain(robot):
                self._registry.take_from(robot)
            elif self._has_charger(robot) and trouble and now - trouble.since > OUT_OF_REACH:
                self._try_another(robot, share or 0.0, now)
            if share is not None and not self._has_charger(robot) and robot.is_between_work:
                levels.append((share, robot.index, robot))
        for share, _, robot in sorted(levels):
            is_idle = robot.idle_for >= settings.park_after or _is_for(robot, Purpose.PARKING)
            if robot.must_charge or (is_idle and share < settings.battery_charged - TOP_UP_BELOW):
                self._find_charger(robot, share, now)

    def described(self, robot: Robot, status: Status) -> Status:
        record, settings = self._records.get(robot.name), self._registry.traffic.settings
        if not record or not self._chargers_for(robot):
            return status
        if (share := self.share_of(robot)) is None:
            return status.remarking("its battery_state has no usable percentage", Level.WARNING)
        if record.battery.unheard > STALE:
            remark = f"its battery has not been reported for {record.battery.unheard:.0f} s"
            status = status.remarking(remark, Level.WARNING)
        for name in record.shunned:
            status = status.remarking(f"it did not charge at {name!r}: check that", Level.ERROR)
        if self._has_charger(robot):
            if status.state == "arrived" and robot.goal and robot.goal.place:
                until = f" until {settings.battery_charged:.0%}" if robot.must_charge else ""
                return status.as_("charging", f"at {robot.goal.place.name!r}, {share:.0%}{until}")
            return status.remarking(f"its battery is at {share:.0%}")
        if not robot.must_charge:
            return status
        plan = (
            "it waits for a charger that it can reach"
            if robot.is_between_work
            else "it charges after this"
        )
        if robot.name in settings.pinned_robots:
            plan = "it is pinned, so send it to charge"
        if share < settings.battery_reserve:
            remark = f"its battery is at {share:.0%} and {plan}: see that it gets one soon"
            return status.remarking(remark, Level.ERROR)
        return status.remarking(f"its battery is at {share:.0%}, and {plan}", Level.WARNING)

    def _chargers_for(self, robot: Robot) -> list[Place]:
        return [
            one for one in self._registry.site.places_for(Use.CHARGER) if one.admits(robot.name)
        ]

    def _has_charger(self, robot: Robot) -> bool:
        return _is_for(robot, Purpose.CHARGING)

    def _note_level(self, robot: Robot, record: _Record, seconds: float) -> None:
        share, settings, goal = self.share_of(robot), self._registry.traffic.settings, robot.goal
        if share is None or share >= settings.battery_charged or not self._chargers_for(robot):
            robot.must_charge = False
        elif share < settings.battery_low:
            robot.must_charge = True
        is_on = self._has_charger(robot) and goal is not None and goal.outcome is not None
        if not is_on or share is None or share > record.lowest or share >= settings.battery_charged:
            if is_on and goal and goal.place and share is not None and share > record.lowest:
                record.shunned.pop(goal.place.name, None)
            record.lowest, record.without_gain = math.inf, 0.0
        elif record.battery.unheard <= STALE:
            record.lowest, record.without_gain = share, record.without_gain + seconds

    def _is_in_vain(self, robot: Robot) -> bool:
        goal, record = robot.goal, self._records[robot.name]
        assert goal is not None and goal.place is not None
        if record.without_gain > NO_GAIN:
            record.shunned[goal.place.name], record.without_gain = SHUNNED, 0.0
            self._warn(f"{robot.name} does not charge at {goal.place.name!r}: check that")
            return True
        return not goal.point or goal.place not in self._chargers_for(robot)

    def _try_another(self, robot: Robot, share: float, now: float) -> None:
        """A robot that must charge waits on, with its reason, if there is none."""
        assert robot.goal is not None and robot.goal.place is not None
        goal = robot.goal
        self._passed_over.add(robot, robot.goal.place, now)
        self._find_charger(robot, share, now)
        if robot.goal is goal and not robot.must_charge:
            self._registry.take_from(robot, stops=False)

    def _find_charger(self, robot: Robot, share: float, now: float) -> None:
        registry, start = self._registry, self._travel.position(robot)
        chargers = places.by_distance(self._chargers_for(robot), start)
        if not robot.must_charge or self._has_charger(robot):
            chargers = self._passed_over.without(robot, chargers, now)
        shunned = self._records[robot.name].shunned
        working = [one for one in chargers if one.name not in shunned]
        holders = {one: places.holders(registry, robot, one) for one in chargers}
        choices = [[one for one in working if not holders[one]]]
        choices.append(
            [c for c in working if all(self._yields(h, robot, share) for h in holders[c])]
        )
        if robot.must_charge and not working:  # it may only have missed the contacts
            choices.append([one for one in chargers if not holders[one]])
        for choice in choices:
            if best := places.nearest(registry, self._travel, robot, choice, start):
                for other in holders[best[1]]:
                    other.must_charge = False  # until it is next found low
                    registry.take_from(other)
                places.send(registry, robot, best[1], Purpose.CHARGING)
                return

    def _yields(self, holder: Robot, robot: Robot, share: float) -> bool:
        settings, has = self._registry.traffic.settings, self.share_of(holder)
        if self._registry.traffic.frozen[holder.index] or holder.name in settings.pinned_robots:
            return False
        if holder.goal is None:
            return True
        if has is None or not self._has_charger(holder):
            return False
        if not holder.must_charge and self._is_awaited(holder):
            return False  # who waits goes first, or one charge after another would shut it out
        if not holder.must_charge:
            return robot.must_charge or has >= settings.battery_charged
        is_swapped = share < settings.battery_reserve and has > share + WORTH_SWAPPING
        return is_swapped or (robot.must_charge and self._has_enough(holder))

    def _is_awaited(self, robot: Robot) -> bool:
        return any(r.trouble and r.trouble.wait.robot == robot.name for r in self._registry.robots)

    def _has_enough(self, robot: Robot) -> bool:
        """Whether it is half way from low to charged, and so may leave for another's sake."""
        settings = self._registry.traffic.settings
        return 2 * (self.share_of(robot) or 0.0) >= settings.battery_low + settings.battery_charged


def _is_for(robot: Robot, purpose: Purpose) -> bool:
    return robot.goal is not None and robot.goal.purpose is purpose

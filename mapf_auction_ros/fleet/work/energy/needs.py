"""Decide from each robot's battery whether it must charge, and what work it can afford."""

import math
from collections import defaultdict
from dataclasses import dataclass, field

from mapf_auction_ros.errors import Code, InputError
from mapf_auction_ros.fleet.goals.registry import GoalRegistry
from mapf_auction_ros.fleet.model.duty import Service
from mapf_auction_ros.fleet.model.robot import Condition, Purpose, Robot
from mapf_auction_ros.fleet.model.status import Level, Status
from mapf_auction_ros.fleet.work.energy.battery import STALE, Battery
from mapf_auction_ros.fleet.work.energy.contact import SLIPPED, Contact, Verdict
from mapf_auction_ros.fleet.work.energy.rota import Need, next_to_charge
from mapf_auction_ros.fleet.work.places.places import Places
from mapf_auction_ros.maps.site.reach import LEAST_SLIP
from mapf_auction_ros.maps.site.site import Place, Use
from mapf_auction_ros.poses import Point

TRAFFIC = 1.3  # how much longer than alone a robot is taken to drive
FIRST_REPORT = 30.0  # seconds for which a robot that may be nearly flat waits for it
FULL = 0.99
SPARE = 0.02  # of a battery, beyond what a job needs


@dataclass
class _Record:
    battery: Battery = field(default_factory=Battery)
    has_battery: bool = False  # it has had a level, perhaps before a restart
    awaited: float | None = None  # seconds for which its first report has been
    wanted: float = 0.0  # a level that a person or a job has it charge to
    top: float = 1.0  # the most that it held when it was last tried
    contact: Contact | None = None
    has_missed: bool = False


class Needs:
    def __init__(self, registry: GoalRegistry, places: Places) -> None:
        self._registry, self._places = registry, places
        self._records: defaultdict[str, _Record] = defaultdict(_Record)
        self._admitted: tuple[object, set[str] | None] = None, None

    def report(
        self, robot: Robot, percentage: float, charge: float, capacity: float, is_charging: bool
    ) -> None:
        record = self._records[robot.name]
        record.battery.read(percentage, charge, capacity, self._runtime)
        record.battery.says_charging = is_charging
        if not record.has_battery and record.battery.share is not None:
            record.has_battery = True
            self._registry.changes += 1

    def share_of(self, robot: Robot) -> float | None:
        return self._records[robot.name].battery.left(self._runtime)

    def has_chargers(self, robot: Robot) -> bool:
        """Whether the site has any for it, though they may be closed."""
        chargers = self._registry.site.places_for(Use.CHARGER)
        if self._admitted[0] is not chargers:
            named = {name for one in chargers for name in one.robots}
            self._admitted = chargers, None if any(not one.robots for one in chargers) else named
        return self._admitted[1] is None or robot.name in self._admitted[1]

    def chargers_for(self, robot: Robot) -> list[Place]:
        return [one for one in self._places.open_for(Use.CHARGER) if one.admits(robot.name)]

    def target(self, robot: Robot) -> float:
        return max(
            self._registry.traffic.settings.battery_charged, self._records[robot.name].wanted
        )

    def top_of(self, robot: Robot) -> float:
        return self._records[robot.name].top

    def has_enough(self, robot: Robot) -> bool:
        """Whether it is half way from low to charged, and so may leave for another's sake."""
        settings = self._registry.traffic.settings
        halfway = (settings.battery_low + settings.battery_charged) / 2
        return (self.share_of(robot) or 0.0) >= max(halfway, self._records[robot.name].wanted)

    def shortfall(self, robot: Robot, driving: float, standing: float, end: Point) -> float:
        """What it lacks to work so long, and have the reserve at the charger nearest to `end`."""
        share = self.share_of(robot)
        if share is None or not self.has_chargers(robot):
            return 0.0
        chargers = self.chargers_for(robot) or self._registry.site.places_for(Use.CHARGER)
        home = self._places.nearest(robot, chargers, end)
        seconds = TRAFFIC * (driving + (home[0] if home else 0.0)) + standing
        needed = self._records[robot.name].battery.drain(self._runtime) * seconds
        return max(needed + self._registry.traffic.settings.battery_reserve - share, 0.0)

    def could_hold(self, robot: Robot, more: float) -> bool:
        return (self.share_of(robot) or 0.0) + more <= min(self.top_of(robot), FULL)

    def top_up(self, robot: Robot, by: float) -> None:
        self.demand(robot, min((self.share_of(robot) or 0.0) + by + SPARE, FULL))

    def is_topping_up(self) -> bool:
        """Whether any robot charges for a job or a person already."""
        return any(self._records[robot.name].wanted for robot in self._registry.robots)

    def charge_now(self, robot: Robot) -> None:
        """Raises InputError."""
        if all(self._registry.objection(robot, one) for one in self.chargers_for(robot)):
            raise InputError(f"no charger is open that {robot.name} can use", Code.UNREACHABLE)
        share, charged = self.share_of(robot) or 0.0, self.target(robot)
        if share >= FULL:
            raise InputError(f"the battery of {robot.name} is full", Code.NOT_AWAITED)
        self.demand(robot, FULL if share >= charged - SPARE else charged)

    def demand(self, robot: Robot, level: float = 0.0) -> None:
        """It must charge, to this level at least."""
        robot.must_charge, self._records[robot.name].wanted = True, level
        self._registry.changes += 1

    def excuse(self, robot: Robot) -> None:
        """Until it is next found low."""
        self._registry.changes += robot.must_charge
        robot.must_charge, self._records[robot.name].wanted = False, 0.0

    def has_missed(self, robot: Robot) -> bool:
        """Whether it stands on its charger in vain."""
        return self._records[robot.name].has_missed

    def is_gaining(self, robot: Robot) -> bool:
        contact = self._records[robot.name].contact
        return contact is not None and contact.has_gained

    def pass_time(self, seconds: float) -> None:
        for robot in self._registry.robots:
            record, goal = self._records[robot.name], robot.goal
            is_on = bool(goal and goal.purpose is Purpose.CHARGING and goal.outcome)
            is_filling = is_on and robot.must_charge and self.is_gaining(robot)
            record.battery.pass_time(seconds, bool(goal and not goal.outcome), is_filling)
            if not self.has_chargers(robot):
                self.excuse(robot)
                robot.awaits_battery = False
            elif (share := self.share_of(robot)) is None:
                self._await_report(robot, record, seconds)
            else:
                robot.awaits_battery = False
                self._note_level(robot, record, share, is_on, seconds)

    def stagger(self, robots: list[Robot]) -> None:
        runtime, settings = self._runtime, self._registry.traffic.settings
        needs = [
            Need(robot, share, battery.drain(runtime), battery.fill(runtime))
            for robot in robots
            if robot.service is Service.IN and robot.name not in settings.pinned_robots
            if self.has_chargers(robot) and (share := self.share_of(robot)) is not None
            for battery in [self._records[robot.name].battery]
        ]
        robot = next_to_charge(needs, len(self._places.open_for(Use.CHARGER)), settings)
        if robot and (self.share_of(robot) or 0.0) < self.top_of(robot) - 5 * SPARE:
            self.demand(robot)

    def to_store(self, robot: Robot) -> tuple[bool, float | None]:
        record = self._records[robot.name]
        return record.has_battery, record.wanted if robot.must_charge else None

    def restore(self, robot: Robot, has_battery: bool, charges_to: float | None) -> None:
        self._records[robot.name].has_battery = has_battery
        if charges_to is not None:
            self.demand(robot, charges_to)

    def forget(self, robot: Robot) -> None:
        self.excuse(robot)
        del self._records[robot.name]

    def described(self, robot: Robot, status: Status) -> Status:
        record = self._records[robot.name]
        if robot.awaits_battery:
            return status.remarking("it takes no work until its battery has been reported")
        if record.battery.share is None and record.battery.is_heard:
            return status.remarking("its battery_state has no usable percentage", Level.WARNING)
        if record.battery.unheard > STALE:
            remark = f"its battery has not been reported for {record.battery.unheard:.0f} s"
            status = status.remarking(remark, Level.WARNING)
        if record.top < self._registry.traffic.settings.battery_charged:
            remark = f"its battery holds no more than {record.top:.0%}: have that checked"
            status = status.remarking(remark, Level.WARNING)
        return status

    @property
    def _runtime(self) -> float:
        return self._registry.traffic.settings.battery_runtime

    def _await_report(self, robot: Robot, record: _Record, seconds: float) -> None:
        if record.awaited is None and robot.seen and robot.condition is not Condition.UNSEEN:
            nearby = self._registry.site.places_near(here := (robot.seen.x, robot.seen.y), 0.5)
            chargers = (one.pose.point for one in nearby if one.use is Use.CHARGER)
            is_on = any(math.dist(here, charger) <= LEAST_SLIP for charger in chargers)
            record.awaited = 0.0 if is_on or record.has_battery else math.inf
        if record.awaited is not None:
            record.awaited += seconds
            robot.awaits_battery = record.awaited < FIRST_REPORT and not record.battery.is_heard

    def _note_level(
        self, robot: Robot, record: _Record, share: float, is_on: bool, seconds: float
    ) -> None:
        settings = self._registry.traffic.settings
        if share > record.top + SLIPPED:
            record.top = 1.0
        if share >= self.target(robot):
            self.excuse(robot)
        elif share < settings.battery_low and not robot.must_charge:
            self.demand(robot)
        if not is_on or share >= self.target(robot):
            record.contact, record.has_missed = None, False
            return
        record.contact = record.contact or Contact(record.battery)
        verdict = record.contact.follow(seconds, settings)
        record.has_missed = verdict is Verdict.MISSED
        if verdict is Verdict.FULL:
            record.top = share
            self.excuse(robot)

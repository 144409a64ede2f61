"""Share the chargers: the emptiest robot goes first, and idle ones top up on what is left."""

from collections import defaultdict
from dataclasses import dataclass, field

from mapf_auction_ros.fleet.goals.registry import GoalRegistry
from mapf_auction_ros.fleet.model.duty import Service
from mapf_auction_ros.fleet.model.robot import Goal, Purpose, Robot
from mapf_auction_ros.fleet.model.status import Level, Status
from mapf_auction_ros.fleet.work.energy.needs import Needs
from mapf_auction_ros.fleet.work.places.parking import Parking
from mapf_auction_ros.fleet.work.places.places import PassedOver, Places, own_goal
from mapf_auction_ros.maps.site.site import Place, Use
from mapf_auction_ros.poses import GoalPose

OUT_OF_REACH = 5.0  # seconds without a route to a charger, after which a robot tries another
MOST_MISSES = 2  # in a row at one charger, after which it does so too
SHUNNED = 1800.0  # seconds for which it then prefers the others
WORTH_SWAPPING = 0.15  # of a battery, between a robot that is nearly flat and one that charges
TOP_UP_BELOW = 0.05  # of a battery under `battery_charged`, so that a full robot stays parked
SEARCHES_PER_CALL = 10  # keeps a whole fleet that wants to charge from delaying clearances


@dataclass
class _Tries:
    misses: dict[str, int] = field(default_factory=dict)  # by charger
    shunned: dict[str, float] = field(default_factory=dict)  # chargers, and until when
    way_out: Goal | None = None  # from which it docks again
    next_search: float = 0.0  # after one that found no way


class Charging:
    def __init__(self, registry: GoalRegistry, places: Places, parking: Parking) -> None:
        self._registry, self._places, self._parking = registry, places, parking
        self.needs, self._passed_over = Needs(registry, places), PassedOver()
        self._tries: defaultdict[str, _Tries] = defaultdict(_Tries)
        self._now = 0.0

    def review(self, robots: list[Robot], now: float) -> None:
        """`robots` may be moved."""
        settings, needs, levels = self._registry.traffic.settings, self.needs, []
        self._now, awaited = now, self._places.awaited
        for robot in filter(needs.has_chargers, robots):
            tries, share = self._tries[robot.name], needs.share_of(robot)
            tries.shunned = {name: until for name, until in tries.shunned.items() if until > now}
            if robot.must_charge and robot.name in awaited and needs.has_enough(robot):
                needs.excuse(robot)  # so it gives way
            if robot.goal and robot.goal.place and _has_charger(robot):
                self._keep_or_leave(robot, robot.goal, robot.goal.place)
            is_backing_out = robot.goal and robot.goal is tries.way_out and not robot.goal.outcome
            if not _has_charger(robot) and not is_backing_out and robot.is_between_work:
                is_idle = robot.idle_for >= settings.park_after or _is_for(robot, Purpose.PARKING)
                enough = min(settings.battery_charged, needs.top_of(robot)) - TOP_UP_BELOW
                if robot.must_charge or (is_idle and share is not None and share < enough):
                    levels.append((share or 0.0, robot.index, robot))
        self._serve([robot for *_, robot in sorted(levels)])

    def note_miss(self, robot: Robot, place: Place) -> None:
        """It did not dock there, or stands there and is not charged."""
        if place.use is not Use.CHARGER:
            return
        tries = self._tries[robot.name]
        tries.misses[place.name] = tries.misses.get(place.name, 0) + 1
        if tries.misses[place.name] >= MOST_MISSES:
            tries.shunned[place.name] = self._now + SHUNNED
            self._registry.warn(f"{robot.name} does not charge at {place.name!r}: check that")
        else:
            self._registry.story.append(f"{robot.name} has missed {place.name!r}, and docks again")

    def described(self, robot: Robot, status: Status) -> Status:
        settings, needs = self._registry.traffic.settings, self.needs
        if not needs.has_chargers(robot) or robot.service is Service.OUT:
            return status
        status, share = needs.described(robot, status), needs.share_of(robot)
        for name in self._tries[robot.name].shunned:
            status = status.remarking(f"it did not charge at {name!r}: check that", Level.ERROR)
        level = "its level is unknown" if share is None else f"its battery is at {share:.0%}"
        if _has_charger(robot):
            if status.state != "arrived" or not robot.goal:
                return status.remarking(level)
            if share is None:
                status = status.as_("charging", f"at {robot.goal.where}")
                return status.remarking(f"{level}: cancel that when it is full", Level.WARNING)
            until = f" until {needs.target(robot):.0%}" if robot.must_charge else ""
            return status.as_("charging", f"at {robot.goal.where}, {share:.0%}{until}")
        if not robot.must_charge:
            return status
        plan = "it charges after this"
        if robot.name in settings.pinned_robots:
            plan = "it is pinned, so send it to charge"
        elif robot.goal and robot.goal is self._tries[robot.name].way_out:
            plan = "it backs out to dock again"
        elif robot.is_between_work:
            plan = "it waits for a charger that is open, and that it can reach"
        if share is not None and share < settings.battery_reserve:
            return status.remarking(f"{level} and {plan}: see that it gets one soon", Level.ERROR)
        is_low = share is not None and share < settings.battery_low
        return status.remarking(f"{level}, and {plan}", Level.WARNING if is_low else Level.OK)

    def _keep_or_leave(self, robot: Robot, goal: Goal, place: Place) -> None:
        registry, tries, trouble = self._registry, self._tries[robot.name], robot.trouble
        present = registry.site.find(place.name)
        is_open = present and present.use is Use.CHARGER and self._places.is_open(present)
        if self.needs.is_gaining(robot):
            tries.misses.pop(place.name, None)
            tries.shunned.pop(place.name, None)
        if self._places.has_yielded(robot):
            if robot.berth:
                self._passed_over.add(robot, place, self._now)
            registry.take_from(robot, stops=False)
        elif not goal.point or not is_open or (present != place and not goal.outcome):
            registry.take_from(robot)
        elif self.needs.has_missed(robot):
            self.note_miss(robot, place)
            if not self._parking.send_aside(robot):
                registry.give(robot, own_goal(GoalPose(*place.mouth, None), Purpose.PARKING))
            tries.way_out = robot.goal
        elif trouble and self._now - trouble.since > OUT_OF_REACH:
            self._passed_over.add(robot, place, self._now)
            self._find_charger(robot)
            if robot.goal is goal and not robot.must_charge:  # or it waits on, with its reason
                registry.take_from(robot, stops=False)

    def _serve(self, robots: list[Robot]) -> None:
        """They come the emptiest first, so where none is left for one, none is for its like."""
        chargers, radii = self._places.open_for(Use.CHARGER), self._registry.traffic.traits.radii
        named = {name for charger in chargers for name in charger.robots}
        left_out, searches = set(), 0
        for robot in robots:
            tries = self._tries[robot.name]
            is_special = robot.name in named or tries.shunned or self._passed_over.has(robot)
            kind = radii[robot.index], robot.must_charge, is_special and robot.name
            if kind in left_out or self._now < tries.next_search:
                continue
            if not self._find_charger(robot):
                left_out.add(kind)
            elif not _has_charger(robot):
                tries.next_search = self._now + OUT_OF_REACH
            if (searches := searches + 1) == SEARCHES_PER_CALL:
                return

    def _find_charger(self, robot: Robot) -> bool:
        """Returns whether any was to be had, though the robot may have no way to it."""
        registry, places, chargers = self._registry, self._places, self.needs.chargers_for(robot)
        if not robot.must_charge or _has_charger(robot):
            chargers = self._passed_over.without(robot, chargers, self._now)
        shunned, holders = self._tries[robot.name].shunned, places.holders(robot, chargers)
        working = [one for one in chargers if one.name not in shunned]
        choices = [
            [one for one in working if not holders[one]],
            [one for one in working if all(self._yields(h, robot) for h in holders[one])],
        ]
        if robot.must_charge and not working:
            choices.append([one for one in chargers if not holders[one]])
        for choice in choices:
            if best := places.nearest(robot, choice, places.travel.position(robot)):
                for other in holders[best[1]]:
                    self.needs.excuse(other)
                    registry.take_from(other)
                registry.give(robot, own_goal(best[1], Purpose.CHARGING))
                break
        return any(choices)

    def _yields(self, holder: Robot, robot: Robot) -> bool:
        traffic, needs = self._registry.traffic, self.needs
        settings, has, share = (
            traffic.settings,
            needs.share_of(holder),
            needs.share_of(robot) or 0.0,
        )
        is_fixed = traffic.frozen[holder.index] and not holder.berth
        if is_fixed or holder.name in settings.pinned_robots or holder.awaits_battery:
            return False
        if holder.goal is None:
            return robot.must_charge or not holder.must_charge
        if has is None or not _has_charger(holder):
            return False
        if not holder.must_charge and holder.name in self._places.awaited:
            return False  # who waits goes first, or one charge after another would shut it out
        if not holder.must_charge:
            return robot.must_charge or has >= min(settings.battery_charged, needs.top_of(holder))
        is_swapped = share < settings.battery_reserve and has > share + WORTH_SWAPPING
        return is_swapped or (share < settings.battery_low and needs.has_enough(holder))


def _has_charger(robot: Robot) -> bool:
    return _is_for(robot, Purpose.CHARGING)


def _is_for(robot: Robot, purpose: Purpose) -> bool:
    return robot.goal is not None and robot.goal.purpose is purpose

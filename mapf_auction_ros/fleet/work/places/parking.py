"""Send idle robots to park, or at least out of the places where they are in the way."""

import numpy as np

from mapf_auction_ros.fleet.goals.registry import GoalRegistry
from mapf_auction_ros.fleet.model.robot import Goal, Purpose, Robot
from mapf_auction_ros.fleet.traffic.passages import standing_in
from mapf_auction_ros.fleet.work.places.places import PassedOver, Places, own_goal
from mapf_auction_ros.fleet.world.holding import HoldingSpots
from mapf_auction_ros.fleet.world.terrain import in_use
from mapf_auction_ros.maps.site.site import Use
from mapf_auction_ros.poses import GoalPose

RETRY = 5.0  # seconds after which a robot that found no place looks again
MOVES_PER_CALL = 5  # keeps a whole idle fleet from delaying clearances


class Parking:
    def __init__(self, registry: GoalRegistry, places: Places) -> None:
        self._registry, self._places, self._passed_over = registry, places, PassedOver()
        self._next_look: dict[Robot, float] = {}  # in seconds of being idle

    def review(self, robots: list[Robot], now: float) -> None:
        """`robots` may be moved."""
        registry, settings = self._registry, self._registry.traffic.settings
        for robot in robots:
            if robot.goal and robot.goal.purpose is Purpose.PARKING:
                self._give_up_if_in_vain(robot, now)
        idle = [robot for robot in robots if robot.goal is None]
        self._next_look = {r: self._next_look[r] for r in idle if r in self._next_look}
        due = [
            r for r in idle if r.idle_for >= self._next_look.get(r, 0.0) and not r.awaits_battery
        ]
        urgent = self._in_guarded_zones(due).union(filter(self._places.has_yielded, due))
        due = [robot for robot in due if robot in urgent or robot.idle_for >= settings.park_after]
        for robot in sorted(due, key=lambda robot: robot not in urgent)[:MOVES_PER_CALL]:
            self._next_look[robot] = robot.idle_for + RETRY
            spots = self._passed_over.without(robot, self._places.open_for(Use.PARKING), now)
            free = (spot for spot, held in self._places.holders(robot, spots).items() if not held)
            if best := self._places.nearest(robot, free, self._places.travel.position(robot)):
                registry.give(robot, own_goal(best[1], Purpose.PARKING))
            else:
                self.send_aside(robot)

    def _give_up_if_in_vain(self, robot: Robot, now: float) -> None:
        """Its spot has gone or cannot be had, or another robot needed it."""
        registry, goal = self._registry, robot.goal
        assert goal is not None
        place = registry.site.find(goal.place.name) if goal.place else None
        is_gone = (
            bool(goal.outcome)
            if goal.place is None
            else not (place and place.use is Use.PARKING and self._places.is_open(place))
        )
        has_failed = robot.trouble is not None and robot.trouble.failures >= 2
        if has_failed or self._places.has_yielded(robot):
            if place:
                self._passed_over.add(robot, place, now)
            registry.take_from(robot, stops=False)
        elif is_gone or not goal.point:
            registry.take_from(robot)

    def _in_guarded_zones(self, robots: list[Robot]) -> set[Robot]:
        traffic, indices = self._registry.traffic, np.array([robot.index for robot in robots], int)
        bodies = traffic.traits.at(traffic.routes.ends)[indices]
        inside = standing_in(self._registry.site, bodies, indices, traffic.settings.reach)
        return {self._registry.robots[index] for found in inside.values() for index in found}

    def send_aside(self, robot: Robot) -> Goal | None:
        """To a holding spot. None if it is at one, or there is none."""
        registry, traffic = self._registry, self._registry.traffic
        assert registry.survey is not None
        ends = traffic.routes.ends
        aims = [r.goal.asked if r.goal else ends[r.index] for r in registry.robots]
        others = np.delete(traffic.traits.at(np.array(aims)), robot.index, axis=0)
        terrains = in_use([size.trusted for size in registry.survey.sizes], traffic.traits.radii)
        spots = HoldingSpots(terrains, others, robot.name, traffic.traits[robot.index])
        here = robot.berth.place.mouth if robot.berth else traffic.destination(robot.index)
        if not spots.allows(here) and (spot := next(spots.around(here, here, barred=None), None)):
            registry.give(robot, own_goal(GoalPose(*spot, None), Purpose.PARKING))
            return robot.goal
        return None

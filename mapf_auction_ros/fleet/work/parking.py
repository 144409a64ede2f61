"""Send idle robots to park, or at least out of the places where they are in the way."""

import math

import numpy as np

from mapf_auction_ros.fleet.goals.registry import GoalRegistry
from mapf_auction_ros.fleet.model.robot import Purpose, Robot
from mapf_auction_ros.fleet.traffic.passages import standing_in
from mapf_auction_ros.fleet.work import places
from mapf_auction_ros.fleet.work.travel import Travel
from mapf_auction_ros.maps.lattice.parking import is_easily_passed, outward
from mapf_auction_ros.maps.site.site import Use
from mapf_auction_ros.poses import GoalPose

RETRY = 5.0  # seconds after which a robot that found no place looks again
MOVES_PER_CALL = 5  # keeps a whole idle fleet from delaying clearances
MOST_VERTICES = 400  # looked at for one that others can pass


class Parking:
    def __init__(self, registry: GoalRegistry, travel: Travel) -> None:
        self._registry, self._travel = registry, travel
        self._next_look: dict[Robot, float] = {}  # in seconds of being idle

    def review(self, robots: list[Robot]) -> None:
        """`robots` may be moved."""
        registry, settings = self._registry, self._registry.traffic.settings
        for robot in robots:
            if robot.goal and robot.goal.purpose is Purpose.PARKING and self._is_in_vain(robot):
                registry.take_from(robot)
        idle = [robot for robot in robots if robot.goal is None]
        self._next_look = {r: time for r, time in self._next_look.items() if r in idle}
        due = [r for r in idle if r.idle_for >= self._next_look.get(r, 0.0)]
        urgent = self._in_the_way(due)
        due = [robot for robot in due if robot in urgent or robot.idle_for >= settings.park_after]
        for robot in sorted(due, key=lambda robot: robot not in urgent)[:MOVES_PER_CALL]:
            self._next_look[robot] = robot.idle_for + RETRY
            if not self._park(robot) and (robot in urgent or self._is_at_a_station(robot)):
                self._move_aside(robot)

    def _is_in_vain(self, robot: Robot) -> bool:
        """Its spot has gone, or another robot needs it."""
        registry, goal = self._registry, robot.goal
        assert goal is not None
        if goal.place is None:
            return bool(goal.outcome or robot.queued_behind or robot.is_stuck or not goal.point)
        place = registry.site.find(goal.place.name)
        if not place or place.use is not Use.PARKING or not goal.point or robot.queued_behind:
            return True
        return any(other.queued_behind == robot.name for other in registry.robots)

    def _in_the_way(self, robots: list[Robot]) -> set[Robot]:
        """In a guarded zone, or where another robot is bound."""
        if not robots:
            return set()
        registry, traffic = self._registry, self._registry.traffic
        indices, ends = np.array([robot.index for robot in robots]), traffic.routes.ends
        bodies = traffic.traits.at(ends)[indices]
        inside = set().union(
            *standing_in(registry.site, bodies, indices, traffic.settings.reach).values()
        )
        wanted = [r.goal.asked for r in registry.robots if r.goal and r.goal.place]
        blockers = {r.trouble.blocker for r in registry.robots if r.trouble}
        gap = traffic.traits.widest_gap
        return {
            robot
            for robot in robots
            if robot.index in inside
            or (robot.name in blockers and self._is_at_a_station(robot))
            or any(math.dist(ends[robot.index], point) < gap for point in wanted)
        }

    def _is_at_a_station(self, robot: Robot) -> bool:
        """Or on a charger, or on an approach."""
        terrain = self._registry.survey_for(robot).trusted
        lanes = terrain.footprints.approaches(self._travel.position(robot))
        return robot.is_docked or bool(lanes and lanes[0].vertex in terrain.no_rest())

    def _park(self, robot: Robot) -> bool:
        registry, start = self._registry, self._travel.position(robot)
        spots = places.by_distance(registry.site.places_for(Use.PARKING), start)
        free = (spot for spot in spots if not places.holders(registry, robot, spot))
        if best := places.nearest(registry, self._travel, robot, free, start):
            places.send(registry, robot, best[1], Purpose.PARKING)
        return best is not None

    def _move_aside(self, robot: Robot) -> None:
        registry, traffic = self._registry, self._registry.traffic
        terrain = registry.survey_for(robot).trusted
        start = self._travel.position(robot)
        if robot.is_docked and registry.site.places:
            start = places.by_distance(registry.site.places, start)[0].mouth
        graph, lanes = terrain.lattice.graph, terrain.footprints.approaches(start)
        aims = [r.goal.asked if r.goal else traffic.routes.ends[r.index] for r in registry.robots]
        taken = terrain.no_rest() | terrain.footprints.covered(traffic.traits.at(np.array(aims)))
        free = (
            v for lane in lanes[:1] for v in outward(graph.onward, lane.vertex) if v not in taken
        )
        near = [vertex for vertex, _ in zip(free, range(MOST_VERTICES))]
        if near:
            vertex = next((v for v in near if is_easily_passed(graph, v)), near[0])
            x, y = terrain.lattice.points[vertex].tolist()
            places.send(registry, robot, GoalPose(x, y, None), Purpose.PARKING)

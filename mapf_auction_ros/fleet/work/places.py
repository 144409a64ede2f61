"""Goals that the fleet gives a robot by itself, and which places are free for them."""

import math
from collections.abc import Iterable

import numpy as np

from mapf_auction_ros.fleet.goals.registry import GoalRegistry
from mapf_auction_ros.fleet.model.geometry import near
from mapf_auction_ros.fleet.model.robot import Goal, Purpose, Robot
from mapf_auction_ros.fleet.work.travel import Travel
from mapf_auction_ros.maps.site.site import Place
from mapf_auction_ros.poses import GoalPose, Point

PASSED_OVER_FOR = 60.0  # seconds
MOST_COMPARED = 8  # places, the nearest as the crow flies; each may cost a search of the lanes


def send(
    registry: GoalRegistry,
    robot: Robot,
    target: Place | GoalPose,
    purpose: Purpose,
    stay: float = math.inf,
    priority: int = 0,
    onward: Point | None = None,
) -> Goal:
    """Nobody asked for it, so it is never refused: where it has no spot, it waits."""
    x, y, yaw = target.pose if isinstance(target, Place) else target
    place = target if isinstance(target, Place) else None
    goal = Goal(
        (x, y),
        yaw,
        accepted=True,
        place=place,
        purpose=purpose,
        stay=stay,
        priority=priority,
        onward=onward,
    )
    registry.give(robot, goal)
    return goal


def has_yielded(registry: GoalRegistry, robot: Robot) -> bool:
    """Whether it has been moved off a place that it did not need, for one that does."""
    return (
        bool(robot.goal and robot.goal.point)
        and not robot.needs_plan
        and not registry.ends_at_goal(robot)
    )


class PassedOver:
    """The places that each robot has failed to get to. It tries the others first for a while."""

    def __init__(self) -> None:
        self._until: dict[tuple[str, str], float] = {}

    def add(self, robot: Robot, place: Place, now: float) -> None:
        self._until = {key: until for key, until in self._until.items() if until > now}
        self._until[robot.name, place.name] = now + PASSED_OVER_FOR

    def without(self, robot: Robot, places: Iterable[Place], now: float) -> list[Place]:
        return [one for one in places if self._until.get((robot.name, one.name), now) <= now]


def holders(registry: GoalRegistry, robot: Robot, place: Place) -> list[Robot]:
    """The other robots that are bound for the place, or will stand on it."""
    traffic, spot = registry.traffic, np.array([place.pose.point * 2])
    settings, (obstacles, owners) = traffic.traits[robot.index], traffic.obstacles()
    aims = traffic.routes.ends
    for other in registry.robots:
        if other.goal and (other.goal.point or not other.goal.outcome):
            aims[other.index] = other.goal.asked
    gaps = settings.gaps._replace(planned=settings.parking_gap)
    is_near = near(np.vstack([traffic.traits.at(aims), obstacles]), spot, gaps)
    found = set(np.r_[: len(aims), owners][is_near].tolist()) - {robot.index}
    return [registry.robots[index] for index in sorted(found)]


def nearest(
    registry: GoalRegistry, travel: Travel, robot: Robot, places: Iterable[Place], start: Point
) -> tuple[float, Place] | None:
    """Of these, which come nearest first, the one that the robot can use and reach soonest."""
    found = []
    for place in places:
        if registry.fits(robot, place):
            if (seconds := travel.seconds(robot, start, place.mouth)) < math.inf:
                found.append((seconds, place))
            if len(found) == MOST_COMPARED:
                break
    return min(found, key=lambda entry: entry[0], default=None)


def by_distance(places: Iterable[Place], point: Point) -> list[Place]:
    return sorted(places, key=lambda place: math.dist(place.pose.point, point))

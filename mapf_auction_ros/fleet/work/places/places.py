"""Which places are open, who holds them, and the goals that the fleet gives by itself."""

import math
from collections.abc import Iterable, Sequence

import numpy as np
from scipy.spatial import KDTree

from mapf_auction_ros.errors import Code, InputError
from mapf_auction_ros.fleet.goals.registry import GoalRegistry
from mapf_auction_ros.fleet.model.jobs import Stop
from mapf_auction_ros.fleet.model.robot import Goal, Purpose, Robot
from mapf_auction_ros.fleet.work.places.travel import Travel
from mapf_auction_ros.maps.site.site import Place, Use, folded
from mapf_auction_ros.poses import GoalPose, Point

PASSED_OVER_FOR = 60.0  # seconds
REMEMBERED = 10.0  # seconds
MOST_COMPARED = 8  # places, the nearest as the crow flies; each may cost a search of the lanes

Target = Place | GoalPose


class Places:
    def __init__(self, registry: GoalRegistry) -> None:
        self._registry, self.travel = registry, Travel(registry)
        self.closed: dict[str, float] = {}  # by folded name: until when, by the caller's clock
        self.awaited: set[str] = set()  # robots for which another waits
        self._objections: dict[tuple[Robot, Target], str] = {}
        self._survey, self._forgets_at = registry.survey, 0.0

    def look(self, now: float) -> None:
        """Before any question of what a robot can reach."""
        self.travel.look()
        self.awaited = {r.trouble.wait.robot for r in self._registry.robots if r.trouble}
        if self._survey is not self._registry.survey or now >= self._forgets_at:
            self._survey, self._forgets_at = self._registry.survey, now + REMEMBERED
            self._objections = {}

    def objection(self, robot: Robot, target: Target) -> str:
        """As the registry's, but remembered for a while: few robots are carried to another room."""
        if (robot, target) not in self._objections:
            self._objections[robot, target] = self._registry.objection(robot, target)
        return self._objections[robot, target]

    def close(self, name: str, until: float) -> list[str]:
        """Returns the places, which are several for a group. Raises InputError."""
        names = [place.name for place in self._members(name)]
        self.closed |= dict.fromkeys(map(folded, names), until)
        self._registry.changes += 1
        return names

    def reopen(self, name: str) -> list[str]:
        """As `close`. It need no longer be in the site."""
        names = [name] if folded(name) in self.closed else [p.name for p in self._members(name)]
        if not (names := [one for one in names if self.closed.pop(folded(one), None)]):
            raise InputError(f"{name!r} is not closed", Code.NOT_AWAITED)
        self._registry.changes += 1
        return names

    def reopen_those_due(self, time: float) -> None:
        for name in [name for name, until in self.closed.items() if until <= time]:
            self.reopen(name)
            self._registry.story.append(f"place {name!r} is open again")

    def is_open(self, place: Place) -> bool:
        return not self.closed or folded(place.name) not in self.closed

    def open_for(self, use: Use) -> list[Place]:
        return list(filter(self.is_open, self._registry.site.places_for(use)))

    def meant_by(self, stop: Stop) -> Sequence[Target]:
        """Open or not. A place that has left the site keeps the pose that it had."""
        return self._registry.site.named(stop.place) or ([stop.pose] if stop.pose else [])

    def choices(self, stop: Stop) -> list[Target]:
        return [t for t in self.meant_by(stop) if not isinstance(t, Place) or self.is_open(t)]

    def why_shut(self, stops: Iterable[Stop]) -> str:
        """If any of them has nowhere to go."""
        for stop in (stop for stop in stops if stop.place and not self.choices(stop)):
            return f"{stop.place!r} is {'closed' if self.meant_by(stop) else 'not in the site'}"
        return ""

    def holders(self, robot: Robot, places: Sequence[Place]) -> dict[Place, list[Robot]]:
        """The other robots that are bound for each place, or will stand on it."""
        robots, traffic = self._registry.robots, self._registry.traffic
        aims, (obstacles, owners) = traffic.routes.ends, traffic.obstacles()
        for other in robots:
            if other.goal and (other.goal.point or not other.goal.outcome):
                aims[other.index] = other.goal.asked
        points = np.vstack([aims, obstacles[:, :2], obstacles[:, 2:4]])
        owners = np.r_[: len(aims), owners, owners]
        is_other = np.isfinite(points[:, 0]) & (owners != robot.index)
        spots = KDTree(np.array([place.pose.point for place in places]).reshape(-1, 2))
        own, owners = traffic.traits[robot.index], owners[is_other]
        gaps = own.parking_gap - own.robot_radius + traffic.traits.radii[owners] - 1e-9
        found: list[set[int]] = [set() for _ in places]
        for owner, rows in zip(owners.tolist(), spots.query_ball_point(points[is_other], gaps)):
            for row in rows:
                found[row].add(owner)
        return {place: [robots[i] for i in sorted(held)] for place, held in zip(places, found)}

    def nearest(
        self, robot: Robot, places: Iterable[Place], start: Point
    ) -> tuple[float, Place] | None:
        """Of these, the one that the robot can use and reach soonest, with the seconds."""
        found = []
        for place in sorted(places, key=lambda place: math.dist(place.pose.point, start)):
            if not self.objection(robot, place):
                if (seconds := self.travel.seconds(robot, start, place.mouth)) < math.inf:
                    found.append((seconds, place))
                if len(found) == MOST_COMPARED:
                    break
        return min(found, key=lambda entry: entry[0], default=None)

    def has_yielded(self, robot: Robot) -> bool:
        """Whether it has been moved off a place that it did not need, for one that does."""
        if robot.berth:  # which no plan can move, so it must leave of itself
            return robot.name in self.awaited and not (robot.must_charge or robot.awaits_battery)
        is_placed = robot.goal and robot.goal.point and not robot.needs_plan
        return bool(is_placed) and not self._registry.ends_at_goal(robot)

    def _members(self, name: str) -> Sequence[Place]:
        site = self._registry.site
        return site.named(name) or [site.place(name)]


class PassedOver:
    """The places that each robot has failed to get to. It tries the others first for a while."""

    def __init__(self) -> None:
        self._until: dict[tuple[str, str], float] = {}

    def add(self, robot: Robot, place: Place, now: float) -> None:
        self._until = {key: until for key, until in self._until.items() if until > now}
        self._until[robot.name, place.name] = now + PASSED_OVER_FOR

    def has(self, robot: Robot) -> bool:
        return any(name == robot.name for name, _ in self._until)

    def without(self, robot: Robot, places: Iterable[Place], now: float) -> list[Place]:
        return [one for one in places if self._until.get((robot.name, one.name), now) <= now]


def objection_to_all(objections: Iterable[str]) -> str:
    """Of those to a stop's places: none as soon as one will do, and otherwise the last."""
    why = ""
    for why in objections:
        if not why:
            break
    return why


def own_goal(target: Target, purpose: Purpose) -> Goal:
    """Nobody asked for it, so it is never refused: where it has no spot, it waits."""
    x, y, yaw = pose_of(target)
    place = target if isinstance(target, Place) else None
    return Goal((x, y), yaw, accepted=True, place=place, purpose=purpose)


def pose_of(target: Target) -> GoalPose:
    return target.pose if isinstance(target, Place) else target


def entry_of(target: Target) -> Point:
    return target.mouth if isinstance(target, Place) else target.point

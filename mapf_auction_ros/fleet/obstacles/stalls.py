"""Find out why a robot that is cleared and alive makes no headway.

Something may stand ahead of it, it may be broken, or its pose may have frozen while it drove on.
Only trying another direction tells which.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from mapf_auction_ros.arrays import Points
from mapf_auction_ros.fleet.model.robot import Condition, Robot
from mapf_auction_ros.fleet.obstacles.suspicions import Suspicion, Suspicions
from mapf_auction_ros.fleet.tracking.supervisor import Supervisor
from mapf_auction_ros.fleet.traffic.traffic import Traffic
from mapf_auction_ros.fleet.world.notes import Disc, Survey
from mapf_auction_ros.fleet.world.terrain import Terrain
from mapf_auction_ros.motion.blind_driving import NUDGES, blind_distance
from mapf_auction_ros.poses import Point, angle_between

FACING = 0.8  # radians within which a robot faces its way
TURNED = 0.3
MOST_TRIES = 4
GUESS = 0.4  # metres: the radius of a disc as wide as a pallet
DIRECTIONS = 12
LEAST_HEADWAY = 0.15  # metres
RETRY, LONGEST_RETRY = 15.0, 120.0  # seconds between the tries of a robot that seems broken
TOLD_SHARE = 0.6  # of `stall_timeout`, for a robot whose controller says that something is ahead


@dataclass
class _Hindrance:
    """What one robot has tried from one spot."""

    spot: Point
    yaw: float  # at its latest try
    headings: list[float] = field(default_factory=list)
    unproven: list[float] = field(default_factory=list)  # it did not even face these
    planted: list[Suspicion] = field(default_factory=list)
    blind_way: Suspicion | None = None
    has_backed_out: bool = False
    retry_delay: float = RETRY
    retry_at: float = math.inf


class StallDiagnosis:
    def __init__(
        self,
        traffic: Traffic,
        supervisor: Supervisor,
        suspicions: Suspicions,
        warn: Callable[[str], None],
    ) -> None:
        self._traffic, self._supervisor = traffic, supervisor
        self._suspicions, self._warn = suspicions, warn
        self._hindrances: dict[Robot, _Hindrance] = {}
        self._collisions: dict[Robot, float] = {}

    def note_collision_ahead(self, robot: Robot, now: float) -> None:
        self._collisions[robot] = now

    def review(self, robots: list[Robot], survey: Survey, now: float) -> None:
        for robot, hindrance in list(self._hindrances.items()):
            seen = robot.seen
            if robot not in robots or not seen:
                self._forget(robot)
            elif math.dist(hindrance.spot, (seen.x, seen.y)) > self._headway:
                for heading in hindrance.unproven:
                    self._suspect(robot, hindrance.spot, heading, now)
                self._forget(robot)
            else:
                terrain = survey.fitting(self._traffic.traits.radii[robot.index]).allowed
                self._follow_up(robot, hindrance, terrain, now)
        patience = self._traffic.settings.stall_timeout
        self._collisions = {r: t for r, t in self._collisions.items() if now - t < patience}
        for robot in robots:
            if not robot.is_broken and (
                robot.condition is Condition.STALLED or self._has_given_up(robot, now)
            ):
                self._try_elsewhere(robot, now)

    @property
    def _headway(self) -> float:
        return max(LEAST_HEADWAY, 4 * self._traffic.settings.reach)

    def _has_given_up(self, robot: Robot, now: float) -> bool:
        if robot not in self._collisions or robot.condition is not Condition.TRACKED:
            return False
        assert robot.seen is not None
        stood = now - max(robot.seen.still_since, robot.cleared_at)
        is_cleared = self._traffic.is_cleared_to_move(robot.index)
        return is_cleared and stood > TOLD_SHARE * self._traffic.settings.stall_timeout

    def _try_elsewhere(self, robot: Robot, now: float) -> None:
        seen = robot.seen
        assert seen is not None
        spot, is_told = (seen.x, seen.y), self._collisions.pop(robot, None) is not None
        hindrance = self._hindrances.setdefault(robot, _Hindrance(spot, seen.yaw))
        heading, tried = self._heading_of(robot.index, spot), hindrance.headings
        is_facing = is_told or angle_between(heading, seen.yaw) < FACING
        # A robot that need not turn to drive is known by failing both ways.
        cannot_turn = (
            (not is_facing or hindrance.unproven)
            and angle_between(seen.yaw, hindrance.yaw) < TURNED
            and any(angle_between(heading, other) > FACING for other in tried)
        )
        tried.append(heading)
        hindrance.yaw = seen.yaw
        has_turned_back = any(angle_between(tried[0], other) > math.pi / 2 for other in tried)
        if is_facing and robot.has_driver and not hindrance.blind_way:
            hindrance.blind_way = self._block_blind_way(robot, spot, heading, now)
        if cannot_turn or not robot.has_driver or (len(tried) >= MOST_TRIES and has_turned_back):
            self._give_up(robot, hindrance, now)
            return
        if is_facing:
            hindrance.planted += self._suspect(robot, spot, heading, now)
        else:
            hindrance.unproven.append(heading)
        hindrance.has_backed_out = False
        self._supervisor.halt(robot, "it makes no headway, and is to try another way", now)

    def _give_up(self, robot: Robot, hindrance: _Hindrance, now: float) -> None:
        for suspicion in hindrance.planted:
            self._suspicions.lift(suspicion)
        hindrance.planted, hindrance.unproven, hindrance.retry_at = [], [], now + RETRY
        robot.is_broken = hindrance.has_backed_out = True
        self._supervisor.impatient.add(robot.name)
        self._warn(f"{robot.name} is stalled: {robot.why_stalled}")

    def _follow_up(self, robot: Robot, hindrance: _Hindrance, terrain: Terrain, now: float) -> None:
        """Have it back out if planning alone would not show whether it can move."""
        if now >= hindrance.retry_at:
            hindrance.retry_delay = min(2 * hindrance.retry_delay, LONGEST_RETRY)
            hindrance.retry_at, hindrance.has_backed_out = now + hindrance.retry_delay, False
            if robot.condition is Condition.STALLED:
                hindrance.headings = hindrance.headings[-MOST_TRIES:]
                hindrance.headings.append(self._heading_of(robot.index, hindrance.spot))
                self._supervisor.halt(robot, "it is to try another direction", now)
        has_no_plans = hindrance.blind_way and not (robot.goal and robot.needs_plan)
        is_at_a_loss = hindrance.unproven or len(hindrance.headings) > 1 or robot.trouble
        is_standing = (
            robot.condition is Condition.TRACKED and not self._traffic.routes.last[robot.index]
        )
        if (is_at_a_loss or has_no_plans) and is_standing and not hindrance.has_backed_out:
            hindrance.has_backed_out = True
            robot.ways_out = self._steps_back(robot.index, hindrance.headings, terrain)

    def _forget(self, robot: Robot) -> None:
        if blind_way := self._hindrances.pop(robot).blind_way:
            self._suspicions.lift(blind_way)
        robot.is_broken = False
        self._supervisor.impatient.discard(robot.name)

    def _heading_of(self, index: int, spot: Point) -> float:
        """Toward the first waypoint that is not right beside it."""
        offsets = self._traffic.clearance(index)[1:] - spot
        dx, dy = next((d for d in offsets if math.hypot(*d) > self._headway), offsets[-1])
        return math.atan2(dy, dx)

    def _steps_back(self, index: int, tried: list[float], terrain: Terrain) -> list[Points]:
        """Short moves, those least like what it has tried first."""
        start, floor = self._traffic.routes.ends[index], terrain.floor
        angles = sorted(
            (tried[-1] + math.tau * i / DIRECTIONS for i in range(1, DIRECTIONS)),
            key=lambda angle: -min(angle_between(angle, other) for other in tried),
        )
        step = self._headway + max(LEAST_HEADWAY, self._traffic.settings.reach)
        ends = start + step * np.c_[np.cos(angles), np.sin(angles)]
        wanted = min(floor.radius + self._traffic.settings.reach, float(floor.clearance_at(start)))
        return list(ends[floor.clearance_at(ends) >= wanted, None])

    def _block_blind_way(self, robot: Robot, spot: Point, heading: float, now: float) -> Suspicion:
        """It begins clear of the robot, which must be free to leave. Its gap covers the rest."""
        settings = self._traffic.traits[robot.index]
        radius = settings.robot_radius + NUDGES
        first = settings.floor_radius + radius + min(settings.margin / 2, GUESS / 4)
        last = max(blind_distance(settings.limits), first)
        metres = np.linspace(first, last, math.ceil((last - first) / radius) + 1)
        core = spot + np.outer(metres, [math.cos(heading), math.sin(heading)])
        return self._suspicions.add_blind_way(robot.name, core, radius, now)

    def _suspect(self, robot: Robot, spot: Point, heading: float, now: float) -> list[Suspicion]:
        """Returns the suspicion if it is a new one."""
        settings = self._traffic.traits[robot.index]
        ahead = np.array([math.cos(heading), math.sin(heading)])
        edge, size = settings.floor_radius + settings.margin / 2, max(GUESS, settings.robot_radius)
        small = settings.robot_radius / 3
        core = spot + (edge + small) * ahead
        self._suspicions.end_tests(robot.name)
        if robot.goal:
            robot.goal.obstructions += 1
            robot.goal.obstructed_near = float(core[0]), float(core[1])
        for old in self._suspicions.all:
            was_met = not old.is_seen and not old.may_be_finder
            if was_met and old.distance_to(core) < settings.robot_radius / 2:
                self._suspicions.confirm(old, now)
                return []
        x, y = (spot + (edge + size) * ahead).tolist()
        guess = Disc(x, y, size)
        suspicion = self._suspicions.add(robot.name, core[None], small, guess, now)
        suspicion.stop = spot
        return [suspicion]

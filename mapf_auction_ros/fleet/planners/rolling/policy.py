"""When to plan in a rolling window rather than by whole paths."""

import math

from mapf_auction_ros.fleet.model.robot import Robot
from mapf_auction_ros.fleet.model.settings import FleetSettings
from mapf_auction_ros.fleet.planners.rolling.headings import turn_cost
from mapf_auction_ros.fleet.planners.snapshot import Snapshot
from mapf_auction_ros.maps.lattice.lattice import Lattice
from mapf_auction_ros.planning.rolling.planner import RollingPlanner
from mapf_auction_ros.poses import Point

CROWD = 50  # robots
CROWDED_SHARE = 0.08  # of the vertices
SHORTEST_PERIOD = 0.2  # seconds between rounds
PERIOD_PER_ROBOT = 0.001  # at least, so that a large crowd's rounds leave time for its poses
PATIENCE = 50  # steps without getting nearer to its goal, after which a robot needs a whole path
STRANDED_PATIENCE = 10  # the same, if no window can help it
SUSPENSION = 100  # steps
SLIGHT_TURN = 0.3  # steps; a quicker one is not worth a step of the window


class RollingPolicy:
    """A window moves a crowd best, but solves no puzzles: for those it hands back for a while."""

    def __init__(self, robots: list[Robot]) -> None:
        self.robots = robots
        self._planner: RollingPlanner | None = None
        self._made_for: tuple[Lattice, str, float] | None = None
        self._last_round = self._suspended_until = -math.inf
        self._lingering: dict[str, tuple[Point, int, float]] = {}  # goal, fewest steps, since
        self._stranded: dict[str, float] = {}  # since

    def is_suspended(self, now: float) -> bool:
        return now < self._suspended_until

    def is_wanted(self, settings: FleetSettings, lattice: Lattice) -> bool:
        if settings.planning == "whole" or settings.has_own_auctioneer:
            return False
        crowd = max(CROWD, CROWDED_SHARE * lattice.graph.free.sum())
        return bool(settings.planning == "rolling" or len(self.robots) >= crowd)

    def is_due(
        self, settings: FleetSettings, lattice: Lattice, waiting: list[Robot], now: float
    ) -> bool:
        """Twice a step, and sooner for a new goal."""
        has_news = any(r.tail is None and r.name not in self._stranded for r in waiting)
        period = 0.0 if has_news else lattice.spacing / settings.speed / 2
        if now - self._last_round < max(SHORTEST_PERIOD, PERIOD_PER_ROBOT * len(waiting), period):
            return False
        self._last_round = now
        return True

    def planner(self, settings: FleetSettings, lattice: Lattice) -> RollingPlanner:
        each = [turn_cost(settings.of(robot.name).limits, lattice.pitch) for robot in self.robots]
        turn = round(sum(each) / max(len(each), 1), 1)
        turn = turn if turn >= SLIGHT_TURN else 0.0
        if self._planner is None or self._made_for != (lattice, settings.auctioneer, turn):
            self._made_for = lattice, settings.auctioneer, turn
            self._planner = RollingPlanner(
                lattice.graph,
                seed=settings.seed,
                rotations=False,
                auctioneer=settings.auctioneer,
                turn=turn,
            )
        return self._planner

    def note_progress(self, snapshot: Snapshot, stranded: set[int], now: float) -> None:
        step = snapshot.footprints.lattice.spacing / snapshot.settings.speed
        lingering = {}
        for robot in self.robots:
            if robot.tail is not None and robot.index in snapshot.goals:
                goal, left = snapshot.goals[robot.index], len(robot.tail)
                record = self._lingering.get(robot.name)
                is_headway = not record or record[0] != goal or left < record[1]
                lingering[robot.name] = record if record and not is_headway else (goal, left, now)
        self._lingering = lingering
        names = (snapshot.names[robot] for robot in stranded)
        self._stranded = {name: self._stranded.get(name, now) for name in names}
        # Whole paths slow the crowd for the sake of one robot, so a larger one is more patient.
        stretch = step * max(len(lingering) / CROWD, 1.0)
        has_lingered = any(now - since > PATIENCE * stretch for _, _, since in lingering.values())
        stranded_for = now - min(self._stranded.values(), default=now)
        if has_lingered or stranded_for > STRANDED_PATIENCE * stretch:
            self._lingering, self._stranded = {}, {}
            self._suspended_until = now + SUSPENSION * step

"""Choose the next round of planning, and take over its result."""

import math
from dataclasses import dataclass

import numpy as np

from mapf_auction_ros.arrays import Indices
from mapf_auction_ros.fleet.model.robot import Condition, Robot, Trouble
from mapf_auction_ros.fleet.model.traits import LOOKAHEAD, SPEED
from mapf_auction_ros.fleet.planners.approach_round import ApproachRound
from mapf_auction_ros.fleet.planners.escape_round import EscapeRound
from mapf_auction_ros.fleet.planners.free.round import FreeRound, ReauctionRound
from mapf_auction_ros.fleet.planners.lanes.refresh_round import RefreshRound, long_waits
from mapf_auction_ros.fleet.planners.lanes.whole_round import WholeRound
from mapf_auction_ros.fleet.planners.rolling.policy import RollingPolicy
from mapf_auction_ros.fleet.planners.rolling.round import RollingRound
from mapf_auction_ros.fleet.planners.snapshot import Failure, Result, Revision, Snapshot
from mapf_auction_ros.fleet.traffic.order import committed
from mapf_auction_ros.fleet.traffic.schedule import LEAD
from mapf_auction_ros.fleet.traffic.traffic import Traffic
from mapf_auction_ros.fleet.world.notes import Survey
from mapf_auction_ros.fleet.world.terrain import Terrain

Round = WholeRound | RollingRound | ReauctionRound | EscapeRound | ApproachRound
Refresh = RefreshRound | ReauctionRound

QUICK_BUDGET = 0.05  # seconds, and per bidder:
BUDGET_PER_BIDDER = 0.004
LARGE_FLEET = 200  # robots, beyond which a bid takes longer and longer
MOST_FREE_BIDDERS = 12  # in one round, so that the first paths need not wait for the last
RETRY_DELAYS = (0.3, 0.6, 1.2, 2.4)
BARRED_DELAY = 10.0
RETRY_DUTY = 20  # a round that ran out of time is tried again after this many times its budget
YIELDS = 5  # times running that a long round gives way to new goals
REFRESH_PERIOD = 0.35
BUSY_FLEET = 60  # robots for each further period, so that re-auctions leave the core to new goals
THROUGH = 0.7  # share of its top speed at which a bid takes a robot to pass a waypoint
MOST_VAIN = 10  # each refresh in a row that gained nothing puts the next off by another period


@dataclass
class _Running:
    round: Round
    revision: int
    expiry: float  # when the first robot that follows its stamps will pass its cut


class RoundScheduler:
    def __init__(self, robots: list[Robot], traffic: Traffic) -> None:
        self.robots, self.traffic = robots, traffic
        self.rolling = RollingPolicy(robots)
        self._running: _Running | None = None
        self._escaping: set[Robot] = set()
        self._rounds = self._yields = self._vain_refreshes = 0
        self._refreshed = -math.inf
        self._allowance = 0.0  # beyond the budget, for a machine that has been too slow

    @property
    def is_busy(self) -> bool:
        return self._running is not None

    def is_rolling(self, survey: Survey, now: float) -> bool:
        if self.traffic.guard.is_needed:  # a window may end anywhere
            return False
        smallest = survey.fitting(self.traffic.traits.radii.min(initial=math.inf))
        return self.rolling.is_on(self.traffic.settings, smallest.mapped.lattice, now)

    def is_planning_for(self, robots: list[int]) -> bool:
        return self._running is not None and not set(robots).isdisjoint(self._running.round.bidders)

    def start(self, survey: Survey, now: float) -> Round | None:
        """The round to run next, if any. Clearances stop at its cut until it is finished.

        One that is handed out while another runs replaces it: drop the other's result.
        """
        terrains, waiting = [one.trusted for one in survey.sizes], self._waiting()
        docking = [robot for robot in waiting if _is_docking(robot)]
        waiting = [robot for robot in waiting if robot not in docking]
        round_: Round | None
        if self._running:
            if not any(robot.trouble is None for robot in waiting) or not self._gives_way():
                return None
            round_ = self._whole_round(waiting, terrains, now)
        elif robot := next((r for r in self.robots if r.ways_out), None):
            round_ = self._escape_round(robot, [one.mapped for one in survey.sizes], now)
        elif robot := next(
            (r for r in docking if not r.trouble or r.trouble.retry_at <= now), None
        ):
            snapshot = self._snapshot(terrains, QUICK_BUDGET, now)
            round_ = ApproachRound(snapshot, QUICK_BUDGET, robot.index)
        elif self.is_rolling(survey, now):
            round_ = self._rolling_round(waiting, terrains, now) if waiting else None
        else:
            round_ = self._whole_round(waiting, terrains, now) or self._refresh_round(terrains, now)
        if round_:
            departures = round_.snapshot.routes.rows.depart[round_.snapshot.cut_rows]
            horizon = self._horizon(round_.budget, now)
            expiry = departures[departures >= horizon].min(initial=math.inf)
            self._running = _Running(round_, self.traffic.revision, expiry)
            self.traffic.limit = round_.snapshot.cut
        return round_

    def finish(self, result: Result, now: float) -> Revision | None:
        """Put a result in force, unless the fleet has changed or moved on since its round began."""
        assert self._running is not None
        running, self._running, self.traffic.limit = self._running, None, None
        round_, revision = running.round, result.revision
        if running.revision != self.traffic.revision:
            return None
        if _can_wait(round_):
            self._yields = 0
        if isinstance(round_, Refresh):
            self._vain_refreshes = 0 if revision else min(self._vain_refreshes + 1, MOST_VAIN)
        elif revision and isinstance(round_, FreeRound):  # a new route is a new chance
            self._vain_refreshes //= 2
        if revision and now + LEAD / 2 > running.expiry:
            self._allowance = 2 * self._allowance + QUICK_BUDGET
            return None
        self._allowance *= 0.9
        if revision:
            self.traffic.adopt(revision.routes, revision.order, revision.dropped)
            for index in revision.changed:  # a robot that has asked for a path hears first
                robot = self.robots[index]
                due = -math.inf if robot.needs_plan and robot.tail is None else now - LEAD
                self.traffic.stale_paths[index] = min(due, self.traffic.stale_paths.get(index, due))
            self._note_routes(round_, revision)
        if isinstance(round_, RollingRound):
            self.rolling.note_progress(round_.snapshot, round_.stranded, now)
        elif isinstance(round_, EscapeRound):
            self._escaping.update(self.robots[index] for index in round_.bidders if revision)
        elif not isinstance(round_, Refresh):
            self._note_failures(round_, result.failures, now)
        return revision

    def abandon(self) -> None:
        if self._running:
            self._running.round.abandoned = True

    def retry_soon(self, now: float) -> None:
        for robot in self.robots:
            if robot.trouble:
                robot.trouble.retry_at = min(robot.trouble.retry_at, now + RETRY_DELAYS[0])

    def _waiting(self) -> list[Robot]:
        """A robot on its way out is left alone until it is cleared for all of that."""
        if self._escaping:
            is_under_way = self.traffic.progress.cleared < self.traffic.routes.last
            self._escaping = {
                r for r in self.robots if r in self._escaping and is_under_way[r.index]
            }
        return [
            robot
            for robot in self.robots
            if robot.needs_plan
            and robot.condition is Condition.TRACKED
            and robot not in self._escaping
        ]

    def _escape_round(
        self, robot: Robot, terrains: list[Terrain], now: float
    ) -> EscapeRound | None:
        ways, robot.ways_out = robot.ways_out, []
        if robot.condition is not Condition.TRACKED:
            return None
        return EscapeRound(
            self._snapshot(terrains, QUICK_BUDGET, now), QUICK_BUDGET, robot.index, ways
        )

    def _horizon(self, budget: float, now: float) -> float:
        return now + budget + self._allowance + LEAD

    def _rolling_round(
        self, waiting: list[Robot], terrains: list[Terrain], now: float
    ) -> RollingRound | None:
        settings, largest = self.traffic.settings, self.traffic.traits.radii.max()
        shared = next(one for one in terrains if one.size >= largest)
        if not self.rolling.is_due(settings, shared.lattice, waiting, now):
            return None
        budget, planner = self._budget(0), self.rolling.planner(settings, shared.lattice)
        # A window's steps are in time only if all robots come to their cuts at about the same time.
        table = self.traffic.traits.table
        cleared_for = float((table[:, LOOKAHEAD] / table[:, SPEED]).min())
        snapshot = self._snapshot(terrains, max(budget, cleared_for - LEAD), now).on(shared)
        return RollingRound(snapshot, planner, budget, {robot.index for robot in waiting})

    def _whole_round(
        self, waiting: list[Robot], terrains: list[Terrain], now: float
    ) -> WholeRound | None:
        """New goals go together. A robot that has failed goes alone, so that it fails no other."""
        bidders = [robot.index for robot in waiting if robot.trouble is None]
        if terrains[0].mesh:
            bidders = sorted(bidders, key=self._turn_of)[:MOST_FREE_BIDDERS]
        budget = self._budget(len(bidders))
        if not bidders:
            due = [(r.trouble.retry_at, r.index, r.trouble.budget) for r in waiting if r.trouble]
            if not due or min(due)[0] > now:
                return None
            bidders, budget = [min(due)[1]], min(min(due)[2], self.traffic.settings.time_limit)
        kind = FreeRound if terrains[0].mesh else WholeRound
        return kind(self._snapshot(terrains, budget, now), bidders, budget)

    def _turn_of(self, index: int) -> int:
        goal = self.robots[index].goal
        return goal.number if goal else 0

    def _refresh_round(self, terrains: list[Terrain], now: float) -> Refresh | None:
        periods = (
            1 + self._vain_refreshes + (len(self.robots) / BUSY_FLEET if terrains[0].mesh else 0)
        )
        if now - self._refreshed < REFRESH_PERIOD * periods:
            return None
        self._refreshed, budget = now, self._budget(0)
        if terrains[0].mesh:
            if (self.traffic.progress.cleared == self.traffic.routes.last).all():
                return None
            return ReauctionRound(self._snapshot(terrains, budget, now), budget)
        if not len(long_waits(self.traffic.routes, self.traffic.settings, now)[0]):
            return None
        return RefreshRound(self._snapshot(terrains, budget, now), budget)

    def _budget(self, bidders: int) -> float:
        per_bidder = BUDGET_PER_BIDDER * max(len(self.robots) / LARGE_FLEET, 1.0)
        return min(QUICK_BUDGET + per_bidder * bidders, self.traffic.settings.time_limit)

    def _gives_way(self) -> bool:
        """New goals do not wait for a refresh or a long retry, unless that would starve it."""
        if not self._running or self._yields >= YIELDS or not _can_wait(self._running.round):
            return False
        self.abandon()
        self._yields += 1
        return True

    def _snapshot(self, terrains: list[Terrain], seconds: float, now: float) -> Snapshot:
        """Routes stand as they are for that long."""
        traffic, progress = self.traffic, self.traffic.progress
        routes = traffic.routes
        yaw, arrive = routes.rows.yaw.copy(), routes.rows.arrive.copy()
        for index in np.flatnonzero(progress.reached == routes.last):
            # A robot at rest starts from the heading that it has, and no sooner than now.
            end, seen = routes.first[index + 1] - 1, self.robots[index].seen
            if seen and arrive[end] < now:
                yaw[end], arrive[end] = seen.yaw, now
        speed = routes.rows.speed.copy()
        for robot in self.robots:
            if robot.needs_plan and robot.goal and robot.goal.cleared_via:
                speed[routes.first[robot.index + 1] - 1] = (
                    THROUGH * traffic.traits[robot.index].speed
                )
        self._rounds += 1
        open_goals = sorted(
            (r.goal.number, r.index, r.goal.waited)
            for r in self.robots
            if r.goal and not r.goal.outcome
        )
        return Snapshot(
            traffic.settings,
            traffic.traits,
            terrains[0],
            tuple(terrains),
            [robot.name for robot in self.robots],
            routes.with_columns(yaw=yaw, arrive=arrive, speed=speed),
            traffic.order,
            progress.reached.copy(),
            committed(routes, traffic.order, progress.cleared, self._horizon(seconds, now)),
            traffic.frozen.copy(),
            *traffic.obstacles(),
            {r.index: r.goal.point for r in self.robots if r.goal and r.goal.point},
            {robot.index for robot in self.robots if robot.queued_behind},
            now,
            traffic.settings.seed + self._rounds,
            {index: waited for _, index, waited in open_goals},
            frozenset(robot.index for robot in self.robots if robot.is_spared),
        )

    def _is_still_wanted(self, snapshot: Snapshot, robot: Robot) -> bool:
        goal = robot.goal.point if robot.goal else None
        is_queued = robot.index in snapshot.queued
        return goal == snapshot.goals.get(robot.index) and bool(robot.queued_behind) == is_queued

    def _note_routes(self, round_: Round, revision: Revision) -> None:
        snapshot, ends = round_.snapshot, revision.routes.ends
        for index in revision.changed:
            robot = self.robots[index]
            robot.tail = revision.tails.get(index)
            if not robot.goal or not robot.goal.point:
                continue
            if not self._is_still_wanted(snapshot, robot):
                robot.needs_plan = True
            elif not robot.queued_behind:
                robot.needs_plan = not snapshot.is_at_goal(index, ends[index])
            elif index in round_.bidders:
                robot.needs_plan = isinstance(round_, RollingRound)
            if not robot.needs_plan:
                robot.trouble = None

    def _note_failures(
        self, round_: WholeRound | ApproachRound, failures: dict[int, Failure], now: float
    ) -> None:
        stop, was_alone = self.traffic.routes.last, len(round_.bidders) == 1
        for index in round_.bidders:
            robot = self.robots[index]
            if not self._is_still_wanted(round_.snapshot, robot):
                continue
            if not robot.needs_plan and index not in failures:
                continue
            failure = failures.get(index, Failure("another robot stands too near its goal"))
            count = (robot.trouble.failures if robot.trouble else 0) + was_alone
            delay = RETRY_DELAYS[min(count, len(RETRY_DELAYS)) - 1] if was_alone else 0.0
            if robot.barrier:  # only a new survey can help, and that brings a retry
                delay = BARRED_DELAY
            budget = QUICK_BUDGET
            if failure.out_of_time and was_alone:
                budget, delay = 4 * round_.budget, max(delay, RETRY_DUTY * round_.budget)
            robot.needs_plan = True
            if robot.tail is not None:
                robot.tail = None
                self.traffic.announce(index)
            robot.trouble = Trouble(failure.reason, failure.blocker, count, now + delay, budget)
            if was_alone and count == 1 and index in failures:
                stop[index] = self.traffic.progress.cleared[index]  # it led to its last goal
        if (stop < self.traffic.routes.last).any():
            self.cut_back(stop)

    def cut_back(self, stop: Indices | None = None) -> None:
        """Shorten the routes as `Traffic.cut_back` does, and plan the robots concerned again."""
        for index in self.traffic.cut_back(stop):
            robot = self.robots[index]
            robot.tail = None
            robot.needs_plan = bool(robot.goal and robot.goal.point)


def _is_docking(robot: Robot) -> bool:
    return robot.goal is not None and robot.goal.is_straight


def _can_wait(round_: Round) -> bool:
    is_long_retry = len(round_.bidders) == 1 and round_.budget > 2 * QUICK_BUDGET
    return isinstance(round_, Refresh) or is_long_retry

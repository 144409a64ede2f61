"""Choose the next round of planning, and take over its result."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.spatial import KDTree

from mapf_auction_ros.arrays import Indices
from mapf_auction_ros.fleet.model.robot import Condition, Robot, Trouble
from mapf_auction_ros.fleet.model.status import Cause, Wait
from mapf_auction_ros.fleet.model.traits import LOOKAHEAD, SPEED
from mapf_auction_ros.fleet.planners.escape_round import EscapeRound
from mapf_auction_ros.fleet.planners.free.round import GoalRound, ReauctionRound
from mapf_auction_ros.fleet.planners.lanes.refresh_round import RefreshRound, long_waits
from mapf_auction_ros.fleet.planners.rolling.policy import RollingPolicy
from mapf_auction_ros.fleet.planners.rolling.round import RollingRound
from mapf_auction_ros.fleet.planners.round import NO_ROOM, Result, Round
from mapf_auction_ros.fleet.planners.snapshot import Hold, Revision, Snapshot
from mapf_auction_ros.fleet.snapshots import snapshot_of
from mapf_auction_ros.fleet.traffic.schedule import LEAD
from mapf_auction_ros.fleet.traffic.traffic import Traffic
from mapf_auction_ros.fleet.world.notes import Survey
from mapf_auction_ros.fleet.world.terrain import Terrain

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
MOST_VAIN = 10  # each refresh in a row that gained nothing puts the next off by another period


@dataclass
class _Running:
    round: Round
    bidders: list[int]  # as it began; the round's own list changes on its thread
    revision: int
    expiry: float  # when the first robot that follows its stamps will pass its cut


class RoundScheduler:
    """Every robot that needs a route is planned, and again until it has one or loses its goal."""

    def __init__(self, robots: list[Robot], traffic: Traffic) -> None:
        self.robots, self.traffic = robots, traffic
        self.rolling = RollingPolicy(robots)
        self._running: _Running | None = None
        self._escaping: set[Robot] = set()
        self._rounds = self._yields = self._vain_refreshes = 0
        self._refreshed, self._books_stops = -math.inf, True
        self._allowance = 0.0  # beyond the budget, for a machine that has been too slow

    @property
    def is_busy(self) -> bool:
        return self._running is not None

    def is_rolling(self, survey: Survey, now: float) -> bool:
        return self._is_crowd(survey) and not self.rolling.is_suspended(now)

    def _is_crowd(self, survey: Survey) -> bool:
        """Whether it is planned in a window, which may end anywhere, and so can book no turn."""
        if self.traffic.guard.is_needed or survey.notes.site.has_approaches:
            return False
        smallest = survey.fitting(self.traffic.traits.radii.min(initial=math.inf))
        return self.rolling.is_wanted(self.traffic.settings, smallest.mapped.lattice)

    def is_planning_for(self, robots: list[int]) -> bool:
        return self._running is not None and not set(robots).isdisjoint(self._running.bidders)

    def start(self, survey: Survey, now: float) -> Round | None:
        """The round to run next, if any. Clearances stop at its cut until it is finished.

        One that is handed out while another runs replaces it: drop the other's result.
        """
        terrains, waiting = [one.trusted for one in survey.sizes], self._waiting()
        self._books_stops = not self._is_crowd(survey)
        round_: Round | None
        if self._running:
            if not any(robot.trouble is None for robot in waiting) or not self._gives_way():
                return None
            round_ = self._whole_round(waiting, terrains, now)
        elif robot := next((r for r in self.robots if r.ways_out), None):
            round_ = self._escape_round(robot, [one.mapped for one in survey.sizes], now)
        elif self.is_rolling(survey, now):
            waiting = [robot for robot in waiting if not robot.queued_behind]
            round_ = self._rolling_round(waiting, terrains, now) if waiting else None
        else:
            round_ = self._whole_round(waiting, terrains, now) or self._refresh_round(terrains, now)
        if round_:
            is_under_way = round_.snapshot.cut < self.traffic.stops
            departures = round_.snapshot.routes.rows.depart[round_.snapshot.cut_rows][is_under_way]
            horizon = self._horizon(round_.budget, now)
            expiry = departures[departures >= horizon].min(initial=math.inf)
            self._running = _Running(round_, list(round_.bidders), self.traffic.revision, expiry)
            self.traffic.limit = round_.snapshot.cut
        return round_

    def finish(self, result: Result, now: float) -> Revision | None:
        """Put a result in force, unless the fleet has changed or moved on since its round began."""
        assert self._running is not None
        running, self._running, self.traffic.limit = self._running, None, None
        round_, revision = running.round, result.revision
        round_.bidders = running.bidders if result.tried is None else result.tried
        if running.revision != self.traffic.revision:
            return None
        if _can_wait(round_, round_.bidders):
            self._yields = 0
        if round_.is_refresh:
            self._vain_refreshes = 0 if revision else min(self._vain_refreshes + 1, MOST_VAIN)
        elif (
            revision and isinstance(round_, GoalRound) and round_.snapshot.terrain.mesh
        ):  # a new route is a new chance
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
            stranded = set(round_.bidders) if result.crash else result.stranded
            self.rolling.note_progress(round_.snapshot, stranded, now)
        elif isinstance(round_, EscapeRound):
            self._escaping.update(self.robots[index] for index in round_.bidders if revision)
        elif not round_.is_refresh:
            self._note_failures(round_, result, now)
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
        ways = robot.take_ways_out()
        if robot.condition is not Condition.TRACKED:
            return None
        return EscapeRound(
            self._snapshot(terrains, QUICK_BUDGET, now, [robot.index]),
            robot.index,
            QUICK_BUDGET,
            ways,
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
    ) -> Round | None:
        """New goals go together. A robot that has failed goes alone, so that it fails no other."""
        waiting = sorted(waiting, key=_turn_of)
        fresh = [robot for robot in waiting if robot.trouble is None]
        bidders = self._apart(fresh[:MOST_FREE_BIDDERS] if terrains[0].mesh else fresh)
        budget = self._budget(len(bidders))
        if not bidders:
            due = [(r.trouble, r.index) for r in waiting if r.trouble and r.trouble.retry_at <= now]
            if not due:
                return None
            trouble, index = min(due, key=lambda entry: entry[0].retry_at)
            bidders, budget = [index], min(trouble.budget, self.traffic.settings.time_limit)
        return GoalRound(self._snapshot(terrains, budget, now, bidders), bidders, budget)

    def _apart(self, robots: list[Robot]) -> list[int]:
        """Less those whose goals overlap with an earlier one's. They bid after it."""
        points = np.array([r.goal.point for r in robots if r.goal]).reshape(-1, 2)
        pairs = KDTree(points).query_pairs(self._overlap) if len(robots) > 1 else ()
        later = {max(pair) for pair in pairs}
        return [robot.index for row, robot in enumerate(robots) if row not in later]

    @property
    def _overlap(self) -> float:
        return self.traffic.traits.widest_gap - self.traffic.settings.reach

    def _refresh_round(self, terrains: list[Terrain], now: float) -> Round | None:
        periods = (
            1 + self._vain_refreshes + (len(self.robots) / BUSY_FLEET if terrains[0].mesh else 0)
        )
        if now - self._refreshed < REFRESH_PERIOD * periods:
            return None
        self._refreshed, budget = now, self._budget(0)
        if terrains[0].mesh:
            if (self.traffic.progress.cleared == self.traffic.stops).all():
                return None
            return ReauctionRound(self._snapshot(terrains, budget, now), [], budget)
        if not len(long_waits(self.traffic.routes, self.traffic.settings, now)[0]):
            return None
        return RefreshRound(self._snapshot(terrains, budget, now), budget)

    def _budget(self, bidders: int) -> float:
        per_bidder = BUDGET_PER_BIDDER * max(len(self.robots) / LARGE_FLEET, 1.0)
        return min(QUICK_BUDGET + per_bidder * bidders, self.traffic.settings.time_limit)

    def _gives_way(self) -> bool:
        """New goals do not wait for a refresh or a long retry, unless that would starve it."""
        running = self._running
        if not running or self._yields >= YIELDS or not _can_wait(running.round, running.bidders):
            return False
        self.abandon()
        self._yields += 1
        return True

    def _snapshot(
        self, terrains: list[Terrain], seconds: float, now: float, bidders: Sequence[int] = ()
    ) -> Snapshot:
        """Routes stand as they are for that long."""
        self._rounds += 1
        horizon = self._horizon(seconds, now)
        snapshot = snapshot_of(self.robots, self.traffic, terrains, horizon, self._books_stops, now)
        routes = snapshot.routes.without_stops(bidders) if bidders else snapshot.routes
        return replace(snapshot, routes=routes, seed=snapshot.seed + self._rounds)

    def _is_still_wanted(self, snapshot: Snapshot, robot: Robot) -> bool:
        return (robot.goal.point if robot.goal else None) == snapshot.goals.get(robot.index)

    def _note_routes(self, round_: Round, revision: Revision) -> None:
        snapshot = round_.snapshot
        for index in revision.changed:
            robot = self.robots[index]
            robot.tail = revision.tails.get(index)
            if not robot.goal or not robot.goal.point:
                continue
            has_yielded = (
                snapshot.visit_of(index).hold is Hold.YIELDS and index not in round_.bidders
            )
            if not self._is_still_wanted(snapshot, robot):
                robot.needs_plan = True
            elif robot.needs_plan or not (has_yielded and robot.goal.outcome):
                robot.needs_plan = not self._leads_to_goal(robot)
            if not robot.needs_plan or (robot.queued_behind and isinstance(round_, RollingRound)):
                robot.trouble = None

    def _leads_to_goal(self, robot: Robot) -> bool:
        return self.traffic.leads_to(robot.index, robot.goal.point if robot.goal else None)

    def _note_failures(self, round_: Round, result: Result, now: float) -> None:
        was_alone = len(round_.bidders) == 1
        for robot in (self.robots[index] for index in round_.bidders):
            if not robot.needs_plan or not self._is_still_wanted(round_.snapshot, robot):
                continue
            wait, old = result.failures.get(robot.index, NO_ROOM), robot.trouble
            if result.crash:
                wait = Wait(Cause.PLANNER_FAULT, f"planning crashed ({result.crash}): report that")
            is_same = old is not None and old.wait.cause.is_a_turn == wait.cause.is_a_turn
            count, since = (old.failures, old.since) if old and is_same else (0, now)
            count += was_alone
            delay = RETRY_DELAYS[min(count, len(RETRY_DELAYS)) - 1] if was_alone else 0.0
            if robot.barrier and count > len(RETRY_DELAYS):  # a new survey brings a retry
                delay = BARRED_DELAY
            budget = QUICK_BUDGET
            if wait.cause is Cause.OUT_OF_TIME and was_alone:
                budget, delay = 4 * round_.budget, max(delay, RETRY_DUTY * round_.budget)
            if robot.tail is not None:
                robot.tail = None
                self.traffic.announce(robot.index)
            robot.trouble = Trouble(
                wait, count, since, now + delay, budget, self._state_of(wait.robot)
            )
            if was_alone and not result.revision:
                self._leave_old_route(
                    robot, result.is_holding, count == 1 and not round_.snapshot.is_site
                )

    def _leave_old_route(self, robot: Robot, is_holding: bool, is_final: bool) -> None:
        """It may lead to an earlier goal. On a site, others may be booked behind it."""
        traffic, index, stop = self.traffic, robot.index, self.traffic.routes.last
        if traffic.progress.cleared[index] == stop[index]:
            return
        if not is_holding and (is_final or traffic.may_be_cut(index)):
            stop[index] = traffic.progress.cleared[index]
            self.cut_back(stop)
        elif traffic.stops[index] < stop[index]:
            traffic.release([index])

    def _state_of(self, name: str) -> object:
        """What must change about a robot for it to be out of another's way."""
        if name not in self.traffic.indices:
            return None
        robot = self.robots[self.traffic.indices[name]]
        end = self.traffic.routes.rows.points[self.traffic.routes.first[robot.index + 1] - 1]
        return end.tobytes(), robot.condition, robot.goal is None

    def wake(self, now: float) -> None:
        """Have robots tried again at once when what they wait for has changed."""
        waiting = [
            (robot, robot.trouble)
            for robot in self.robots
            if robot.trouble and robot.trouble.wait.robot
        ]
        states = {
            name: self._state_of(name) for name in {trouble.wait.robot for _, trouble in waiting}
        }
        for robot, trouble in waiting:
            if (state := states[trouble.wait.robot]) != trouble.blocker_was:
                trouble.retry_at, trouble.blocker_was = min(trouble.retry_at, now), state
                if not self._books_stops and robot.queued_behind:  # a window tries nobody again
                    robot.trouble = None

    def cut_back(self, stop: Indices | None = None) -> None:
        """Shorten the routes as `Traffic.cut_back` does, and plan the robots concerned again."""
        for index in self.traffic.cut_back(stop):
            robot = self.robots[index]
            robot.tail = None
            robot.needs_plan = bool(robot.goal and robot.goal.point) and not self._leads_to_goal(
                robot
            )


def _turn_of(robot: Robot) -> tuple[int, int]:
    return (-robot.goal.priority, robot.goal.number) if robot.goal else (0, 0)


def _can_wait(round_: Round, bidders: list[int]) -> bool:
    return round_.is_refresh or (len(bidders) == 1 and round_.budget > 2 * QUICK_BUDGET)

"""The coordinator's parts, and the order in which they take their turns."""

import math
from collections import deque

import numpy as np

from mapf_auction_ros.fleet.goals.arrivals import Arrivals
from mapf_auction_ros.fleet.goals.intake import follow_places
from mapf_auction_ros.fleet.goals.registry import GoalRegistry
from mapf_auction_ros.fleet.goals.waypoints import advance_legs
from mapf_auction_ros.fleet.model.clock import FleetClock
from mapf_auction_ros.fleet.model.inputs import Witness, an_input
from mapf_auction_ros.fleet.model.robot import Robot
from mapf_auction_ros.fleet.model.settings import FleetSettings
from mapf_auction_ros.fleet.obstacles.unlisted import area_name
from mapf_auction_ros.fleet.obstacles.watch import ObstacleWatch
from mapf_auction_ros.fleet.planners.round import Result, Round
from mapf_auction_ros.fleet.planners.snapshot import Revision
from mapf_auction_ros.fleet.recorder import Recorder
from mapf_auction_ros.fleet.reporting.reporter import Reporter
from mapf_auction_ros.fleet.roster import Roster
from mapf_auction_ros.fleet.rounds import RoundScheduler
from mapf_auction_ros.fleet.tracking.map_changes import fit_routes
from mapf_auction_ros.fleet.tracking.supervisor import Supervisor
from mapf_auction_ros.fleet.tracking.timeouts import sightings
from mapf_auction_ros.fleet.tracking.waits import WaitGraph
from mapf_auction_ros.fleet.traffic.gates import Gates
from mapf_auction_ros.fleet.traffic.traffic import LONGEST_STAY, Traffic
from mapf_auction_ros.fleet.work.scheduler import WorkScheduler
from mapf_auction_ros.fleet.world.notes import Survey
from mapf_auction_ros.maps.masks import zones_of

REVIEW_PERIOD = 0.1
RETIME_PERIOD = 0.25
MANY_MOVES = 15_000  # more take so long to time that it is done less often


class Cycle:
    def __init__(self, settings: FleetSettings, quiet_at_rest: bool = False) -> None:
        """`quiet_at_rest` says that the pose source reports only while a robot moves."""
        self.witness: Witness | None = None  # that is told of every input and event
        self._robots: list[Robot] = []
        self._by_name: dict[str, Robot] = {}
        self._warnings: deque[str] = deque(maxlen=200)
        self._clock, self._traffic = FleetClock(), Traffic(settings)
        self._roster = Roster(settings)
        self._supervisor = Supervisor(
            self._robots, self._traffic, quiet_at_rest, self._warnings.append
        )
        self._registry = GoalRegistry(self._robots, self._traffic, self._warnings.append)
        self._rounds = RoundScheduler(self._robots, self._traffic)
        self._waits = WaitGraph(self._robots, self._traffic)
        self._watch = ObstacleWatch(
            self._robots, self._traffic, self._supervisor, self._warnings.append
        )
        self._work = WorkScheduler(
            self._registry, self._supervisor, self._waits, self._watch, self._clock
        )
        self._gates = Gates(self._traffic, self._halt, self._warnings.append)
        self._reporter = Reporter(
            self._robots, self._traffic, self._registry, self._work, self._clock
        )
        self._arrivals = Arrivals(self._registry, self._supervisor, self._watch.sees_obstacle_near)
        self._recorder = Recorder(
            self._registry, self._work, self._watch, self._supervisor.whereabouts, self._roster
        )
        self._planned_on: Survey | None = None  # by the round that is running
        self._paused, self._is_stopped, self._stop_cause = False, False, ""
        self._reviewed = self._retimed = -math.inf

    @property
    def settings(self) -> FleetSettings:
        return self._traffic.settings

    @property
    def is_planning(self) -> bool:
        """Whether a round has been handed out, and not finished."""
        return self._rounds.is_busy

    def _take_survey(self, survey: Survey, now: float) -> None:
        old = self._watch.survey
        self._watch.note_survey(survey)
        self._supervisor.set_floor(survey.mapped.floor, now)
        self._registry.survey = survey
        masks, site = survey.notes.masks, survey.notes.site
        has_new_site = site != self._traffic.guard.site
        if not old or old.notes.masks != masks or has_new_site:
            self._traffic.set_zones(zones_of(masks, self.settings.speed, site.rules))
        if old:
            self._fit_routes(old, now)
        if has_new_site:
            has_new_zones = site.zones != self._traffic.guard.site.zones
            self._traffic.set_site(site)
            self._rounds.cut_back(self._traffic.progress.cleared if has_new_zones else None)
            follow_places(self._registry)
        self._rounds.retry_soon(now)
        if not survey.is_mapped_as(old):
            self._registry.note_new_map()

    @an_input
    def tick(self, time: float) -> None:
        now = self._advance(time)
        if now - self._reviewed >= REVIEW_PERIOD:
            seconds, self._reviewed = now - self._reviewed, now
            self._review(seconds if math.isfinite(seconds) else 0.0, now)
        self._repair(now)
        self._extend_clearances(now)
        advance_legs(self._registry)
        period = RETIME_PERIOD * max(len(self._traffic.order.moves) / MANY_MOVES, 1.0)
        if now - self._retimed >= period and not self._rounds.is_busy:
            self._retime(now)

    @an_input
    def start_round(self, time: float) -> Round | None:
        now = self._advance(time)
        self._repair(now)
        survey = self._watch.survey
        if self._paused or survey is None:
            return None
        if round_ := self._rounds.start(survey, now):
            self._planned_on = survey
        return round_

    @an_input
    def finish_round(self, result: Result, time: float) -> Revision | None:
        """Returns the new plan if it was put in force."""
        now = self._advance(time)
        self._repair(now)
        revision = self._rounds.finish(result, now)
        if revision:
            if not np.isfinite(revision.routes.rows.arrive).all():  # a bid brings its own stamps
                self._retime(now)
            if self._planned_on and self._planned_on is not self._watch.survey:
                self._fit_routes(self._planned_on, now)
            self._repair(now)
            self._extend_clearances(now)  # or the old order's waits would be read with the new's
        return revision

    @an_input
    def abandon_round(self) -> None:
        """Ask the round that is running to end soon."""
        self._rounds.abandon()

    def _extend_clearances(self, now: float) -> None:
        for index, was_at_rest in zip(*self._traffic.extend_clearances()):
            self._supervisor.note_cleared(self._robots[index], was_at_rest, now)

    def _halt(self, index: int, cause: str, now: float) -> None:
        self._supervisor.halt(self._robots[index], cause, now)

    def _fit_routes(self, old: Survey, now: float) -> None:
        assert self._watch.survey is not None
        stop = fit_routes(self._supervisor, old, self._watch.survey, self._watch.testers, now)
        if stop is not None:
            self._rounds.cut_back(stop)

    def _review(self, seconds: float, now: float) -> None:
        survey = self._watch.survey
        on_lanes = not survey or not survey.mapped.mesh or self._rounds.is_rolling(survey, now)
        for robot in self._robots if self._stop_cause else ():
            self._supervisor.halt(robot, self._stop_cause, now)
        if self._paused:
            self._supervisor.stop_those_that_stand(now)
        is_held = self._is_stopped or bool(self._stop_cause)
        taken_on = self._supervisor.review(None if is_held else survey, on_lanes, now)
        if taken_on:
            self._registry.knows_the_fleet = True
            self._registry.place_tasks(lambda task: not (task.accepted and task.point))
        for robot in taken_on:
            if robot.goal:
                robot.goal.cleared_via.clear()
            self._registry.place_again(robot)
            self._registry.replan(robot)
        left = [robot for robot in self._robots if self._supervisor.has_left(robot, now)]
        if left := [robot for robot in left if self._watch.is_closed_round(robot.name)]:
            self._robots[:] = [robot for robot in self._robots if robot not in left]
            self._regroup()
            self._rounds.retry_soon(now)
        for name in self._watch.unlisted_robots:
            if name in self._by_name and self._by_name[name].seen:  # it holds its own place again
                self._registry.changes += self._watch.reopen_area(area_name(name))
        self._review_zones(now)
        self._watch.review(now)
        self._arrivals.review(now)
        self._registry.note_waiting(REVIEW_PERIOD)
        if survey and self._supervisor.started and not is_held:  # or robots would seem to drop out
            self._work.review(seconds, taken_on, self._paused, now)
        self._rounds.wake(now)

    def _review_zones(self, now: float) -> None:
        inherited, guard = self._supervisor.whereabouts.inherited_ways(), self._traffic.guard
        self._gates.review(
            guard.site if self._watch.survey else self._registry.site, inherited, now
        )
        self._watch.shut_gates(self._gates.overdue)

    def _repair(self, now: float) -> None:
        """Make the routes agree with faults and lost goals, before anything more is cleared."""
        registry, traffic = self._registry, self._traffic
        if not registry.dropped and not self._supervisor.disturbed:
            return
        stop, dropped = traffic.routes.last, [r for r in self._robots if r in registry.dropped]
        registry.dropped.clear()
        for robot, index in ((robot, robot.index) for robot in dropped if not robot.needs_plan):
            is_booked_on = traffic.stops[index] < stop[index]
            if robot.goal and registry.ends_at_goal(robot):
                stop[index] = (
                    stop[index] if robot.goal.stay <= LONGEST_STAY else traffic.stops[index]
                )
            elif (
                is_booked_on and traffic.is_cleared_to_end(index) and not traffic.may_be_cut(index)
            ):
                traffic.release([index])  # the next one is on its way
            else:
                stop[index] = traffic.progress.cleared[index]
        is_planned = self._rounds.is_planning_for(
            [robot.index for robot in dropped if not robot.needs_plan]
        )
        if self._supervisor.disturbed:
            self._rounds.retry_soon(now)
        elif (stop == traffic.routes.last).all() and not is_planned:
            return
        self._supervisor.disturbed = False
        self._rounds.cut_back(stop)

    def _retime(self, now: float) -> None:
        self._retimed = now
        traffic = self._traffic
        at_stops = (traffic.progress.reached == traffic.stops) & (
            traffic.stops < traffic.routes.last
        )
        goals = {index: self._robots[index].goal for index in np.flatnonzero(at_stops).tolist()}
        stays = {
            i: min(g.stay, LONGEST_STAY) if g and not self._robots[i].needs_plan else 0.0
            for i, g in goals.items()
        }
        traffic.retime(sightings(self._robots, traffic, now), stays, now)
        for robot in self._robots:
            if robot.tail is not None:
                self._traffic.stale_paths.setdefault(robot.index, now)

    def _regroup(self) -> None:
        sources = [robot.index if robot.index >= 0 else None for robot in self._robots]
        self._traffic.regroup([robot.name for robot in self._robots], sources)
        for index, robot in enumerate(self._robots):
            robot.index = index

    @property
    def _now(self) -> float:
        return self._clock.now

    def _advance(self, time: float) -> float:
        """Returns the fleet's own time for the caller's."""
        if self._clock.advance(time):
            self._traffic.announce_paths()
        return self._now

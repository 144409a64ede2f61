"""Turn the changes between the fleet's views into events: waits, goals and faults."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from mapf_auction_ros.fleet.model.status import FAULTY, NEXT_CLEARANCE, WAITING, Level
from mapf_auction_ros.fleet.reporting.view import FleetView, RobotView
from mapf_auction_ros.store.history.database import Database
from mapf_auction_ros.store.history.events import LONGEST_WAIT, Event, add_event

WELL = Level.OK, ""


@dataclass
class _Watched:
    last: RobotView
    fault: tuple[Level, str] = WELL
    wait: Event | None = None  # as it began


class RobotLog:
    def __init__(self, database: Database) -> None:
        self._database = database
        self._robots: dict[str, _Watched] = {}
        self._troubles: dict[str, str] = {}  # by their words, less the figures that run in them
        self.goals_reached = 0  # since it was last reset; a job's stops are no goals

    def follow(self, fleet: FleetView, troubles: Sequence[str]) -> None:
        now = fleet.time
        for name in self._robots.keys() - fleet.robots.keys():
            self._end_wait(self._robots.pop(name), now)
        for name, robot in fleet.robots.items():
            if not (watched := self._robots.get(name)):
                watched = self._robots[name] = _Watched(robot)
            self._follow_wait(watched, robot, now)
            self._follow_goal(watched.last, robot, now)
            if fleet.has_started:
                self._follow_fault(watched, robot, now)
            watched.last = robot
        before = self._troubles
        self._troubles = {re.sub(r"\b[\d.]+\b", "", words): words for words in troubles}
        for what, some, others in (
            ("fleet_ended", before, self._troubles),
            ("fleet", self._troubles, before),
        ):
            for words in (words for key, words in some.items() if key not in others):
                add_event(self._database, Event(now, "fault", what, words))

    def end_waits(self, time: float) -> None:
        for watched in self._robots.values():
            self._end_wait(watched, time)

    def _follow_wait(self, watched: _Watched, robot: RobotView, now: float) -> None:
        status, wait = robot.status, watched.wait
        if status.state not in WAITING:
            self._end_wait(watched, now)
            return
        cause = status.cause.value or NEXT_CLEARANCE
        facts = robot.name, robot.job, status.waiting_at, status.waiting_for
        if (
            not (wait and wait.what == cause and wait[4:8] == facts)
            or now > wait.time + LONGEST_WAIT
        ):
            self._end_wait(watched, now)
            watched.wait = Event(now, "wait", cause, status.detail.partition("; ")[0], *facts)

    def _end_wait(self, watched: _Watched, now: float) -> None:
        if (wait := watched.wait) and (seconds := round(now - wait.time, 1)) > 0:
            add_event(self._database, wait._replace(seconds=seconds))
        watched.wait = None

    def _follow_goal(self, last: RobotView, robot: RobotView, now: float) -> None:
        if last.job or robot.job:
            return
        goal, old = robot.goal, last.goal
        if robot.goals_reached > last.goals_reached:
            self.goals_reached += robot.goals_reached - last.goals_reached
            place = old.place if old else ""
            add_event(self._database, Event(now, "goal", "reached", "", robot.name, place=place))
        if goal and not (old and old.asked == goal.asked):
            words = "" if goal.place else f"to ({goal.asked.x:.2f}, {goal.asked.y:.2f})"
            add_event(
                self._database, Event(now, "goal", "given", words, robot.name, "", goal.place)
            )

    def _follow_fault(self, watched: _Watched, robot: RobotView, now: float) -> None:
        status = robot.status
        fault = (status.level, status.state * (status.state in FAULTY)) if status.level else WELL
        if fault != watched.fault:
            what = status.level.name.lower() if status.level else "ended"
            words = f"{status.state}: {status.detail}" if status.level else ""
            add_event(self._database, Event(now, "fault", what, words, robot.name, robot.job))
        watched.fault = fault

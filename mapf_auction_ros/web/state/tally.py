"""Goals, and where and how long robots wait, counted from the reports in the planner's own time."""

import math
from collections import Counter, deque
from dataclasses import dataclass, field

from mapf_auction_ros.fleet.model.status import WAITING, cause_of_wait
from mapf_auction_ros.fleet.model.status import WAITING_CELL as CELL
from mapf_auction_ros.web.state.frames import Json
from mapf_auction_ros.web.state.reports import Report

UNDER_WAY = WAITING | {"moving", "planning"}
MINUTE, MINUTES_KEPT = 60.0, 60
LONGEST_STEP = 5.0  # seconds between two reports; more is a clock that was set
SHORTEST_SPAN = 10.0  # seconds from which a rate is given
MOST_CELLS, MOST_CAUSES = 2000, 8


@dataclass
class _Minute:
    seconds: float = 0.0
    goals: int = 0
    jobs: int = 0
    causes: Counter[tuple[str, str | None]] = field(default_factory=Counter)  # milliseconds
    waiting: float = 0.0  # seconds, summed over the robots
    under_way: float = 0.0
    cells: Counter[tuple[int, int]] = field(default_factory=Counter)  # milliseconds of waiting


class Tally:
    def __init__(self) -> None:
        self.goals, self.waiting, self.under_way = 0, 0.0, 0.0  # since the start
        self._minutes = deque([_Minute()])
        self._cells: Counter[tuple[int, int]] = Counter()  # the sum of the minutes'
        self._time = math.nan
        self._causes: Counter[tuple[str, str | None]] = Counter()  # the same, with what is named
        self._reached: dict[str, int] = {}  # of robots with no job, as its stops are no goals
        self._jobs_done = 0

    def take(self, report: Report, is_continued: bool) -> None:
        """Nothing is counted across a gap in the reports, nor any time during a pause."""
        step, self._time = report.time - self._time, report.time
        jobs, self._jobs_done = report.jobs_done - self._jobs_done, report.jobs_done
        before = self._reached
        reached = {r["name"]: r["goals_reached"] for r in report.robots}
        self._reached = {r["name"]: r["goals_reached"] for r in report.robots if not r["job"]}
        if not is_continued:
            return
        minute = self._present_minute()
        goals = sum(max(0, count - before.get(name, count)) for name, count in reached.items())
        minute.goals += goals
        minute.jobs += max(0, jobs)
        self.goals += goals
        if report.paused or not 0 < step <= LONGEST_STEP:
            return
        waiting = [robot for robot in report.robots if robot["state"] in WAITING]
        under_way = sum(robot["state"] in UNDER_WAY for robot in report.robots)
        minute.seconds += step
        for count in (minute, self):
            count.waiting += step * len(waiting)
            count.under_way += step * under_way
        for robot in waiting:
            cause = cause_of_wait(robot["cause"], robot["waiting_at"])
            for causes in (minute.causes, self._causes):
                causes[cause, robot["waiting_at"]] += round(step * 1000)
        for pose in filter(None, (robot["pose"] for robot in waiting)):
            cell = math.floor(pose["x"] / CELL), math.floor(pose["y"] / CELL)
            for cells in (minute.cells, self._cells):
                cells[cell] += round(step * 1000)

    def statistics(self) -> Json:
        minutes = self._minutes
        seconds, goals = sum(m.seconds for m in minutes), sum(m.goals for m in minutes)
        waiting, under_way = sum(m.waiting for m in minutes), sum(m.under_way for m in minutes)
        jobs = sum(m.jobs for m in minutes)
        return {
            "seconds": round(seconds, 1),
            "jobs": jobs,
            "jobs_an_hour": round(jobs * 3600 / seconds) if seconds >= SHORTEST_SPAN else None,
            "causes": [
                {"cause": cause, "name": name, "seconds": milliseconds / 1000}
                for (cause, name), milliseconds in self._causes.most_common(MOST_CAUSES)
            ],
            "goals": goals,
            "goals_an_hour": round(goals * 3600 / seconds) if seconds >= SHORTEST_SPAN else None,
            "waiting_seconds": round(waiting, 1),
            "waiting_share": round(waiting / under_way, 3) if under_way else None,
            "minutes": [
                {"goals": m.goals, "jobs": m.jobs, "waiting_seconds": round(m.waiting, 1)}
                for m in minutes
            ],
        }

    def heat(self) -> Json:
        cells = [
            [(column + 0.5) * CELL, (row + 0.5) * CELL, milliseconds / 1000]
            for (column, row), milliseconds in self._cells.most_common(MOST_CELLS)
        ]
        return {"cell": CELL, "cells": cells}

    def _present_minute(self) -> _Minute:
        if self._minutes[-1].seconds >= MINUTE:
            self._minutes.append(_Minute())
            if len(self._minutes) > MINUTES_KEPT:
                oldest = self._minutes.popleft()
                self._cells -= oldest.cells
                self._causes -= oldest.causes
        return self._minutes[-1]

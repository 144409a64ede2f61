"""Goals, and where and how long robots wait, counted from the reports in the planner's own time."""

import math
from collections import Counter, deque
from dataclasses import dataclass, field

from mapf_auction_ros.web.state.frames import Json
from mapf_auction_ros.web.state.reports import Report

WAITING = frozenset({"waiting", "queued", "blocked"})
UNDER_WAY = WAITING | {"moving", "planning"}
MINUTE, MINUTES_KEPT = 60.0, 60
LONGEST_STEP = 5.0  # seconds between two reports; more is a clock that was set
SHORTEST_SPAN = 10.0  # seconds from which a rate is given
CELL = 0.5  # metres
MOST_CELLS = 2000


@dataclass
class _Minute:
    seconds: float = 0.0
    goals: int = 0
    waiting: float = 0.0  # seconds, summed over the robots
    under_way: float = 0.0
    cells: Counter[tuple[int, int]] = field(default_factory=Counter)  # milliseconds of waiting


class Tally:
    def __init__(self) -> None:
        self.goals, self.waiting, self.under_way = 0, 0.0, 0.0  # since the start
        self._minutes = deque([_Minute()])
        self._cells: Counter[tuple[int, int]] = Counter()  # the sum of the minutes'
        self._time = math.nan
        self._reached: dict[str, int] = {}

    def take(self, report: Report, is_continued: bool) -> None:
        """Nothing is counted across a gap in the reports, nor any time during a pause."""
        step, self._time = report.time - self._time, report.time
        before = self._reached
        self._reached = {r["name"]: r["goals_reached"] for r in report.robots}
        if not is_continued:
            return
        minute = self._present_minute()
        goals = sum(
            max(0, count - before.get(name, count)) for name, count in self._reached.items()
        )
        minute.goals += goals
        self.goals += goals
        if report.paused or not 0 < step <= LONGEST_STEP:
            return
        waiting = [robot for robot in report.robots if robot["state"] in WAITING]
        under_way = sum(robot["state"] in UNDER_WAY for robot in report.robots)
        minute.seconds += step
        for count in (minute, self):
            count.waiting += step * len(waiting)
            count.under_way += step * under_way
        for pose in filter(None, (robot["pose"] for robot in waiting)):
            cell = math.floor(pose["x"] / CELL), math.floor(pose["y"] / CELL)
            for cells in (minute.cells, self._cells):
                cells[cell] += round(step * 1000)

    def statistics(self) -> Json:
        minutes = self._minutes
        seconds, goals = sum(m.seconds for m in minutes), sum(m.goals for m in minutes)
        waiting, under_way = sum(m.waiting for m in minutes), sum(m.under_way for m in minutes)
        return {
            "seconds": round(seconds, 1),
            "goals": goals,
            "goals_an_hour": round(goals * 3600 / seconds) if seconds >= SHORTEST_SPAN else None,
            "waiting_seconds": round(waiting, 1),
            "waiting_share": round(waiting / under_way, 3) if under_way else None,
            "minutes": [
                {"goals": m.goals, "waiting_seconds": round(m.waiting, 1)} for m in minutes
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
                self._cells -= self._minutes.popleft().cells
        return self._minutes[-1]

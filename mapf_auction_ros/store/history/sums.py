"""Where the time went, summed by the minute and by the hour, so that figures come quickly."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable

from mapf_auction_ros.fleet.model.status import FAULTY, WAITING, WAITING_CELL, cause_of_wait
from mapf_auction_ros.fleet.reporting.view import FleetView, RobotView
from mapf_auction_ros.maps.site.site import Use
from mapf_auction_ros.store.history.database import Database, packed, scalar, unpacked
from mapf_auction_ros.store.history.events import last_event_id

MINUTE, HOUR = 60, 3600
ACTIVITIES = ("driving", "at_stops", "waiting", "charging", "idle", "faulty", "out_of_service")
_ACTIVITY_OF = {"moving": "driving", "planning": "driving", "working": "at_stops"}
_ACTIVITY_OF |= {"charging": "charging", "out_of_service": "out_of_service"}
_ACTIVITY_OF |= dict.fromkeys(WAITING, "waiting") | dict.fromkeys(FAULTY, "faulty")
_AT_ITS_PLACE = ("working", "charging", "arrived")

Sums = Counter[str]  # mostly of seconds, by a subject and its names, with tabs between them


class Minutes:
    def __init__(self, database: Database) -> None:
        self._database = database
        self._start: int | None = None
        self._number: int | None = None  # of its row
        self._event_before = last_event_id(database)
        self._sums = defaultdict[tuple[object, ...], float](float)

    def turn_to(self, time: float, last_reel: int) -> bool:
        """Returns whether a new minute has begun."""
        old, start = self._start, int(time // MINUTE * MINUTE)
        if start == old:
            return False
        self.write(last_reel)
        if old is not None and old // HOUR != start // HOUR:
            self._sum_hour(old // HOUR * HOUR)
        self._database.execute("DELETE FROM hours WHERE start = ?", [start // HOUR * HOUR])
        if old is not None:
            self._event_before = last_event_id(self._database)
        self._start, self._number = start, None
        self._sums.clear()
        return True

    def count(self, fleet: FleetView, seconds: float, goals: int) -> None:
        self._sums["recorded",] += seconds
        self._sums["paused",] += seconds * fleet.is_paused
        self._sums["goals",] += goals
        if fleet.has_started and not fleet.is_paused:
            for robot in fleet.robots.values():
                for key in _counted_under(robot, fleet):
                    self._sums[key] += seconds

    def write(self, last_reel: int) -> None:
        if self._start is None:
            return
        sums = {"\t".join(map(str, key)): round(value, 1) for key, value in self._sums.items()}
        events = self._event_before, last_event_id(self._database)
        row = self._number, self._start, *events, last_reel, packed(sums)
        query = "REPLACE INTO minutes VALUES (?, ?, ?, ?, ?, ?)"
        self._number = self._database.execute(query, row).lastrowid

    def _sum_hour(self, start: int) -> None:
        query = "SELECT sums FROM minutes WHERE start >= ?1 AND start < ?1 + 3600"
        total = added(unpacked(row[0]) for row in self._database.execute(query, [start]))
        sums = {key: round(value, 1) for key, value in total.items()}
        self._database.execute("REPLACE INTO hours VALUES (?, ?)", (start, packed(sums)))


def _counted_under(robot: RobotView, fleet: FleetView) -> Iterable[tuple[object, ...]]:
    status = robot.status
    yield "robot", robot.name, _ACTIVITY_OF.get(status.state, "idle")
    if status.state in WAITING and robot.pose:
        yield ("waiting",)
        yield "cause", cause_of_wait(status.cause.value, status.waiting_at), status.waiting_at
        yield "cell", *(math.floor(value / WAITING_CELL) for value in robot.pose.point)
    elif status.state in _AT_ITS_PLACE and robot.goal:
        place = fleet.site.find(robot.goal.place)
        if place and place.use in (Use.STATION, Use.CHARGER):
            yield place.use.value, place.name


def added(parts: Iterable[dict[str, float]]) -> Sums:
    total = Sums()
    for part in parts:
        total.update(part)
    return total


def recorded_span(database: Database) -> tuple[int, int] | None:
    first = scalar(database, "SELECT min(start) FROM minutes")
    last = scalar(database, "SELECT max(start) FROM minutes")
    return None if first is None else (first, last + MINUTE)

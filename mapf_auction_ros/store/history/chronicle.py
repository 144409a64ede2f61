"""One open history file, and the parts that write to it."""

from pathlib import Path

from mapf_auction_ros.fleet.model.clock import LONGEST_STEP
from mapf_auction_ros.fleet.reporting.view import FleetView
from mapf_auction_ros.store.history.database import connect, fact, set_fact
from mapf_auction_ros.store.history.events import Event, add_event
from mapf_auction_ros.store.history.job_log import JobLog
from mapf_auction_ros.store.history.pruning import is_short_of_room, prune
from mapf_auction_ros.store.history.reels import Reels
from mapf_auction_ros.store.history.robot_log import RobotLog
from mapf_auction_ros.store.history.settings import HistorySettings
from mapf_auction_ros.store.history.sums import Minutes


class Chronicle:
    """All since the last `commit` is one transaction, which a crash loses whole."""

    def __init__(self, path: Path, settings: HistorySettings) -> None:
        self._path, self._settings, self.database = path, settings, connect(path)
        try:
            self.jobs, self._robots = JobLog(self.database), RobotLog(self.database)
            self._reels, self._minutes = Reels(self.database), Minutes(self.database)
        except BaseException:
            self.database.close()
            raise
        self.is_short_of_room = self._must_prune = False
        self._time: float | None = None

    def follow(self, fleet: FleetView, troubles: list[str]) -> None:
        before, self._time = self._time, fleet.time
        seconds = 0.0 if before is None else fleet.time - before
        if before is None:
            self._note_start(fleet.time)
        elif not 0 <= seconds <= LONGEST_STEP:
            self._robots.end_waits(before)
            words = f"the clock has jumped, or the planner has hung, by {seconds:.0f} s"
            self.add(Event(fleet.time, "planner", "gap", words))
            seconds = 0.0
        self._must_prune |= self._minutes.turn_to(fleet.time, self._reels.number)
        self.jobs.follow(fleet)
        self._robots.follow(fleet, troubles)
        self._reels.follow(fleet, troubles)
        goals, self._robots.goals_reached = self._robots.goals_reached, 0
        self._minutes.count(fleet, seconds, goals)

    @property
    def has_begun(self) -> bool:
        return self._time is not None

    def add(self, event: Event) -> None:
        add_event(self.database, event)

    def commit(self) -> None:
        self.jobs.write()
        self._reels.write()
        self._minutes.write(self._reels.number)
        if self._time is not None:
            set_fact(self.database, "time", self._time)
        if self._must_prune:
            self.is_short_of_room = is_short_of_room(self._path)
            self._must_prune = prune(self.database, self._settings, not self.is_short_of_room)
        self.database.commit()

    def close(self) -> None:
        if self._time is not None:
            self._robots.end_waits(self._time)
            self.add(Event(self._time, "planner", "stopped"))
            set_fact(self.database, "is_open", False)
        self.commit()
        self.database.close()

    def _note_start(self, time: float) -> None:
        lapse = "before this it was killed, or its history could not be written"
        self.add(Event(time, "planner", "started", lapse if fact(self.database, "is_open") else ""))
        set_fact(self.database, "is_open", True)

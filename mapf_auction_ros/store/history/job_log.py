"""Follow each job: its steps as events, and where its time goes.

A job is entered, and ended, only as the state file has it, so the two agree after a crash. The
steps between come from the fleet's views.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from mapf_auction_ros.fleet.model.jobs import EndedJob, JobState, JobView, Stop, StoredJob
from mapf_auction_ros.fleet.model.status import WAITING
from mapf_auction_ros.fleet.reporting.view import FleetView, RobotView
from mapf_auction_ros.maps.site.site import folded
from mapf_auction_ros.store.history.database import Database, Json, fact, packed, set_fact, unpacked
from mapf_auction_ros.store.history.events import Event, add_event

LOST = "lost"  # the state of a job that the planner has forgotten
PHASES = ("queued", "driving", "waiting", "at_stops", "confirming", "held")
_PHASE_OF = {
    JobState.QUEUED: "queued",
    JobState.DWELLING: "at_stops",
    JobState.CONFIRMING: "confirming",
    JobState.HELD: "held",
}
SHORTEST_QUEUE = 10.0  # seconds, after which the cause of a job's wait in the queue is noted


class StoredJobs(NamedTuple):
    """Those of a state that is on disk."""

    jobs: Sequence[StoredJob]
    ended: Sequence[EndedJob]  # since the state before, oldest first
    last_views: Mapping[str, JobView]  # of those, as far as they are known
    is_whole: bool  # `ended` has all that the state knows of
    time: float


@dataclass(eq=False)
class _Followed:
    number: int
    facts: Json  # as `job_json` gives them
    spent: dict[str, float] = field(default_factory=dict)
    phase: str = "queued"
    since: float | None = None  # of that phase; None after a gap in the history
    robots: list[str] = field(default_factory=list)  # all that have had it
    view: JobView | None = None  # from which the facts are
    cause: str = ""  # the last that was noted in the queue
    cause_due: float = 0.0

    def enter(self, phase: str, time: float) -> None:
        if self.since is not None:
            self.spent[self.phase] = self.spent.get(self.phase, 0.0) + max(time - self.since, 0.0)
        self.phase, self.since = phase, time


class JobLog:
    def __init__(self, database: Database) -> None:
        self._database, self._unwritten = database, set[_Followed]()
        self._is_level = False  # with the state file
        self._open: dict[str, _Followed] = {}
        query = "SELECT * FROM jobs JOIN job_details USING (number) WHERE end_event IS NULL"
        for row in database.execute(query).fetchall():
            kept = unpacked(row["details"])
            job = _Followed(row["number"], kept["facts"], kept["spent"], *kept["phase"])
            job.enter(job.phase, fact(database, "time") or 0.0)
            job.since, job.robots = None, kept["robots"]
            self._open[row["id"]] = job
            self._unwritten.add(job)

    def take_stored(self, stored: StoredJobs) -> None:
        jobs, ended, last_views, is_whole, now = stored
        now = now or fact(self._database, "time") or 0.0  # the fleet has yet to read its clock
        self._is_level |= is_whole
        if not self._is_level:
            return
        known = fact(self._database, "last_ended") if is_whole else None
        keys = [f"{one.times.ended!r} {one.id}" for one in ended]
        for one in ended[keys.index(known) + 1 if known in keys else 0 :]:
            self._end(last_views.get(one.id) or one.stored.view, now)
        if keys:
            set_fact(self._database, "last_ended", keys[-1])
        still_open = {job.view.order.id: job.view for job in jobs if not job.view.state.has_ended}
        for job_id in self._open.keys() - still_open.keys():
            words = "the planner's state no longer has it"
            self._close(self._open[job_id], {"state": LOST, "detail": words, "ended": now})
        for job_id, view in still_open.items():
            if job_id not in self._open:
                self._admit(view, now)

    def follow(self, fleet: FleetView) -> None:
        now = fleet.time
        for view in fleet.jobs:
            if view.state.has_ended or not (job := self._open.get(view.order.id)):
                continue
            phase = _phase_of(view, fleet.robots.get(view.robot))
            if phase != job.phase or job.since is None:
                if phase == "held":
                    self._note(view, now, "held", view.detail)
                if phase == "queued" and job.phase != "queued":
                    job.cause_due = now
                job.enter(phase, now)
                self._unwritten.add(job)
            old = job.view
            if not old or old.order is not view.order or old.state is not view.state:
                self._update(job, view)
            if phase == "queued" and now >= job.cause_due and view.detail != job.cause:
                # Ever less often, as the causes in a long queue come and go.
                job.cause = view.detail
                job.cause_due = now + max(SHORTEST_QUEUE, now - job.facts["taken"])
                self._note(view, now, "queued", view.detail)

    def write(self) -> None:
        for job in self._unwritten:
            self._write(job, None)
        self._unwritten.clear()

    def _admit(self, view: JobView, now: float) -> _Followed:
        """A job from a release that kept no times counts as taken now."""
        taken, order = round(view.times.taken or now, 3), view.order
        query = "INSERT INTO jobs (id, state, taken) VALUES (?, 'queued', ?)"
        number = self._database.execute(query, (order.id, taken)).lastrowid or 0
        facts = {"id": order.id, "taken": taken, "robot": None, "stops": []}
        job = self._open[order.id] = _Followed(number, facts, cause_due=taken + SHORTEST_QUEUE)
        job.since = taken if view.state is JobState.QUEUED or now - taken < 2 else None
        add_event(self._database, Event(taken, "job", "taken", job=order.id))
        self._update(job, view)
        return job

    def _update(self, job: _Followed, view: JobView) -> None:
        told = set(_steps(job.facts, ""))
        job.facts, job.view = job.facts | job_json(view), view
        if view.robot and view.state is not JobState.QUEUED and view.robot not in job.robots:
            job.robots.append(view.robot)
        for step in _steps(job.facts, view.robot or "".join(job.robots[-1:])):
            if step._replace(robot="") not in told:
                add_event(self._database, step)
        self._unwritten.add(job)

    def _end(self, view: JobView, now: float) -> None:
        job = self._open.get(view.order.id) or self._admit(view, now)
        self._update(job, view)
        self._close(job, {"ended": job.facts["ended"] or now})

    def _close(self, job: _Followed, facts: Json) -> None:
        facts = job.facts = job.facts | facts
        job.enter("", facts["ended"])
        words = "" if facts["detail"] == facts["state"] else facts["detail"]
        end = Event(facts["ended"], "job", facts["state"], words, facts["robot"], facts["id"])
        self._write(job, add_event(self._database, end))
        self._unwritten.discard(self._open.pop(facts["id"]))

    def _note(self, view: JobView, time: float, what: str, text: str) -> None:
        robot = "" if view.state is JobState.QUEUED else view.robot
        add_event(self._database, Event(time, "job", what, text, robot, view.order.id))

    def _write(self, job: _Followed, end_event: int | None) -> None:
        facts = job.facts
        places = (stop.get(key) for stop in facts["stops"] for key in ("place", "chosen"))
        names = (
            "".join(f"\t{folded(name)}" for name in dict.fromkeys(some) if name) + "\t"
            for some in (job.robots, places)
        )
        self._database.execute(
            "UPDATE jobs SET (state, began, ended, due, robots, places, end_event) = "
            "(?, ?, ?, ?, ?, ?, ?) WHERE number = ?",
            (*map(facts.get, ("state", "began", "ended", "due")), *names, end_event, job.number),
        )
        spent = {phase: round(seconds, 1) for phase, seconds in job.spent.items()}
        details = {"facts": facts, "spent": spent, "phase": (job.phase, job.since)}
        row = job.number, packed(details | {"robots": job.robots})
        self._database.execute("REPLACE INTO job_details VALUES (?, ?)", row)


def _phase_of(job: JobView, robot: RobotView | None) -> str:
    if job.state in _PHASE_OF or not robot:
        return _PHASE_OF.get(job.state, "held")
    if robot.is_laid_up:
        return "held"
    return "waiting" if robot.status.state in WAITING else "driving"


def _steps(facts: Json, robot: str) -> Iterator[Event]:
    """Those for which the job has times of its own, so that none is missed between two views."""
    if facts.get("began"):
        yield Event(facts["began"], "job", "began", "", robot, facts["id"])
    for stop in facts["stops"]:
        place = stop.get("chosen") or stop.get("place", "")
        for what in ("arrived", "left"):
            if what in stop:
                yield Event(stop[what], "job", what, "", robot, facts["id"], place)


def job_json(job: JobView) -> Json:
    """Without what is no longer known of one that ended long ago."""
    order, is_queued = job.order, job.state is JobState.QUEUED
    facts: Json = {"state": job.state.value, "detail": job.detail, "priority": order.priority}
    facts |= {"robot": None if is_queued else job.robot or None}
    facts |= {"began": _time(job.times.began), "ended": _time(job.times.ended)}
    if order.stops:
        facts |= {"start": _time(order.start), "due": _time(order.due)}
        facts |= {"stops": [_stop_json(stop) for stop in order.stops]}
    return facts


def _stop_json(stop: Stop) -> Json:
    point = stop.pose and not stop.place and [round(value, 3) for value in stop.pose.point]
    facts: Json = {"place": stop.place, "chosen": stop.chosen, "point": point}
    facts |= {"action": stop.action and stop.action.name}
    times = {"arrived": _time(stop.arrived), "left": _time(stop.left)}
    return {name: value for name, value in (facts | times).items() if value}


def _time(time: float) -> float | None:
    return round(time, 3) or None

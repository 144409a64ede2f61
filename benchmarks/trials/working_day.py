"""A site at work, with all that people do to it meanwhile, failing actions and crashes."""

import heapq
import itertools
import math
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np

from mapf_auction_ros.errors import InputError
from mapf_auction_ros.fleet.model.actions import Action
from mapf_auction_ros.fleet.model.events import Recorded
from mapf_auction_ros.fleet.model.jobs import JobRequest, JobState, JobView, Stop
from mapf_auction_ros.fleet.model.status import Level
from mapf_auction_ros.maps.site.rules import GUARDED
from mapf_auction_ros.maps.site.site import Use
from mapf_auction_ros.motion.own_values import OwnValue
from mapf_auction_ros.sim.robot import SimRobot
from mapf_auction_ros.sim.site.rehearsal import SiteRehearsal
from mapf_auction_ros.sim.site.tasks import may_stay
from mapf_auction_ros.store.state_file import StateFile
from trials.zone_referee import ZoneReferee

FAILING = 0.01  # of the actions
STANDSTILL = 600.0  # seconds in which no job ends
AFTERMATH = 20.0  # seconds for which a person's own doing may show as trouble


class WorkingDay:
    """`failures` counts what must never happen. A change comes every `period` seconds or so."""

    def __init__(
        self, run: SiteRehearsal, jobs: Iterator[JobRequest], state: Path, period: float
    ) -> None:
        self.run, self._jobs, self._path, self._period = run, jobs, state, period
        self.failures, self.counts = Counter[str](), Counter[str]()
        self.calls: dict[str, float] = {}  # for a person, that nothing of ours explains
        self._rng, self._lattice, self._settings = (
            run.world.rng,
            run.fleet.lattice,
            run.fleet.settings,
        )
        self._referee = ZoneReferee(run.world, run.site, run.doors, GUARDED)
        self._open: dict[str, JobView] = {}
        self._allowed = Counter[tuple[str, str]]()  # starts, by job and action
        self._later: list[tuple[float, int, Callable[[], object]]] = []
        self._serial, self._taken = (
            itertools.count(),
            set[str](),
        )  # robots and jobs in a person's hands
        self._excused_until = self._last_end = run.now
        self._record: Recorded | None = None
        self._started = Counter[tuple[str, str]]()
        run.listed, run.performer.failures = list(run.world.robots), FAILING
        run.fleet.keep_records()
        self._changes = [self._crash, self._crash, self._swap_robot, self._stop_robot, self._charge]
        self._changes += [self._close_place, self._hold_job, self._hand_over, self._reprioritise]

    def work(self, seconds: float) -> None:
        for _ in range(round(seconds)):
            while len(self._open) < 2 * len(self.run.listed):
                self._submit(next(self._jobs))
            if self._rng.random() < 1 / self._period:
                change = self._changes[self._rng.integers(len(self._changes))]
                self.counts[change.__name__.strip("_").replace("_", " ")] += bool(change())
            self._pass_a_second()

    def finish(self) -> None:
        while (self._open or self._later) and not self.failures["standstill"]:
            self._pass_a_second()
        self.failures["contact"] += self.run.world.referee.all_contacts
        self.failures["zone rule broken"] += self._referee.breaches.total()
        self.failures["flat battery"] += self.run.batteries.lowest == 0
        self.failures["person called"] += len(self.calls)
        self.failures = +self.failures

    def _pass_a_second(self) -> None:
        run = self.run
        for _ in range(round(1 / run.duration)):
            run.step()
            self._store()
            self._referee.watch(
                run.duration, [robot.is_held for robot in run.world.robots.values()]
            )
        while self._later and self._later[0][0] <= run.now:
            heapq.heappop(self._later)[2]()
        for (job, _, action), starts in run.starts.items():
            self._started[job, action] += starts
            self.failures["action done twice"] += (
                bool(job) and self._started[job, action] > self._allowed[job, action]
            )
        run.starts.clear()
        for before in list(self._open.values()):
            self._follow(before)
        self._listen()
        self.failures["standstill"] |= run.now - self._last_end > STANDSTILL and bool(self._open)

    def _store(self) -> None:
        """The file is written only for a crash, which is all that reads it."""
        for record in [event for event in self.run.events if isinstance(event, Recorded)]:
            earlier = self._record.ended if self._record else []
            self._record = record._replace(ended=earlier + record.ended)
            self.run.fleet.note_stored("")
            self.run.serve_actions()
        self.run.events.clear()

    def _submit(self, job: JobRequest) -> None:
        """Each dwell becomes an action of that length."""
        stops = [
            replace(stop, dwell=0.0, action=Action(f"work{i}", f'{{"seconds": {stop.dwell}}}'))
            for i, stop in enumerate(job.stops)
        ]
        if not (
            view := self.run.fleet.submit_job(replace(job, stops=tuple(stops)))
        ).state.has_ended:
            self._open[job.id] = view
            self._allowed.update((job.id, stop.action.name) for stop in stops)

    def _follow(self, before: JobView) -> None:
        fleet, name = self.run.fleet, before.order.id
        if (job := fleet.job(name)) is None or job.state is JobState.CANCELLED:
            self.failures["job lost"] += 1
            del self._open[name]
        elif job.state is JobState.DONE:
            actions = [(name, stop.action.name) for stop in before.order.stops if stop.action]
            self.failures["action left out"] += not all(
                self._started.pop(one, 0) for one in actions
            )
            self.counts["jobs done"], self._last_end = self.counts["jobs done"] + 1, self.run.now
            del self._open[name]
        elif job.state is JobState.CONFIRMING:
            fleet.confirm_job(name, job.stop)
        elif job.failure and name not in self._taken:
            self.counts["failed actions"] += 1
            if "jammed" not in job.detail:
                self.calls.setdefault(job.detail, self.run.now)
            self._for_a_while(name, 40, lambda: self._retry(job))

    def _retry(self, job: JobView) -> None:
        self._allowed[job.order.id, job.order.stops[job.stop].action.name] += 1
        self.run.fleet.end_failure(job.order.id, job.failure, is_skipped=False)

    def _listen(self) -> None:
        view = self.run.fleet.view()
        causes = {job.robot: job.detail for job in view.jobs if job.state is JobState.HELD}
        errors = [
            causes.get(name, robot.status.detail)
            for name, robot in view.robots.items()
            if robot.status.level is Level.ERROR
        ]
        for words in [*view.problems, *errors] if self.run.now > self._excused_until else ():
            if "jammed" not in words:
                self.calls.setdefault(words, self.run.now)

    def _for_a_while(self, name: str, longest: float, then: Callable[[], object]) -> float:
        def end() -> None:
            self._taken.discard(name)
            then()

        self._taken.add(name)
        due = self.run.now + self._rng.uniform(0.25, 1) * longest
        heapq.heappush(self._later, (due, next(self._serial), end))
        return due

    def _any(self, names: list[str]) -> str:
        free = [name for name in names if name not in self._taken]
        return free[self._rng.integers(len(free))] if free else ""

    def _any_robot(self) -> str:
        """All but one of them are left alone."""
        is_one_taken = (
            self._taken.intersection(self.run.world.robots) or "a new robot" in self._taken
        )
        return "" if is_one_taken else self._any(self.run.fleet.robots)

    def _crash(self) -> bool:
        """Just after a record, as no sender is answered before that."""
        run = self.run
        run.fleet.ask_for_record()
        run.step()
        self._store()
        StateFile(self._path, run.fleet).write(self._record)
        self._record = None
        run.restart(self._lattice, self._settings)
        StateFile(self._path, run.fleet).restore()
        run.fleet.keep_records()
        return True

    def _stop_robot(self) -> bool:
        """Wherever it is, so others may be kept waiting."""
        if name := self._any_robot():
            self.run.fleet.take_out(name, False, self.run.clock)
            back = self._for_a_while(
                name, 30, lambda: self.run.fleet.put_back(name, self.run.clock)
            )
            self._excused_until = back + AFTERMATH
        return bool(name)

    def _swap_robot(self) -> bool:
        if name := self._any_robot():
            self.run.fleet.take_out(name, True, self.run.clock)
            self._carry_off(name)
        return bool(name)

    def _carry_off(self, name: str) -> None:
        run, fleet = self.run, self.run.fleet
        if (
            not fleet.has_robot(name)
            or fleet.view([name]).robots[name].status.state != "out_of_service"
        ):
            self._for_a_while(name, 4, lambda: self._carry_off(name))
            return
        radius = run.world.radius_of(name)
        fleet.remove_robot(name, run.clock)
        del run.world.robots[name]
        self._for_a_while(
            f"gone {name}", 8, lambda: run.fleet.reopen_area(f"unlisted robot {name}")
        )
        self._for_a_while("a new robot", 2 * self._period, lambda: self._bring(radius))

    def _bring(self, radius: float) -> None:
        run, name = self.run, f"new{next(self._serial)}"
        paths = [robot.timed_path().points for robot in run.fleet.view().robots.values()]
        paths += [np.array([one.mouth, one.pose.point]) for one in run.site.places if one.dock]
        near = np.vstack([run.world.positions(), *(_dense(path) for path in paths if len(path))])
        spots = [place.pose.point for place in run.site.places if place.use.is_for_waiting]
        spots += self._rng.permutation(self._lattice.points[self._lattice.main_vertices])[
            :50
        ].tolist()
        for x, y in spots:
            has_room = (
                self._lattice.floor.clearance_at((x, y)) > radius + self._settings.wall_margin
            )
            is_clear = (
                np.hypot(*(near - (x, y)).T).min()
                > 2 * run.world.widest + 2 * self._settings.margin
            )
            if has_room and is_clear and may_stay(run.site, (x, y), radius):
                run.fleet.add_robot(name, (OwnValue(name, "robot_radius", radius),), run.clock)
                run.world.fit_out(run.fleet.settings)
                run.world.robots[name] = SimRobot(x, y)
                return
        self._for_a_while("a new robot", 10, lambda: self._bring(radius))

    def _charge(self) -> bool:
        return self._tried(lambda: self.run.fleet.charge(self._any_robot()))

    def _close_place(self) -> bool:
        places = [one for one in self.run.site.places if not one.use.is_for_waiting]
        if len(self.run.site.places_for(Use.CHARGER)) < 2:
            places = self.run.site.places_for(Use.STATION)
        name, seconds = self._any([one.name for one in places]), self._rng.uniform(10, 120)
        return bool(self.run.fleet.close_place(name, seconds, self.run.clock))

    def _hold_job(self) -> bool:
        name = self._any(list(self._open))
        if is_held := self._tried(lambda: self.run.fleet.hold_job(name, True)):
            self._for_a_while(
                f"hold {name}",
                120,
                lambda: self._tried(lambda: self.run.fleet.hold_job(name, False)),
            )
        return is_held

    def _hand_over(self) -> bool:
        """A load is left at the stop where it was fetched."""
        jobs = {job.order.id: job for job in self.run.fleet.open_jobs() if not job.failure}
        if not (job := jobs.get(self._any([name for name, job in jobs.items() if job.robot]))):
            return False
        first = job.order.stops[0]
        load_at = Stop(place=first.chosen or first.place) if job.is_loaded else None
        return self._tried(lambda: self.run.fleet.hand_over(job.order.id, "", load_at))

    def _reprioritise(self) -> bool:
        return self._tried(lambda: self.run.fleet.set_priority(self._any(list(self._open)), 1))

    @staticmethod
    def _tried(change: Callable[[], str]) -> bool:
        try:
            return bool(change())
        except InputError:
            return False


def _dense(points: np.ndarray) -> np.ndarray:
    legs = (np.linspace(a, b, 2 + int(4 * math.dist(a, b))) for a, b in itertools.pairwise(points))
    return np.vstack([points, *legs])

"""Give robots their next work: a charger if they are low, else a job, else a place to park."""

import math

from mapf_auction_ros.errors import Code, InputError
from mapf_auction_ros.fleet.goals.registry import GoalRegistry
from mapf_auction_ros.fleet.model.clock import FleetClock
from mapf_auction_ros.fleet.model.duty import Service, StoredRobot
from mapf_auction_ros.fleet.model.jobs import JobRequest, JobState, JobView, StoredJob
from mapf_auction_ros.fleet.model.robot import Condition, Goal, Purpose, Robot
from mapf_auction_ros.fleet.model.status import Status
from mapf_auction_ros.fleet.obstacles.watch import ObstacleWatch
from mapf_auction_ros.fleet.tracking.supervisor import Supervisor
from mapf_auction_ros.fleet.tracking.waits import WaitGraph
from mapf_auction_ros.fleet.work.actions.docking import Docking
from mapf_auction_ros.fleet.work.actions.performances import Performances
from mapf_auction_ros.fleet.work.auction import WorkAuction, stop_of
from mapf_auction_ros.fleet.work.duty import Duty
from mapf_auction_ros.fleet.work.energy.charging import Charging
from mapf_auction_ros.fleet.work.jobs.book import JobBook
from mapf_auction_ros.fleet.work.jobs.changes import JobChanges
from mapf_auction_ros.fleet.work.jobs.confirmation import check_confirmation
from mapf_auction_ros.fleet.work.jobs.job import Job
from mapf_auction_ros.fleet.work.jobs.outlook import Forecast
from mapf_auction_ros.fleet.work.jobs.runner import ON_HOLD, JobRunner
from mapf_auction_ros.fleet.work.places.parking import Parking
from mapf_auction_ros.fleet.work.places.places import Places
from mapf_auction_ros.fleet.work.remarks import with_work
from mapf_auction_ros.fleet.work.tasks import take_back_tasks

PERIOD = 1.0  # seconds between looks for work, while no robot comes free and none is sought

Undo = StoredJob  # as it was before a confirmation


class WorkScheduler:
    """Work that is taken is done once, or cancelled, or held with what a person can do."""

    def __init__(
        self,
        registry: GoalRegistry,
        supervisor: Supervisor,
        waits: WaitGraph,
        watch: ObstacleWatch,
        clock: FleetClock,
    ) -> None:
        self._registry, self._clock = registry, clock
        self.places = places = Places(registry)
        self.book = book = JobBook(registry, places, clock)
        self.performances, self._parking = Performances(registry, clock), Parking(registry, places)
        self._charging = Charging(registry, places, self._parking)
        self.needs = self._charging.needs
        self.docking = Docking(registry, supervisor, self.performances, self._charging.note_miss)
        self._runner = runner = JobRunner(registry, book, places, self.performances, waits)
        self.changes = JobChanges(registry, book, runner)
        self.duty = Duty(registry, supervisor, book, runner, self.needs, self._parking)
        self._auction = WorkAuction(registry, book, places, self.needs, watch)
        self._since_look, self._looked_at = math.inf, (0, 0)

    def submit(self, order: JobRequest, refusal: str) -> JobView:
        """With a `refusal`, only a job that is known already is taken."""
        try:
            if refusal and not self.book.find(order.id):
                raise InputError(refusal, Code.NOT_STORED)
            return self.book.take(order).view
        except InputError as error:
            self._registry.warn(f"job {order.id[:100]!r} refused: {error}")
            return JobView(order, JobState.REFUSED, str(error), code=error.code)

    def retract(self, order: JobRequest, reason: str) -> JobView:
        if job := self.book.find(order.id):
            if job.state.has_ended or job.is_loaded:
                return job.view
            self._runner.release(self.book.open.pop(order.id))
        return JobView(order, JobState.REFUSED, reason, code=Code.NOT_STORED)

    def cancel(self, job_id: str) -> JobView:
        if (job := self.book.known(job_id)).state is JobState.DONE:
            raise InputError(f"job {job_id!r} is done", Code.NOTHING_TO_CANCEL)
        if job.state is not JobState.CANCELLED:
            self._runner.cancel(job)
            self.claim_robots()
        return job.view

    def confirm(self, job_id: str, stop: int | None) -> Undo:
        check_confirmation(job := self.book.known(job_id), stop)
        before, job.stay.is_confirmed = job.stored(), True
        self._registry.changes += 1
        return before

    def confirm_unloaded(self, job_id: str) -> Undo:
        job = self.book.known(job_id)
        if not self.book.to_unload.pop(job_id, None):
            reason = f"job {job_id!r} has left no load to clear: it is {job.state.value}"
            raise InputError(reason, Code.NOT_AWAITED)
        before = job.stored()
        job.is_loaded, job.detail = False, "cancelled, and unloaded"
        for robot in self._registry.robots:
            if robot.load == job_id:
                robot.load = ""
        self._registry.changes += 1
        return before

    def undo(self, before: Undo) -> None:
        if job := self.book.open.get(before.view.order.id):
            job.stay.is_confirmed = before.stay.is_confirmed
        else:
            self.restore(before)

    def stored_jobs(self) -> list[StoredJob]:
        """Those of which an `EndedJob` does not tell enough."""
        jobs = (*self.book.to_unload.values(), *self.book.open.values())
        to_store = self.performances.to_store
        return [job.stored(to_store(job.performance) if job.performance else None) for job in jobs]

    def restore(self, stored: StoredJob) -> None:
        self.book.restore(job := Job.of(stored))
        job.performance = self.performances.restore(stored.performance)
        if job.state is not JobState.QUEUED:
            self.claim_robots()

    def stored_robot(self, robot: Robot) -> StoredRobot:
        stored = StoredRobot(robot.service, *self.needs.to_store(robot))
        if not (berth := robot.berth):
            return stored
        performance = self.performances.to_store(berth.performance)
        return stored._replace(
            dock=berth.place.name, is_docked=berth.is_docked, performance=performance
        )

    def restore_robot(self, robot: Robot, stored: StoredRobot) -> None:
        self.duty.restore(robot, stored.service)
        self.needs.restore(robot, stored.has_battery, stored.charges_to)
        if (place := self._registry.site.find(stored.dock)) and place.dock:
            self.docking.restore(robot, place, stored.is_docked, stored.performance)

    def dismiss(self, robot: Robot) -> None:
        """It leaves the fleet. Should it come back, nothing is known of it but its job."""
        self.docking.release(robot)
        self.needs.forget(robot)
        robot.service, robot.is_laid_up = Service.IN, False

    def claim_robots(self) -> None:
        """A robot that is listed anew, as after a restart, may have a job or a load already."""
        by_name = {job.robot: job for job in self.book.under_way()}
        loads = {job.robot: job_id for job_id, job in self.book.to_unload.items()}
        for robot in self._registry.robots:
            if job := by_name.get(robot.name):
                robot.job, robot.load = job.order.id, job.order.id if job.is_loaded else ""
                robot.is_acting = bool(job.performance or job.stay.failure)
            elif robot.name in loads:
                robot.load = loads[robot.name]

    def hold_auction(self, is_paused: bool, now: float) -> None:
        """In a pause, only tasks are awarded."""
        registry, places = self._registry, self.places
        loaded = {job.robot for job in self.book.to_unload.values()}
        robots = [robot for robot in self._sound(now) if robot.name not in loaded]
        jobs = [] if is_paused else self._jobs_to_begin(loaded)
        queue: list[Job | Goal] = [job for job in jobs if job.order.start <= self._clock.time]
        queue += (t for t in registry.tasks if t.point and not places.why_shut([stop_of(t)]))
        has_bidders = queue and any(robot.is_free for robot in robots)
        if not registry.survey or not (has_bidders or self.book.open):
            return
        forecast = self._forecast([r for r in robots if self.book.open or r.is_free], now)
        self._runner.expectations.renew(
            self.book.under_way(),
            [job for job in jobs if job not in self._auction.passed_over],
            forecast.outlooks,
            registry.traffic.settings.speed,
            self._clock.time,
        )
        awards = dict(self._auction.awards(queue, robots, forecast)) if has_bidders else {}
        low = {robot.name for robot in robots if robot.must_charge}
        for job in (work for work in queue if isinstance(work, Job)):
            who = job.order.robot or "every robot"
            why = "charges first" if who in low else "is busy"
            job.detail = self._auction.passed_over.get(job, f"{who} {why}")
        for work, robot in awards.items():
            if isinstance(work, Goal):
                registry.tasks.remove(work)
                registry.give(robot, work)
            elif robot.is_free:
                self._runner.begin(work, robot)
            else:
                work.robot = robot.name
                work.detail = f"{robot.name} will be there first, after its work"
        if self._runner.has_new_choice:
            self._forecast(robots, now)

    def review(self, seconds: float, taken_on: list[Robot], is_paused: bool, now: float) -> None:
        registry = self._registry
        for job in self.book.open.values():
            job.age += seconds
        self.book.ended.pass_time(seconds)
        self.places.reopen_those_due(self._clock.time)
        self.performances.pass_time(seconds, is_paused)
        self.docking.review(taken_on, is_paused, now)
        self._runner.review(seconds, is_paused, now)
        self.needs.pass_time(seconds)
        self.duty.review(now)
        take_back_tasks(registry, seconds)
        is_site = registry.site.places or registry.site.zones
        if not (self.book.open or registry.tasks or is_site):
            return
        for robot in registry.robots:
            robot.idle_for = 0.0 if robot.goal else robot.idle_for + seconds
        self._since_look += seconds
        has_news = self._runner.has_new_choice or self._news() != self._looked_at
        if registry.survey and (self._since_look >= PERIOD or has_news):
            self.hold_auction(is_paused, now)
            if is_site and not is_paused:
                self._park_and_charge(now)
            self._since_look, self._looked_at = 0.0, self._news()

    def why_queued(self, task: Goal) -> str:
        shut = self.places.why_shut([stop_of(task)]) if task.point else task.reason
        return shut or self._auction.passed_over.get(task, "it waits for a free robot")

    def described(self, robot: Robot, status: Status) -> Status:
        status = with_work(
            robot, self.book.open.get(robot.job), self.docking.described(robot, status)
        )
        return self._charging.described(robot, status)

    def _jobs_to_begin(self, loaded: set[str]) -> list[Job]:
        """Now, or from their earliest start. Each of the others is told why not."""
        jobs, robots = [], self._registry.robots
        hindered = {r.name: "is out of service" for r in robots if r.service is not Service.IN}
        hindered |= {r.name: "is kept by a person" for r in robots if r.service is Service.KEPT}
        hindered |= dict.fromkeys(loaded, "must be unloaded")
        if hindered and all(robot.name in hindered for robot in robots):
            hindered[""] = " or ".join(sorted(set(hindered.values())))
        for job in self.book.queue():
            job.robot, job.expected_end, order = "", 0.0, job.order
            why = ON_HOLD if job.is_on_hold else self.places.why_shut(job.stops_left)
            if not why and order.robot in hindered:
                why = f"{order.robot or 'every robot'} {hindered[order.robot]}"
            job.detail = why or "it is not to start yet"
            if not why:
                jobs.append(job)
        return jobs

    def _forecast(self, robots: list[Robot], now: float) -> Forecast:
        """Also turns robots to the places of their groups that have become the better ones."""
        self.places.look(now)
        forecast = Forecast(self._registry, self.book, self.places, self.performances.usual, now)
        forecast.book(robots)
        for robot in robots:
            if (job := self.book.open.get(robot.job)) and job in forecast.better:
                self._runner.redirect(job, robot, forecast.better[job])
        self._runner.has_new_choice = False
        return forecast

    def _park_and_charge(self, now: float) -> None:
        pinned, sound = self._registry.traffic.settings.pinned_robots, self._sound(now)
        movable = [
            robot
            for robot in sound
            if robot.name not in pinned and (robot.is_laid_up or _looks_after_itself(robot))
        ]
        self.places.look(now)
        self.needs.stagger(sound)
        self._charging.review(movable, now)
        self._parking.review(movable, now)

    def _news(self) -> tuple[int, int]:
        """A robot that has come free should not wait for the period, nor new work for one."""
        robots = [r for r in self._registry.robots if r.condition is Condition.TRACKED]
        work = len(self.book.open) + len(self._registry.tasks)
        return sum(r.is_between_work for r in robots), work * any(r.is_free for r in robots)

    def _sound(self, now: float) -> list[Robot]:
        """One whose pose is late may have just died, and would block what it was cleared for."""
        return [
            robot
            for robot in self._registry.robots
            if robot.condition is Condition.TRACKED or (robot.berth and not robot.berth.hindrance)
            if robot.seen and now <= robot.seen.due and not (robot.is_broken or robot.pose_refusal)
        ]


def _looks_after_itself(robot: Robot) -> bool:
    """Whether it may be sent to park or charge. One that is kept only charges, when it must."""
    is_charging = robot.must_charge or bool(robot.goal and robot.goal.purpose is Purpose.CHARGING)
    return not robot.job and (
        robot.service is Service.IN or (robot.service is Service.KEPT and is_charging)
    )

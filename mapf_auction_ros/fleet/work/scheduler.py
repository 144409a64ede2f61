"""Give robots their next work: a charger if they are low, else a job, else a place to park."""

import math
import shlex
from collections.abc import Callable

from mapf_auction_ros.errors import Code, InputError
from mapf_auction_ros.fleet.goals.registry import GoalRegistry
from mapf_auction_ros.fleet.model.jobs import JobRequest, JobState, JobView, StoredJob
from mapf_auction_ros.fleet.model.robot import Condition, Goal, Purpose, Robot
from mapf_auction_ros.fleet.model.status import Level, Status
from mapf_auction_ros.fleet.tracking.waits import WaitGraph
from mapf_auction_ros.fleet.work.auction import WorkAuction
from mapf_auction_ros.fleet.work.charging import Charging
from mapf_auction_ros.fleet.work.confirmation import check_confirmation
from mapf_auction_ros.fleet.work.job_book import Job, JobBook
from mapf_auction_ros.fleet.work.job_runner import JobRunner
from mapf_auction_ros.fleet.work.parking import Parking
from mapf_auction_ros.fleet.work.tasks import take_back_tasks
from mapf_auction_ros.fleet.work.travel import Travel

PERIOD = 1.0  # seconds between looks for work, while no goal or job changes
LONG_UNCONFIRMED = 300.0  # seconds

Undo = StoredJob  # as it was before a confirmation


class WorkScheduler:
    """Work that is taken is done once, or cancelled, or held with what a person can do."""

    def __init__(
        self, registry: GoalRegistry, waits: WaitGraph, warn: Callable[[str], None]
    ) -> None:
        self._registry, self._travel = registry, Travel(registry)
        self.book = JobBook(registry)
        self.charging = Charging(registry, self._travel, warn)
        self._runner = JobRunner(registry, self.book, waits, warn)
        self._auction = WorkAuction(registry, self.book, self._travel, self.charging)
        self._parking = Parking(registry, self._travel)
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
        if (job := self._known(job_id)).state is JobState.DONE:
            raise InputError(f"job {job_id!r} is done", Code.NOTHING_TO_CANCEL)
        if job.state is not JobState.CANCELLED:
            self._runner.cancel(job)
            self.claim_robots()
        return job.view

    def confirm(self, job_id: str, stop: int | None) -> Undo:
        check_confirmation(job := self._known(job_id), stop)
        before = StoredJob(job.view, job.digest, job.stayed, job.is_confirmed)
        job.is_confirmed = True
        self._registry.changes += 1
        return before

    def confirm_unloaded(self, job_id: str) -> Undo:
        job = self._known(job_id)
        if not self.book.to_unload.pop(job_id, None):
            reason = f"job {job_id!r} has left no load to clear: it is {job.state.value}"
            raise InputError(reason, Code.NOT_AWAITED)
        before = StoredJob(job.view, job.digest)
        job.is_loaded, job.detail = False, "cancelled, and unloaded"
        for robot in self._registry.robots:
            if robot.load == job_id:
                robot.load = ""
        self._registry.changes += 1
        return before

    def undo(self, before: Undo) -> None:
        if job := self.book.open.get(before.view.order.id):
            job.is_confirmed = before.is_confirmed
        else:
            self.restore(before)

    def restore(self, job: StoredJob) -> None:
        self.book.restore(Job.of(job))
        self.claim_robots()

    def claim_robots(self) -> None:
        """A robot that is listed anew, as after a restart, may have a job or a load already."""
        by_name = {job.robot: job for job in self.book.under_way()}
        loads = {job.robot: job_id for job_id, job in self.book.to_unload.items()}
        for robot in self._registry.robots:
            if job := by_name.get(robot.name):
                robot.job, robot.load = job.order.id, job.order.id if job.is_loaded else ""
            elif robot.name in loads:
                robot.load = loads[robot.name]

    def hold_auction(self, is_paused: bool, now: float) -> None:
        """In a pause, only tasks are awarded."""
        registry, robots = self._registry, self._sound(now)
        loaded = {job.robot for job in self.book.to_unload.values()}
        jobs = [] if is_paused else self.book.queue()
        queue: list[Job | Goal] = [job for job in jobs if job.order.robot not in loaded]
        queue += (task for task in registry.tasks if task.point)
        robots, awards = [robot for robot in robots if robot.name not in loaded], {}
        if queue and registry.survey and any(robot.is_free for robot in robots):
            self._travel.look()
            awards = dict(self._auction.awards(queue, robots, now))
        everyone = {robot.name for robot in registry.robots}
        for job in jobs:
            who, job.robot = job.order.robot or "every robot", ""
            job.detail = self._auction.passed_over.get(job, f"{who} is busy")
            if loaded and ({job.order.robot} if job.order.robot else everyone) <= loaded:
                job.detail = f"{who} must be unloaded"
        for work, robot in awards.items():
            if isinstance(work, Goal):
                registry.tasks.remove(work)
                registry.give(robot, work)
            elif robot.is_free:
                self._runner.begin(work, robot)
            else:
                work.robot = robot.name
                work.detail = f"{robot.name} will be there first, after its work"

    def review(self, seconds: float, is_paused: bool, now: float) -> None:
        registry = self._registry
        for job in self.book.open.values():
            job.age += seconds
        self.book.history.pass_time(seconds)
        self._runner.review(seconds, -math.inf if is_paused else now)  # a pause blocks nobody
        self.charging.pass_time(seconds)
        take_back_tasks(registry, seconds)
        is_site = registry.site.places or registry.site.zones
        if not (self.book.open or registry.tasks or is_site):
            return
        for robot in registry.robots:
            robot.idle_for = 0.0 if robot.goal else robot.idle_for + seconds
        self._since_look += seconds
        if registry.survey and (self._since_look >= PERIOD or self._news() != self._looked_at):
            self.hold_auction(is_paused, now)
            if is_site and not is_paused:
                pinned = registry.traffic.settings.pinned_robots
                movable = [r for r in self._sound(now) if r.name not in pinned and not r.job]
                self._travel.look()
                self.charging.review(movable, now)
                self._parking.review(movable, now)
            self._since_look, self._looked_at = 0.0, self._news()

    def described(self, robot: Robot, status: Status) -> Status:
        job, goal = self.book.open.get(robot.job), robot.goal
        if job and job.state in (JobState.DWELLING, JobState.CONFIRMING):
            if status.state == "arrived":
                status = status.as_("working", f"on job {robot.job!r}, {job.detail}")
            if job.state is JobState.CONFIRMING and job.stayed > LONG_UNCONFIRMED:
                remark = f"it has waited {job.stayed / 60:.0f} min: confirm the job, or cancel it"
                status = status.remarking(remark, Level.WARNING)
        elif job and job.state is JobState.HELD:
            load = "has its load" if job.is_loaded else "must do it"
            remark = (
                f"job {robot.job!r} is held, as this robot {load}: see to it, or cancel the job"
            )
            status = status.remarking(remark, Level.ERROR)
        elif job:
            stop = f"stop {job.stop + 1} of {len(job.order.stops)}"
            status = status.remarking(f"job {robot.job!r} goes to {stop}")
        elif goal and goal.purpose is Purpose.PARKING:
            where = f"at {goal.place.name!r}" if goal.place else "out of the way"
            is_there = status.state == "arrived"
            status = (
                status.as_("idle", f"parked {where}")
                if is_there
                else status.remarking(f"it parks {where}")
            )
        elif goal and goal.place and goal.purpose is Purpose.CHARGING and not goal.outcome:
            status = status.remarking(f"it charges at {goal.place.name!r}")
        if robot.load and not job:
            remark = (
                f"it has the load of the cancelled job {robot.load!r}, and takes no work: take "
                "that off, then press Unloaded on the page or run "
                f"`mapf-auction confirm {shlex.quote(robot.load)} --unloaded`"
            )
            status = status.remarking(remark, Level.WARNING)
        return self.charging.described(robot, status)

    def _news(self) -> tuple[int, int]:
        """A robot that has come free should not wait for the period, nor should new work."""
        robots, work = self._registry.robots, len(self.book.open) + len(self._registry.tasks)
        return sum(r.is_between_work and r.condition is Condition.TRACKED for r in robots), work

    def _sound(self, now: float) -> list[Robot]:
        """One whose pose is late may have just died, and would block what it was cleared for."""
        return [
            robot
            for robot in self._registry.robots
            if robot.condition is Condition.TRACKED and not (robot.is_broken or robot.pose_refusal)
            if robot.seen and now <= robot.seen.due
        ]

    def _known(self, job_id: str) -> Job:
        if job := self.book.find(job_id):
            return job
        raise InputError(f"there is no job {job_id[:100]!r}", Code.UNKNOWN_JOB)

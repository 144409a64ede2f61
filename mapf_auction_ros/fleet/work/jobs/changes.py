"""What a person may change about an open job. Each returns what it did, or raises InputError."""

from dataclasses import replace

from mapf_auction_ros.errors import Code, InputError
from mapf_auction_ros.fleet.goals.registry import GoalRegistry
from mapf_auction_ros.fleet.model.duty import Service
from mapf_auction_ros.fleet.model.jobs import MOST_STOPS, JobState, Stop
from mapf_auction_ros.fleet.work.jobs.book import JobBook
from mapf_auction_ros.fleet.work.jobs.job import Job
from mapf_auction_ros.fleet.work.jobs.runner import ON_HOLD, JobRunner


class JobChanges:
    def __init__(self, registry: GoalRegistry, book: JobBook, runner: JobRunner) -> None:
        self._registry, self._book, self._runner = registry, book, runner

    def set_priority(self, job_id: str, priority: int) -> str:
        job = self._open(job_id)
        job.order = replace(job.order, priority=priority)
        if job.goal:
            job.goal.priority = priority
        return self._told(job, f"has priority {priority}")

    def hold(self, job_id: str, is_on_hold: bool) -> str:
        job = self._open(job_id)
        job.is_on_hold = is_on_hold
        if job.state is JobState.QUEUED:
            job.detail = ON_HOLD if is_on_hold else "it is released"
        load = f": {job.robot} keeps the load, and goes to no further stop" * job.is_loaded
        return self._told(job, f"is on hold{load}" if is_on_hold else "is released")

    def end_failure(self, job_id: str, failure: int | None, is_skipped: bool) -> str:
        """Without its number, only a job's first failure can be meant."""
        job = self._open(job_id)
        if not job.stay.failure or failure not in (None, job.failures):
            which = "no failure" if failure is None else f"no failure {failure}"
            raise InputError(f"job {job_id!r} is held by {which}: {job.detail}", Code.NOT_AWAITED)
        if failure is None and job.failures > 1:
            raise InputError(
                f"job {job_id!r} has failed before, and this may repeat what was said then: name "
                f"the failure, which is {job.failures}",
                Code.MAYBE_REPEATED,
            )
        job.stay.failure, job.stay.has_acted, job.state = "", is_skipped, JobState.DWELLING
        job.detail = f"at {job.stop_words}"
        return self._told(
            job, "goes on without its action" if is_skipped else "tries its action again"
        )

    def hand_over(self, job_id: str, to: str, load_at: Stop | None, is_on_board: bool) -> str:
        """To any robot if `to` is empty. A load lies at `load_at`, or is on board that robot."""
        job, registry = self._open(job_id), self._registry
        self._check_load(job, load_at is not None or is_on_board)
        stops, first = list(job.order.stops), job.stop + job.stay.has_acted
        if first == len(stops):
            raise InputError(f"job {job_id!r} has done its last action", Code.NOT_AWAITED)
        if load_at and not (first == 0 and self._is_first_stop(job, load_at)):
            if len(stops) == MOST_STOPS:
                raise InputError(f"a job has at most {MOST_STOPS} stops", Code.TOO_MANY)
            stops.insert(first, self._book.with_pose(replace(load_at, confirm=True)))
        order = replace(job.order, robot=to, stops=tuple(stops))
        self._book.check_that_one_can(order, order.stops[first:])
        taker = registry.robot_named(to)
        if is_on_board and taker and taker.service is not Service.IN:
            raise InputError(f"{to} is out of service: put it back first", Code.OUT_OF_SERVICE)
        if is_on_board and (not taker or taker.load or to == job.robot):
            raise InputError("name another robot, which has no other load", Code.ROBOT_LOADED)
        if to and to == job.robot and job.state is not JobState.QUEUED and not job.is_loaded:
            job.order = order
            return self._told(job, f"stays with {to}")
        if job.state is not JobState.QUEUED and not to:
            job.failed_by[job.robot] = job.age
        if job.stay.has_acted:
            stops[job.stop] = replace(job.present, left=self._book.clock.time)
        self._runner.requeue(job, "it was handed over")
        if first == job.stop:  # that one is to be visited afresh
            stops[first + len(stops) - len(job.order.stops)] = job.present
        job.order, job.stop = replace(order, stops=tuple(stops)), first
        if is_on_board and taker:
            if taker.job:
                self._runner.requeue(self._book.open[taker.job], f"{to} was given another job")
            job.is_loaded = True
            self._runner.begin(job, taker)
        return self._told(job, f"goes to {to or 'the robot that bids best'}")

    def _check_load(self, job: Job, is_placed: bool) -> None:
        name = f"job {job.order.id!r}"
        if job.performance:
            raise InputError(f"{name} is in the middle of an action", Code.NOT_AWAITED)
        if job.is_loaded and not is_placed:
            reason = f"{job.robot} has the load of {name}: take it off, and say where it is"
            raise InputError(reason, Code.ROBOT_LOADED)
        if is_placed and not job.is_loaded:
            raise InputError(f"no robot has the load of {name}", Code.NOT_AWAITED)

    def _is_first_stop(self, job: Job, stop: Stop) -> bool:
        """Its own work is then the way to load it."""
        return bool(stop.place) and self._book.with_pose(stop).place == job.present.place

    def _open(self, job_id: str) -> Job:
        if (job := self._book.known(job_id)).state.has_ended or job.is_called_off:
            state = job.state.value if job.state.has_ended else "being cancelled"
            raise InputError(f"job {job_id!r} is {state}", Code.NOT_AWAITED)
        return job

    def _told(self, job: Job, change: str) -> str:
        self._registry.changes += 1
        self._registry.story.append(told := f"job {job.order.id!r} {change}")
        return told

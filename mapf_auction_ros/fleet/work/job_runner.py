"""Take each job from stop to stop, and decide what a fault means for it."""

import math
from collections.abc import Callable

from mapf_auction_ros.fleet.goals.registry import GoalRegistry
from mapf_auction_ros.fleet.model.jobs import JobState, Stop, describe_load
from mapf_auction_ros.fleet.model.robot import Condition, Outcome, Purpose, Robot
from mapf_auction_ros.fleet.model.status import Wait
from mapf_auction_ros.fleet.tracking.waits import WaitGraph, fault_of
from mapf_auction_ros.fleet.work import places
from mapf_auction_ros.fleet.work.job_book import Job, JobBook
from mapf_auction_ros.fleet.work.tasks import has_dropped_out

RETRY = 30.0  # seconds until a stop that has failed is tried again
BRIEF = 2.0  # seconds of a wait that do not make a job `waiting`


class JobRunner:
    def __init__(
        self, registry: GoalRegistry, book: JobBook, waits: WaitGraph, warn: Callable[[str], None]
    ) -> None:
        self._registry, self._book, self._waits, self._warn = registry, book, waits, warn

    def begin(self, job: Job, robot: Robot) -> None:
        job.robot, job.state = robot.name, JobState.DRIVING
        self._set_off(job, robot)

    def cancel(self, job: Job) -> None:
        detail = describe_load(job.robot) if job.is_loaded else "cancelled"
        self.release(job)
        self._book.end(job, JobState.CANCELLED, detail)

    def release(self, job: Job) -> None:
        self._release(job, self._robot_of(job) if job.state is not JobState.QUEUED else None)

    def review(self, seconds: float, now: float) -> None:
        for job in self._book.under_way():
            robot = self._robot_of(job)
            if robot is None:
                self._fault(job, None, f"{job.robot} has left the fleet", may_pass_on=True)
            elif job.goal is None:
                job.pause -= seconds
                if robot.goal and robot.goal.purpose is Purpose.ASKED and not job.is_loaded:
                    self._requeue(job, robot, f"{robot.name} was given a goal")
                elif job.pause <= 0:
                    self._set_off(job, robot)
            elif robot.goal is not job.goal:
                self._note_lost_goal(job, robot)
            elif job.goal.outcome is Outcome.REACHED:
                self._stay(job, robot, seconds, now)
            else:
                self._drive(job, robot, seconds, now)

    def _robot_of(self, job: Job) -> Robot | None:
        listed = (r for r in self._registry.robots if r.condition is not Condition.LEAVING)
        return next((robot for robot in listed if robot.name == job.robot), None)

    def _set_off(self, job: Job, robot: Robot) -> None:
        target = self._book.target(job.order.stops[job.stop])
        robot.job, robot.load = job.order.id, job.order.id if job.is_loaded else ""
        stop, later = job.order.stops[job.stop], job.order.stops[job.stop + 1 :]
        onward = later[0].pose.point if later and later[0].pose else None
        job.goal = places.send(
            self._registry,
            robot,
            target,
            Purpose.JOB,
            _left_of(job, stop),
            job.order.priority,
            onward,
        )
        job.state, job.detail = JobState.DRIVING, f"to {self._stop_name(job)}"

    def _drive(self, job: Job, robot: Robot, seconds: float, now: float, back: str = "") -> None:
        wait = self._waits.wait_of(robot)
        job.waited = job.waited + seconds if wait else 0.0
        if fault := fault_of(robot):
            self._fault(
                job, robot, f"{robot.name} {fault[0]}", has_dropped_out(self._registry, robot)
            )
        elif wait and (blockage := self._waits.blockage(robot, now)):
            self._fault(job, robot, blockage.words, may_pass_on=True)
        elif wait and job.waited > BRIEF:
            job.state, job.detail = (
                JobState.WAITING,
                f"{back}to {self._stop_name(job)}: {_said(wait)}",
            )
        else:
            job.state, job.detail = JobState.DRIVING, f"{back}to {self._stop_name(job)}"

    def _stay(self, job: Job, robot: Robot, seconds: float, now: float) -> None:
        stop, registry = job.order.stops[job.stop], self._registry
        if not job.is_loaded:
            job.is_loaded, robot.load = True, job.order.id
            registry.changes += 1
        if fault_of(robot) or not registry.is_at_goal(robot):
            self._drive(job, robot, seconds, now, "back ")
            return
        assert job.goal is not None
        job.stayed, job.waited = job.stayed + seconds, 0.0
        job.goal.stay = _left_of(job, stop)
        if stop.confirm and not job.is_confirmed:
            job.state = JobState.CONFIRMING
            job.detail = f"at {self._stop_name(job)}, until the job is confirmed"
        elif job.stayed < stop.dwell:
            job.state = JobState.DWELLING
            job.detail = f"at {self._stop_name(job)}, for {stop.dwell:g} s"
        elif job.stop + 1 < len(job.order.stops):
            job.stop, job.stayed, job.is_confirmed = job.stop + 1, 0.0, False
            self._set_off(job, robot)
        else:
            self._release(job, robot)
            self._book.end(job, JobState.DONE, "done")

    def _note_lost_goal(self, job: Job, robot: Robot) -> None:
        """Its controller kept giving up, it left the fleet and came back, or it got a goal."""
        assert job.goal is not None
        reason, job.goal, job.pause = job.goal.reason, None, RETRY if robot.failure else 0.0
        if robot.failure:
            self._fault(job, robot, f"{robot.name} has {reason}", may_pass_on=True)

    def _fault(self, job: Job, robot: Robot | None, cause: str, may_pass_on: bool) -> None:
        if may_pass_on and not job.is_loaded and not job.order.robot:
            job.failed_by[job.robot] = job.age
            self._warn(f"{cause}; job {job.order.id!r} is auctioned again")
            self._requeue(job, robot, cause)
            return
        load = f"; {job.robot} has the load" if job.is_loaded else ""
        job.detail = f"{cause}{load}: see to it, or cancel the job"
        if job.state is not JobState.HELD:
            job.state = JobState.HELD
            self._warn(f"job {job.order.id!r} is held: {job.detail}")

    def _requeue(self, job: Job, robot: Robot | None, detail: str) -> None:
        self._release(job, robot)
        job.state, job.detail, job.robot, job.stayed = JobState.QUEUED, detail, "", 0.0

    def _release(self, job: Job, robot: Robot | None) -> None:
        registry = self._registry
        for one in (r for r in registry.robots if r.job == job.order.id):
            one.job = one.load = ""
        if robot and job.goal and robot.goal is job.goal:
            registry.dismiss(robot)
        job.goal = None
        registry.changes += 1

    def _stop_name(self, job: Job) -> str:
        stop = job.order.stops[job.stop]
        assert stop.pose is not None
        where = repr(stop.place) if stop.place else f"({stop.pose.x:.1f}, {stop.pose.y:.1f})"
        return f"{where}, stop {job.stop + 1} of {len(job.order.stops)}"


def _left_of(job: Job, stop: Stop) -> float:
    """The seconds of its stay at the present stop."""
    return math.inf if stop.confirm and not job.is_confirmed else max(stop.dwell - job.stayed, 0.0)


def _said(wait: Wait) -> str:
    return f"it waits {wait.words}" if wait.words.startswith(("for ", "until ")) else wait.words

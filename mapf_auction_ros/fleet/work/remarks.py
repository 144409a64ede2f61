"""What a robot's work adds to its status."""

import shlex

from mapf_auction_ros.fleet.model.duty import Service
from mapf_auction_ros.fleet.model.jobs import JobState
from mapf_auction_ros.fleet.model.robot import Purpose, Robot
from mapf_auction_ros.fleet.model.status import Level, Status
from mapf_auction_ros.fleet.work.jobs.job import Job

LONG_UNCONFIRMED = 300.0  # seconds


def with_work(robot: Robot, job: Job | None, status: Status) -> Status:
    goal = robot.goal
    if job:
        status = _with_job(robot, job, status)
    if goal and goal.purpose is Purpose.PARKING:
        where = f"at {goal.place.name!r}" if goal.place else "out of the way"
        if status.state == "arrived":
            status = status.as_("idle", f"parked {where}")
        else:
            status = status.remarking(f"it parks {where}")
    elif goal and goal.place and goal.purpose is Purpose.CHARGING and not goal.outcome:
        status = status.remarking(f"it charges at {goal.place.name!r}")
    if robot.service is Service.KEPT:
        status = status.remarking("a person keeps it, so it wins no work until it is put back")
    if robot.service is Service.AFTER_JOB:
        status = status.remarking("it goes out of service after this")
    if robot.load and not job:
        remark = (
            f"it has the load of the cancelled job {robot.load!r}, and takes no work: take "
            "that off, then press Unloaded on the page or run "
            f"`mapf-auction confirm {shlex.quote(robot.load)} --unloaded`"
        )
        status = status.remarking(remark, Level.WARNING)
    return status


def _with_job(robot: Robot, job: Job, status: Status) -> Status:
    name = f"job {robot.job!r}"
    if job.state in (JobState.DWELLING, JobState.CONFIRMING):
        if status.state in ("arrived", "working"):
            status = status.as_("working", f"on {name}, {job.detail}")
        if job.state is JobState.CONFIRMING and job.stay.seconds > LONG_UNCONFIRMED:
            remark = f"it has waited {job.stay.seconds / 60:.0f} min: confirm the job, or cancel it"
            return status.remarking(remark, Level.WARNING)
        return status
    if job.state is JobState.HELD and robot.is_acting:
        return status.remarking(f"{name} is held: {job.detail}", Level.ERROR)
    if job.state is JobState.HELD:
        load = "has its load" if job.is_loaded else "must do it"
        remark = f"{name} is held, as this robot {load}: see to it, or cancel the job"
        return status.remarking(remark, Level.ERROR)
    if robot.is_laid_up:
        return status.remarking(f"it has the load of {name}, {job.detail}", Level.WARNING)
    return status.remarking(f"{name} goes to stop {job.stop + 1} of {len(job.order.stops)}")

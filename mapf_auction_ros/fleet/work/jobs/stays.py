"""What a job does at a stop: its action, then its confirmation, and its dwell meanwhile."""

import math
import shlex

from mapf_auction_ros.fleet.goals.registry import GoalRegistry
from mapf_auction_ros.fleet.model.actions import Ending
from mapf_auction_ros.fleet.model.jobs import JobState
from mapf_auction_ros.fleet.model.robot import Robot
from mapf_auction_ros.fleet.work.actions.performances import Performances
from mapf_auction_ros.fleet.work.jobs.job import Job

OVERRUN = 5.0  # seconds beyond its usual time, after which an action's end is no longer foreseen
UNKNOWN = "its robot does not know how it ended, after a restart"


class Stays:
    def __init__(self, registry: GoalRegistry, performances: Performances) -> None:
        self._registry, self._performances = registry, performances

    def work(self, job: Job, robot: Robot, is_paused: bool) -> bool:
        """For a robot that stands at the stop. Returns whether all is done there."""
        stop, stay, at = job.present, job.stay, f"at {job.stop_words}"
        job.state = JobState.DWELLING
        if stop.action and not stay.has_acted:
            job.detail = f"{at}, for {stop.action.name!r}"
            if not is_paused:
                place = stop.chosen or stop.place
                job.performance = self._performances.ask(
                    robot.name, stop.action, place, job.order.id
                )
                robot.is_acting = True
        elif job.awaits_confirmation:
            job.state, job.detail = JobState.CONFIRMING, f"{at}, until the job is confirmed"
        elif stay.seconds < stop.dwell:
            job.detail = f"{at}, for {stop.dwell:g} s"
        else:
            return True
        return False

    def follow_action(self, job: Job, robot: Robot | None) -> bool:
        """Returns whether its action, or the failure of that, keeps the job where it is."""
        stay, performances = job.stay, self._performances
        name = repr(job.present.action.name) if job.present.action else ""
        if job.performance and (ended := performances.take_ended(job.performance)):
            job.performance, stay.has_acted = "", ended.ending is Ending.SUCCEEDED
            if not (stay.has_acted or job.is_called_off or ended.is_unstarted):
                why = UNKNOWN if ended.ending is Ending.UNKNOWN else ended.words
                job.failures, stay.failure = job.failures + 1, why or "it gave no cause"
                self._registry.warn(f"job {job.order.id!r} is held: {name} failed: {stay.failure}")
        if stay.failure:
            words = f"{shlex.quote(job.order.id)} --failure {job.failures}"
            job.state = JobState.HELD
            job.detail = (
                f"{name} failed at {job.stop_words} ({stay.failure}): see to {job.robot}, then run "
                f"`mapf-auction retry-action {words}` or skip-action, or cancel the job"
            )
        elif job.performance and (why := performances.why_unstarted(job.performance)):
            job.state, job.detail = JobState.HELD, f"at {job.stop_words}: {why}, or cancel the job"
        elif job.performance:
            ending = ", which is being cancelled" if job.is_called_off else ""
            job.state, job.detail = JobState.DWELLING, f"at {job.stop_words}, for {name}{ending}"
        is_acting = bool(job.performance or stay.failure)
        if robot:
            robot.is_acting = is_acting
        return is_acting

    def left_of(self, job: Job) -> float:
        """The seconds of its stay at the present stop, or infinity if that is not known."""
        stop, stay, acting = job.present, job.stay, 0.0
        if job.awaits_confirmation or stay.failure:
            return math.inf
        if stop.action and not stay.has_acted:
            acting = self._performances.usual.get(stop.action.name, math.inf)
            if running := self._performances.by_id.get(job.performance):
                acting -= running.seconds
        return math.inf if acting < -OVERRUN else max(stop.dwell - stay.seconds, acting, 0.0)

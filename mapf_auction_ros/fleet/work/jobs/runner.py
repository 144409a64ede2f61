"""Take each job from stop to stop, and decide what a fault means for it."""

import math
from dataclasses import replace

from mapf_auction_ros.fleet.goals.registry import GoalRegistry
from mapf_auction_ros.fleet.model.duty import Service
from mapf_auction_ros.fleet.model.jobs import JobState, Stay, describe_load
from mapf_auction_ros.fleet.model.robot import Outcome, Purpose, Robot
from mapf_auction_ros.fleet.model.status import Wait
from mapf_auction_ros.fleet.tracking.waits import WaitGraph, fault_of
from mapf_auction_ros.fleet.work.actions.performances import Performances
from mapf_auction_ros.fleet.work.jobs.book import JobBook
from mapf_auction_ros.fleet.work.jobs.dropouts import has_dropped_out
from mapf_auction_ros.fleet.work.jobs.expectations import Expectations
from mapf_auction_ros.fleet.work.jobs.job import Job
from mapf_auction_ros.fleet.work.jobs.stays import Stays
from mapf_auction_ros.fleet.work.places.places import Places, Target, own_goal, pose_of
from mapf_auction_ros.maps.site.site import Place

RETRY = 30.0  # seconds until a stop that has failed is tried again
BRIEF = 2.0  # seconds of a wait that do not make a job `waiting`
ON_HOLD = "it is on hold until it is released"


class JobRunner:
    def __init__(
        self,
        registry: GoalRegistry,
        book: JobBook,
        places: Places,
        performances: Performances,
        waits: WaitGraph,
    ) -> None:
        self._registry, self._book, self._places, self._waits = registry, book, places, waits
        self._performances, self._stays = performances, Stays(registry, performances)
        self.expectations = Expectations()
        self.has_new_choice = False  # a place of a group has been taken for want of a forecast

    def begin(self, job: Job, robot: Robot) -> None:
        job.robot, job.state = robot.name, JobState.DRIVING
        job.times = job.times._replace(began=self._book.clock.time)
        self._set_off(job, robot)

    def cancel(self, job: Job) -> None:
        """A robot must not drive off in the middle of its action, so that ends first."""
        if job.performance:
            self._registry.changes += not job.is_called_off
            job.is_called_off = True
            self._performances.call_off(job.performance)
            if self._stays.follow_action(job, self._registry.robot_named(job.robot)):
                return
        detail = describe_load(job.robot) if job.is_loaded else "cancelled"
        self.release(job)
        job.stay.failure = ""
        self._book.end(job, JobState.CANCELLED, detail)

    def release(self, job: Job) -> None:
        """Let its robot go."""
        registry, index = self._registry, self._registry.traffic.indices.get(job.robot)
        if index is not None and (robot := registry.robots[index]).job == job.order.id:
            robot.job = robot.load = ""
            robot.is_acting = robot.is_laid_up = False
            if job.goal and robot.goal is job.goal:
                registry.dismiss(robot)
        job.goal = None
        registry.changes += 1

    def requeue(self, job: Job, detail: str) -> None:
        self.release(job)
        job.state, job.detail, job.robot, job.stay = JobState.QUEUED, detail, "", Stay()
        job.is_loaded, job.pause = False, 0.0
        job.note(chosen="", arrived=0.0, pose=None if job.present.chosen else job.present.pose)

    def redirect(self, job: Job, robot: Robot, place: Place) -> None:
        """To another place of its stop's group."""
        self._head_for(job, robot, place)
        job.chosen_at = job.age

    def review(self, seconds: float, is_paused: bool, now: float) -> None:
        now = -math.inf if is_paused else now  # a pause blocks nobody
        for job in self._book.under_way():
            robot = self._registry.robot_named(job.robot)
            if self._stays.follow_action(job, robot):
                job.stay.seconds += seconds
                self._book_stay(job, robot)
            elif job.is_called_off:
                self.cancel(job)
            elif robot is None:
                self._fault(job, f"{job.robot} has left the fleet", may_pass_on=True)
            elif robot.service is Service.OUT:
                self._fault(job, f"{job.robot} is out of service", may_pass_on=True)
            elif job.goal is None:
                job.pause -= seconds
                if robot.goal and robot.goal.purpose is Purpose.ASKED and not job.is_loaded:
                    self.requeue(job, f"{robot.name} was given a goal")
                elif job.pause <= 0:
                    self._set_off(job, robot)
            elif robot.goal is not job.goal:
                self._note_lost_goal(job, robot)
            elif job.goal.outcome is Outcome.REACHED:
                self._stay(job, robot, seconds, is_paused, now)
            elif self._is_outdated(job):
                self._set_off(job, robot)
            else:
                self._drive(job, robot, seconds, now)

    def _why_not_now(self, job: Job) -> str:
        """No load is fetched that could not be delivered."""
        stops = [job.present] if job.is_loaded else job.stops_left
        return ON_HOLD if job.is_on_hold else self._places.why_shut(stops)

    def _is_outdated(self, job: Job) -> bool:
        """Whether it may no longer go where its robot is bound, or that place has been moved."""
        assert job.goal is not None
        place = job.goal.place
        is_moved = place and place not in (choices := self._places.choices(job.present))
        is_gone = is_moved and not any(isinstance(one, Place) for one in choices)
        return not job.has_arrived and bool(self._why_not_now(job) or (is_moved and not is_gone))

    def _set_off(self, job: Job, robot: Robot) -> None:
        robot.job, robot.load = job.order.id, job.order.id if job.is_loaded else ""
        why = "" if job.has_arrived else self._why_not_now(job)
        if robot.is_laid_up and robot.must_charge:
            why = why or f"{robot.name} charges first"
        if not why:
            robot.is_laid_up = False
            self._head_for(job, robot, self._target(job, robot))
        elif not job.is_loaded:
            self.requeue(job, why)
        else:
            if job.goal and robot.goal is job.goal:
                self._registry.dismiss(robot)
            job.goal, job.state, job.detail = None, JobState.WAITING, f"to {job.stop_words}: {why}"
            robot.is_laid_up = True

    def _target(self, job: Job, robot: Robot) -> Target:
        """A robot that has begun at a stop finishes where it did, whatever becomes of the place."""
        stop, choices = job.present, self._places.choices(job.present)
        chosen = self._registry.site.find(stop.chosen or stop.place)
        if job.stay.pose:
            return replace(chosen, pose=job.stay.pose) if chosen else job.stay.pose
        if chosen in choices or len(choices) == 1:
            return chosen if chosen and chosen in choices else choices[0]
        self.has_new_choice, job.chosen_at = True, -math.inf
        members = [one for one in choices if isinstance(one, Place)]
        best = self._places.nearest(robot, members, self._places.travel.position(robot))
        return best[1] if best else next((m for m in members if m.admits(robot.name)), members[0])

    def _head_for(self, job: Job, robot: Robot, target: Target) -> None:
        if isinstance(target, Place) and not self._registry.site.find(job.present.place):
            job.note(chosen=target.name, pose=target.pose)
        job.goal = goal = own_goal(target, Purpose.JOB)
        goal.stay, goal.priority = self._stays.left_of(job), job.order.priority
        for stop in job.stops_left[1:2]:
            goal.onward = next((pose_of(one).point for one in self._places.choices(stop)), None)
        self._registry.give(robot, goal)
        job.state, job.detail = JobState.DRIVING, f"to {job.stop_words}"

    def _drive(self, job: Job, robot: Robot, seconds: float, now: float, back: str = "") -> None:
        wait = self._waits.wait_of(robot)
        job.waited = job.waited + seconds if wait else 0.0
        if fault := fault_of(robot):
            self._fault(job, f"{robot.name} {fault[0]}", has_dropped_out(self._registry, robot))
        elif robot.berth and robot.berth.hindrance:
            self._fault(job, f"at {robot.name}, {robot.berth.hindrance}", may_pass_on=True)
        elif wait and (blockage := self._waits.blockage(robot, now)):
            self._fault(job, blockage.words, may_pass_on=True)
        elif wait and job.waited > BRIEF:
            job.state, job.detail = JobState.WAITING, f"{back}to {job.stop_words}: {_said(wait)}"
        else:
            job.state, job.detail = JobState.DRIVING, f"{back}to {job.stop_words}"

    def _stay(self, job: Job, robot: Robot, seconds: float, is_paused: bool, now: float) -> None:
        registry, time = self._registry, self._book.clock.time
        assert job.goal is not None
        if not job.has_arrived:
            job.is_loaded, robot.load = True, job.order.id
            job.stay.pose = job.goal.place.pose if job.goal.place else job.present.pose
            job.note(arrived=time)
            registry.changes += 1
        if fault_of(robot) or not registry.is_at_goal(robot):
            self._drive(job, robot, seconds, now, "back ")
            return
        job.stay.seconds, job.waited = job.stay.seconds + seconds, 0.0
        self._book_stay(job, robot)
        if not self._stays.work(job, robot, is_paused):
            return
        job.note(left=time)
        if job.stop + 1 < len(job.order.stops):
            job.stop, job.stay = job.stop + 1, Stay()
            self._set_off(job, robot)
        else:
            self.release(job)
            self._book.end(job, JobState.DONE, "done")
            self.expectations.note_done(job, registry.traffic.settings.speed)

    def _book_stay(self, job: Job, robot: Robot | None) -> None:
        """If its end can no longer be foreseen, those booked behind it go to holding spots."""
        if robot and job.goal and robot.goal is job.goal:
            was_known, job.goal.stay = job.goal.stay < math.inf, self._stays.left_of(job)
            if was_known and job.goal.stay == math.inf:
                self._registry.replan(robot)

    def _note_lost_goal(self, job: Job, robot: Robot) -> None:
        """Its controller kept giving up, it left the fleet and came back, or it got a goal."""
        assert job.goal is not None
        reason, job.goal, job.pause = job.goal.reason, None, RETRY if robot.failure else 0.0
        if robot.failure:
            self._fault(job, f"{robot.name} has {reason}", may_pass_on=True)

    def _fault(self, job: Job, cause: str, may_pass_on: bool) -> None:
        robot = self._registry.robot_named(job.robot)
        may_wait = robot is not None and robot.service is Service.OUT
        if may_pass_on and not job.is_loaded and (may_wait or not job.order.robot):
            if not may_wait:
                job.failed_by[job.robot] = job.age
            self._registry.warn(f"{cause}; job {job.order.id!r} is auctioned again")
            self.requeue(job, cause)
            return
        load = f"; {job.robot} has the load" if job.is_loaded else ""
        job.detail = f"{cause}{load}: see to it, hand the job over, or cancel the job"
        if job.state is not JobState.HELD:
            job.state = JobState.HELD
            self._registry.warn(f"job {job.order.id!r} is held: {job.detail}")


def _said(wait: Wait) -> str:
    return f"it waits {wait.words}" if wait.words.startswith(("for ", "until ")) else wait.words

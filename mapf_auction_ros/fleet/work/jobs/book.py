"""The jobs that are open, and those that have ended."""

from collections import OrderedDict
from collections.abc import Iterator
from dataclasses import replace

from mapf_auction_ros.errors import Code, InputError
from mapf_auction_ros.fleet.goals.registry import GoalRegistry
from mapf_auction_ros.fleet.model.clock import FleetClock
from mapf_auction_ros.fleet.model.jobs import (
    EndedJob,
    JobRequest,
    JobState,
    JobTimes,
    JobView,
    Stop,
)
from mapf_auction_ros.fleet.model.robot import Condition, Robot
from mapf_auction_ros.fleet.work.jobs.ended import EndedJobs
from mapf_auction_ros.fleet.work.jobs.job import Job
from mapf_auction_ros.fleet.work.places.places import Places, objection_to_all
from mapf_auction_ros.maps.site.site import folded

MOST_OPEN, SHOWN_ENDED = 1000, 10
KEPT_WHOLE = 500  # ended jobs; of earlier ones only an `EndedJob` is left


class JobBook:
    def __init__(self, registry: GoalRegistry, places: Places, clock: FleetClock) -> None:
        self._registry, self._places, self.clock = registry, places, clock
        self.done = 0  # since the start
        self.open: dict[str, Job] = {}  # oldest first
        self.to_unload: dict[str, Job] = {}  # cancelled, and its robot still has the load
        self.ended = EndedJobs()
        self._just_ended: OrderedDict[str, Job] = OrderedDict()

    def find(self, job_id: str) -> Job | None:
        if job := self.open.get(job_id) or self.to_unload.get(job_id):
            return job
        ended = self.ended.jobs.get(job_id)
        return (self._just_ended.get(job_id) or Job.of(ended.stored)) if ended else None

    def queue(self) -> list[Job]:
        waiting = (job for job in self.open.values() if job.state is JobState.QUEUED)
        return sorted(waiting, key=lambda job: -job.order.priority)

    def under_way(self) -> list[Job]:
        return [job for job in self.open.values() if job.state is not JobState.QUEUED]

    def views(self) -> tuple[JobView, ...]:
        ids = [ended.id for ended in self.ended.latest(SHOWN_ENDED)]
        latest = (self.find(one) for one in ids if one not in self.to_unload)
        jobs = (*self.to_unload.values(), *self.under_way(), *self.queue(), *filter(None, latest))
        return tuple(job.view for job in jobs)

    def known(self, job_id: str) -> Job:
        if job := self.find(job_id):
            return job
        raise InputError(f"there is no job {job_id[:100]!r}", Code.UNKNOWN_JOB)

    def restore(self, job: Job) -> None:
        if job.state.has_ended:
            self._remember(job)
        else:  # ended jobs are written first, so after a crash they may be a step ahead
            self.ended.jobs.pop(job.order.id, None)
            self.open[job.order.id] = job

    def take(self, order: JobRequest) -> Job:
        """A new job, or the one that has this id. Raises InputError."""
        if known := self.find(order.id):
            if known.digest != order.digest:
                raise InputError(
                    f"the id {order.id!r} belongs to another job, which is {known.state.value}",
                    Code.ID_TAKEN,
                )
            return known
        if len(self.open) >= MOST_OPEN:
            raise InputError(f"{MOST_OPEN:,} jobs are open, which is the limit", Code.TOO_MANY)
        order, digest = replace(order, stops=tuple(map(self.with_pose, order.stops))), order.digest
        self.check_that_one_can(order, order.stops)
        self.open[order.id] = job = Job(order, digest, times=JobTimes(self.clock.time))
        self._registry.changes += 1
        self._registry.story.append(f"job {order.id!r} is taken, with {len(order.stops)} stops")
        return job

    def end(self, job: Job, state: JobState, detail: str) -> None:
        job.state, job.detail, job.goal, job.expected_end = state, detail, None, 0.0
        job.times, job.is_on_hold = job.times._replace(ended=self.clock.time), False
        how = ""
        if state is JobState.DONE:
            self.done, late = self.done + 1, job.times.ended - (job.order.due or job.times.ended)
            how = f" by {job.robot}, {job.age:.0f} s after it was taken"
            how += f" and {late:.0f} s late" if late >= 1 else ""
        self._registry.story.append(f"job {job.order.id!r} is {state.value}{how}")
        self._remember(self.open.pop(job.order.id))
        self._registry.changes += 1

    def follow_places(self) -> None:
        """Have open jobs show where their places are now."""
        for job in self.open.values():
            stops = [
                replace(stop, pose=place.pose)
                if not stop.left and (place := self._registry.site.find(stop.chosen or stop.place))
                else stop
                for stop in job.order.stops
            ]
            job.order = replace(job.order, stops=tuple(stops))
        self._registry.changes += 1

    def lost_places(self) -> Iterator[str]:
        """A sentence on each name that open jobs have, and the site no longer has."""
        site, lost = self._registry.site, dict[str, list[tuple[Job, Stop]]]()
        for job in self.open.values():
            for stop in (s for s in job.stops_left if s.place and not site.named(s.place)):
                lost.setdefault(stop.place, []).append((job, stop))
        for name, ((job, stop), *more) in lost.items():
            who = f"job {job.order.id!r}" + (f" and {len(more)} more stops" if more else "")
            effect = "robots go to where it was" if stop.pose else "no robot can go there"
            yield f"{name!r} is no longer in the site, so {effect} for {who}: restore it, or cancel"

    def with_pose(self, stop: Stop) -> Stop:
        """Raises InputError. A group has none until a place is chosen."""
        site = self._registry.site
        if not stop.place:
            return stop
        if not site.find(stop.place) and (members := site.named(stop.place)):
            return replace(stop, place=members[0].group)
        place = site.place(stop.place)
        return replace(stop, place=place.name, pose=place.pose)

    def lacks(self, robot: Robot, order: JobRequest) -> list[str]:
        """The abilities that the job asks for in vain."""
        has = self._registry.traffic.traits[robot.index].abilities
        return [one for one in order.abilities if folded(one) not in map(folded, has)]

    def check_that_one_can(self, order: JobRequest, stops: tuple[Stop, ...]) -> None:
        registry, reason = self._registry, ""
        if order.robot and not registry.robot_named(order.robot):
            raise InputError(f"there is no robot named {order.robot!r}", Code.UNKNOWN_ROBOT)
        listed = (r for r in registry.robots if r.condition is not Condition.LEAVING)
        robots = [robot for robot in listed if order.robot in ("", robot.name)]
        if robots and not (robots := [robot for robot in robots if not self.lacks(robot, order)]):
            who = f"{order.robot} does not have" if order.robot else "no robot has"
            raise InputError(f"{who} the abilities {', '.join(order.abilities)}", Code.UNREACHABLE)
        for robot in sorted(robots, key=lambda r: registry.traffic.traits.radii[r.index]):
            objections = (self._objection(robot, stop) for stop in stops)
            first = next((f"stop {n}: {why}" for n, why in enumerate(objections, 1) if why), "")
            if not first:
                return
            reason = reason or first
        if reason:
            raise InputError(reason, Code.UNREACHABLE)

    def _objection(self, robot: Robot, stop: Stop) -> str:
        targets = self._places.meant_by(stop)
        return objection_to_all(self._registry.objection(robot, target) for target in targets)

    def _remember(self, job: Job) -> None:
        job_id, ended = job.order.id, self.ended
        if job_id not in ended.jobs:
            facts = job.state, job.robot, ended.time, job.order.priority, job.times
            ended.add(EndedJob(job_id, job.digest, *facts))
        if job.view.awaits_unloading:
            self.to_unload[job_id] = job
        self._just_ended[job_id] = job
        if len(self._just_ended) > KEPT_WHOLE:
            self._just_ended.popitem(last=False)

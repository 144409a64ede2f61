"""The jobs that are open, and those that have ended."""

from collections import OrderedDict
from dataclasses import dataclass, field, replace

from mapf_auction_ros.errors import Code, InputError
from mapf_auction_ros.fleet.goals.registry import GoalRegistry
from mapf_auction_ros.fleet.model.jobs import (
    EndedJob,
    JobRequest,
    JobState,
    JobView,
    Stop,
    StoredJob,
)
from mapf_auction_ros.fleet.model.robot import Goal, Robot
from mapf_auction_ros.fleet.work.job_history import JobHistory
from mapf_auction_ros.maps.site.site import Place
from mapf_auction_ros.poses import GoalPose

MOST_OPEN, SHOWN_ENDED = 1000, 10
KEPT_WHOLE = 500  # ended jobs; of earlier ones the history has what matters


@dataclass(eq=False)
class Job:
    order: JobRequest
    digest: str
    state: JobState = JobState.QUEUED
    detail: str = "it has not been auctioned yet"
    robot: str = ""
    stop: int = 0
    is_loaded: bool = False
    age: float = 0.0
    stayed: float = 0.0  # seconds at the present stop
    waited: float = 0.0  # seconds since its robot last drove
    is_confirmed: bool = False
    goal: Goal | None = None
    pause: float = 0.0  # seconds until a stop that has failed is tried again
    failed_by: dict[str, float] = field(default_factory=dict)  # robots, and its age then

    @staticmethod
    def of(stored: StoredJob) -> "Job":
        view, job = stored.view, Job(stored.view.order, stored.digest, stayed=stored.stayed)
        job.state, job.detail, job.robot, job.stop = view.state, view.detail, view.robot, view.stop
        job.is_loaded, job.age, job.is_confirmed = view.is_loaded, view.age, stored.is_confirmed
        return job

    @property
    def view(self) -> JobView:
        return JobView(
            self.order, self.state, self.detail, self.robot, self.stop, self.is_loaded, self.age
        )


class JobBook:
    def __init__(self, registry: GoalRegistry) -> None:
        self._registry = registry
        self.open: dict[str, Job] = {}  # oldest first
        self.to_unload: dict[str, Job] = {}  # cancelled, and its robot still has the load
        self.history = JobHistory()
        self._just_ended: OrderedDict[str, Job] = OrderedDict()

    def find(self, job_id: str) -> Job | None:
        if job := self.open.get(job_id) or self.to_unload.get(job_id):
            return job
        ended = self.history.jobs.get(job_id)
        return (self._just_ended.get(job_id) or Job.of(ended.stored)) if ended else None

    def queue(self) -> list[Job]:
        waiting = (job for job in self.open.values() if job.state is JobState.QUEUED)
        return sorted(waiting, key=lambda job: -job.order.priority)

    def under_way(self) -> list[Job]:
        return [job for job in self.open.values() if job.state is not JobState.QUEUED]

    def views(self) -> tuple[JobView, ...]:
        ids = [ended.id for ended in self.history.latest(SHOWN_ENDED)]
        latest = (self.find(one) for one in ids if one not in self.to_unload)
        jobs = (*self.to_unload.values(), *self.under_way(), *self.queue(), *filter(None, latest))
        return tuple(job.view for job in jobs)

    def to_store(self) -> list[StoredJob]:
        """Those of which the history does not tell enough."""
        jobs = (*self.to_unload.values(), *self.open.values())
        return [StoredJob(job.view, job.digest, job.stayed, job.is_confirmed) for job in jobs]

    def restore(self, job: Job) -> None:
        if job.state.has_ended:
            self._remember(job)
        else:  # the history is written first, so after a crash it may be a step ahead
            self.history.jobs.pop(job.order.id, None)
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
        robots = [robot for robot in self._registry.robots if order.robot in ("", robot.name)]
        if order.robot and not robots:
            raise InputError(f"there is no robot named {order.robot!r}", Code.UNKNOWN_ROBOT)
        stops = tuple(map(self._with_pose, order.stops))
        self._check_that_one_can(robots, stops)
        self.open[order.id] = job = Job(replace(order, stops=stops), order.digest)
        self._registry.changes += 1
        self._registry.story.append(f"job {order.id!r} is taken, with {len(stops)} stops")
        return job

    def end(self, job: Job, state: JobState, detail: str) -> None:
        job.state, job.detail, job.goal = state, detail, None
        by = f" by {job.robot}" if state is JobState.DONE else ""
        self._registry.story.append(f"job {job.order.id!r} is {state.value}{by}")
        job.order = replace(job.order, stops=())
        self._remember(self.open.pop(job.order.id))
        self._registry.changes += 1

    def target(self, stop: Stop) -> Place | GoalPose:
        """A place that has left the site file keeps the pose that it had."""
        assert stop.pose is not None
        return self._registry.site.find(stop.place) or stop.pose

    def _remember(self, job: Job) -> None:
        job_id = job.order.id
        if job_id not in self.history.jobs:
            self.history.add(EndedJob(job_id, job.digest, job.state, job.robot, self.history.time))
        if job.view.awaits_unloading:
            self.to_unload[job_id] = job
        self._just_ended[job_id] = job
        if len(self._just_ended) > KEPT_WHOLE:
            self._just_ended.popitem(last=False)

    def _with_pose(self, stop: Stop) -> Stop:
        if not stop.place:
            return stop
        place = self._registry.site.place(stop.place)
        return replace(stop, place=place.name, pose=place.pose)

    def _check_that_one_can(self, robots: list[Robot], stops: tuple[Stop, ...]) -> None:
        reason = ""
        for robot in sorted(robots, key=lambda r: self._registry.traffic.traits.radii[r.index]):
            objections = (self._registry.objection(robot, self.target(stop)) for stop in stops)
            first = next((f"stop {n}: {why}" for n, why in enumerate(objections, 1) if why), "")
            if not first:
                return
            reason = reason or first
        if reason:
            raise InputError(reason, Code.UNREACHABLE)

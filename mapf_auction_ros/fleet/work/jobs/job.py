"""One job, as the coordinator keeps it."""

import itertools
import math
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

from mapf_auction_ros.fleet.model.actions import Performance
from mapf_auction_ros.fleet.model.jobs import (
    JobRequest,
    JobState,
    JobTimes,
    JobView,
    Stay,
    Stop,
    StoredJob,
)
from mapf_auction_ros.fleet.model.robot import Goal

STORED_AGE = 10.0  # seconds by which that of a queued job may be out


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
    times: JobTimes = field(default_factory=JobTimes)
    expected_end: float = 0.0
    stay: Stay = field(default_factory=Stay)
    performance: str = ""  # the id of its stop's action, while that is under way
    failures: int = 0  # of its actions
    is_on_hold: bool = False
    is_called_off: bool = False  # it is cancelled as soon as its action has ended
    waited: float = 0.0  # seconds since its robot last drove
    goal: Goal | None = None
    chosen_at: float = -math.inf  # its age when a place of the stop's group was last chosen
    pause: float = 0.0  # seconds until a stop that has failed is tried again
    failed_by: dict[str, float] = field(default_factory=dict)  # robots, and its age then
    _last_stored: tuple[object, StoredJob] | None = None  # with all that it depends on

    @staticmethod
    def of(stored: StoredJob) -> "Job":
        view, job = stored.view, Job(stored.view.order, stored.digest, stay=replace(stored.stay))
        job.state, job.detail, job.robot, job.stop = view.state, view.detail, view.robot, view.stop
        job.is_loaded, job.age, job.times = view.is_loaded, view.age, view.times
        job.is_on_hold, job.is_called_off = view.is_on_hold, stored.is_called_off
        job.failures = stored.failures
        return job

    def stored(self, performance: Performance | None = None) -> StoredJob:
        """The same object while it waits unchanged, so that a long queue costs little to store."""
        facts = self.state is JobState.QUEUED and (
            (self.order, self.stop, self.times, self.is_on_hold, self.age // STORED_AGE)
        )
        if not (facts and self._last_stored and self._last_stored[0] == facts):
            more = replace(self.stay), self.failures, performance, self.is_called_off
            self._last_stored = facts, StoredJob(self.view, self.digest, *more)
        return self._last_stored[1]

    @property
    def view(self) -> JobView:
        return JobView(
            self.order,
            self.state,
            self.detail,
            self.robot,
            self.stop,
            self.is_loaded,
            self.age,
            None,
            self.times,
            self.is_on_hold,
            self.failures if self.stay.failure else 0,
            self.expected_end,
        )

    @property
    def present(self) -> Stop:
        return self.order.stops[self.stop]

    @property
    def stops_left(self) -> tuple[Stop, ...]:
        return self.order.stops[self.stop :]

    @property
    def has_arrived(self) -> bool:
        """At its present stop, though its robot may have been moved off since."""
        return self.stay.pose is not None

    @property
    def awaits_confirmation(self) -> bool:
        return self.present.confirm and not self.stay.is_confirmed

    @property
    def stop_words(self) -> str:
        return f"{self.present.where}, stop {self.stop + 1} of {len(self.order.stops)}"

    @cached_property
    def straight_work(self) -> tuple[float, float]:
        """The metres between its stops, and the seconds at them, as the crow flies."""
        points = [stop.pose.point for stop in self.order.stops if stop.pose]
        metres = sum(itertools.starmap(math.dist, itertools.pairwise(points)))
        return metres, sum(stop.dwell for stop in self.order.stops)

    def note(self, **facts: Any) -> None:
        """Of its present stop."""
        stops = list(self.order.stops)
        stops[self.stop] = replace(self.present, **facts)
        self.order = replace(self.order, stops=tuple(stops))

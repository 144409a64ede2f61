"""The ids of the jobs that have ended, so that a request which is repeated starts nothing."""

import itertools
from collections import OrderedDict

from mapf_auction_ros.fleet.model.jobs import EndedJob

DAYS_KEPT = 7


class EndedJobs:
    """Its clock counts the seconds that the fleet has run, so no clock that is set loses an id."""

    def __init__(self) -> None:
        self.jobs: OrderedDict[str, EndedJob] = OrderedDict()  # oldest first
        self.time = 0.0
        self.added = 0  # in all

    def add(self, job: EndedJob) -> None:
        self.jobs[job.id] = job
        self.jobs.move_to_end(job.id)
        self.time, self.added = max(self.time, job.time), self.added + 1

    def latest(self, count: int) -> list[EndedJob]:
        """Latest first."""
        return list(itertools.islice(reversed(self.jobs.values()), count))

    def pass_time(self, seconds: float) -> None:
        self.time += seconds
        while self.jobs and self.time - next(iter(self.jobs.values())).time > DAYS_KEPT * 86400:
            self.jobs.popitem(last=False)

"""When each open job is expected to end."""

import heapq
import math
from collections.abc import Mapping

from mapf_auction_ros.fleet.model.robot import Robot
from mapf_auction_ros.fleet.work.jobs.job import Job
from mapf_auction_ros.fleet.work.jobs.outlook import Outlook

NEW_SHARE = 0.1  # of the latest job, in the usual pace
FIRST_PACE = 2.0  # how much longer than as the crow flies a job takes, with the way to its start
LEAST = 5.0  # seconds that a job takes as the crow flies


def straight_seconds(job: Job, speed: float) -> float:
    metres, standing = job.straight_work
    return max(metres / speed + standing, LEAST)


class Expectations:
    """A job under way ends as its robot's outlook says. The queue is dealt out in its order."""

    def __init__(self) -> None:
        self._taken, self._straight = FIRST_PACE * LEAST, LEAST  # seconds, of recent jobs

    def note_done(self, job: Job, speed: float) -> None:
        if job.times.began and job.times.ended > job.times.began:
            self._taken += NEW_SHARE * (job.times.ended - job.times.began - self._taken)
            self._straight += NEW_SHARE * (straight_seconds(job, speed) - self._straight)

    def renew(
        self,
        under_way: list[Job],
        queue: list[Job],
        outlooks: Mapping[Robot, Outlook],
        speed: float,
        time: float,
    ) -> None:
        """`queue` has those that can be begun, now or from their earliest start."""
        ends = {r.job: time + one.seconds for r, one in outlooks.items() if one.seconds < math.inf}
        for job in under_way:
            job.expected_end = ends.get(job.order.id, 0.0)
        free = {r.name: time + one.seconds for r, one in outlooks.items() if r.takes_work}
        turns = sorted((at, name) for name, at in free.items() if at < math.inf)
        for job in sorted(queue, key=lambda job: job.order.start > time):
            while turns and turns[0][0] != free[turns[0][1]]:  # it has a job by name since
                heapq.heapreplace(turns, (free[turns[0][1]], turns[0][1]))
            name = job.order.robot or (turns[0][1] if turns else "")
            if free.get(name, math.inf) < math.inf:
                seconds = straight_seconds(job, speed) * self._taken / self._straight
                job.expected_end = free[name] = max(free[name], job.order.start) + seconds

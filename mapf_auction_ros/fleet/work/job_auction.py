"""Auction whole jobs. A robot bids when it could be at the first stop, after what it has to do.

The time that it would queue at any of the stops is added. Only a free robot starts what it wins.
A busy robot's win keeps the job from the others, and is decided afresh in every auction.
"""

import heapq
import math
from collections.abc import Iterator

import numpy as np

from mapf_auction_ros.fleet.goals.registry import GoalRegistry
from mapf_auction_ros.fleet.model.robot import Robot
from mapf_auction_ros.fleet.work.charging import Charging
from mapf_auction_ros.fleet.work.job_book import Job, JobBook
from mapf_auction_ros.fleet.work.outlook import Forecast, Outlook, entry_of
from mapf_auction_ros.fleet.work.travel import Travel

AGEING = 0.05  # seconds off a bid for each second that the job has waited, so that none starves
SHUNNED = 60.0  # seconds in which a robot does not bid for a job that it has failed
MOST_JOBS, MOST_BIDS = 40, 1000  # in one auction; the jobs are the first of the queue


class JobAuction:
    def __init__(
        self, registry: GoalRegistry, book: JobBook, travel: Travel, charging: Charging
    ) -> None:
        self._registry, self._book, self._travel, self._charging = registry, book, travel, charging
        self._passed_over: set[Job] = set()  # no robot could bid, so they leave room for others

    def awards(self, robots: list[Robot], now: float) -> Iterator[tuple[Job, Robot]]:
        """`robots` can be trusted to move."""
        queue, free = self._book.queue(), {robot for robot in robots if robot.is_free}
        loaded = {job.robot for job in self._book.to_unload.values()}
        everyone = {robot.name for robot in self._registry.robots}
        for job in queue:
            if loaded and ({job.order.robot} if job.order.robot else everyone) <= loaded:
                job.robot, job.detail = "", f"{job.order.robot or 'every robot'} must be unloaded"
            elif job not in self._passed_over:
                job.robot, job.detail = "", f"{job.order.robot or 'every robot'} is busy"
        queue = [job for job in queue if job.order.robot not in loaded]
        if not free or not queue:
            return
        forecast, jobs = (
            Forecast(self._registry, self._book, self._travel, now),
            self._on_offer(queue),
        )
        robots = [robot for robot in robots if robot.name not in loaded]
        # Those that are at their stops book them first.
        robots = sorted(robots, key=lambda r: (not r.is_spared, bool(r.queued_behind)))
        outlooks = {
            r: outlook for r in robots if (outlook := forecast.outlook(r)) and not r.must_charge
        }
        bidders = sorted(outlooks, key=lambda robot: (robot not in free, outlooks[robot].seconds))
        bidders = bidders[: max(MOST_BIDS // len(jobs), len(free))]
        # A bid is first made without the queues at its stops, which can only raise it.
        bids = [
            (-job.order.priority, bid, False, row, column)
            for row, robot in enumerate(bidders)
            for column, job in enumerate(jobs)
            if (bid := self._bid(robot, outlooks[robot], job)) < math.inf
        ]
        heapq.heapify(bids)
        reasons = dict.fromkeys(jobs, "no robot that is at work can reach it")
        won: set[Robot | Job] = set()
        while bids and not free <= won:
            rank, bid, is_final, row, column = heapq.heappop(bids)
            robot, job = bidders[row], jobs[column]
            if robot in won or job in won:
                reasons.pop(job, None)
            elif not is_final:
                end = forecast.after(robot, outlooks[robot], job)
                if reason := self._objection(robot, end, job):
                    reasons |= {job: reason} if job in reasons else {}
                else:
                    wait = end.queueing - outlooks[robot].queueing
                    heapq.heappush(bids, (rank, bid + wait, True, row, column))
            else:
                won |= {robot, job}
                forecast.after(robot, outlooks[robot], job, books=True)
                job.robot, job.detail = (
                    robot.name,
                    f"{robot.name} will be there first, after its work",
                )
                if robot in free:
                    yield job, robot
        undecided = {jobs[column] for *_, column in bids}
        for job in reasons.keys() - undecided - won:
            self._passed_over.add(job)
            job.detail = reasons[job]

    def _on_offer(self, queue: list[Job]) -> list[Job]:
        """Jobs for one robot keep their order. Those that found no bidder take turns."""
        firsts = {job.order.robot: job for job in reversed(queue) if job.order.robot}
        queue = [job for job in queue if firsts.get(job.order.robot, job) is job]
        unwanted = [job for job in queue if job in self._passed_over]
        if len(unwanted) > MOST_JOBS:
            lots = np.random.default_rng(round(10 * queue[0].age)).permutation(len(unwanted))
            unwanted = [unwanted[i] for i in lots[:MOST_JOBS]]
        fresh = [job for job in queue if job not in self._passed_over and not job.order.robot]
        own = [job for job in firsts.values() if job not in self._passed_over]
        self._passed_over = self._passed_over.intersection(queue).difference(unwanted)
        return [*fresh[:MOST_JOBS], *own, *unwanted]

    def _bid(self, robot: Robot, outlook: Outlook, job: Job) -> float:
        has_failed = job.age - job.failed_by.get(robot.name, -math.inf) < SHUNNED
        is_pinned = robot.name in self._registry.traffic.settings.pinned_robots
        if has_failed or job.order.robot not in ((robot.name,) if is_pinned else ("", robot.name)):
            return math.inf
        first = entry_of(self._book.target(job.order.stops[0]))
        seconds = outlook.seconds + self._travel.seconds(robot, outlook.place, first)
        return seconds - AGEING * job.age

    def _objection(self, robot: Robot, end: Outlook, job: Job) -> str:
        targets = [self._book.target(stop) for stop in job.order.stops]
        for number, target in enumerate(targets, 1):
            if why := self._registry.objection(robot, target):
                return f"no robot that is at work can do stop {number}: {why}"
        if math.isinf(end.driving):
            return "a closed area or a zone leaves no way between its stops"
        is_afforded = self._charging.can_afford(robot, end.driving, end.standing, end.place)
        return "" if is_afforded else "no robot has the charge to finish it and reach a charger"

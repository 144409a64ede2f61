"""The one auction of work. A robot bids when it could be at the first stop, after all that it has
to do, plus the time that it would queue at any stop.

Only a free robot starts what it wins. A busy robot's win keeps a job from the others, and is
decided afresh in every auction. A task waits for no busy robot.
"""

import heapq
import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from mapf_auction_ros.fleet.goals.registry import GoalRegistry
from mapf_auction_ros.fleet.model.jobs import Stop
from mapf_auction_ros.fleet.model.robot import Goal, Robot
from mapf_auction_ros.fleet.work.charging import Charging
from mapf_auction_ros.fleet.work.job_book import Job, JobBook
from mapf_auction_ros.fleet.work.outlook import Forecast, Outlook, entry_of
from mapf_auction_ros.fleet.work.travel import Travel
from mapf_auction_ros.poses import GoalPose

AGEING = 0.05  # seconds off a bid for each second that the work has waited, so that none starves
SHUNNED = 60.0  # seconds in which a robot does not bid for work that it has failed
MOST_OFFERS, MOST_BIDS = 40, 1000  # in one auction; the offers are the first of the queue
OUT_OF_REACH = "no robot that is at work can reach it"
STRAIGHT_LINE, FIRST_STOP, WHOLE = range(3)  # what a bid has counted so far; each can only raise it


class Offer(NamedTuple):
    """Work of any kind, as the auction sees it."""

    work: Job | Goal
    stops: tuple[Stop, ...]
    robot: str = ""  # that must do it, if any
    priority: int = 0

    @staticmethod
    def of(work: Job | Goal) -> "Offer":
        if isinstance(work, Job):
            return Offer(work, work.order.stops, work.order.robot, work.order.priority)
        pose = GoalPose(*(work.point or work.asked), work.yaw)
        return Offer(work, (Stop(pose, work.place.name if work.place else ""),))


class WorkAuction:
    """Higher priorities are awarded first, and then the lowest bid."""

    def __init__(
        self, registry: GoalRegistry, book: JobBook, travel: Travel, charging: Charging
    ) -> None:
        self._registry, self._book, self._travel, self._charging = registry, book, travel, charging
        self.passed_over: dict[Job | Goal, str] = {}  # why no robot could bid; they leave room

    def awards(
        self, queue: list[Job | Goal], robots: list[Robot], now: float
    ) -> Iterator[tuple[Job | Goal, Robot]]:
        """`robots` can be trusted to move."""
        free, offers = {robot for robot in robots if robot.is_free}, self._on_offer(queue)
        forecast = Forecast(self._registry, self._book, self._travel, now)
        if not any(isinstance(offer.work, Job) for offer in offers):
            robots = [robot for robot in robots if robot in free]
        # Those that are at their stops book them first.
        robots = sorted(robots, key=lambda r: (not (r.goal and r.goal.outcome), r.needs_plan))
        outlooks = {
            r: found for r in robots if (found := forecast.outlook(r)) and not r.must_charge
        }
        bidders = sorted(outlooks, key=lambda robot: (robot not in free, outlooks[robot].seconds))
        bidders = bidders[: max(MOST_BIDS // len(offers), len(free))]
        entries = [entry_of(self._book.target(offer.stops[0])) for offer in offers]
        bids = [
            (
                -offer.priority,
                outlooks[robot].seconds
                - AGEING * offer.work.age
                + math.dist(outlooks[robot].place, entries[column])
                / self._registry.traffic.traits[robot.index].speed,
                STRAIGHT_LINE,
                row,
                column,
            )
            for row, robot in enumerate(bidders)
            for column, offer in enumerate(offers)
            if self._may_bid(robot, offer)
        ]
        heapq.heapify(bids)
        busy = {robot.name for robot in robots}.difference(robot.name for robot in bidders)
        reasons = {offer.work: OUT_OF_REACH for offer in offers if offer.robot not in busy}
        won: set[Robot | Job | Goal] = set()
        while bids and not free <= won:
            rank, bid, counted, row, column = heapq.heappop(bids)
            robot, offer = bidders[row], offers[column]
            outlook = outlooks[robot]
            if robot in won or offer.work in won:
                reasons.pop(offer.work, None)
            elif counted == STRAIGHT_LINE:
                seconds = outlook.seconds + self._travel.seconds(
                    robot, outlook.place, entries[column]
                )
                if seconds < math.inf:
                    heapq.heappush(
                        bids, (rank, seconds - AGEING * offer.work.age, FIRST_STOP, row, column)
                    )
            elif counted == FIRST_STOP:
                end = forecast.after(robot, outlook, offer.stops)
                if not (reason := self._objection(robot, end, offer)):
                    heapq.heappush(
                        bids, (rank, bid + end.queueing - outlook.queueing, WHOLE, row, column)
                    )
                elif offer.work in reasons:
                    reasons[offer.work] = reason
            else:
                won |= {robot, offer.work}
                forecast.after(robot, outlook, offer.stops, books=True)
                yield offer.work, robot
        undecided = {offers[column].work for *_, column in bids}
        self.passed_over |= {w: why for w, why in reasons.items() if w not in undecided | won}

    def _on_offer(self, queue: list[Job | Goal]) -> list[Offer]:
        """Jobs for one robot keep their order. Work that found no bidder takes turns."""
        offers = sorted(map(Offer.of, queue), key=lambda offer: (-offer.priority, -offer.work.age))
        firsts = {offer.robot: offer for offer in reversed(offers) if offer.robot}
        offers = [offer for offer in offers if firsts.get(offer.robot, offer) is offer]
        unwanted = [offer for offer in offers if offer.work in self.passed_over]
        if len(unwanted) > MOST_OFFERS:
            lots = np.random.default_rng(round(10 * offers[0].work.age)).permutation(len(unwanted))
            unwanted = [unwanted[i] for i in lots[:MOST_OFFERS]]
        fresh = [offer for offer in offers if offer.work not in self.passed_over]
        left_out = set(queue).difference(offer.work for offer in unwanted)
        self.passed_over = {w: why for w, why in self.passed_over.items() if w in left_out}
        for_any = [offer for offer in fresh if not offer.robot][:MOST_OFFERS]
        return [*for_any, *(offer for offer in fresh if offer.robot), *unwanted]

    def _may_bid(self, robot: Robot, offer: Offer) -> bool:
        work, is_pinned = offer.work, robot.name in self._registry.traffic.settings.pinned_robots
        has_failed = work.age - work.failed_by.get(robot.name, -math.inf) < SHUNNED
        is_asked = offer.robot == robot.name or not (offer.robot or is_pinned)
        return is_asked and not has_failed and (robot.is_free or isinstance(work, Job))

    def _objection(self, robot: Robot, end: Outlook, offer: Offer) -> str:
        work, floor = offer.work, self._registry.survey_for(robot).mapped.floor
        if (
            isinstance(work, Goal)
            and work.point
            and not floor.segments_clear(work.point, work.point)
        ):
            return "it lies where a smaller robot can do it"
        for number, stop in enumerate(offer.stops, 1):
            if why := self._registry.objection(robot, self._book.target(stop)):
                return f"no robot that is at work can do stop {number}: {why}"
        if math.isinf(end.driving):
            return (
                "a closed area, a zone or a robot that cannot move leaves no way between its stops"
            )
        is_afforded = self._charging.can_afford(robot, end.driving, end.standing, end.place)
        return "" if is_afforded else "no robot has the charge to finish it and reach a charger"

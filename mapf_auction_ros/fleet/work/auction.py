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
from mapf_auction_ros.fleet.obstacles.watch import ObstacleWatch
from mapf_auction_ros.fleet.work.energy.needs import Needs
from mapf_auction_ros.fleet.work.jobs.book import JobBook
from mapf_auction_ros.fleet.work.jobs.expectations import FIRST_PACE, straight_seconds
from mapf_auction_ros.fleet.work.jobs.job import Job
from mapf_auction_ros.fleet.work.jobs.outlook import Forecast, Outlook
from mapf_auction_ros.fleet.work.places.places import Places, entry_of, objection_to_all
from mapf_auction_ros.poses import GoalPose

AGEING = 0.05  # seconds off a bid for each second that the work has waited, so that none starves
URGENCY = 0.5  # the same for each second that is missing from this much time to spare:
AMPLE = 600.0
LONGEST_QUEUE = 40.0  # seconds at its stops, beyond which a job is begun later
SHUNNED = 60.0  # seconds in which a robot does not bid for work that it has failed
MOST_OFFERS, MOST_BIDS = 40, 1000  # in one auction; the offers are the first of the queue
OUT_OF_REACH = "no robot that is at work can reach it"
NO_WAY = "a closed area, a zone or a robot that cannot move leaves no way between its stops"
STRAIGHT_LINE, FIRST_STOP, WHOLE = range(3)  # what a bid has counted so far; each can only raise it


class Offer(NamedTuple):
    """Work of any kind, as the auction sees it."""

    work: Job | Goal
    stops: tuple[Stop, ...]
    rebate: float  # seconds off each bid
    robot: str = ""  # that must do it, if any
    priority: int = 0


def stop_of(task: Goal) -> Stop:
    pose = GoalPose(*(task.point or task.asked), task.yaw)
    return Stop(pose, task.place.name if task.place else "")


class WorkAuction:
    """Higher priorities are awarded first, and then the lowest bid."""

    def __init__(
        self,
        registry: GoalRegistry,
        book: JobBook,
        places: Places,
        needs: Needs,
        watch: ObstacleWatch,
    ) -> None:
        self._registry, self._book, self._places, self._needs = registry, book, places, needs
        self.passed_over: dict[Job | Goal, str] = {}  # why no robot could bid; they leave room
        self._lacking: dict[Job | Goal, dict[Robot, float]] = {}  # charge, in this auction
        self._watch, self._explained_on = watch, registry.survey
        self._closures: dict[Job | Goal, str] = {}  # that bar each, in words

    def awards(
        self, queue: list[Job | Goal], robots: list[Robot], forecast: Forecast
    ) -> Iterator[tuple[Job | Goal, Robot]]:
        """`robots` can be trusted to move, and are booked in the forecast."""
        free, offers = {robot for robot in robots if robot.is_free}, self._on_offer(queue)
        outlooks, travel, self._lacking = forecast.outlooks, self._places.travel, {}
        bidders = [robot for robot in robots if robot in outlooks and robot.takes_work]
        bidders.sort(key=lambda robot: (robot not in free, outlooks[robot].seconds))
        bidders = bidders[: max(MOST_BIDS // len(offers), len(free))]
        entries = [list(map(entry_of, self._places.choices(offer.stops[0]))) for offer in offers]
        bids = [
            (
                -offer.priority,
                outlooks[robot].seconds
                - offer.rebate
                + min(math.dist(outlooks[robot].place, entry) for entry in entries[column])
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
        unserved = set(free)
        while bids and unserved:
            rank, bid, counted, row, column = heapq.heappop(bids)
            robot, offer = bidders[row], offers[column]
            outlook = outlooks[robot]
            if robot in won or offer.work in won:
                reasons.pop(offer.work, None)
            elif counted == STRAIGHT_LINE:
                way = min(travel.seconds(robot, outlook.place, one) for one in entries[column])
                if (bid := outlook.seconds + way - offer.rebate) < math.inf:
                    heapq.heappush(bids, (rank, bid, FIRST_STOP, row, column))
            elif counted == FIRST_STOP:
                end = forecast.after(robot, outlook, offer.stops)
                queueing = end.queueing - outlook.queueing
                if not (reason := self._objection(robot, end, queueing, offer)):
                    heapq.heappush(bids, (rank, bid + queueing, WHOLE, row, column))
                elif offer.work in reasons:
                    reasons[offer.work] = reason
            else:
                won |= {robot, offer.work}
                unserved.discard(robot)
                outlooks[robot] = forecast.after(robot, outlook, offer.stops, books=True)
                yield offer.work, robot
        undecided = {offers[column].work for *_, column in bids} | won
        self.passed_over |= {w: why for w, why in reasons.items() if w not in undecided}
        if bidders:
            self._name_closures(offers, bidders[0])
        self._top_up([work for work in self._lacking if work in reasons.keys() - undecided])

    def _name_closures(self, offers: list[Offer], robot: Robot) -> None:
        """Each takes a search, so one is made in an auction, and its answer kept."""
        barred = [one for one in offers if self.passed_over.get(one.work) in (OUT_OF_REACH, NO_WAY)]
        kept = self._closures if self._explained_on is self._registry.survey else {}
        self._closures = {work: why for work, why in kept.items() if work in self.passed_over}
        self._explained_on = self._registry.survey
        for offer in [one for one in barred if one.work not in self._closures][:1]:
            points = (entry_of(self._places.choices(stop)[0]) for stop in offer.stops[:2])
            found = (self._watch.closure_before(robot, point) for point in points)
            self._closures[offer.work] = next(filter(None, found), "")
        for offer in (one for one in barred if self._closures.get(one.work)):
            self.passed_over[offer.work] = f"its way leads through {self._closures[offer.work]}"

    def _top_up(self, unaffordable: list[Job | Goal]) -> None:
        """The robot that lacks least for the first of these charges for it."""
        for work in unaffordable[:1]:
            robot, lack = min(self._lacking[work].items(), key=lambda entry: entry[1])
            if robot.is_free and not self._needs.is_topping_up():
                self._needs.top_up(robot, lack)

    def _offer(self, work: Job | Goal) -> Offer:
        rebate = AGEING * work.age
        if isinstance(work, Goal):
            return Offer(work, (stop_of(work),), rebate)
        order, time = work.order, self._book.clock.time
        if order.start:
            rebate = min(rebate, AGEING * (time - order.start))
        if order.due:
            takes = FIRST_PACE * straight_seconds(work, self._registry.traffic.settings.speed)
            rebate += URGENCY * max(AMPLE - (order.due - time - takes), 0.0)
        return Offer(work, work.stops_left, rebate, order.robot, order.priority)

    def _on_offer(self, queue: list[Job | Goal]) -> list[Offer]:
        """Jobs for one robot keep their order. Work that found no bidder takes turns."""
        offers = sorted(map(self._offer, queue), key=lambda offer: (-offer.priority, -offer.rebate))
        firsts = {offer.robot: offer for offer in reversed(offers) if offer.robot}
        offers = [offer for offer in offers if firsts.get(offer.robot, offer) is offer]
        unwanted = [offer for offer in offers if offer.work in self.passed_over]
        if len(unwanted) > MOST_OFFERS:
            lots = np.random.default_rng(round(10 * offers[0].work.age)).permutation(len(unwanted))
            first = unwanted[: MOST_OFFERS // 2]
            unwanted = first + [unwanted[i] for i in lots[lots >= len(first)][: len(first)]]
        fresh = [offer for offer in offers if offer.work not in self.passed_over]
        left_out = set(queue).difference(offer.work for offer in unwanted)
        self.passed_over = {w: why for w, why in self.passed_over.items() if w in left_out}
        for_any = [offer for offer in fresh if not offer.robot][:MOST_OFFERS]
        return [*for_any, *(offer for offer in fresh if offer.robot), *unwanted]

    def _may_bid(self, robot: Robot, offer: Offer) -> bool:
        work, is_pinned = offer.work, robot.name in self._registry.traffic.settings.pinned_robots
        has_failed = work.age - work.failed_by.get(robot.name, -math.inf) < SHUNNED
        is_asked = offer.robot == robot.name or not (offer.robot or is_pinned)
        if not is_asked or has_failed:
            return False
        return robot.is_free if isinstance(work, Goal) else not self._book.lacks(robot, work.order)

    def _objection(self, robot: Robot, end: Outlook, queueing: float, offer: Offer) -> str:
        work, floor = offer.work, self._registry.survey_for(robot).mapped.floor
        if (
            isinstance(work, Goal)
            and work.point
            and not floor.segments_clear(work.point, work.point)
        ):
            return "it lies where a smaller robot can do it"
        is_pressing = offer.robot or offer.priority > 0 or isinstance(work, Goal) or work.order.due
        if queueing > max(LONGEST_QUEUE, end.standing - end.queueing) and not is_pressing:
            return "enough robots are bound for its stops"
        for number, stop in enumerate(offer.stops, 1):
            targets = self._places.choices(stop)
            if why := objection_to_all(self._places.objection(robot, one) for one in targets):
                return f"no robot that is at work can do stop {number}: {why}"
        if math.isinf(end.driving):
            return NO_WAY
        if not (lack := self._needs.shortfall(robot, end.driving, end.standing, end.place)):
            return ""
        if not self._needs.could_hold(robot, lack):
            return "no robot has the charge to finish it and reach a charger, even when full"
        self._lacking.setdefault(work, {})[robot] = lack
        return "no robot has the charge to finish it yet, so one tops up"

"""When and where each robot will be free, and when each stop will be."""

import bisect
import math
from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from mapf_auction_ros.fleet.goals.registry import GoalRegistry
from mapf_auction_ros.fleet.model.jobs import JobState, Stop
from mapf_auction_ros.fleet.model.robot import Robot
from mapf_auction_ros.fleet.work.job_book import JobBook
from mapf_auction_ros.fleet.work.travel import Travel
from mapf_auction_ros.maps.site.site import Place
from mapf_auction_ros.motion.profile import CRAWL
from mapf_auction_ros.poses import GoalPose, Point

CONFIRMATION = 30.0  # seconds that one is taken to need, or as long as it already has


class Outlook(NamedTuple):
    """The seconds of work that a robot has ahead of it, and where that ends."""

    driving: float
    standing: float
    place: Point
    queueing: float = 0.0  # of the standing: until another robot has left a stop

    @property
    def seconds(self) -> float:
        return self.driving + self.standing


class Forecast:
    """For one auction. Times count from now."""

    def __init__(self, registry: GoalRegistry, book: JobBook, travel: Travel, now: float) -> None:
        self._registry, self._book, self._travel, self._now = registry, book, travel, now
        self._visits: defaultdict[Point, list[tuple[float, float]]] = defaultdict(list)

    def outlook(self, robot: Robot) -> Outlook | None:
        """None for a robot that cannot tell. The stops that it has to make are booked."""
        here, goal = Outlook(0.0, 0.0, self._travel.position(robot)), robot.goal
        if robot.is_free:
            return here
        job = self._book.open.get(robot.job)
        if not goal or not goal.point or robot.is_stuck or (job and job.state is JobState.HELD):
            return None
        driving = 0.0 if goal.outcome else self._seconds_to_goal(robot, here.place)
        here = Outlook(driving, 0.0, entry_of(goal.place or GoalPose(*goal.asked, None)))
        if job:
            stop = job.order.stops[job.stop]
            is_asked = stop.confirm and not job.is_confirmed
            stay = max(stop.dwell - job.stayed, max(CONFIRMATION, job.stayed) if is_asked else 0.0)
            here = self._visit(robot, here, stop, stay, books=True)
            here = self.after(robot, here, job.order.stops[job.stop + 1 :], books=True)
        # With no booking, what it has waited already is the best guess of what it still will.
        waited = self._now - robot.trouble.since if robot.trouble else 0.0
        return here._replace(standing=here.standing + waited)

    def after(
        self, robot: Robot, outlook: Outlook, stops: Sequence[Stop], books: bool = False
    ) -> Outlook:
        for stop in stops:
            entry = entry_of(self._book.target(stop))
            driving = outlook.driving + self._travel.seconds(robot, outlook.place, entry)
            stay = max(stop.dwell, CONFIRMATION if stop.confirm else 0.0)
            outlook = self._visit(
                robot, outlook._replace(driving=driving, place=entry), stop, stay, books
            )
        return outlook

    def _visit(
        self, robot: Robot, outlook: Outlook, stop: Stop, stay: float, books: bool
    ) -> Outlook:
        settings, target = self._registry.traffic.traits[robot.index], self._book.target(stop)
        approach = target.approach if isinstance(target, Place) else 0.0
        stay += 2 * approach / (CRAWL * settings.speed)
        # From when one robot sets off until the next, which has waited nearby, is there.
        handover = settings.half_turn + 3 * settings.gaps.planned / settings.speed
        visits, begins = self._visits[outlook.place], outlook.seconds
        for since, until in visits:
            if since < begins + stay + handover and begins < until:
                begins = until
        if books:
            bisect.insort(visits, (begins, begins + stay + handover))
        wait = begins - outlook.seconds if math.isfinite(begins) else 0.0
        standing = outlook.standing + wait + stay
        return outlook._replace(standing=standing, queueing=outlook.queueing + wait)

    def _seconds_to_goal(self, robot: Robot, start: Point) -> float:
        goal, traffic = robot.goal, self._registry.traffic
        assert goal is not None and goal.point is not None
        beyond = goal.metres_beyond_leg / traffic.traits[robot.index].speed
        arrival = float(traffic.published(robot.index).arrive[-1])
        if self._registry.ends_at_goal(robot) and math.isfinite(arrival):
            return max(arrival - self._now, 0.0) + beyond
        return self._travel.seconds(robot, start, goal.point) + beyond


def entry_of(target: Place | GoalPose) -> Point:
    return target.mouth if isinstance(target, Place) else target.point

"""When and where each robot will be free, and when each stop will be."""

import bisect
import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from mapf_auction_ros.fleet.goals.registry import GoalRegistry
from mapf_auction_ros.fleet.model.jobs import JobState, Stop
from mapf_auction_ros.fleet.model.robot import Goal, Robot
from mapf_auction_ros.fleet.work.jobs.book import JobBook
from mapf_auction_ros.fleet.work.jobs.job import Job
from mapf_auction_ros.fleet.work.places.places import MOST_COMPARED, Places, Target, entry_of
from mapf_auction_ros.maps.site.site import Place
from mapf_auction_ros.motion.profile import CRAWL
from mapf_auction_ros.poses import GoalPose, Point

CONFIRMATION = 30.0  # seconds that one is taken to need, or as long as it already has
NEW_ACTION = 10.0  # the same, for an action that has never been timed
WORTH_TURNING = 8.0  # seconds that another place of a group must save a robot that is on its way
STEADY = 5.0  # seconds after such a change before the next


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
    """For one look at the fleet. Times count from now."""

    def __init__(
        self,
        registry: GoalRegistry,
        book: JobBook,
        places: Places,
        action_times: Mapping[str, float],
        now: float,
    ) -> None:
        self._registry, self._book, self._places, self._now = registry, book, places, now
        self._travel, self._action_times = places.travel, action_times
        self._visits: defaultdict[Point, list[tuple[float, float]]] = defaultdict(list)
        self.outlooks: dict[Robot, Outlook] = {}  # of those that can tell
        self.better: dict[Job, Place] = {}  # than the place of its group that it is bound for

    def book(self, robots: Sequence[Robot]) -> None:
        """The stops that these have yet to make: first those that they are bound for, in turn."""
        bound = []
        for robot in robots:
            goal, job = robot.goal, self._book.open.get(robot.job)
            if robot.is_between_work and not job:
                self.outlooks[robot] = Outlook(0.0, 0.0, self._travel.position(robot))
            elif goal and goal.point and not (robot.is_stuck or robot.is_laid_up):
                seconds = 0.0 if goal.outcome else self._seconds_to_goal(robot, goal)
                bound.append((robot.needs_plan, seconds, robot.index, goal, job))
        for _, seconds, index, goal, job in sorted(bound, key=lambda entry: entry[:3]):
            robot, target = self._registry.robots[index], goal.place or GoalPose(*goal.asked, None)
            self.outlooks[robot] = outlook = Outlook(seconds, 0.0, entry_of(target))
            if job:
                self.outlooks[robot] = self._at_present_stop(robot, job, target, outlook)
        for _, _, index, _, job in bound:
            robot = self._registry.robots[index]
            outlook = self.outlooks.pop(robot)
            if not job or job.state is not JobState.HELD:
                outlook = self.after(robot, outlook, job.stops_left[1:] if job else (), books=True)
                # With no booking, what it has waited already is the best guess of what it will.
                waited = self._now - robot.trouble.since if robot.trouble else 0.0
                self.outlooks[robot] = outlook._replace(standing=outlook.standing + waited)

    def after(
        self, robot: Robot, outlook: Outlook, stops: Sequence[Stop], books: bool = False
    ) -> Outlook:
        """Of a group, it takes the place at which it is done soonest."""
        for stop in stops:
            stay = self._stay_at(stop)
            if not (best := self._best(robot, outlook, self._choices(robot, stop, outlook), stay)):
                return outlook._replace(driving=math.inf)
            outlook = self._visit(robot, best[2], best[1], stay, books)
        return outlook

    def _choices(self, robot: Robot, stop: Stop, outlook: Outlook) -> list[Target]:
        if len(choices := self._places.choices(stop)) < 2:
            return choices
        choices.sort(key=lambda target: math.dist(entry_of(target), outlook.place))
        fitting = (target for target in choices if not self._places.objection(robot, target))
        return [target for target, _ in zip(fitting, range(MOST_COMPARED))]

    def _best(
        self, robot: Robot, outlook: Outlook, targets: Sequence[Target], stay: float
    ) -> tuple[float, Target, Outlook] | None:
        """When it would be done at the best of these, and how it would get there."""
        found = []
        for target in targets:
            driving = outlook.driving + self._travel.seconds(robot, outlook.place, entry_of(target))
            there = outlook._replace(driving=driving, place=entry_of(target))
            done = self._visit(robot, there, target, stay).seconds if len(targets) > 1 else 0.0
            found.append((done, target, there))
        return min(found, key=lambda entry: entry[0], default=None)

    def _at_present_stop(self, robot: Robot, job: Job, target: Target, there: Outlook) -> Outlook:
        stayed, stay = job.stay.seconds, self._stay_at(job.present)
        is_open_ended = job.awaits_confirmation or job.stay.failure
        stay = (
            max(CONFIRMATION, stayed, stay - stayed) if is_open_ended else max(stay - stayed, 0.0)
        )
        if job.present.chosen and self._may_turn(robot, job):
            here = Outlook(0.0, 0.0, self._travel.position(robot))
            best = self._best(robot, here, self._choices(robot, job.present, here), stay)
            worth = 0.0 if job.chosen_at == -math.inf else WORTH_TURNING
            job.chosen_at = max(job.chosen_at, job.age - STEADY)
            if best and isinstance(best[1], Place) and best[1] != target:
                other = self._visit(robot, best[2], best[1], stay)
                if other.seconds + worth < self._visit(robot, there, target, stay).seconds:
                    self.better[job], target, there = best[1], best[1], best[2]
        return self._visit(robot, there, target, stay, books=True)

    def _may_turn(self, robot: Robot, job: Job) -> bool:
        traffic = self._registry.traffic
        is_in = self._registry.ends_at_goal(robot) and traffic.is_cleared_to_end(robot.index)
        return not (job.has_arrived or is_in or job.age < job.chosen_at + STEADY)

    def _stay_at(self, stop: Stop) -> float:
        acting = self._action_times.get(stop.action.name, NEW_ACTION) if stop.action else 0.0
        return max(stop.dwell, acting + CONFIRMATION * stop.confirm)

    def _visit(
        self, robot: Robot, outlook: Outlook, target: Target, stay: float, books: bool = False
    ) -> Outlook:
        settings = self._registry.traffic.traits[robot.index]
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

    def _seconds_to_goal(self, robot: Robot, goal: Goal) -> float:
        traffic = self._registry.traffic
        assert goal.point is not None
        beyond = goal.metres_beyond_leg / traffic.traits[robot.index].speed
        arrival = float(traffic.published(robot.index).arrive[-1])
        if self._registry.ends_at_goal(robot) and math.isfinite(arrival):
            return max(arrival - self._now, 0.0) + beyond
        point = goal.place.mouth if goal.place and goal.is_on_last_leg else goal.point
        return self._travel.seconds(robot, self._travel.position(robot), point) + beyond

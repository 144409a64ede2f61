"""Copy what the coordinator's parts know into values that no longer change."""

import math
from collections.abc import Callable, Iterator
from weakref import WeakKeyDictionary

from mapf_auction_ros.fleet.goals.arrivals import EXACT
from mapf_auction_ros.fleet.goals.registry import GoalRegistry
from mapf_auction_ros.fleet.model.clock import FleetClock
from mapf_auction_ros.fleet.model.events import Cleared, Routed
from mapf_auction_ros.fleet.model.robot import ON_ROUTE, Condition, Robot
from mapf_auction_ros.fleet.model.views import GoalView
from mapf_auction_ros.fleet.reporting.itinerary import Itinerary
from mapf_auction_ros.fleet.reporting.status import robot_status
from mapf_auction_ros.fleet.reporting.view import RobotView
from mapf_auction_ros.fleet.tracking.waits import WaitGraph
from mapf_auction_ros.fleet.traffic.traffic import Traffic
from mapf_auction_ros.fleet.work.scheduler import WorkScheduler
from mapf_auction_ros.poses import STOP, Pose, TimedPath

SOON = 1.0  # seconds
SAYS_NOTHING = (Condition.UNSEEN, Condition.FINISHING)


class Reporter:
    def __init__(
        self,
        robots: list[Robot],
        traffic: Traffic,
        registry: GoalRegistry,
        work: WorkScheduler,
        clock: FleetClock,
    ) -> None:
        self._robots, self._traffic, self._registry = robots, traffic, registry
        self._work, self._clock, self._waits = work, clock, WaitGraph(robots, traffic)
        self._sent: WeakKeyDictionary[Robot, TimedPath] = WeakKeyDictionary()

    def clearances(self, may_send: Callable[[Robot], bool], now: float) -> Iterator[Cleared]:
        changed = self._traffic.new_clearances
        for robot in filter(may_send, [self._robots[index] for index in changed]):
            changed.remove(robot.index)
            if robot.condition not in SAYS_NOTHING:
                itinerary = self._itinerary(robot, now)
                path = self._to_the_end(robot, itinerary) if itinerary else STOP
                self._sent[robot] = path
                yield Cleared(robot.name, path)

    def _to_the_end(self, robot: Robot, itinerary: Itinerary) -> TimedPath:
        """One pose means to stay, so the last move to a goal is kept until the robot stands."""
        path, seen, sent = itinerary.clearance(), robot.seen, self._sent.get(robot, STOP)
        end = path.end.x, path.end.y
        if len(path) > 1 or not itinerary.ends_at_goal or not itinerary.is_finished:
            return path
        if not seen or robot.stands_at(end) or math.dist((seen.x, seen.y), end) <= EXACT:
            return path
        has_led_there = len(sent) > 1 and (sent.end.x, sent.end.y) == end
        start = sent.points[-2] if has_led_there else (seen.x, seen.y)
        heading = math.atan2(end[1] - start[1], end[0] - start[0])
        return TimedPath.of([(start[0], start[1], heading, 0.0), (*end, path.end.yaw, 0.0)])

    def paths(self, most: int | None, now: float) -> Iterator[Routed]:
        stale = self._traffic.stale_paths
        for taken, index in enumerate(sorted(stale, key=stale.__getitem__)[:most]):
            if most and taken and stale[index] > now + SOON:
                return
            del stale[index]
            robot = self._robots[index]
            if robot.condition not in SAYS_NOTHING:
                itinerary = self._itinerary(robot, now)
                yield Routed(robot.name, itinerary.timed_path() if itinerary else STOP)

    def view_of(self, robot: Robot, hold_up: str, now: float) -> RobotView:
        itinerary = self._itinerary(robot, now)
        status = robot_status(robot, itinerary, self._waits.wait_of(robot), hold_up, now)
        return RobotView(
            robot.name,
            Pose(robot.seen.x, robot.seen.y, robot.seen.yaw) if robot.seen else None,
            GoalView.of(robot.goal) if robot.goal else None,
            self._work.described(robot, status),
            robot.goals_reached,
            self._traffic.traits[robot.index].robot_radius,
            itinerary,
            robot.refusal,
            self._work.needs.share_of(robot),
            robot.job,
            robot.service,
            self._traffic.traits[robot.index].abilities,
            robot.must_charge and robot.is_between_work,
            robot.is_laid_up,
        )

    def _itinerary(self, robot: Robot, now: float) -> Itinerary | None:
        if robot.condition not in ON_ROUTE:
            return None
        return Itinerary(
            self._traffic.published(robot.index),
            *self._traffic.progress_of(robot.index),
            robot.tail,
            self._registry.ends_at_goal(robot),
            robot.goal.yaw if robot.goal and robot.goal.is_on_last_leg else None,
            self._traffic.traits[robot.index],
            now,
            self._clock.offset,
        )

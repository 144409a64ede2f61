"""Hand a dock's approach to a robot that docks itself, and take the robot back afterwards.

The robot is driven to the mouth and told to stop. From then until it has undocked it has no
clearance, and the whole approach is fenced, since it may back out and try again as it likes.
"""

import json
import math
from collections.abc import Callable

import numpy as np

from mapf_auction_ros.fleet.goals.registry import GoalRegistry
from mapf_auction_ros.fleet.model.actions import DOCK, UNDOCK, Action, Ending, Performance
from mapf_auction_ros.fleet.model.duty import Berth, Service
from mapf_auction_ros.fleet.model.geometry import near
from mapf_auction_ros.fleet.model.robot import Condition, Robot
from mapf_auction_ros.fleet.model.status import Level, Status
from mapf_auction_ros.fleet.tracking.supervisor import Supervisor
from mapf_auction_ros.fleet.work.actions.performances import Performances
from mapf_auction_ros.maps.site.reach import LEAST_SLIP, along_and_across
from mapf_auction_ros.maps.site.site import Place

TIMEOUT = 300.0  # seconds; Nav2's server tries four times, with 30 s for each way
RETRY = 30.0  # seconds after undocking has failed
PATIENCE = 30.0  # seconds for which an approach may be taken


class Docking:
    def __init__(
        self,
        registry: GoalRegistry,
        supervisor: Supervisor,
        performances: Performances,
        on_miss: Callable[[Robot, Place], None],
    ) -> None:
        self._registry, self._supervisor = registry, supervisor
        self._performances, self._on_miss = performances, on_miss
        self._undocked: set[Robot] = set()  # until they have been taken on

    def review(self, taken_on: list[Robot], is_paused: bool, now: float) -> None:
        for robot in taken_on:
            if robot not in self._undocked and (place := self._dock_under(robot)):
                self._hand_over(robot, place, now)
            self._undocked.discard(robot)
        for robot in self._registry.robots:
            goal = robot.goal
            if robot.berth:
                self._follow(robot, robot.berth, is_paused, now)
            elif (
                goal
                and goal.dock
                and self._registry.is_at_end_of_route(robot)
                and (goal.is_staged or goal.outcome)
            ):
                self._hand_over(robot, goal.dock, now)

    def interrupt(self) -> None:
        """They are asked again when the fleet goes on."""
        for robot in self._registry.robots:
            if robot.berth and robot.berth.performance:
                self._performances.call_off(robot.berth.performance)

    def release(self, robot: Robot) -> None:
        """It has left the fleet."""
        if robot.berth and robot.berth.performance:
            self._performances.abandon(robot.berth.performance)
        robot.berth = None

    def restore(
        self, robot: Robot, place: Place, is_docked: bool, performance: Performance | None
    ) -> None:
        robot.berth = Berth(place, is_docked, self._performances.restore(performance))

    def described(self, robot: Robot, status: Status) -> Status:
        if not (berth := robot.berth) or status.state != "working":
            return status
        where, running = repr(berth.place.name), self._performances.by_id.get(berth.performance)
        if running:
            status = status.as_("moving", f"it {running.action.name}s by itself at {where}")
        elif self._registry.is_at_goal(robot) or not robot.goal:
            status = status.as_("arrived" if robot.goal else "idle", f"at {where}")
        else:
            status = status.as_("waiting", f"on the approach to {where}")
        hindrance = (running and self._performances.why_unstarted(running.id)) or berth.hindrance
        return status.remarking(hindrance, Level.ERROR) if hindrance else status

    def _hand_over(self, robot: Robot, place: Place, now: float) -> None:
        robot.berth = Berth(place)
        self._supervisor.halt(robot, f"it is to dock at {place.name!r}", now, is_news=False)
        self._registry.changes += 1

    def _follow(self, robot: Robot, berth: Berth, is_paused: bool, now: float) -> None:
        goal, is_out = robot.goal, robot.service is Service.OUT
        is_wanted = bool(goal and goal.dock and goal.dock.name == berth.place.name)
        is_wanted &= bool(goal and goal.is_on_last_leg)
        is_stopped = robot.condition is Condition.STOPPED
        is_fenced = is_stopped and self._fence(robot, berth, now)
        must_go = goal or berth.hindrance  # one that has failed to undock wins no goal
        if berth.performance:
            if ended := self._performances.take_ended(berth.performance):
                berth.performance = ""
                self._conclude(robot, berth, ended, is_wanted, now)
            elif is_out or (not is_wanted and self._is_docking(berth)):
                self._performances.call_off(berth.performance)
        elif is_out or (is_stopped and not is_wanted and not self._is_inside(robot, berth)):
            self._take_back(robot, now)
        elif is_wanted and berth.is_docked:
            assert goal is not None
            if not goal.outcome:
                self._registry.arrive(robot, goal)
        elif is_paused or not is_stopped or not must_go or robot.is_acting or now < berth.retry_at:
            return
        elif is_fenced and not self._is_closed(robot, berth.place):
            parameters = json.dumps({"dock": berth.place.dock})
            action = Action(DOCK if is_wanted else UNDOCK, parameters, TIMEOUT)
            berth.performance = self._performances.ask(robot.name, action, berth.place.name)
            berth.is_docked, berth.hindrance = False, ""
        elif now - max(robot.since, berth.retry_at) > PATIENCE:
            berth.hindrance = "another robot or a closed area is on the approach: clear that"

    def _conclude(
        self, robot: Robot, berth: Berth, ended: Performance, is_wanted: bool, now: float
    ) -> None:
        """One that was interrupted, or whose outcome is lost, does no harm when it is repeated."""
        where, has_succeeded = repr(berth.place.name), ended.ending is Ending.SUCCEEDED
        is_cut_short = ended.called_off_at is not None and ended.called_off_at <= TIMEOUT
        has_failed = ended.ending is Ending.FAILED and not is_cut_short
        why = ended.words or "it gave no cause"
        if ended.action.name == DOCK:
            berth.is_docked = has_succeeded
            if has_failed and is_wanted:
                self._on_miss(robot, berth.place)
                self._registry.fail(robot, f"as it did not dock at {where}: {why}")
        elif has_succeeded or not self._is_inside(robot, berth):
            self._take_back(robot, now)
            self._undocked.add(robot)
        elif has_failed:
            cure = "it tries again, or take it out of service and pull it off"
            berth.hindrance = f"it did not undock from {where} ({why}): {cure}"
            berth.retry_at = now + RETRY
            self._registry.warn(f"{robot.name}: {berth.hindrance}")

    def _take_back(self, robot: Robot, now: float) -> None:
        robot.berth = None
        self._supervisor.settle_again(robot, "it has undocked", now)
        self._registry.changes += 1

    def _fence(self, robot: Robot, berth: Berth, now: float) -> bool:
        """Returns whether the approach is fenced, which it is as soon as nobody else holds it."""
        traffic, place = self._registry.traffic, berth.place
        if traffic.is_cleared_to_move(robot.index):
            return True
        (bodies, owners), own = traffic.held(), traffic.traits[robot.index]
        way = np.array([place.pose.point, place.mouth])
        is_near = near(bodies, way.reshape(1, 4), own.gaps._replace(planned=own.parking_gap))
        if (is_near & (owners != robot.index)).any():
            return False
        self._supervisor.reserve(robot, way, now)
        return True

    def _is_closed(self, robot: Robot, place: Place) -> bool:
        """Suspicions do not count, as the dock itself is seldom on the map."""
        survey = self._registry.survey_for(robot)
        mapped, allowed = (
            float(one.floor.segment_clearance(place.mouth, place.pose.point))
            for one in (survey.mapped, survey.allowed)
        )
        return allowed < min(mapped, survey.mapped.size) - 1e-6

    def _is_docking(self, berth: Berth) -> bool:
        return self._performances.by_id[berth.performance].action.name == DOCK

    def _is_inside(self, robot: Robot, berth: Berth) -> bool:
        return berth.is_docked or self._is_on(robot, berth.place)

    def _dock_under(self, robot: Robot) -> Place | None:
        assert robot.seen is not None
        places = self._registry.site.places_near((robot.seen.x, robot.seen.y), LEAST_SLIP)
        docks = (one for one in places if one.dock and one.admits(robot.name))
        return next((place for place in docks if self._is_on(robot, place)), None)

    def _is_on(self, robot: Robot, place: Place) -> bool:
        """On the inner part of its approach, from which only undocking may take it."""
        seen, slip = robot.seen, max(2 * self._registry.traffic.settings.reach, LEAST_SLIP)
        along, across = along_and_across(place, (seen.x, seen.y)) if seen else (0.0, math.inf)
        return across <= slip and abs(along - place.approach) <= min(2 * slip, place.approach / 2)

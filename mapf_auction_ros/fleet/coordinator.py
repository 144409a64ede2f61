"""The fleet's one front door. Every call takes the time; none blocks for planning.

Feed it surveys, poses and goals; call `tick` often; run each round that `start_round` hands out, on
any thread, and bring the result of the latest to `finish_round`. Send on what the `take_` methods
give, and read everything else from `view`.
"""

import math
from collections import deque
from collections.abc import Iterable, Iterator, Sequence
from types import MappingProxyType

from mapf_auction_ros.errors import InputError
from mapf_auction_ros.fleet.goals.aborts import note_abort
from mapf_auction_ros.fleet.goals.registry import GoalRegistry
from mapf_auction_ros.fleet.goals.task_auction import auction_tasks
from mapf_auction_ros.fleet.obstacles.watch import ObstacleWatch
from mapf_auction_ros.fleet.reporting import Reporter
from mapf_auction_ros.fleet.robot import Goal, Outcome, Refusal, Robot
from mapf_auction_ros.fleet.rounds.dispatcher import Dispatcher, Round
from mapf_auction_ros.fleet.rounds.snapshot import Result, Revision
from mapf_auction_ros.fleet.settings import FleetSettings
from mapf_auction_ros.fleet.status import describe_hold_up
from mapf_auction_ros.fleet.supervision.ledger import Ledger
from mapf_auction_ros.fleet.supervision.map_changes import fit_routes
from mapf_auction_ros.fleet.supervision.supervisor import Supervisor
from mapf_auction_ros.fleet.survey.notes import FloorNotes, Outline, Survey
from mapf_auction_ros.fleet.terrain import Terrain
from mapf_auction_ros.fleet.traffic.traffic import Traffic
from mapf_auction_ros.fleet.view import FleetView, GoalView
from mapf_auction_ros.maps.grid import OccupancyMap
from mapf_auction_ros.maps.lattice.lattice import Lattice
from mapf_auction_ros.maps.masks import Masks, zones_of
from mapf_auction_ros.poses import FARTHEST, Point, TimedPath

REVIEW_PERIOD = 0.1
RETIME_PERIOD = 0.25
CLOCK_JUMP = 5.0  # seconds between calls that can only be a clock being set


class Coordinator:
    def __init__(self, settings: FleetSettings, quiet_at_rest: bool = False) -> None:
        """`quiet_at_rest` says that the pose source reports only while a robot moves."""
        self._robots: list[Robot] = []
        self._by_name: dict[str, Robot] = {}
        self._warnings: deque[str] = deque(maxlen=200)
        self._traffic = Traffic(settings)
        self._supervisor = Supervisor(
            self._robots, self._traffic, quiet_at_rest, self._warnings.append
        )
        self._registry = GoalRegistry(self._robots, self._traffic, self._warnings.append)
        self._dispatcher = Dispatcher(self._robots, self._traffic)
        self._reporter = Reporter(self._robots, self._traffic, self._registry)
        self._watch = ObstacleWatch(
            self._robots, self._traffic, self._supervisor, self._warnings.append
        )
        self._planned_on: Survey | None = None  # by the round that is running
        self._paused = False
        self._now = math.nan
        self._reviewed = self._retimed = -math.inf
        self._turns_taken = 0

    @property
    def settings(self) -> FleetSettings:
        return self._traffic.settings

    @property
    def lattice(self) -> Lattice | None:
        return self._watch.survey.mapped.lattice if self._watch.survey else None

    @property
    def terrain(self) -> Terrain | None:
        """What routes are planned on: the map, less closed areas and suspicions."""
        return self._watch.survey.trusted if self._watch.survey else None

    @property
    def is_paused(self) -> bool:
        return self._paused

    @property
    def closed_areas(self) -> dict[str, Outline]:
        return {name: closure.outline for name, closure in self._watch.closures.items()}

    @property
    def note_changes(self) -> int:
        return self._watch.notes_number

    @property
    def goal_changes(self) -> int:
        """Grows with every change to `goals()` or to the pause or the closed areas."""
        return self._registry.changes

    @property
    def ledger(self) -> Ledger:
        """What robots may have been cleared for, to be kept across a restart."""
        return self._supervisor.ledger

    @property
    def moves_made(self) -> int:
        return self._traffic.moves_made

    def has_robot(self, name: str) -> bool:
        return name in self._by_name

    def view(self, names: Iterable[str] | None = None) -> FleetView:
        """The fleet as of the latest call, with all its robots or only these."""
        registry, awaited = self._registry, self._supervisor.awaited(self._now)
        hold_up = describe_hold_up(self.lattice is not None, awaited, self._paused)
        robots = {
            name: self._reporter.view_of(self._by_name[name], hold_up, self._now)
            for name in (self._by_name if names is None else names)
        }
        return FleetView(
            time=self._now,
            lattice=self.lattice,
            robot_radius=self.settings.robot_radius,
            has_started=self._supervisor.started,
            is_paused=self._paused,
            hold_up=hold_up,
            robots=MappingProxyType(robots),
            leaving=tuple(robot.name for robot in self._robots if robot.name not in self._by_name),
            tasks=tuple(map(GoalView.of, registry.tasks)),
            task_refusal=registry.task_refusal,
            areas=tuple(self._watch.areas(self._now)),
        )

    def goals(self) -> list[GoalView]:
        """The robots' goals in the order of asking, and then the tasks that wait."""
        given = sorted((r.goal for r in self._robots if r.goal), key=lambda goal: goal.number)
        return [GoalView.of(goal) for goal in (*given, *self._registry.tasks)]

    def take_clearances(self) -> Iterator[tuple[str, TimedPath]]:
        """The clearances that have changed since they were last taken."""
        return self._reporter.clearances(self._now)

    def take_paths(self, most: int | None = None) -> Iterator[tuple[str, TimedPath]]:
        """The paths that have changed since they were last taken, the most urgent first.

        With a limit, only the first may be one that holds for a while yet.
        """
        return self._reporter.paths(most, self._now)

    def take_speed_limits(self) -> dict[str, float]:
        """The speeds to keep under that have changed since they were last taken. 0 is no limit."""
        changes = self._traffic.take_speed_limits()
        return {self._robots[index].name: limit for index, limit in changes.items()}

    def take_warnings(self) -> list[str]:
        warnings = list(self._warnings)
        self._warnings.clear()
        return warnings

    def take_refusals(self) -> list[Refusal]:
        refusals = list(self._registry.refusals)
        self._registry.refusals.clear()
        return refusals

    def configure(self, settings: FleetSettings) -> None:
        self._traffic.configure(settings)

    def set_robots(self, names: Sequence[str], now: float) -> None:
        self._advance(now)
        for name in set(self._by_name) - set(names):
            robot = self._by_name.pop(name)
            if robot.goal and robot.goal.is_task:
                self._registry.return_task(robot)
            elif robot.goal:
                self.withdraw(robot.goal, "the robot left the fleet")
            self._supervisor.dismiss(robot, now)
        for name in names:
            if name not in self._by_name:
                returning = next((robot for robot in self._robots if robot.name == name), None)
                if returning:
                    self._supervisor.readmit(returning, now)
                else:
                    self._robots.append(Robot(name, since=now))
                self._by_name[name] = returning or self._robots[-1]
        self._regroup()

    def forget_poses(self, now: float) -> None:
        """Before the first map only: the poses so far were not in its frame."""
        self._supervisor.start_again(now)

    def floor_notes(self) -> FloorNotes:
        """Have a `Surveyor` work these in whenever `note_changes` grows, and with each map."""
        return self._watch.notes()

    def set_survey(self, survey: Survey, now: float) -> None:
        """Work on a new floor. Goals and clearances are in metres, so they carry over."""
        self._advance(now)
        old = self._watch.survey
        self._watch.note_survey(survey)
        self._registry.survey = survey
        if not old or old.notes.masks != survey.notes.masks:
            self._traffic.set_zones(zones_of(survey.notes.masks, self.settings.speed))
        if old:
            self._fit_routes(old, now)
        self._dispatcher.retry_soon(now)
        if not survey.is_mapped_as(old):
            self._registry.note_new_map()

    def set_masks(self, masks: Masks) -> None:
        """They take effect with the survey that has them."""
        self._watch.set_masks(masks)

    def close_area(self, name: str, outline: Sequence[Point], now: float) -> None:
        """No robot enters the polygon, and those in it leave. A name again replaces its area."""
        self._advance(now)
        self._watch.close_area(name, outline, now)
        self._registry.changes += 1

    def restore_area(self, name: str, outline: Sequence[Point]) -> None:
        """Take back one of `closed_areas` after a restart, whether or not it lies on the map."""
        self._watch.keep_closed(name, outline, self._now)

    def reopen_area(self, name: str) -> bool:
        """Returns whether there was such an area."""
        self._registry.changes += 1
        return self._watch.reopen_area(name)

    def clear_suspicions(self) -> int:
        """Returns how many there were."""
        return self._watch.clear_suspicions()

    def report_obstacles(self, name: str, grid: OccupancyMap, now: float) -> None:
        """A robot's local costmap, in the map's frame."""
        self._advance(now)
        self._supervisor.note_sign_of_life(self._by_name[name], now)
        self._watch.report_obstacles(self._by_name[name], grid, now)

    def report_collision_ahead(self, name: str, now: float) -> None:
        """A robot's controller has given up because of something in its way."""
        self._advance(now)
        self._supervisor.note_sign_of_life(self._by_name[name], now)
        self._watch.report_collision_ahead(self._by_name[name], now)

    def report_abort(self, name: str, reason: str, now: float) -> None:
        """A robot's controller has given up, for any cause."""
        self._advance(now)
        robot = self._by_name[name]
        self._supervisor.note_sign_of_life(robot, now)
        note_abort(self._registry, robot, reason, self._watch.sees_obstacle_near(robot), now)

    def report_pose(
        self, name: str, x: float, y: float, yaw: float, stamp: float, now: float
    ) -> None:
        """`stamp` is by the robot's clock, or 0; it serves to drop late and repeated poses."""
        _check_pose(x, y, yaw)
        self._advance(now)
        robot = self._by_name[name]
        robot.pose_refusal = ""
        self._supervisor.report(robot, x, y, yaw, stamp, now)

    def refuse_pose(self, name: str, reason: str) -> None:
        """Show in the status that a pose came and could not be used."""
        self._by_name[name].pose_refusal = reason

    def set_goal(self, name: str, x: float, y: float, yaw: float | None) -> Goal:
        """Give a robot a goal, or with an empty name, whichever robot bids best.

        Returns the goal in force, which shows its outcome in time. To ask again for a robot's own
        goal, reached or not, or for a task that is still open, changes nothing.
        """
        _check_pose(x, y, yaw or 0.0)
        goal, registry = Goal((x, y), yaw, is_task=not name), self._registry
        if name not in self._by_name and name:
            raise InputError(f"there is no robot named {name!r}")
        if in_force := registry.repeated_by(goal, self._by_name.get(name)):
            return in_force
        if name:
            self._by_name[name].refusal = ""
            registry.give(self._by_name[name], goal)
        else:
            registry.task_refusal = ""
            registry.queue(goal)
            if self._supervisor.started:
                auction_tasks(registry, self._now)
            if goal in registry.tasks and len(registry.tasks) > self.settings.max_queued_tasks:
                registry.tasks.remove(goal)
                registry.refuse(
                    goal, None, f"no robot is free and {len(registry.tasks)} tasks are waiting"
                )
        return goal

    def restore_goal(self, stored: GoalView) -> Goal | None:
        """Take back one of `goals()` after a restart. None if its robot is not in the fleet."""
        goal = Goal(stored.asked.point, stored.asked.yaw, stored.is_task, stored.is_accepted)
        goal.outcome = Outcome.REACHED if stored.is_reached else None
        if robot := self._by_name.get(stored.robot):
            self._registry.give(robot, goal)
        elif goal.is_task:
            self._registry.queue(goal)
        else:
            return None
        return goal

    def refuse_goal(self, name: str, reason: str) -> None:
        """Tell the user that a goal came for this robot, or for any, and could not be used."""
        if name and name not in self._by_name:
            self._warnings.append(f"goal for {name} refused: {reason}")
        else:
            self._registry.note_refusal(self._by_name.get(name), reason)

    def cancel(self, name: str) -> bool:
        """Withdraw a robot's goal. Returns whether it had one."""
        robot = self._by_name.get(name)
        if not robot or not robot.goal:
            return False
        self.withdraw(robot.goal)
        return True

    def withdraw(self, goal: Goal, reason: str = "cancelled") -> None:
        """Cancel a goal. Its robot stops at the end of its clearance."""
        self._registry.close(goal, Outcome.WITHDRAWN, reason)
        if goal in self._registry.tasks:
            self._registry.tasks.remove(goal)
        for robot in self._robots:
            if robot.goal is goal:
                self._registry.take_from(robot)

    def pause(self, paused: bool) -> None:
        """While paused, robots stop at the ends of their clearances and keep their goals."""
        self._paused = paused
        self._registry.changes += 1
        if paused:
            self._dispatcher.cut_back(self._traffic.progress.cleared)

    def tick(self, now: float) -> None:
        self._advance(now)
        if now - self._reviewed >= REVIEW_PERIOD:
            self._reviewed = now
            self._review(now)
        self._repair(now)
        for index, was_at_rest in zip(*self._traffic.extend_clearances()):
            robot = self._robots[index]
            if was_at_rest:
                robot.cleared_at = now
            self._supervisor.locate(robot, now)  # a short move may be over before it begins
        if now - self._retimed >= RETIME_PERIOD and not self._dispatcher.is_busy:
            self._retime(now)

    def start_round(self, now: float) -> Round | None:
        self._advance(now)
        self._repair(now)
        survey = self._watch.survey
        if self._paused or survey is None:
            return None
        if round_ := self._dispatcher.start(survey, now):
            self._planned_on = survey
        return round_

    def finish_round(self, result: Result, now: float) -> Revision | None:
        """Returns the new plan if it was put in force."""
        self._advance(now)
        self._repair(now)
        revision = self._dispatcher.finish(result, now)
        if revision:
            self._retime(now)
            if self._planned_on and self._planned_on is not self._watch.survey:
                self._fit_routes(self._planned_on, now)
        return revision

    def abandon_round(self) -> None:
        """Ask the round that is running to end soon."""
        self._dispatcher.abandon()

    def _fit_routes(self, old: Survey, now: float) -> None:
        assert self._watch.survey is not None
        stop = fit_routes(self._supervisor, old, self._watch.survey, self._watch.testers, now)
        if stop is not None:
            self._dispatcher.cut_back(stop)

    def _review(self, now: float) -> None:
        survey = self._watch.survey
        on_lanes = not survey or not survey.mapped.mesh or self._dispatcher.is_rolling(survey, now)
        taken_on = self._supervisor.review(survey, on_lanes, now)
        if taken_on:
            self._registry.knows_the_fleet = True
            self._registry.place_tasks(lambda task: not (task.accepted and task.point))
        for robot in taken_on:
            self._registry.place_again(robot)
            self._registry.replan(robot)
        if any(self._supervisor.has_left(robot, now) for robot in self._robots):
            self._robots[:] = [r for r in self._robots if not self._supervisor.has_left(r, now)]
            self._regroup()
            self._dispatcher.retry_soon(now)
        self._watch.review(now)
        self._registry.note_arrivals(now)
        self._registry.note_waiting(REVIEW_PERIOD)
        if self._supervisor.started:  # until then, a restored task stays with its robot
            auction_tasks(self._registry, now)
        self._registry.take_turns()

    def _repair(self, now: float) -> None:
        """Make the routes agree with faults and lost goals, before anything more is cleared."""
        registry, traffic = self._registry, self._traffic
        if self._turns_taken != registry.changes:
            self._turns_taken = registry.changes
            registry.take_turns()
        if not registry.dropped and not self._supervisor.disturbed:
            return
        stop, dropped = (
            traffic.routes.last,
            [robot.index for robot in registry.dropped if robot in self._robots],
        )
        stop[dropped] = traffic.progress.cleared[dropped]
        registry.dropped.clear()
        if self._supervisor.disturbed:
            self._dispatcher.retry_soon(now)
        elif (stop == traffic.routes.last).all() and not self._dispatcher.is_planning_for(dropped):
            return
        self._supervisor.disturbed = False
        self._dispatcher.cut_back(stop)

    def _retime(self, now: float) -> None:
        self._retimed = now
        self._traffic.retime(self._supervisor.sightings(now), now)
        for robot in self._robots:
            if robot.tail is not None:
                self._traffic.stale_paths.setdefault(robot.index, now)

    def _regroup(self) -> None:
        sources = [robot.index if robot.index >= 0 else None for robot in self._robots]
        self._traffic.regroup([robot.name for robot in self._robots], sources)
        for index, robot in enumerate(self._robots):
            robot.index = index

    def _advance(self, now: float) -> None:
        """When the clock is set, move every remembered time along with it."""
        jump, self._now = now - self._now, now
        if math.isnan(jump):
            self._watch.start_clock(now)
        if jump < 0 or jump > CLOCK_JUMP:
            self._traffic.shift_time(jump)
            self._supervisor.shift_time(jump)
            self._watch.shift_time(jump)
            self._dispatcher.rolling.reset_clock()
            self._reviewed = self._retimed = -math.inf
            for robot in self._robots:
                robot.shift_time(jump)


def _check_pose(x: float, y: float, yaw: float) -> None:
    if not (abs(x) < FARTHEST and abs(y) < FARTHEST and math.isfinite(yaw)):
        raise InputError(f"({x:.6g}, {y:.6g}, {yaw:.6g}) is not a pose on a floor")

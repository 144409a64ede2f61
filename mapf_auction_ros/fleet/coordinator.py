"""The fleet's one front door. Every call takes the time; none blocks for planning.

Feed it maps, poses and goals; call `tick` often; run each round that `start_round` hands out, on
any thread, and bring the result of the latest to `finish_round`.
"""

import math
from collections import deque
from collections.abc import Sequence

import numpy as np

from mapf_auction_ros.errors import InputError
from mapf_auction_ros.fleet.footprints import Footprints
from mapf_auction_ros.fleet.goals.registry import GoalDesk
from mapf_auction_ros.fleet.goals.task_auction import auction_tasks
from mapf_auction_ros.fleet.robot import Goal, Outcome, Robot
from mapf_auction_ros.fleet.rounds.dispatcher import Dispatcher, Round
from mapf_auction_ros.fleet.rounds.snapshot import Result, Revision
from mapf_auction_ros.fleet.settings import FleetSettings
from mapf_auction_ros.fleet.supervision.map_changes import first_blocked_moves
from mapf_auction_ros.fleet.supervision.supervisor import Supervisor
from mapf_auction_ros.fleet.traffic.routes import OFF_LATTICE
from mapf_auction_ros.fleet.traffic.traffic import Traffic
from mapf_auction_ros.maps.lattice.lattice import Lattice

REVIEW_PERIOD = 0.1
RETIME_PERIOD = 0.25
CLOCK_JUMP = 5.0  # seconds between calls that can only be a clock being set
FARTHEST = 1e7  # metres; room for UTM coordinates


class Coordinator:
    def __init__(self, settings: FleetSettings, quiet_at_rest: bool = False) -> None:
        """`quiet_at_rest` says that the pose source reports only while a robot moves."""
        self.robots: list[Robot] = []
        self.by_name: dict[str, Robot] = {}
        self.warnings: deque[str] = deque(maxlen=200)
        self.traffic = Traffic(settings)
        self.supervisor = Supervisor(self.robots, self.traffic, quiet_at_rest, self.warnings.append)
        self.desk = GoalDesk(self.robots, self.traffic, self.warnings.append)
        self.dispatcher = Dispatcher(self.robots, self.traffic)
        self.paused = False
        self.now = math.nan
        self._reviewed = self._retimed = -math.inf
        self._turns_taken = 0

    @property
    def settings(self) -> FleetSettings:
        return self.traffic.settings

    @property
    def lattice(self) -> Lattice | None:
        return self.desk.footprints.lattice if self.desk.footprints else None

    def configure(self, settings: FleetSettings) -> None:
        self.traffic.settings = settings

    def set_robots(self, names: Sequence[str], now: float) -> None:
        self._advance(now)
        for name in set(self.by_name) - set(names):
            robot = self.by_name.pop(name)
            if robot.goal and robot.goal.is_task:
                self.desk.return_task(robot)
            elif robot.goal:
                self.withdraw(robot.goal, "the robot left the fleet")
            self.supervisor.dismiss(robot, now)
        for name in names:
            if name not in self.by_name:
                returning = next((robot for robot in self.robots if robot.name == name), None)
                if returning:
                    self.supervisor.readmit(returning, now)
                else:
                    self.robots.append(Robot(name, since=now))
                self.by_name[name] = returning or self.robots[-1]
        self._regroup()

    def forget_poses(self, now: float) -> None:
        """Before the first map only: the poses so far were not in its frame."""
        self.supervisor.start_again(now)

    def set_lattice(self, lattice: Lattice, now: float) -> None:
        """Work on a new map. Goals and clearances are in metres, so they carry over."""
        self._advance(now)
        old, traffic = self.lattice, self.traffic
        self.desk.footprints = Footprints(lattice, self.settings.gaps.planned)
        stop, cleared = traffic.routes.last, traffic.progress.cleared
        if old is not None:
            blocked = first_blocked_moves(
                traffic.routes, traffic.progress.reached, old.floor, lattice.floor
            )
            for index in np.flatnonzero(blocked <= cleared):
                self.robots[index].obstructed_at = now
                self.supervisor.halt(
                    self.robots[index], "an obstacle appeared in its clearance", now
                )
            stop = np.clip(blocked - 1, cleared, stop)
            if not lattice.shares_vertices_with(old):
                stop = cleared
                unknown = np.full_like(traffic.routes.rows.vertex, OFF_LATTICE)
                traffic.routes = traffic.routes.with_columns(vertex=unknown)
        self.dispatcher.cut_back(stop)
        self.dispatcher.retry_soon(now)
        self.desk.note_new_map()

    def report_pose(
        self, name: str, x: float, y: float, yaw: float, stamp: float, now: float
    ) -> None:
        """`stamp` is by the robot's clock, or 0; it serves to drop late and repeated poses."""
        _check_pose(x, y, yaw)
        self._advance(now)
        robot = self.by_name[name]
        robot.pose_refusal = ""
        self.supervisor.report(robot, x, y, yaw, stamp, now)

    def set_goal(self, name: str, x: float, y: float, yaw: float | None) -> Goal:
        """Give a robot a goal, or with an empty name, whichever robot bids best.

        The goal returned shows its outcome in time.
        """
        _check_pose(x, y, yaw or 0.0)
        goal, desk = Goal((x, y), yaw, is_task=not name), self.desk
        if name not in self.by_name and name:
            raise InputError(f"there is no robot named {name!r}")
        if name:
            self.by_name[name].refusal = ""
            desk.give(self.by_name[name], goal)
        else:
            desk.task_refusal = ""
            desk.queue(goal)
            if self.supervisor.started:
                auction_tasks(desk)
            if goal in desk.tasks and len(desk.tasks) > self.settings.max_queued_tasks:
                desk.tasks.remove(goal)
                desk.refuse(goal, None, f"no robot is free and {len(desk.tasks)} tasks are waiting")
        return goal

    def withdraw(self, goal: Goal, reason: str = "cancelled") -> None:
        """Cancel a goal. Its robot stops at the end of its clearance."""
        self.desk.close(goal, Outcome.WITHDRAWN, reason)
        if goal in self.desk.tasks:
            self.desk.tasks.remove(goal)
        for robot in self.robots:
            if robot.goal is goal:
                self.desk.take_from(robot)

    def pause(self, paused: bool) -> None:
        """While paused, robots stop at the ends of their clearances and keep their goals."""
        self.paused = paused
        self.desk.changes += 1
        if paused:
            self.dispatcher.cut_back(self.traffic.progress.cleared)

    def tick(self, now: float) -> None:
        self._advance(now)
        if now - self._reviewed >= REVIEW_PERIOD:
            self._reviewed = now
            self._review(now)
        self._repair(now)
        for index, was_at_rest in zip(*self.traffic.extend_clearances()):
            robot = self.robots[index]
            if was_at_rest:
                robot.cleared_at = now
            self.supervisor.locate(robot, now)  # a short move may be over before it begins
        if now - self._retimed >= RETIME_PERIOD and not self.dispatcher.is_busy:
            self._retime(now)

    def start_round(self, now: float) -> Round | None:
        self._advance(now)
        self._repair(now)
        if self.paused or self.desk.footprints is None:
            return None
        return self.dispatcher.start(self.desk.footprints, now)

    def finish_round(self, result: Result, now: float) -> Revision | None:
        """Returns the new plan if it was put in force."""
        self._advance(now)
        self._repair(now)
        revision = self.dispatcher.finish(result, now)
        if revision:
            self._retime(now)
        return revision

    def _review(self, now: float) -> None:
        taken_on = self.supervisor.review(self.lattice, now)
        if taken_on:
            self.desk.knows_the_fleet = True
            self.desk.place_tasks(lambda task: not (task.accepted and task.point))
        for robot in taken_on:
            self.desk.place_again(robot)
            self.desk.replan(robot)
        if any(self.supervisor.has_left(robot, now) for robot in self.robots):
            self.robots[:] = [r for r in self.robots if not self.supervisor.has_left(r, now)]
            self._regroup()
            self.dispatcher.retry_soon(now)
        self.desk.note_arrivals(now)
        if self.supervisor.started:  # until then, a restored task stays with its robot
            auction_tasks(self.desk)
        self.desk.take_turns()

    def _repair(self, now: float) -> None:
        """Make the routes agree with faults and lost goals, before anything more is cleared."""
        desk, traffic = self.desk, self.traffic
        if self._turns_taken != desk.changes:
            self._turns_taken = desk.changes
            desk.take_turns()
        if not desk.dropped and not self.supervisor.disturbed:
            return
        stop, dropped = (
            traffic.routes.last,
            [robot.index for robot in desk.dropped if robot in self.robots],
        )
        stop[dropped] = traffic.progress.cleared[dropped]
        desk.dropped.clear()
        if self.supervisor.disturbed:
            self.dispatcher.retry_soon(now)
        elif (stop == traffic.routes.last).all() and not self.dispatcher.is_planning_for(dropped):
            return
        self.supervisor.disturbed = False
        self.dispatcher.cut_back(stop)

    def _retime(self, now: float) -> None:
        self._retimed = now
        self.traffic.retime(self.supervisor.sightings(now), now)
        for robot in self.robots:
            if robot.tail is not None:
                self.traffic.stale_paths.setdefault(robot.index, now)

    def _regroup(self) -> None:
        self.traffic.regroup([robot.index if robot.index >= 0 else None for robot in self.robots])
        for index, robot in enumerate(self.robots):
            robot.index = index

    def _advance(self, now: float) -> None:
        """When the clock is set, move every remembered time along with it."""
        jump, self.now = now - self.now, now
        if jump < 0 or jump > CLOCK_JUMP:
            self.traffic.shift_time(jump)
            self.dispatcher.rolling.reset_clock()
            self._reviewed = self._retimed = -math.inf
            for robot in self.robots:
                robot.shift_time(jump)


def _check_pose(x: float, y: float, yaw: float) -> None:
    if not (abs(x) < FARTHEST and abs(y) < FARTHEST and math.isfinite(yaw)):
        raise InputError(f"({x:.6g}, {y:.6g}, {yaw:.6g}) is not a pose on a floor")

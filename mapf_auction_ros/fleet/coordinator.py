"""The fleet's one front door: inputs go in, and events come out. No call blocks.

Feed it surveys, poses and work; call `tick` often; run each round that `start_round` hands out, on
any thread, and bring the result of the latest to `finish_round`. Act on what `take_events` gives,
and read everything else from `view`. The same inputs and results give the same events.
"""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import islice
from types import MappingProxyType

from mapf_auction_ros.errors import Code, InputError
from mapf_auction_ros.fleet.goals import intake
from mapf_auction_ros.fleet.goals.aborts import note_abort
from mapf_auction_ros.fleet.job_inputs import JobInputs
from mapf_auction_ros.fleet.model.events import Event, Recorded, SpeedLimited, Told, Warned
from mapf_auction_ros.fleet.model.inputs import an_input
from mapf_auction_ros.fleet.model.jobs import JobState
from mapf_auction_ros.fleet.model.robot import ROUNDING, Goal, Purpose, Rest
from mapf_auction_ros.fleet.model.status import PAUSED
from mapf_auction_ros.fleet.model.views import GoalView
from mapf_auction_ros.fleet.reporting.status import describe_hold_up
from mapf_auction_ros.fleet.reporting.view import FleetView
from mapf_auction_ros.fleet.robot_inputs import RobotInputs
from mapf_auction_ros.fleet.traffic.gates import LAPSE
from mapf_auction_ros.fleet.world.notes import FloorNotes, Survey
from mapf_auction_ros.fleet.world.terrain import Terrain
from mapf_auction_ros.maps.grid import OccupancyMap
from mapf_auction_ros.maps.lattice.lattice import Lattice
from mapf_auction_ros.maps.masks import Masks
from mapf_auction_ros.maps.site.outline import Outline
from mapf_auction_ros.maps.site.site import Site
from mapf_auction_ros.poses import GoalPose, Point, check_pose

EXPLAINED_TASKS = 100


class Coordinator(RobotInputs, JobInputs):
    """Robots that keep within their clearances never touch, whatever its inputs and their timing.

    An input that cannot be used raises InputError, or ends as refused, and changes nothing else.
    """

    @property
    def lattice(self) -> Lattice | None:
        return self._watch.survey.mapped.lattice if self._watch.survey else None

    @property
    def survey(self) -> Survey | None:
        return self._watch.survey

    @property
    def terrain(self) -> Terrain | None:
        """What routes are planned on: the map, less closed areas and suspicions."""
        return self._watch.survey.trusted if self._watch.survey else None

    @property
    def site(self) -> Site:
        return self._registry.site

    @property
    def is_paused(self) -> bool:
        return self._paused

    @property
    def closed_areas(self) -> dict[str, Outline]:
        return self._watch.closed_areas

    @property
    def note_changes(self) -> int:
        return self._watch.notes_number

    @property
    def goal_changes(self) -> int:
        """Grows with every change to `goals()`, the jobs, the pause or the closed areas."""
        return self._registry.changes

    @property
    def moves_made(self) -> int:
        return self._traffic.moves_made

    def view(self, names: Iterable[str] | None = None, hold_up: str = "") -> FleetView:
        """The fleet as of the latest call, with all its robots and jobs, or only these robots.

        `hold_up` is a cause for all to wait that only the caller knows.
        """
        registry, awaited = self._registry, self._supervisor.awaited(self._now)
        own_cause = describe_hold_up(self.lattice is not None, awaited, self._paused)
        hold_up = self._stop_cause or hold_up or own_cause
        robots = {
            name: self._reporter.view_of(self._by_name[name], hold_up, self._now)
            for name in (self._by_name if names is None else names)
        }
        jobs = self._work.book.views() if names is None else ()
        return FleetView(
            time=self._now + self._clock.offset,
            robot_radius=self.settings.robot_radius,
            has_started=self._supervisor.started,
            is_paused=self._paused,
            hold_up=hold_up,
            robots=MappingProxyType(robots),
            leaving=tuple(robot.name for robot in self._robots if robot.name not in self._by_name),
            tasks=tuple(map(GoalView.of, registry.tasks)),
            task_refusal=registry.task_refusal,
            areas=tuple(self._watch.areas(self._now)),
            terrain=self.survey.mapped if self.survey else None,
            site=registry.site,
            masks=self._watch.masks,
            jobs=jobs,
            open_gates=frozenset(self._traffic.guard.open_gates),
            problems=(
                *filter(None, [self._stop_cause]),
                *(
                    f"{gate.title} is not granted: check its controller"
                    for gate in self._gates.overdue
                ),
                *(self._waits.standstills(self._now) if names is None and not hold_up else ()),
                *(
                    f"job {j.order.id!r} is held: {j.detail}"
                    for j in jobs
                    if j.state is JobState.HELD
                ),
            ),
            cautions=tuple(self._work.book.lost_places()) if names is None else (),
            requested_gates=frozenset(name for name, is_so in self.gate_requests.items() if is_so),
            closed_places={
                place.name: until
                for name, until in self._work.places.closed.items()
                if (place := registry.site.find(name))
            },
            task_causes=tuple(map(self._work.why_queued, islice(registry.tasks, EXPLAINED_TASKS))),
            jobs_done=self._work.book.done,
        )

    def rest_of(self, name: str) -> Rest:
        """Whether a robot stands, for whoever answers for a goal of its that has ended."""
        robot = next((robot for robot in self._robots if robot.name == name), None)
        return self._arrivals.rest_of(robot, self._now) if robot else Rest.STANDS

    def goals(self) -> list[GoalView]:
        return self._registry.views()

    def take_events(self, most_paths: int | None = None) -> Iterator[Event]:
        """What has changed since they were last taken. Timed paths come the most urgent first.

        With a limit, only the first of those may be one that holds for a while yet.
        """
        for event in self._events(most_paths):
            if self.witness:
                self.witness.note_event(event)
            yield event

    @an_input
    def _events(self, most_paths: int | None) -> Iterator[Event]:
        paths = self._reporter.paths(most_paths, self._now)
        yield from islice(paths, 1)  # a round's winner hears before the clearances that it held up
        for index, limit in self._traffic.take_speed_limits().items():
            yield SpeedLimited(self._robots[index].name, limit)
        yield from self._reporter.clearances(self._recorder.may_send, self._now)
        yield from paths
        if self._recorder.is_due(self._now):
            yield self._recorder.record(self._paused, self._now)
        while self._registry.story:
            yield Told(self._registry.story.popleft())
        while self._warnings:
            yield Warned(self._warnings.popleft())
        while self._registry.refusals:
            yield self._registry.refusals.popleft()

    @an_input
    def keep_records(self) -> None:
        """From now on it gives `Recorded` events, and clears no robot beyond what is stored."""
        self._recorder.is_kept = True

    @property
    @an_input
    def has_news(self) -> bool:
        """Whether the latest record is out of date."""
        return self._recorder.has_news

    @an_input
    def ask_for_record(self) -> None:
        self._registry.changes += 1

    @an_input
    def record(self) -> Recorded:
        """One out of turn. The last must have been answered."""
        return self._recorder.record(self._paused, self._now)

    @an_input
    def note_stored(self, problem: str) -> None:
        """The latest record is on disk, or why not. Until one is, new work is refused."""
        self._recorder.note_stored(problem)

    @an_input
    def note_readers(self, name: str, are_any: bool) -> None:
        """Whether anything reads a robot's clearances. One that obeys its stamps needs nothing."""
        self._supervisor.note_readers(self._by_name[name], are_any)

    @an_input
    def report_stopped(self, name: str) -> None:
        """A robot that `confirms_stops` has given up its clearance, as it was told to."""
        self._supervisor.note_stopped(self._by_name[name])

    @an_input
    def hold_all(self, cause: str) -> None:
        """Withdraw every clearance, and give none until this is called with no cause."""
        self._stop_cause = cause
        if cause:
            self._work.docking.interrupt()

    @an_input
    def forget_poses(self, time: float) -> None:
        """Before the first map only: the poses so far were not in its frame."""
        self._supervisor.start_again(self._advance(time))

    def floor_notes(self) -> FloorNotes:
        """Have a `Surveyor` work these in whenever `note_changes` grows, and with each map."""
        return self._watch.notes()

    @an_input
    def set_masks(self, masks: Masks) -> None:
        """They take effect with the survey that has them."""
        self._watch.set_masks(masks)

    @an_input
    def set_site(self, site: Site) -> None:
        """Its names can be used at once. The rest takes effect with the survey that has it."""
        self._registry.site = site
        self._watch.set_site(site)
        self._work.book.follow_places()

    @property
    def gate_requests(self) -> dict[str, bool]:
        """By name, whether each gate is needed."""
        return self._gates.requests

    @an_input
    def report_gate(self, name: str, is_granted: bool, time: float) -> None:
        now = self._advance(time)
        self._gates.report(name, is_granted, now)

    @an_input
    def grant_gate(self, name: str, is_granted: bool, seconds: float | None, time: float) -> str:
        """As `report_gate`, for a caller that is told whether it counts. Raises InputError."""
        now, requests = self._advance(time), self._gates.requests
        if name not in requests:
            known = ", ".join(requests) or "none"
            raise InputError(f"no gate is named {name!r}; there are: {known}", Code.UNKNOWN_AREA)
        if is_granted and not requests[name]:
            raise InputError(f"gate {name!r} is not requested", Code.NOT_AWAITED)
        self._gates.report(name, is_granted, now, seconds := seconds or LAPSE)
        return f"gate {name!r} is " + (
            f"granted for {seconds:g} s" if is_granted else "not granted"
        )

    @an_input
    def close_place(self, name: str, seconds: float | None, time: float) -> str:
        """Or all of a group. A robot that is at work there finishes. Raises InputError."""
        self._advance(time)
        names = self._work.places.close(name, time + (seconds or math.inf))
        until = f"for {seconds:g} s" if seconds else "until that is undone"
        self._registry.story.append(told := f"{', '.join(map(repr, names))}: closed {until}")
        return told

    @an_input
    def reopen_place(self, name: str) -> str:
        self._recorder.check()
        names = self._work.places.reopen(name)
        self._registry.story.append(told := f"{', '.join(map(repr, names))}: open again")
        return told

    @an_input
    def restore_closed_places(self, closed: Mapping[str, float]) -> None:
        self._work.places.closed |= closed

    @an_input
    def close_area(self, name: str, outline: Sequence[Point], time: float) -> None:
        """No robot enters the polygon, and those in it leave. A name again replaces its area."""
        now = self._advance(time)
        self._watch.close_area(name, outline, now)
        self._registry.changes += 1

    @an_input
    def restore_area(self, name: str, outline: Sequence[Point]) -> None:
        """Take back one of `closed_areas` after a restart, whether or not it lies on the map."""
        self._watch.keep_closed(name, outline, self._now)

    @an_input
    def reopen_area(self, name: str) -> bool:
        """Returns whether there was such an area."""
        self._registry.changes += 1
        return self._watch.reopen_area(name)

    @an_input
    def clear_suspicions(self) -> int:
        """Returns how many there were."""
        return self._watch.clear_suspicions()

    @an_input
    def report_obstacles(self, name: str, grid: OccupancyMap, time: float) -> None:
        """A robot's local costmap, in the map's frame."""
        now = self._advance(time)
        self._supervisor.note_sign_of_life(self._by_name[name], now)
        self._watch.report_obstacles(self._by_name[name], grid, now)

    @an_input
    def report_collision_ahead(self, name: str, time: float) -> None:
        """A robot's controller has given up because of something in its way."""
        now = self._advance(time)
        self._supervisor.note_sign_of_life(self._by_name[name], now)
        self._watch.report_collision_ahead(self._by_name[name], now)

    @an_input
    def report_abort(self, name: str, reason: str, time: float) -> None:
        """A robot's controller has given up, for any cause."""
        now = self._advance(time)
        robot = self._by_name[name]
        self._supervisor.note_sign_of_life(robot, now)
        note_abort(self._registry, robot, reason, self._watch.sees_obstacle_near(robot), now)

    @an_input
    def report_pose(
        self, name: str, x: float, y: float, yaw: float, stamp: float, time: float
    ) -> None:
        """`stamp` is when the pose was measured, by the clock of `time`, or 0 for now."""
        check_pose(x, y, yaw)
        now = self._advance(time)
        if robot := self._by_name.get(name):
            self._supervisor.report(robot, x, y, yaw, stamp and stamp - self._clock.offset, now)
        elif all(leaving.name != name for leaving in self._robots):
            self._registry.changes += self._watch.follow_unlisted(name, (x, y), now)

    @an_input
    def refuse_pose(self, name: str, reason: str) -> None:
        """A pose came and could not be used. The robot is stopped unless a good one follows."""
        if robot := self._by_name.get(name):
            self._supervisor.refuse_pose(robot, reason)

    def set_goal(self, name: str, x: float, y: float, yaw: float | None) -> Goal:
        return self.send(name, GoalPose(x, y, yaw))

    @an_input
    def send(self, name: str, target: GoalPose | str, via: Sequence[Point] = ()) -> Goal:
        """Send a robot to a pose or a place, or with an empty name, whichever robot bids best.

        Returns the goal in force, which shows its outcome in time. To ask again for a robot's own
        goal, reached or not, or for a task that is still open, changes nothing.
        """
        registry, robot = self._registry, self._by_name.get(name)
        if name and not robot:
            raise InputError(f"there is no robot named {name!r}", Code.UNKNOWN_ROBOT)
        goal = intake.goal_for(registry, robot, target, via)
        if in_force := registry.repeated_by(goal, robot):
            return in_force
        self._recorder.check()
        if robot:
            intake.give(registry, robot, goal)
            return goal
        registry.task_refusal = ""
        registry.queue(goal)
        if self._supervisor.started:
            self._work.hold_auction(self._paused, self._now)
        if goal in registry.tasks and len(registry.tasks) > self.settings.max_queued_tasks:
            registry.tasks.remove(goal)
            reason = f"no robot is free and {len(registry.tasks)} tasks are waiting"
            registry.refuse(goal, None, reason, Code.TOO_MANY)
        return goal

    @an_input
    def restore_goal(self, stored: GoalView) -> Goal | None:
        """Take back one of `goals()` after a restart. None if its robot is not in the fleet."""
        return intake.restore(self._registry, stored, self._by_name.get(stored.robot))

    @an_input
    def refuse_goal(self, name: str, reason: str) -> None:
        """Tell the user that a goal came for this robot, or for any, and could not be used."""
        if name and name not in self._by_name:
            self._warnings.append(f"goal for {name} refused: {reason}")
        else:
            self._registry.note_refusal(self._by_name.get(name), reason)

    @an_input
    def cancel(self, name: str) -> str:
        """Withdraw a robot's goal, or cancel its job. Returns what it did; empty if it had neither.

        Raises InputError where this may be a repeat, which would hit the robot's next job.
        """
        robot = self._by_name.get(name)
        if not robot or not (robot.job or robot.goal):
            return ""
        intake.note_cancel(robot, self._now)
        if not robot.job:
            self._work.needs.excuse(robot)
        answer = "it stops at the end of its clearance"
        if robot.job:
            return f"{answer}; {self.cancel_job(robot.job)}"
        assert robot.goal is not None
        self.withdraw(robot.goal)
        return answer

    @an_input
    def cancel_all(self) -> str:
        """Returns what it did."""
        jobs = [self._work.cancel(job_id) for job_id in list(self._work.book.open)]
        goals = [goal for goal in self._registry.held() if goal.purpose is Purpose.ASKED]
        for goal in goals:
            self.withdraw(goal)
        loads = ", ".join(job.robot for job in jobs if job.is_loaded)
        answer = f"goals and tasks dropped: {len(goals)}; jobs cancelled: {len(jobs)}"
        return answer + (f"; loads are left on {loads}: confirm each as unloaded" if loads else "")

    def cancel_task(self, point: Point) -> str:
        """The oldest there that no robot has won. Raises InputError."""
        for task in self._registry.tasks:
            if math.dist(task.asked, point) <= ROUNDING:
                self.withdraw(task)
                return "the task is withdrawn"
        raise InputError("no task is queued there; a robot may have won it", Code.NOTHING_TO_CANCEL)

    def withdraw(self, goal: Goal, reason: str = "cancelled") -> None:
        """Cancel a goal. Its robot stops at the end of its clearance."""
        if goal in (held := self._registry.held()):
            self._withdraw(held.index(goal), reason)

    @an_input
    def _withdraw(self, number: int, reason: str) -> None:
        intake.withdraw(self._registry, self._registry.held()[number], reason)

    @an_input
    def pause(self, paused: bool) -> None:
        """While paused, robots keep their goals, and lose their clearances as they stop."""
        if paused != self._paused:
            self._registry.story.append(PAUSED if paused else "the fleet is resumed")
        self._paused, self._is_stopped = paused, paused and self._is_stopped
        self._registry.changes += 1
        if paused:
            self._rounds.cut_back(self._traffic.progress.cleared)

    @an_input
    def stop(self) -> None:
        """Pause, and withdraw every clearance now. None is given again until the pause ends."""
        self.pause(True)
        self._is_stopped = True
        self._registry.story.append("every clearance is withdrawn")
        self._work.docking.interrupt()
        for robot in self._robots:
            self._supervisor.halt(robot, PAUSED, self._now, is_news=False)

"""Goals from acceptance to arrival: where they lie on the map, and when they are reached."""

import math
from collections import deque
from collections.abc import Callable

import numpy as np

from mapf_auction_ros.errors import Code, InputError
from mapf_auction_ros.fleet.model.events import Refused
from mapf_auction_ros.fleet.model.robot import ROUNDING, Condition, Goal, Outcome, Purpose, Robot
from mapf_auction_ros.fleet.model.views import GoalView
from mapf_auction_ros.fleet.traffic.traffic import Traffic
from mapf_auction_ros.fleet.world.notes import Survey
from mapf_auction_ros.fleet.world.terrain import Terrain
from mapf_auction_ros.maps.site.reach import check_may_dock, check_may_stand, end_of_approach
from mapf_auction_ros.maps.site.site import NO_SITE, Place, Use
from mapf_auction_ros.poses import GoalPose, Point, angle_between

DRIVING = 0.1  # the share of a second under way that counts as waiting, so that every goal ages


class GoalRegistry:
    """It alone gives and takes goals. Each ends with an outcome, or waits with a reason."""

    def __init__(self, robots: list[Robot], traffic: Traffic, warn: Callable[[str], None]) -> None:
        self.robots, self.traffic, self.warn = robots, traffic, warn
        self.survey: Survey | None = None
        self.site = NO_SITE  # its places count at once, and its zones with the next survey
        self.tasks: deque[Goal] = deque()
        self.knows_the_fleet = False  # until then, nobody can tell whether a task is sealed off
        self.task_refusal = ""  # why the latest task was refused
        self.refusals: deque[Refused] = deque(maxlen=20)  # those that nobody has taken yet
        self.story: deque[str] = deque(maxlen=2000)  # lines for the log, until they are taken
        self.changes = 0  # counts every change that a saved state should show
        self.dropped: set[Robot] = set()  # those whose routes may lead further than they should
        self._given = 0

    @property
    def terrain(self) -> Terrain | None:
        """Goals lie on the map alone: a closed area or a suspicion never moves one."""
        return self.survey.mapped if self.survey else None

    def robot_named(self, name: str) -> Robot | None:
        """Of those that are listed."""
        robot = self.robots[self.traffic.indices[name]] if name in self.traffic.indices else None
        return robot if robot and robot.condition is not Condition.LEAVING else None

    def terrain_for(self, robot: Robot) -> Terrain | None:
        return self.survey_for(robot).mapped if self.survey else None

    def survey_for(self, robot: Robot) -> Survey:
        assert self.survey is not None
        return self.survey.fitting(self.traffic.traits.radii[robot.index])

    def views(self) -> list[GoalView]:
        """The goals that callers gave, in the order of asking, and then the tasks that wait."""
        asked = (r.goal for r in self.robots if r.goal and r.goal.purpose is Purpose.ASKED)
        return list(map(GoalView.of, (*sorted(asked, key=lambda goal: goal.number), *self.tasks)))

    def held(self) -> list[Goal]:
        """Every goal that a robot has, and every task that waits."""
        return [*(robot.goal for robot in self.robots if robot.goal), *self.tasks]

    def repeated_by(self, goal: Goal, robot: Robot | None) -> Goal | None:
        """The robot's goal, or with no robot an open task, that this one merely asks for again."""
        held = [robot.goal] if robot else self.held()
        return next((other for other in held if other and goal.repeats(other)), None)

    def give(self, robot: Robot, goal: Goal) -> None:
        """Replace the robot's goal. One that is refused leaves the old one in force."""
        goal.robot = robot.name
        if not self.place(goal, robot):
            return
        if robot.goal and robot.goal.is_task:
            self.return_task(robot)
        elif robot.goal:
            self.close(robot.goal, Outcome.WITHDRAWN, "replaced by another goal")
        self._given += 1
        goal.number, robot.goal = self._given, goal
        robot.failure = ""
        self.story.append(f"{robot.name} is sent to {goal.words}")
        self.changes += 1
        self.dropped.discard(robot)
        self.replan(robot)

    def queue(self, task: Goal) -> None:
        if self.place(task, None):
            self.tasks.append(task)
            self.story.append(f"a task at {task.where} waits for a robot")
            self.changes += 1

    def take_from(self, robot: Robot, stops: bool = True) -> None:
        """Unless it `stops`, it drives the rest of its route."""
        robot.goal = None
        robot.plan_afresh(is_needed=False)
        if stops:
            self.dropped.add(robot)
        self.changes += 1

    def dismiss(self, robot: Robot) -> None:
        """Take the goal from a robot. If it has arrived, its heading outlasts the goal."""
        goal, seen = robot.goal, robot.seen
        if goal and seen and goal.outcome is Outcome.REACHED and self.ends_at_goal(robot):
            self.traffic.set_final_yaw(robot.index, seen.yaw if goal.yaw is None else goal.yaw)
        self.take_from(robot)

    def return_task(self, robot: Robot) -> None:
        """Put the robot's task back at the head of the queue, however full that is."""
        if robot.goal and robot.goal.outcome is None:
            robot.goal.robot, robot.goal.accepted = "", True
            self.place(robot.goal, None)
            self.tasks.appendleft(robot.goal)
        self.take_from(robot)

    def close(self, goal: Goal, outcome: Outcome, reason: str = "") -> None:
        if goal.outcome is None:
            goal.outcome, goal.reason = outcome, reason
            if outcome is Outcome.REACHED:
                self.story.append(f"{goal.robot} has arrived at {goal.where}")
            elif outcome is Outcome.WITHDRAWN:
                whose = f"{goal.robot}'s goal" if goal.robot else "the task"
                self.story.append(f"{whose} at {goal.where} has ended: {reason}")
            self.changes += 1

    def arrive(self, robot: Robot, goal: Goal) -> None:
        robot.goals_reached += goal.purpose in (Purpose.ASKED, Purpose.JOB)
        goal.misses = 0
        self.close(goal, Outcome.REACHED)
        if goal.is_task:
            self.dismiss(robot)

    def fail(self, robot: Robot, why: str) -> None:
        """Give up its goal. The words follow "failed", and stay in its status until the next."""
        assert robot.goal is not None
        robot.failure = why
        self.warn(f"the goal of {robot.name} has failed {why}")
        self.close(robot.goal, Outcome.WITHDRAWN, f"failed {why}")
        self.take_from(robot)

    def place(self, goal: Goal, robot: Robot | None) -> bool:
        """Find where the goal lies on the present map. Returns False if it is refused."""
        if self.terrain is None or (robot and robot.seen is None):
            return True
        goal.point = None
        for terrain, places in self._candidates(robot).items():
            try:
                goal.point = self._end_of_leg(goal, robot, places, terrain)
                break
            except InputError as error:
                goal.reason = str(error)
        if goal.point:
            if robot and goal.place:
                self._spare_a_correction(robot, goal, goal.place)
            is_certain = robot is not None or self.knows_the_fleet
            self.changes += is_certain and not goal.accepted
            goal.accepted, goal.reason = goal.accepted or is_certain, ""
        elif not goal.accepted:
            self.refuse(goal, robot, goal.reason, Code.UNREACHABLE)
            return False
        return True

    def _spare_a_correction(self, robot: Robot, goal: Goal, place: Place) -> None:
        """One that stands nearly on a dock would have to turn round there to get any nearer."""
        traffic, seen, settings = self.traffic, robot.seen, self.traffic.settings
        is_a_dock = (place.approach or place.use is Use.CHARGER) and not place.dock
        if not (is_a_dock and seen and goal.point and goal.is_on_last_leg):
            return
        here = traffic.destination(robot.index)
        is_near = math.dist(here, goal.point) <= settings.arrival_tolerance
        is_facing = goal.yaw is None or angle_between(goal.yaw, seen.yaw) <= settings.yaw_tolerance
        stands = traffic.is_at_rest(robot.index)
        if is_near and is_facing and stands and math.dist(here, goal.point) > ROUNDING:
            goal.point, goal.yaw, goal.is_near_enough = here, seen.yaw, True

    def objection(self, robot: Robot, target: Place | GoalPose) -> str:
        """Why the robot could not go there; empty if it could, or if that is not known yet."""
        if isinstance(target, Place) and not target.admits(robot.name):
            return f"{target.name!r} is only for {', '.join(target.robots)}"
        if self.survey is None:
            return ""
        places = [(robot.seen.x, robot.seen.y)] if robot.seen else []
        try:
            self._last_spot(target, places, self.survey_for(robot).mapped)
        except InputError as error:
            return str(error)
        return ""

    def _end_of_leg(
        self, goal: Goal, robot: Robot | None, places: list[Point], terrain: Terrain
    ) -> Point:
        end = self._last_spot(goal.place or GoalPose(*goal.asked, goal.yaw), places, terrain)
        if robot is None or goal.is_on_last_leg:
            return end
        for number, point in enumerate(() if goal.accepted else goal.via, 1):
            try:
                self._spot_for(point, places, terrain)
            except InputError as error:
                raise InputError(f"waypoint {number}: {error}") from None
        return self._spot_for(goal.via[len(goal.cleared_via)], places, terrain)

    def _last_spot(self, target: Place | GoalPose, places: list[Point], terrain: Terrain) -> Point:
        settings = self.traffic.settings
        if isinstance(target, Place) and target.dock:
            check_may_dock(self.site, target, terrain.size + settings.reach)
            spot = self._spot_for(target.mouth, places, terrain)
        elif isinstance(target, Place) and target.approach:
            spot = end_of_approach(target, terrain.floor, settings.goal_tolerance)
            self._spot_for(target.mouth, places, terrain)
        else:
            pose = target.pose if isinstance(target, Place) else target
            spot = self._spot_for(pose.point, places, terrain)
        check_may_stand(self.site, spot, terrain.size + settings.reach)
        return spot

    def _candidates(self, robot: Robot | None) -> dict[Terrain, list[Point]]:
        """Where the robots that might go are, the smallest first. For a task, any will do."""
        assert self.survey is not None
        radii = self.traffic.traits.radii
        if robot and robot.seen:
            return {self.survey_for(robot).mapped: [(robot.seen.x, robot.seen.y)]}
        stray, found = self.traffic.progress.stray, dict[Terrain, list[Point]]()
        known = np.where(np.isnan(stray), self.traffic.routes.ends, stray)
        for radius, (x, y) in sorted(zip(radii.tolist(), known.tolist())):
            if self.knows_the_fleet and not math.isnan(x):
                found.setdefault(self.survey.fitting(radius).mapped, []).append((x, y))
        return found or {self.survey.fitting(radii.min(initial=math.inf)).mapped: []}

    def _spot_for(self, point: Point, places: list[Point], terrain: Terrain) -> Point:
        """The nearest spot that a robot can reach from one of the places. Raises InputError."""
        lattice, mesh, asked = terrain.lattice, terrain.mesh, np.array(point)
        is_clear = lattice.floor.segments_clear(asked, asked)
        if mesh and is_clear and any(mesh.joins(place, point) for place in places):
            return point
        lanes = [a.vertex for place in places for a in terrain.footprints.approaches(place)]
        spots, reason = [], ""
        for component in np.unique(lattice.graph.component[lanes]).tolist() or [None]:
            try:
                x, y = lattice.nearest_spot(asked, self.traffic.settings.goal_tolerance, component)
                spots.append((float(x), float(y)))
            except InputError as error:
                reason = str(error)
        if not spots:
            raise InputError(reason)
        return min(spots, key=lambda spot: math.dist(spot, point))

    def refuse(self, goal: Goal, robot: Robot | None, reason: str, code: Code) -> None:
        goal.code = code
        self.close(goal, Outcome.REFUSED, reason)
        self.note_refusal(robot, reason, goal.asked)

    def note_refusal(self, robot: Robot | None, reason: str, asked: Point | None = None) -> None:
        self.refusals.append(Refused(robot.name if robot else "", asked, reason))
        self.warn(f"goal for {robot.name if robot else 'the fleet'} refused: {reason}")
        if robot:
            robot.refusal = reason
        else:
            self.task_refusal = reason

    def place_again(self, robot: Robot) -> None:
        """After a change of map, or when the robot has turned up somewhere else."""
        if goal := robot.goal:
            before = goal.point
            if not self.place(goal, robot):
                self.take_from(robot)
                return
            if before and self._is_as_good(before, robot, goal):
                goal.point = before
            elif self._has_only_slipped(robot, goal):
                goal.point = self.traffic.destination(robot.index)
            if goal.point != before:
                self.replan(robot)

    def _has_only_slipped(self, robot: Robot, goal: Goal) -> bool:
        """It stops short, or is being loaded and must not drive because its pose was corrected."""
        settings = self.traffic.settings
        is_at_work = goal.purpose is Purpose.JOB and goal.outcome is Outcome.REACHED
        offset = math.dist(self.traffic.destination(robot.index), goal.point or goal.asked)
        if goal.is_near_enough and offset <= settings.arrival_tolerance + settings.reach:
            return True
        return is_at_work and offset <= settings.goal_tolerance

    def _is_as_good(self, old: Point, robot: Robot, goal: Goal) -> bool:
        """Whether the robot has a route to a spot that only a flickering wall would move."""
        terrain = self.terrain_for(robot)
        if not terrain or not goal.point:
            return False
        floor, end = terrain.floor, self.traffic.destination(robot.index)
        change = abs(math.dist(old, goal.asked) - math.dist(goal.point, goal.asked))
        return (
            math.dist(end, old) <= self.traffic.settings.reach
            and change <= 1.5 * floor.flicker
            and bool(floor.clearance_at(old) >= floor.radius - floor.flicker)
        )

    def note_new_map(self) -> None:
        for robot in self.robots:
            if robot.goal and not self._stays_as_asked(robot.goal, self.terrain_for(robot)):
                self.place_again(robot)
        self.place_tasks(lambda task: not self._stays_as_asked(task, self.terrain))

    def place_tasks(self, is_due: Callable[[Goal], bool]) -> None:
        for task in list(self.tasks):
            if is_due(task) and not self.place(task, None):
                self.tasks.remove(task)

    def _stays_as_asked(self, goal: Goal, terrain: Terrain | None) -> bool:
        assert terrain is not None
        floor = terrain.floor
        return goal.point == goal.asked and bool(
            floor.clearance_at(np.array(goal.asked)) >= floor.radius
        )

    def replan(self, robot: Robot) -> None:
        robot.turning_since = math.inf
        has_spot = bool(robot.goal and robot.goal.point)
        robot.plan_afresh(has_spot and not self.ends_at_goal(robot))
        if not robot.needs_plan:
            self.traffic.announce(robot.index)  # the heading may be new
            self.dropped.add(robot)

    def is_at_goal(self, robot: Robot) -> bool:
        if robot.goal and (dock := robot.goal.dock):
            return bool(
                robot.berth and robot.berth.is_docked and robot.berth.place.name == dock.name
            )
        return self.is_at_end_of_route(robot)

    def is_at_end_of_route(self, robot: Robot) -> bool:
        """And that is where its goal has it stand."""
        is_on_route = robot.condition is Condition.TRACKED and self.ends_at_goal(robot)
        is_last = bool(robot.goal and robot.goal.is_on_last_leg)
        traffic, index = self.traffic, robot.index
        is_still = traffic.is_cleared_to_end(index) and not traffic.is_cleared_to_move(index)
        return is_on_route and is_last and is_still

    def ends_at_goal(self, robot: Robot) -> bool:
        """Or at the end of the goal's present leg."""
        return self.traffic.leads_to(robot.index, robot.goal.point if robot.goal else None)

    def note_waiting(self, seconds: float) -> None:
        progress = self.traffic.progress
        is_driving = (progress.cleared > progress.reached).tolist()
        for robot in self.robots:
            goal = robot.goal
            if not goal or goal.outcome or robot.queued_behind:
                continue
            goal.waited += seconds * (DRIVING if is_driving[robot.index] else 1.0)
            if (
                robot.trouble
                and goal.point
                and not (goal.place and goal.place.approach)
                and (terrain := self.terrain_for(robot))
            ):
                floor = terrain.floor
                if not floor.segments_clear(goal.point, goal.point):  # it was kept for a lost route
                    self.place_again(robot)

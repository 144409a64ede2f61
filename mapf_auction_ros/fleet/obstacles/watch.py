"""Keep the notes on the floor up to date, and see that none of them holds a robot for ever."""

import math
from collections.abc import Callable, Iterator, Sequence

import numpy as np

from mapf_auction_ros.arrays import Points
from mapf_auction_ros.errors import InputError
from mapf_auction_ros.fleet.obstacles.barriers import barriers_between
from mapf_auction_ros.fleet.obstacles.closures import MOST_AREAS, Closure, checked_outline
from mapf_auction_ros.fleet.obstacles.exits import send_out, shut_in
from mapf_auction_ros.fleet.obstacles.lookout import Lookout
from mapf_auction_ros.fleet.obstacles.scout import Scout
from mapf_auction_ros.fleet.obstacles.standing_room import StandingRoom
from mapf_auction_ros.fleet.obstacles.suspicions import Suspicion, Suspicions
from mapf_auction_ros.fleet.robot import ON_ROUTE, Condition, Robot
from mapf_auction_ros.fleet.supervision.supervisor import Supervisor
from mapf_auction_ros.fleet.survey.notes import FloorNotes, Survey
from mapf_auction_ros.fleet.survey.painting import overlaps
from mapf_auction_ros.fleet.traffic.traffic import Traffic
from mapf_auction_ros.fleet.view import AreaView
from mapf_auction_ros.maps.grid import OccupancyMap
from mapf_auction_ros.poses import Point

SLOW_PERIOD = 0.5  # seconds
SEARCHES_AT_ONCE = 2  # each takes a pass over the lattice
SEARCH_PERIOD = 2.0  # seconds, for one robot
LONGEST_OPENING = 3.0  # seconds for a tester to get its route


class ObstacleWatch:
    def __init__(
        self,
        robots: list[Robot],
        traffic: Traffic,
        supervisor: Supervisor,
        warn: Callable[[str], None],
    ) -> None:
        self.survey: Survey | None = None
        self.closures: dict[str, Closure] = {}
        self.testers: dict[Robot, float] = {}  # whose routes may cross suspicions, and since when
        self._robots, self._traffic, self._warn = robots, traffic, warn
        self._suspicions, self._standing_room = Suspicions(), StandingRoom(warn)
        self._scout = Scout(traffic, supervisor, self._suspicions, warn)
        self._lookout = Lookout(self._suspicions)
        self._closure_changes, self._reviewed = 0, -math.inf
        self._searched: dict[str, float] = {}

    @property
    def notes_number(self) -> int:
        return self._closure_changes + self._suspicions.changes + self._standing_room.changes

    def notes(self) -> FloorNotes:
        return FloorNotes(
            self.notes_number,
            tuple(closure.outline for closure in self.closures.values()),
            self._suspicions.discs,
            tuple(self._standing_room.footings),
            tuple((robot.seen.x, robot.seen.y) for robot in self._robots if robot.seen),
        )

    def areas(self, now: float) -> Iterator[AreaView]:
        for name, (outline, since) in self.closures.items():
            yield AreaView(name, True, outline, now - since, "closed by an operator")
        for one in self._suspicions.all:
            verb = "seen by" if one.is_seen else "it stopped"
            left = one.confirmed + one.lifetime - now
            detail = f"not on the map: {verb} {one.finder}; forgotten in {left:.0f} s"
            yield AreaView(one.name, False, one.outline, now - one.found, detail)

    def note_survey(self, survey: Survey) -> None:
        old, self.survey = self.survey, survey
        self._standing_room.note_survey(survey, not old or old.mapped is not survey.mapped)

    def close_area(self, name: str, corners: Sequence[Point], now: float) -> None:
        outline = checked_outline(name, corners)
        if name not in self.closures and len(self.closures) >= MOST_AREAS:
            raise InputError(f"{MOST_AREAS} areas are closed, which is the limit")
        if self.survey and not overlaps(self.survey.mapped.floor.grid, np.array(outline)):
            raise InputError(f"area {name!r} is off the map")
        if name not in self.closures or self.closures[name].outline != outline:
            self.keep_closed(name, outline, now)

    def keep_closed(self, name: str, corners: Sequence[Point], since: float) -> None:
        self.closures[name] = Closure(checked_outline(name, corners), since)
        self._closure_changes += 1

    def start_clock(self, now: float) -> None:
        """Areas may have been restored before the time was known."""
        self.closures = {name: area._replace(since=now) for name, area in self.closures.items()}

    def reopen_area(self, name: str) -> bool:
        self._closure_changes += name in self.closures
        return self.closures.pop(name, None) is not None

    def clear_suspicions(self) -> int:
        count = len(self._suspicions.all)
        self._suspicions.clear()
        return count

    def report_obstacles(self, robot: Robot, grid: OccupancyMap, now: float) -> None:
        if self.survey and robot.seen and robot.condition in ON_ROUTE:
            floor, place = self.survey.mapped.floor, (robot.seen.x, robot.seen.y)
            settings = self._traffic.settings
            self._lookout.report(robot.name, grid, place, self._places(), floor, settings, now)

    def report_collision_ahead(self, robot: Robot, now: float) -> None:
        self._scout.note_collision_ahead(robot, now)

    def review(self, now: float) -> None:
        survey, settings = self.survey, self._traffic.settings
        if survey is None:
            return
        self._scout.review(self._robots, survey.allowed, now)
        if self._suspicions.all:
            self._suspicions.lift_under(self._places(), settings.robot_radius - settings.reach)
        is_current = survey.notes.number == self.notes_number
        self._end_openings(is_current, now)
        if abs(now - self._reviewed) < SLOW_PERIOD:
            return
        self._reviewed = now
        self._suspicions.fade(now)
        places = {r.name: (r.seen.x, r.seen.y) for r in self._robots if r.seen}
        self._suspicions.lift_passed(
            places, settings.gaps.planned + SLOW_PERIOD * settings.speed / 2
        )
        self._standing_room.review(self._robots, survey, settings, now)
        if is_current:
            self._help(survey, now)

    def shift_time(self, jump: float) -> None:
        for part in (self._suspicions, self._scout, self._lookout):
            part.shift_time(jump)
        self.closures = {n: c._replace(since=c.since + jump) for n, c in self.closures.items()}
        self.testers = {robot: since + jump for robot, since in self.testers.items()}

    def _places(self) -> Points:
        return np.array([(r.seen.x, r.seen.y) for r in self._robots if r.seen]).reshape(-1, 2)

    def _end_openings(self, is_current: bool, now: float) -> None:
        """A suspicion is open only while its tester gets a route, so that no other robot does."""
        for robot, since in list(self.testers.items()):
            opened = [one for one in self._suspicions.all if one.tester == robot.name]
            if not opened and is_current:
                del self.testers[robot]
            elif not robot.needs_plan or now - since > LONGEST_OPENING:
                for suspicion in opened:
                    self._suspicions.shut(suspicion)

    def _help(self, survey: Survey, now: float) -> None:
        """Those that are in a closed area, or have no way because of a note."""
        traffic = self._traffic
        inside, has_notes = (
            shut_in(self._robots, traffic, survey),
            survey.trusted is not survey.mapped,
        )
        for robot in self._robots:
            if not has_notes or not (robot.trouble or robot in inside):
                robot.barrier = ""
        if not has_notes:
            return
        due = [
            robot
            for robot in self._robots
            if robot.condition is Condition.TRACKED
            and (robot in inside or (robot.trouble and robot.trouble.failures))
            and abs(now - self._searched.get(robot.name, -math.inf)) >= SEARCH_PERIOD
        ]
        due.sort(key=lambda robot: self._searched.get(robot.name, -math.inf))
        for robot in due[:SEARCHES_AT_ONCE]:
            self._searched[robot.name] = now
            if robot in inside:
                is_free = send_out(robot, self._robots, traffic, survey)
                robot.barrier = "" if is_free else "it is in a closed area, with no free way out"
            elif robot.goal and robot.goal.point:
                self._find_barriers(robot, robot.goal.point, survey, now)

    def _find_barriers(self, robot: Robot, goal: Point, survey: Survey, now: float) -> None:
        start, fixed = self._traffic.routes.ends[robot.index], self._traffic.obstacles()[0]
        areas, suspicions = barriers_between(
            start, goal, survey, self.closures, self._suspicions.all, fixed
        )
        robot.barrier = ""
        if areas:
            robot.barrier = f"its way leads through the closed area {areas[0]!r}: reopen that"
        elif suspicions:
            x, y = suspicions[0].core[0].tolist()
            robot.barrier = (
                f"something near ({x:.1f}, {y:.1f}) that is not on the map closes its only way, "
                "which it will try again: have that cleared"
            )
            self._relax(robot, goal, suspicions, now)

    def _relax(self, robot: Robot, goal: Point, suspicions: list[Suspicion], now: float) -> None:
        """First doubt how far they reach, and then whether they are there at all."""
        if guessed := [one for one in suspicions if one.guess]:
            for suspicion in guessed:
                self._suspicions.narrow(suspicion)
            del self._searched[robot.name]
        elif beside := [one for one in suspicions if self._may_hide(one, goal, robot)]:
            for suspicion in beside:
                self._suspicions.draw_back(suspicion)
        elif all(now >= one.test_at and not one.tester for one in suspicions):
            self.testers[robot] = now
            self._suspicions.open_for(robot.name, suspicions, now)

    def _may_hide(self, suspicion: Suspicion, goal: Point, robot: Robot) -> bool:
        """Whether it covers a goal that may be free from another side, its own having failed."""
        if not suspicion.stop or not suspicion.tests or not robot.seen:
            return False
        settings, place = self._traffic.settings, (robot.seen.x, robot.seen.y)
        reach = settings.floor_radius + suspicion.core_radius + settings.margin
        is_covered = suspicion.distance_to(np.array(goal)) < reach < math.dist(suspicion.stop, goal)
        return is_covered and math.dist(suspicion.stop, place) > settings.robot_radius

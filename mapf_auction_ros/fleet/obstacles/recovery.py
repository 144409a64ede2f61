"""See that no closed area or suspicion holds a robot for ever, or without a word."""

import cmath
import math

import numpy as np

from mapf_auction_ros.fleet.model.robot import Condition, Robot
from mapf_auction_ros.fleet.obstacles.barriers import barriers_between
from mapf_auction_ros.fleet.obstacles.exits import send_out, shut_in
from mapf_auction_ros.fleet.obstacles.suspicions import Suspicion, Suspicions
from mapf_auction_ros.fleet.traffic.traffic import Traffic
from mapf_auction_ros.fleet.world.notes import Survey
from mapf_auction_ros.maps.site.outline import Outline
from mapf_auction_ros.poses import Point

PERIOD = 0.5  # seconds
SEARCHES_AT_ONCE = 2  # each takes a pass over the lattice
SEARCH_PERIOD = 2.0  # seconds, for one robot
LONGEST_OPENING = 3.0  # seconds for a tester to get its route


class Recovery:
    def __init__(self, robots: list[Robot], traffic: Traffic, suspicions: Suspicions) -> None:
        self._testers: dict[Robot, float] = {}  # for whom suspicions are open, and since when
        self._followers: set[Robot] = set()
        self._robots, self._traffic, self._suspicions = robots, traffic, suspicions
        self._helped = -math.inf
        self._searched: dict[str, float] = {}

    def may_cross(self, robot: Robot) -> bool:
        """A tester may, and so may those that make way for it, or are as shut in and bid first."""
        return bool(self._testers) and (robot in self._testers or robot in self._followers)

    def review(
        self, survey: Survey, closures: dict[str, Outline], is_current: bool, now: float
    ) -> None:
        """`is_current` says that the survey has all the notes."""
        self._end_openings(is_current, now)
        if is_current and now - self._helped >= PERIOD:
            self._helped = now
            self._help(survey, closures, now)

    def _end_openings(self, is_current: bool, now: float) -> None:
        """A suspicion is open only while its tester gets a route, so that no other robot does."""
        for robot, since in list(self._testers.items()):
            opened = [one for one in self._suspicions.all if one.tester == robot.name]
            if not opened and is_current:
                del self._testers[robot]
            elif not robot.needs_plan or now - since > LONGEST_OPENING:
                for suspicion in opened:
                    self._suspicions.shut(suspicion)

    def _help(self, survey: Survey, closures: dict[str, Outline], now: float) -> None:
        """Those that are in a closed area, or have no way because of a note."""
        traffic = self._traffic
        inside = shut_in(self._robots, traffic, survey)
        has_notes = any(one.trusted is not one.mapped for one in survey.sizes)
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
            and now - self._searched.get(robot.name, -math.inf) >= SEARCH_PERIOD
        ]
        due.sort(key=lambda robot: self._searched.get(robot.name, -math.inf))
        for robot in due[:SEARCHES_AT_ONCE]:
            self._searched[robot.name] = now
            if robot in inside:
                is_free = send_out(robot, self._robots, traffic, survey, inside)
                robot.barrier = "" if is_free else "it is where it may not be, with no free way out"
            elif robot.goal and robot.goal.point:
                own = survey.fitting(traffic.traits.radii[robot.index])
                self._find_barriers(robot, robot.goal.point, own, closures, now)

    def _find_barriers(
        self, robot: Robot, goal: Point, survey: Survey, closures: dict[str, Outline], now: float
    ) -> None:
        start, fixed = self._traffic.routes.ends[robot.index], self._traffic.obstacles()[0]
        areas, suspicions, is_masked = barriers_between(
            start, goal, survey, closures, self._suspicions.all, fixed
        )
        robot.barrier = ""
        if areas:
            robot.barrier = f"its way leads through {areas[0]}"
        elif is_masked:
            robot.barrier = "the keep-out mask leaves it no way to its goal"
        elif lost := [s.finder for s in suspicions if s.may_be_finder and s.finder != robot.name]:
            robot.barrier = f"{lost[0]} may have driven unseen into its only way: see to {lost[0]}"
        elif suspicions:
            x, y = suspicions[0].core[0].tolist()
            robot.barrier = (
                f"something near ({x:.1f}, {y:.1f}) that is not on the map closes its only way, "
                "which it will try again: have that cleared"
            )
            if not self._is_proving_its_pose(robot):
                self._relax(robot, goal, suspicions, now)

    def _is_proving_its_pose(self, robot: Robot) -> bool:
        """By backing out, after which less is in its way."""
        is_going = robot.ways_out or self._traffic.is_cleared_to_move(robot.index)
        unseen = (one.finder for one in self._suspicions.all if one.may_be_finder)
        return bool(is_going) and robot.name in unseen

    def _relax(self, robot: Robot, goal: Point, suspicions: list[Suspicion], now: float) -> None:
        """First doubt how far they reach, and then whether they are there at all."""
        if guessed := [one for one in suspicions if one.guess]:
            for suspicion in guessed:
                self._suspicions.narrow(suspicion)
            del self._searched[robot.name]
        elif places := {s: p for s in suspicions if (p := self._place_before(s, goal, robot))}:
            for suspicion, place in places.items():
                self._suspicions.draw_back(suspicion, place)
        elif all(now >= one.test_at and not one.tester for one in suspicions):
            self._testers[robot] = now
            self._followers = {r for r in self._robots if r.barrier or not r.goal or r.goal.outcome}
            self._suspicions.open_for(robot.name, suspicions, now)

    def _place_before(self, suspicion: Suspicion, goal: Point, robot: Robot) -> Point | None:
        """If it covers a goal that may be free from another side: where to bar only its own."""
        settings, stop, seen = self._traffic.traits[robot.index], suspicion.stop, robot.seen
        if not stop or not seen or not robot.goal:
            return None
        reach = settings.floor_radius + suspicion.core_radius + settings.margin
        has_failed = suspicion.tests or robot.goal.obstructions > 1
        if not has_failed or suspicion.distance_to(np.array(goal)) >= reach:
            return None
        back = complex(*stop) - complex(*goal)
        place = complex(*goal) + cmath.rect(max(abs(back), reach), cmath.phase(back))
        is_clear_of_it = abs(place - complex(seen.x, seen.y)) > settings.robot_radius
        return (place.real, place.imag) if is_clear_of_it else None

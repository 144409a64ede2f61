"""Keep the notes on the floor up to date: what robots find, and what an operator closes."""

import math
from collections.abc import Callable, Iterator, Sequence

import numpy as np

from mapf_auction_ros.arrays import Floats, Points
from mapf_auction_ros.errors import Code, InputError
from mapf_auction_ros.fleet.model.geometry import NO_BODIES
from mapf_auction_ros.fleet.model.robot import ON_ROUTE, Robot
from mapf_auction_ros.fleet.model.views import AreaView
from mapf_auction_ros.fleet.obstacles import unlisted
from mapf_auction_ros.fleet.obstacles.barriers import barriers_between
from mapf_auction_ros.fleet.obstacles.closures import MOST_AREAS, Closure, Closures
from mapf_auction_ros.fleet.obstacles.costmaps import CostmapObstacles
from mapf_auction_ros.fleet.obstacles.recovery import Recovery
from mapf_auction_ros.fleet.obstacles.stalls import StallDiagnosis
from mapf_auction_ros.fleet.obstacles.standing_room import StandingRoom
from mapf_auction_ros.fleet.obstacles.suspicions import Suspicions
from mapf_auction_ros.fleet.tracking.supervisor import Supervisor
from mapf_auction_ros.fleet.traffic.traffic import Traffic
from mapf_auction_ros.fleet.world.notes import Disc, FloorNotes, Survey
from mapf_auction_ros.fleet.world.painting import overlaps
from mapf_auction_ros.maps.grid import OccupancyMap
from mapf_auction_ros.maps.masks import Masks
from mapf_auction_ros.maps.site.outline import Outline, checked_outline
from mapf_auction_ros.maps.site.rules import Rule
from mapf_auction_ros.maps.site.site import NO_SITE, Site, Zone
from mapf_auction_ros.poses import Point

SLOW_PERIOD = 0.5  # seconds
LOOKING_AHEAD = 1.0  # seconds of driving that Nav2 checks for a collision


class ObstacleWatch:
    def __init__(
        self,
        robots: list[Robot],
        traffic: Traffic,
        supervisor: Supervisor,
        warn: Callable[[str], None],
    ) -> None:
        self.survey: Survey | None = None
        self.closures: Closures = {}
        self.masks, self._site, self._shut_gates = Masks(), NO_SITE, list[Zone]()
        self._robots, self._traffic, self._sizes = robots, traffic, traffic.settings.sizes
        self._suspicions, self._standing_room = Suspicions(), StandingRoom(warn)
        self._stalls = StallDiagnosis(traffic, supervisor, self._suspicions, warn)
        self._costmaps = CostmapObstacles(self._suspicions)
        self._closure_changes, self._reviewed = 0, -math.inf
        self._recovery = Recovery(robots, traffic, self._suspicions)

    @property
    def testers(self) -> list[int]:
        """The robots whose routes are meant to cross suspicions."""
        return [robot.index for robot in self._robots if self._recovery.may_cross(robot)]

    @property
    def closed_areas(self) -> dict[str, Outline]:
        return {name: closure.outline for name, closure in self.closures.items()}

    @property
    def notes_number(self) -> int:
        return self._closure_changes + self._suspicions.changes + self._standing_room.changes

    def notes(self) -> FloorNotes:
        return FloorNotes(
            self.notes_number,
            tuple(self._closed().values()),
            self._suspicions.discs,
            tuple(self._standing_room.stood_on),
            tuple(Disc(*row) for row in self._discs().tolist()),
            self.masks,
            self._site,
            self._sizes,
        )

    def areas(self, now: float) -> Iterator[AreaView]:
        for name, (outline, since) in self.closures.items():
            detail = "closed by an operator"
            if name.startswith(unlisted.PREFIX):
                detail = "it may still stand here: take it off the floor, and reopen this area"
            yield AreaView(name, True, outline, now - since, detail)
        for one in self._suspicions.all:
            verb = "seen by" if one.is_seen else "it stopped"
            left = one.confirmed + one.lifetime - now
            detail = f"not on the map: {verb} {one.finder}; forgotten in {left:.0f} s"
            if one.may_be_finder:
                detail = f"{one.finder} may have driven here unseen; lifted once its pose moves"
            yield AreaView(one.name, False, one.outline, now - one.found, detail)

    def note_survey(self, survey: Survey) -> None:
        old, self.survey = self.survey, survey
        self._standing_room.note_survey(survey, not survey.is_mapped_as(old))

    def set_masks(self, masks: Masks) -> None:
        self._closure_changes += masks != self.masks
        self.masks = masks

    def set_site(self, site: Site) -> None:
        self._closure_changes += site != self._site
        self._site = site

    def set_sizes(self, sizes: tuple[float, ...]) -> None:
        self._closure_changes += sizes != self._sizes
        self._sizes = sizes

    def shut_gates(self, gates: list[Zone]) -> None:
        self._closure_changes += gates != self._shut_gates
        self._shut_gates = gates

    def close_area(self, name: str, corners: Sequence[Point], now: float) -> None:
        outline = checked_outline(name, corners)
        if name not in self.closures and len(self.closures) >= MOST_AREAS:
            raise InputError(f"{MOST_AREAS} areas are closed, which is the limit", Code.TOO_MANY)
        if self.survey and not overlaps(self.survey.mapped.floor.grid, np.array(outline)):
            raise InputError(f"area {name!r} is off the map", Code.OFF_MAP)
        if name not in self.closures or self.closures[name].outline != outline:
            self.keep_closed(name, outline, now)

    def keep_closed(self, name: str, corners: Sequence[Point], since: float) -> None:
        self.closures[name] = Closure(checked_outline(name, corners), since)
        self._closure_changes += 1

    @property
    def unlisted_robots(self) -> list[str]:
        """Those whose places are closed."""
        names = (name for name in self.closures if name.startswith(unlisted.PREFIX))
        return [name.removeprefix(unlisted.PREFIX) for name in names]

    def close_round(self, robot: str, places: Points, now: float) -> None:
        """The robot is no longer listed, and may be at any of these places."""
        unseen = [s.core for s in self._suspicions.all if s.may_be_finder and s.finder == robot]
        places = np.vstack([places, *unseen])
        if len(places := places[np.isfinite(places[:, 0])]):
            outline = unlisted.outline_round(places, self._traffic.settings.of(robot))
            self.keep_closed(unlisted.area_name(robot), outline, now)

    def follow_unlisted(self, robot: str, place: Point, now: float) -> bool:
        """Move its area to where it is heard, if that is on the floor. Returns whether it did."""
        closure, settings = self.closures.get(unlisted.area_name(robot)), self._traffic.settings
        if not closure or not self.survey or place == (0.0, 0.0):
            return False
        floor, point = self.survey.mapped.floor, np.array(place)
        if unlisted.is_round(closure.outline, point, settings) or not floor.clearance_at(point):
            return False
        self.close_round(robot, point[None], now)
        return True

    def is_closed_round(self, robot: str) -> bool:
        """Whether routes keep out of its area by now, or need not."""
        closure = self.closures.get(unlisted.area_name(robot))
        return not closure or not self.survey or closure.outline in self.survey.notes.closed

    def reopen_area(self, name: str) -> bool:
        self._closure_changes += name in self.closures
        return self.closures.pop(name, None) is not None

    def clear_suspicions(self) -> int:
        count = len(self._suspicions.all)
        self._suspicions.clear()
        return count

    def report_obstacles(self, robot: Robot, grid: OccupancyMap, now: float) -> None:
        if self.survey and robot.seen and robot.condition in ON_ROUTE:
            place, settings = (robot.seen.x, robot.seen.y), self._traffic.settings
            doors = [gate.outline for gate in self._site.zones_with(Rule.GATE).values()]
            self._costmaps.report(
                robot.name, grid, place, self._discs(), doors, self.survey, settings, now
            )

    def report_collision_ahead(self, robot: Robot, now: float) -> None:
        self._stalls.note_collision_ahead(robot, now)

    def sees_obstacle_near(self, robot: Robot) -> bool:
        """Whether a costmap has shown one where the robot's controller would stop for it."""
        if robot.seen is None:
            return False
        place, settings = np.array([robot.seen.x, robot.seen.y]), self._traffic.traits[robot.index]
        reach = settings.floor_radius + settings.margin + LOOKING_AHEAD * settings.speed
        return any(s.is_seen and s.distance_to(place) < reach for s in self._suspicions.all)

    def review(self, now: float) -> None:
        survey, settings = self.survey, self._traffic.settings
        if survey is None:
            return
        self._stalls.review(self._robots, survey, now)
        if self._suspicions.all:
            self._suspicions.lift_under(self._discs(), settings.reach)
        self._recovery.review(survey, self._closed(), survey.notes.number == self.notes_number, now)
        if now - self._reviewed < SLOW_PERIOD:
            return
        self._reviewed = now
        self._suspicions.fade(now)
        places = {r.name: (r.seen.x, r.seen.y) for r in self._robots if r.seen}
        near = self._traffic.traits.widest_gap + SLOW_PERIOD * settings.speed / 2
        self._suspicions.lift_passed(places, near)
        self._standing_room.review(self._robots, survey, settings, now)

    def closure_before(self, robot: Robot, point: Point) -> str:
        """In words, what has been closed between the robot and the point; empty if nothing has."""
        traffic, closed = self._traffic, self._closed()
        if not (closed and self.survey):
            return ""
        own, start = self.survey.fitting(traffic.traits.radii[robot.index]), traffic.routes.ends
        areas = barriers_between(start[robot.index], point, own, closed, [], NO_BODIES).areas
        return next(iter(areas), "")

    def _closed(self) -> dict[str, Outline]:
        """Each under the words for a robot whose way leads through it."""
        closed = {
            f"the closed area {n!r}: reopen that": c.outline for n, c in self.closures.items()
        }
        closed |= {
            zone.title: zone.outline for zone in self._site.zones_with(Rule.KEEP_OUT).values()
        }
        remedy = "which is not granted: check its controller"
        return closed | {f"{gate.title}, {remedy}": gate.outline for gate in self._shut_gates}

    def _discs(self) -> Floats:
        """A row for each robot that has been seen: x, y and its radius."""
        radii = self._traffic.traits.radii.tolist()
        rows = [(r.seen.x, r.seen.y, radii[r.index]) for r in self._robots if r.seen]
        return np.array(rows).reshape(-1, 3)

"""Decide from poses which robots can be trusted to be on their routes."""

import math
from collections.abc import Callable
from weakref import WeakKeyDictionary

import numpy as np

from mapf_auction_ros.arrays import Points
from mapf_auction_ros.fleet.model.duty import Service
from mapf_auction_ros.fleet.model.geometry import (
    Gaps,
    near,
    obstructing,
)
from mapf_auction_ros.fleet.model.robot import ON_ROUTE, Condition, Jitter, Robot
from mapf_auction_ros.fleet.tracking import credibility, fences, timeouts
from mapf_auction_ros.fleet.tracking.by_hand import ByHand
from mapf_auction_ros.fleet.tracking.hearing import LOST_POSES, hear, last_active
from mapf_auction_ros.fleet.tracking.jitter import WINDOW, Trail
from mapf_auction_ros.fleet.tracking.whereabouts import Whereabouts
from mapf_auction_ros.fleet.traffic.routes import NOWHERE, OFF_LATTICE, Route
from mapf_auction_ros.fleet.traffic.traffic import Traffic
from mapf_auction_ros.fleet.world.notes import Survey
from mapf_auction_ros.maps.floor import Floor
from mapf_auction_ros.maps.lattice.lattice import Lattice
from mapf_auction_ros.motion.profile import CRAWL, travel
from mapf_auction_ros.poses import Point, Pose

UNSETTLED = (Condition.FINISHING, Condition.STOPPING)
GLITCH = 0.5  # seconds without a good pose, after which a bad one has its robot stopped


class Supervisor:
    """A robot's clearance is given to others only once the robot is known to have stopped."""

    def __init__(
        self,
        robots: list[Robot],
        traffic: Traffic,
        quiet_at_rest: bool,
        warn: Callable[[str], None],
    ) -> None:
        self.robots, self.traffic, self.warn = robots, traffic, warn
        self.quiet_at_rest = quiet_at_rest
        self.whereabouts = Whereabouts(robots, traffic)
        self._by_hand = ByHand(robots, traffic)
        self.impatient: set[str] = set()  # robots that are stalled as soon as they do not move
        self._trails: WeakKeyDictionary[Robot, Trail] = WeakKeyDictionary()
        self.started = False
        self.floor: Floor | None = None  # as mapped
        self.disturbed = False  # some robot's condition changed since the routes were checked

    def report(
        self, robot: Robot, x: float, y: float, yaw: float, stamp: float, now: float
    ) -> None:
        settings = self.traffic.traits[robot.index]
        seen, stored = robot.seen, self.whereabouts.places.get(robot.name)
        robot.pose_refusal = (
            credibility.why_not_at_origin((x, y), (seen.x, seen.y) if seen else stored)
            or credibility.why_too_old(0.0 if self.quiet_at_rest else stamp, seen, settings, now)
            or credibility.why_not_on_floor((x, y), seen, self.floor, settings, now)
        )
        if robot.pose_refusal:
            return
        trail = self._trails.get(robot) or self._trails.setdefault(robot, Trail())
        if not hear(robot, trail, Pose(x, y, yaw), stamp, now, settings, self.quiet_at_rest):
            return
        if jitter := robot.jitter:
            if not trail.has_left(jitter.centre, fences.SPARE * jitter.extent + settings.reach):
                return
            robot.cause = "it has moved"
            self._stop(robot, Condition.STOPPING, now)
        if robot.condition in ON_ROUTE:
            self.locate(robot, now)
            return
        if robot.condition is Condition.UNSEEN:
            robot.cause = "it is new to the planner"
            robot.may_be_driving |= robot.name in self.whereabouts.inherited
            self._enter(robot, Condition.STOPPING if self.started else Condition.FINISHING, now)
        elif robot.service is Service.OUT and now - robot.since > settings.settle_time:
            self._follow_by_hand(robot, now)
            return
        self._stray_to(robot, now)

    def _follow_by_hand(self, robot: Robot, now: float) -> None:
        if self._by_hand.has_moved(robot, now):
            self._stray_to(robot, now)
            for other in self._by_hand.endangered_by(robot):
                self.halt(other, f"{robot.name} is being moved by hand nearby", now)

    def block_last_place(self, robot: Robot) -> None:
        """Of one that is out of service, and so may be switched off when the planner starts."""
        if robot.condition is Condition.UNSEEN and robot.name in self.whereabouts.places:
            self.traffic.progress.stray[robot.index] = self.whereabouts.places[robot.name]
            self.disturbed = True

    def reserve(self, robot: Robot, way: Points, now: float) -> None:
        """Keep all others off a way that a stopped robot is to drive by itself."""
        fences.put_up(self.traffic, robot.index, way, now)
        self.disturbed = self.whereabouts.is_stale = True

    def set_floor(self, floor: Floor, now: float) -> None:
        """Poses that came before the first map are judged now."""
        is_first, self.floor = self.floor is None, floor
        for robot in self.robots if is_first else ():
            seen, settings = robot.seen, self.traffic.traits[robot.index]
            if seen and robot.condition is not Condition.LEAVING:
                place = seen.x, seen.y
                if reason := credibility.why_not_on_floor(place, None, floor, settings, now):
                    self._unsee(robot, now)
                    robot.pose_refusal, self.started = reason, False

    def note_sign_of_life(self, robot: Robot, now: float) -> None:
        """Its link works. If poses come only while it moves, their absence shows it standing."""
        if self.quiet_at_rest and robot.seen and not robot.pose_refusal:
            robot.seen.heard, robot.seen.is_missed = now, False

    def refuse_pose(self, robot: Robot, reason: str) -> None:
        robot.pose_refusal = reason

    def note_readers(self, robot: Robot, are_any: bool) -> None:
        robot.has_driven |= self.traffic.progress_of(robot.index)[0] > 0
        robot.has_driver = are_any or robot.has_driven

    def note_cleared(self, robot: Robot, was_at_rest: bool, now: float) -> None:
        robot.cleared_at = now if was_at_rest else robot.cleared_at
        self.locate(robot, now)  # a short move may be over before it begins

    def note_stopped(self, robot: Robot) -> None:
        robot.has_confirmed = robot.condition in (Condition.STOPPING, Condition.LEAVING)

    def locate(self, robot: Robot, now: float) -> None:
        seen = robot.seen
        if seen and not self.traffic.observe(robot.index, seen.x, seen.y, seen.time):
            self.halt(robot, "it left its path", now)

    def halt(self, robot: Robot, cause: str, now: float, is_news: bool = True) -> None:
        """Tell a robot to stop. Its clearance stays blocked until it is seen to have."""
        if robot.condition in ON_ROUTE:
            if is_news:
                self.warn(f"{robot.name} is told to stop: {cause}")
            robot.cause = cause
            robot.may_be_driving = self.traffic.is_cleared_to_move(robot.index)
            self._enter(robot, Condition.STOPPING, now)
            self._stray_to(robot, now)

    def settle_again(self, robot: Robot, cause: str, now: float) -> None:
        """One that has driven by itself keeps what it holds until it is seen to stand."""
        if robot.condition is Condition.STOPPED:
            robot.cause, robot.may_be_driving = cause, self.traffic.is_cleared_to_move(robot.index)
            self._enter(robot, Condition.STOPPING, now)

    def dismiss(self, robot: Robot, now: float) -> None:
        robot.may_be_driving = not robot.jitter and self.traffic.is_cleared_to_move(robot.index)
        self._enter(robot, Condition.LEAVING, now)

    def start_again(self, now: float) -> None:
        self.started = False
        for robot in self.robots:
            self._unsee(robot, now)

    def _unsee(self, robot: Robot, now: float) -> None:
        self.traffic.progress.stray[robot.index] = math.nan
        self._trails.pop(robot, None)
        if self.traffic.is_cleared_to_move(robot.index):  # a fence, where its poses put it
            self.traffic.place(robot.index, NOWHERE)
        if robot.condition is not Condition.LEAVING:
            robot.seen = None
            self._enter(robot, Condition.UNSEEN, now)

    def readmit(self, robot: Robot, now: float) -> None:
        robot.cause = "it has rejoined"
        self._enter(robot, Condition.STOPPING if robot.seen else Condition.UNSEEN, now)

    def has_left(self, robot: Robot, now: float) -> bool:
        if robot.condition is not Condition.LEAVING:
            return False
        settings, points = self.traffic.traits[robot.index], self.traffic.clearance(robot.index)
        legs = map(math.dist, points[:-1], points[1:])
        at_rest = (
            travel(settings.limits, leg, 0.0, 0.0, CRAWL * settings.speed)[0] for leg in legs
        )
        driving = sum(seconds + settings.half_turn for seconds in at_rest)
        return not robot.may_be_driving or now - robot.since > driving + settings.settle_time

    def stop_those_that_stand(self, now: float) -> None:
        """In a pause, none of them may set off when its pose returns or its way clears."""
        for robot in self.robots:
            seen, settings = robot.seen, self.traffic.traits[robot.index]
            is_cleared = self.traffic.is_cleared_to_move(robot.index)
            if (
                seen
                and is_cleared
                and timeouts.has_stood(robot, seen, self.traffic, settings.settle_time, now)
            ):
                self.halt(robot, "the fleet is paused", now)

    def review(self, survey: Survey | None, on_lanes: bool, now: float) -> list[Robot]:
        """Apply the timeouts. Returns the robots whose routes now start afresh."""
        for robot in self.robots:
            if robot.condition in ON_ROUTE:
                self._review_driving(robot, now)
            elif robot.condition in (*UNSETTLED, Condition.STOPPED):
                self._review_stopping(robot, now)
            elif robot.condition is Condition.JITTERING:
                self._review_jittering(robot, now)
        if self._by_hand.review(now):
            self.disturbed = self.whereabouts.is_stale = True
        if not self.started and not self.awaited(now):
            self._start(now)
        if not self.started or survey is None:
            return []
        stopped = [
            robot
            for robot in self.robots
            if robot.condition is Condition.STOPPED
            and not (
                robot.service is Service.OUT or robot.works_alone or self._by_hand.holds(robot)
            )
        ]
        for robot in stopped:
            lattice = survey.fitting(self.traffic.traits.radii[robot.index]).mapped.lattice
            self._take_on(robot, lattice if on_lanes else None, now)
        return [robot for robot in stopped if robot.condition is Condition.TRACKED]

    def awaited(self, now: float) -> list[Robot]:
        """Robots that might still drive a clearance from a planner that ran before this one."""
        if self.started:
            return []
        timeout = self.traffic.settings.startup_timeout or math.inf
        return [
            robot
            for robot in self.robots
            if robot.service is not Service.OUT or robot.name in self.whereabouts.inherited
            if (robot.condition in UNSETTLED and not self._is_lost_on_its_way(robot, now))
            or (robot.condition is Condition.UNSEEN and now - robot.since < timeout)
        ]

    def _review_driving(self, robot: Robot, now: float) -> None:
        seen, condition = robot.seen, Condition.TRACKED
        assert seen is not None
        if robot.pose_refusal and now - seen.heard > GLITCH:
            self.halt(robot, f"its pose cannot be used: {robot.pose_refusal}", now)
            return
        is_cleared = self.traffic.is_cleared_to_move(robot.index)
        if timeouts.is_silent(robot, seen, self.traffic, self.quiet_at_rest, now):
            condition, seen.is_missed, seen.due = Condition.SILENT, True, -math.inf
        elif robot.condition is Condition.SILENT:  # it could not be expected to drive unheard
            robot.cleared_at = now
        elif is_cleared and timeouts.is_stalled(
            robot, seen, self.traffic, robot.name in self.impatient, now
        ):
            condition, end = Condition.STALLED, self.traffic.clearance(robot.index)[-1]
            if math.dist(end, (seen.x, seen.y)) <= self.traffic.settings.near_the_end:
                self.halt(robot, "it stopped short of the end of its clearance", now)
                return
        if condition is not robot.condition:
            if condition is Condition.SILENT:  # why a robot stalls is diagnosed elsewhere
                effect = "its clearance stays blocked" if is_cleared else "it takes no task"
                self.warn(f"{robot.name} is silent; {effect}")
            self._enter(robot, condition, now)

    def _review_stopping(self, robot: Robot, now: float) -> None:
        is_driven = robot.berth or robot.service is Service.OUT  # to and fro, for all we know
        jitter = None if is_driven else self._jitter_of(robot, now)
        if robot.condition is Condition.FINISHING:
            if jitter or self._has_settled(robot, now):
                self._enter(robot, Condition.STOPPING, now)
        elif jitter and not _may_drive_on(robot):
            self.warn(f"{robot.name} is taken for an obstacle: its pose jitters; see its status")
            self._stop(robot, Condition.JITTERING, now)
            self._fence_jitter(robot, jitter, now)
        elif robot.condition is Condition.STOPPING and self._has_settled(robot, now):
            self._stop(robot, Condition.STOPPED, now)

    def _stop(self, robot: Robot, condition: Condition, now: float) -> None:
        """The robot is known to stand, so it gives up its clearance."""
        robot.may_be_driving, robot.too_close_to = False, ""
        self.whereabouts.inherited.pop(robot.name, None)
        self.whereabouts.is_stale = True
        self._enter(robot, condition, now)
        self.traffic.place(robot.index, NOWHERE)

    def _jitter_of(self, robot: Robot, now: float) -> Jitter | None:
        """Only a jitter that would take the robot off its path, or that keeps it from settling."""
        seen, settings = robot.seen, self.traffic.settings
        assert seen is not None
        trail = self._trails[robot]
        has_heard_stop = seen.heard >= robot.since + settings.settle_time
        if not (has_heard_stop and trail.is_unbroken(settings.settle_time)):
            return None
        jitter = trail.jitter(settings.reach)
        if not jitter or seen.heard - seen.still_since >= WINDOW / 2:
            return None
        return jitter if jitter.extent > settings.margin or now - robot.since > WINDOW else None

    def _review_jittering(self, robot: Robot, now: float) -> None:
        seen, known = robot.seen, robot.jitter
        assert seen is not None and known is not None
        if (now if self.quiet_at_rest else seen.heard) - seen.still_since >= WINDOW:
            robot.cause = "its pose has jittered"
            self._stop(robot, Condition.STOPPED, now)
            self._stray_to(robot, now)
        elif jitter := self._trails[robot].jitter(self.traffic.settings.reach):
            furthest = math.dist(jitter.centre, known.centre) + jitter.extent
            if known.extent / 2 < furthest <= fences.SPARE * known.extent:
                jitter = known._replace(deviation=jitter.deviation)
            self._fence_jitter(robot, jitter, now)

    def _fence_jitter(self, robot: Robot, jitter: Jitter, now: float) -> None:
        assert robot.seen is not None
        old, robot.jitter, robot.seen.reports_at_rest = robot.jitter, jitter, True
        is_new = not old or (old.centre, old.extent) != (jitter.centre, jitter.extent)
        if (ring := fences.round_jitter(robot, self.robots, self.traffic, is_new)) is not None:
            fences.put_up(self.traffic, robot.index, ring, now)
            self._block(robot, jitter.centre, now)
            self.disturbed = True

    def _is_lost_on_its_way(self, robot: Robot, now: float) -> bool:
        """Whether it fell silent during a restart, and its stored way tells where it may be."""
        seen, way = robot.seen, self.whereabouts.inherited.get(robot.name)
        if seen is None or way is None or self.quiet_at_rest:
            return False
        settings = self.traffic.settings
        is_silent = now - seen.heard > settings.pose_timeout + (1 + LOST_POSES) * seen.period
        return is_silent and fences.is_on(way, (seen.x, seen.y), settings)

    def _start(self, now: float) -> None:
        self.started = True
        inherited = self.whereabouts.inherited
        lost = [r for r in self.robots if r.condition in UNSETTLED and r.name in inherited]
        standing = [robot.index for robot in self.robots if robot.condition is Condition.STOPPED]
        stray, traits = self.traffic.progress.stray, self.traffic.traits
        for robot in lost:
            way, (x, y) = inherited[robot.name], stray[robot.index]
            others, own = traits.at(stray)[standing], traits[robot.index]
            ahead = fences.still_ahead(way, (x, y), self.whereabouts.longest, others, own)
            robot.cause = "it may still drive what it was cleared for before the restart"
            self.warn(f"{robot.name} is silent; its clearance from before the restart is blocked")
            self._enter(robot, Condition.STOPPING, now)
            fences.put_up(self.traffic, robot.index, ahead, now)

    def _has_settled(self, robot: Robot, now: float) -> bool:
        seen, settings = robot.seen, self.traffic.traits[robot.index]
        assert seen is not None
        is_finishing = robot.condition is Condition.FINISHING
        if robot.pose_refusal or (not is_finishing and _may_drive_on(robot)):
            return False
        active = last_active(seen, robot.since, settings) if is_finishing else seen.still_since
        settled_at = max(active, robot.since) + settings.settle_time
        if seen.heard >= settled_at:
            return True
        if not robot.may_be_driving:
            return now >= settled_at
        # Silence may be a broken link, with the robot driving on. It shows rest only where the
        # source is known to fall silent at rest.
        has_been_watched = self.started and robot.name not in self.whereabouts.inherited
        is_quiet = self.quiet_at_rest or (has_been_watched and not seen.reports_at_rest)
        return is_quiet and now >= settled_at + settings.pose_timeout

    def _stray_to(self, robot: Robot, now: float) -> None:
        assert robot.seen is not None
        self._block(robot, (robot.seen.x, robot.seen.y), now)

    def _block(self, robot: Robot, place: Point, now: float) -> None:
        """Block the spot where a robot is, and stop those whose clearances lead there."""
        traffic, (x, y) = self.traffic, place
        traffic.progress.stray[robot.index] = x, y
        if not self.started:
            return
        (bodies, owners), spot = traffic.held(), np.array([[x, y, x, y]])

        def at_risk(index: int) -> Gaps:
            gaps = traffic.traits[index].gaps
            return gaps._replace(planned=gaps.least + traffic.settings.reach)

        body = traffic.traits.on(spot, [robot.index])
        for i in np.flatnonzero(near(bodies, spot, at_risk(robot.index))):
            if obstructing(body, bodies[i : i + 1, :4], at_risk(owners[i]))[0]:
                self.halt(self.robots[owners[i]], f"{robot.name} is in its way", now)

    def _take_on(self, robot: Robot, lanes: Lattice | None, now: float) -> None:
        """Start a stopped robot's route where it stands, unless that is too near another."""
        seen, traffic, settings = robot.seen, self.traffic, self.traffic.traits[robot.index]
        assert seen is not None
        if now - seen.still_since < settings.settle_time or robot.pose_refusal:
            return
        places = [(seen.x, seen.y, OFF_LATTICE)]
        if lanes:
            offsets = np.nan_to_num(np.hypot(*(lanes.points - (seen.x, seen.y)).T), nan=math.inf)
            if offsets[nearest := int(offsets.argmin())] <= settings.reach:
                places.insert(0, (lanes.points[nearest, 0], lanes.points[nearest, 1], nearest))
        (bodies, owners), gaps = traffic.held(), settings.gaps
        for x, y, vertex in places:
            is_near = near(bodies, np.array([[x, y, x, y]]), gaps._replace(planned=gaps.least))
            is_near &= owners != robot.index
            if not is_near.any():
                robot.too_close_to = ""
                traffic.progress.stray[robot.index] = math.nan
                traffic.place(robot.index, Route.standing(x, y, seen.yaw, vertex, now))
                self._enter(robot, Condition.TRACKED, now)
                self.whereabouts.is_stale = True
                return
        other = self.robots[owners[is_near][0]].name
        if robot.too_close_to != other:
            self.warn(f"{robot.name} is too close to {other}; it waits until they are apart")
            robot.too_close_to = other
            self.disturbed = True

    def _enter(self, robot: Robot, condition: Condition, now: float) -> None:
        robot.condition, robot.since, robot.jitter = condition, now, None
        self.traffic.frozen[robot.index] = condition is not Condition.TRACKED
        if condition in (Condition.STOPPING, Condition.LEAVING):
            robot.has_confirmed = False
            self.traffic.announce(robot.index)
        self.disturbed = True


def _may_drive_on(robot: Robot) -> bool:
    """Standing still shows nothing of a robot that keeps its clearance until it confirms."""
    return robot.confirms_stops and not robot.has_confirmed

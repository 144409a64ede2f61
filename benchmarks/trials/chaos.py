"""Throw every kind of fault and request at a rehearsal, at random, and then let it finish.

Faults keep to what the guarantee assumes: a robot is put down only where the planner hears of it,
and can stop all who might hit it, in time. Otherwise links fail at any moment.
"""

import math
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import cycle
from pathlib import Path
from typing import Any

import numpy as np

from mapf_auction_ros.errors import InputError
from mapf_auction_ros.fleet.model.robot import Goal, Outcome
from mapf_auction_ros.fleet.model.settings import FleetSettings
from mapf_auction_ros.maps.lattice.lattice import Lattice
from mapf_auction_ros.motion.own_values import OwnValue
from mapf_auction_ros.motion.settings import TIGHT_MARGINS
from mapf_auction_ros.poses import GoalPose, Point
from mapf_auction_ros.sim.rehearsal import Link, Rehearsal
from mapf_auction_ros.sim.robot import SimRobot
from mapf_auction_ros.sim.world import World
from mapf_auction_ros.store.flight.recorder import FlightRecorder, Recording
from mapf_auction_ros.store.flight.recording_file import write_recording
from mapf_auction_ros.store.state_file import StateFile
from trials.clutter import Clutter

EVENTS_PER_SECOND = 1.0
STEP = 0.1  # seconds
DRAIN_TIME = 300.0
LONGEST_FAULT = 15.0
LONGEST_DELAY = 0.2
JITTERS = (0.02, 0.4)  # the range of standard deviations, in metres
REACTION = 1.2  # seconds within which a stray is heard of and others have stopped
PACES = ((1.5, 4.0), (0.7, 2.0), (1.2, 3.0), (1.0, 4.0))  # speed and acceleration, in a mixed fleet
MOST_JOINED = 50

Event = Callable[[str], bool | None]  # takes a robot, and returns False if it cannot happen now


def run_episode(
    lattice: Lattice,
    seed: int,
    robots: int,
    seconds: int,
    planning: str,
    folder: Path,
    motion: str = "free",
    radii: Sequence[float] = (),
    margins: Mapping[str, Any] = TIGHT_MARGINS,
) -> tuple["Chaos", bool]:
    """Faults for a time, then none. Also returns whether every goal was reached in the end.

    `radii` are dealt out in turn, with speeds that differ too.
    """
    settings = FleetSettings(
        own=tuple(_mixed(robots, radii)),
        speed=1.5,
        turn_rate=8.0,
        acceleration=4.0,
        turn_acceleration=40.0,
        motion=motion,
        stall_timeout=3.0,
        seed=seed,
        planning=planning,
        **margins,
    )
    world = World(lattice.floor.for_radius(settings.robot_radius), settings.limits, seed)
    world.fit_out(settings)
    for i in range(robots):
        world.add(f"r{i}")
    chaos = Chaos(Rehearsal(world, lattice, settings, STEP), folder / f"{seed}.json")
    for _ in range(round(seconds / STEP)):
        chaos.step()
    return chaos, chaos.drain(DRAIN_TIME)


def _mixed(robots: int, radii: Sequence[float]) -> Iterator[OwnValue]:
    """Also for those that will join."""
    names = [f"r{i}" for i in range(robots)] + [f"new{i}" for i in range(1, MOST_JOINED)]
    for name, radius, (speed, acceleration) in zip(names, cycle(radii), cycle(PACES)):
        yield OwnValue(name, "robot_radius", radius)
        yield OwnValue(name, "speed", speed)
        yield OwnValue(name, "acceleration", acceleration)


class Chaos:
    def __init__(
        self,
        rehearsal: Rehearsal,
        state_path: Path,
        rate: float = EVENTS_PER_SECOND,
        has_clutter: bool = True,
    ) -> None:
        self._rate, self._has_clutter = rate, has_clutter
        self.rehearsal, self.world, self.rng = rehearsal, rehearsal.world, rehearsal.world.rng
        self.events = Counter[str]()
        self.goals_reached = 0
        self._state = StateFile(state_path, rehearsal.fleet)
        self._recorder = FlightRecorder(rehearsal.fleet)
        self.recording: Recording | None = None  # up to the first failure
        self._lattice = rehearsal.fleet.lattice
        self._clutter = Clutter(self.world, rehearsal.fleet.settings.seed)
        self._undo: list[tuple[float, Callable[[], object]]] = []
        self._busy: set[str] = set()  # robots with a fault in progress
        self._jitters: dict[str, float] = {}
        self._outages: list[tuple[float, str]] = []  # links that are about to fail
        self._needed: set[str] = set()  # links that must hold until it is calm
        self._open: list[Goal] = []
        self._fleet_size, self._joined, self._calm_until = len(self.world.robots), 0, 0.0
        self._robot_faults: list[Event] = [
            self._stall,
            self._slow,
            self._silence,
            self._partition,
            self._carry,
            self._crowd,
            self._pin,
            self._die,
            self._jitter,
            self._stop_and_cut_off,
        ]
        self._requests: list[Event] = [
            self._replace_goal,
            self._share_goal,
            self._repeat_goal,
            self._cancel,
            self._impossible_goal,
            self._task,
        ]
        self._fleet_faults: list[Event] = [
            self._pause,
            self._swap_robot,
            self._restart,
            self._set_clock,
            self._change_link,
            self._close_area,
        ]

    def step(self) -> None:
        rehearsal = self.rehearsal
        for entry in [entry for entry in self._undo if entry[0] <= rehearsal.now]:
            self._undo.remove(entry)
            entry[1]()
        if self.rng.random() < self._rate * rehearsal.duration:
            self._happen()
        for outage in [outage for outage in self._outages if outage[0] <= rehearsal.now]:
            self._outages.remove(outage)
            (self._silence, self._partition)[self.rng.integers(2)](outage[1])
        self._give_work()
        self._step_clutter()
        rehearsal.step()
        for name, jitter in self._jitters.items():
            x, y, yaw = self.world.robots[name].believed_pose
            x, y = self.rng.normal((x, y), jitter).tolist()
            rehearsal.fleet.report_pose(name, x, y, yaw, rehearsal.clock, rehearsal.clock)
        self._state.save()
        self._count_arrivals()
        if self.world.referee.all_contacts:
            self.keep_recording()

    def keep_recording(self) -> None:
        self.recording = self.recording or self._recorder.recording()

    def save_recording(self, path: Path, cause: str) -> None:
        self.keep_recording()
        assert self.recording, self._recorder.problem
        write_recording(path, self.recording, cause)

    def calm_down(self) -> None:
        """End all faults."""
        self.rehearsal.run(max(0.0, self._calm_until - self.rehearsal.now))
        while self._undo:
            self._undo.pop(0)[1]()
        self._clutter.clear()
        self._step_clutter()

    def drain(self, seconds: float) -> bool:
        """End all faults. Returns whether every open goal is then reached in time."""
        self.calm_down()
        fleet = self.rehearsal.fleet

        def is_done() -> bool:
            for goal in fleet.goals():  # the next in a queue goes only when the place is free
                if goal.is_reached:
                    fleet.cancel(goal.robot)
            self._count_arrivals()
            if self.world.referee.all_contacts:
                self.keep_recording()
            return not self._open

        return self.rehearsal.run(seconds, is_done)

    def _give_work(self) -> None:
        under_way = {goal.robot for goal in self._open if goal.outcome is None}
        for name in self.world.robots:
            if name not in under_way and self.rng.random() < self.rehearsal.duration / 2:
                self._replace_goal(name)

    def _step_clutter(self) -> None:
        if self._has_clutter and (grid := self._clutter.step(self.rehearsal.duration)):
            self.rehearsal.show_map(grid)

    def _count_arrivals(self) -> None:
        self.goals_reached += sum(goal.outcome is Outcome.REACHED for goal in self._open)
        self._open = [goal for goal in self._open if goal.outcome is None]

    def _happen(self) -> None:
        kinds = (self._robot_faults, self._requests, self._fleet_faults)[
            self.rng.choice(3, p=(0.5, 0.42, 0.08))
        ]
        event = kinds[self.rng.integers(len(kinds))]
        name = list(self.world.robots)[self.rng.integers(len(self.world.robots))]
        if name not in self._busy and event(name) is not False:
            self.events[event.__name__.lstrip("_")] += 1

    def _for_a_while(
        self, names: set[str], undo: Callable[[], object], longest: float = LONGEST_FAULT
    ) -> None:
        def end() -> None:
            self._busy -= names
            undo()

        self._busy |= names
        self._undo.append((self.rehearsal.now + self.rng.uniform(REACTION, longest), end))

    def _is_linked(self, name: str) -> bool:
        return name not in self.rehearsal.silent and name not in self.rehearsal.cut_off

    def _may_lose_link(self, name: str) -> bool:
        is_needed = self.rehearsal.now < self._calm_until and name in self._needed
        return name in self.world.robots and self._is_linked(name) and not is_needed

    def _fail_links_soon(self, names: list[str]) -> None:
        """Some fail in the seconds in which the planner stops robots and believes them stopped."""
        within = 2.5 * self.rehearsal.fleet.settings.settle_time
        for name in names:
            if self.rng.random() < (0.8 if name in self._busy else 2 / len(self.world.robots)):
                self._outages.append((self.rehearsal.now + self.rng.uniform(0, within), name))

    def _safe_spot(self, moved: str, near: Point | None = None, ignored: str = "") -> Point | None:
        """Where a robot can be put down, if all who might hit it can be told in time."""
        rehearsal, settings = self.rehearsal, self.rehearsal.fleet.settings
        if not rehearsal.fleet.view(()).has_started or not self._is_linked(moved):
            return None
        spot = near or self._random_spot(moved or self._newcomer)
        needed, gap = {moved}, 2 * settings.sized(self.world.widest).gaps.planned
        if any(math.dist(spot, (d.x, d.y)) < d.radius + gap for d in self.world.obstacles.values()):
            return None
        for name, robot in self.world.robots.items():
            distance = math.dist(spot, (robot.x, robot.y))
            if name in (moved, ignored) or distance >= 2 * settings.clearance_length + gap:
                continue
            if name in rehearsal.cut_off or distance < REACTION * settings.speed + gap:
                return None
            needed.add(name)
        self._needed = needed | (self._needed if rehearsal.now < self._calm_until else set())
        self._calm_until = rehearsal.now + 2 * REACTION
        return spot[0], spot[1]

    def _send(self, name: str, to: Point | str) -> None:
        yaw = self.rng.uniform(-math.pi, math.pi) if self.rng.random() < 0.5 else None
        with suppress(InputError):  # a robot with a load takes no goal
            goal = self.rehearsal.fleet.send(
                name, to if isinstance(to, str) else GoalPose(*to, yaw)
            )
            if goal not in self._open and goal.outcome is not Outcome.REACHED:
                self._open.append(goal)

    def _random_spot(self, name: str = "") -> Point:
        spots = self.world.spots_for(name)
        x, y = spots[self.rng.integers(len(spots))]
        return float(x), float(y)

    def _stall(self, name: str, effort: float = 0.0) -> None:
        robot = self.world.robots[name]
        robot.effort = effort
        self._for_a_while({name}, lambda: setattr(robot, "effort", 1.0))

    def _slow(self, name: str) -> None:
        self._stall(name, self.rng.uniform(0.15, 0.7))

    def _silence(self, name: str, victims: set[str] | None = None) -> bool:
        if not self._may_lose_link(name):
            return False
        fleet = self.rehearsal.fleet.view([name])
        if not fleet.has_started:
            self.events["link_lost_in_start"] += 1
        elif not fleet.robots[name].itinerary:
            self.events["link_lost_in_stop"] += 1
        affected = self.rehearsal.silent if victims is None else victims
        affected.add(name)
        self._for_a_while(set(), lambda: affected.discard(name))
        return True

    def _partition(self, name: str) -> bool:
        return self._silence(name, self.rehearsal.cut_off)

    def _die(self, _: str) -> bool:
        """Any robot that has nothing to do."""
        for name, robot in self.rehearsal.fleet.view().robots.items():
            is_idle = robot.status.state in ("idle", "arrived") and name not in self._busy
            if is_idle and self._partition(name):
                self._stall(name)
                return True
        return False

    def _jitter(self, name: str) -> bool:
        if not self._may_lose_link(name):
            return False

        def end() -> None:
            del self._jitters[name]
            self.rehearsal.silent.discard(name)

        self.rehearsal.silent.add(name)  # `step` reports for it
        self._jitters[name] = math.exp(self.rng.uniform(*np.log(JITTERS)))
        self._for_a_while({name}, end)
        self._fail_links_soon([other for other in self.world.robots if other not in self._busy])
        return True

    def _stop_and_cut_off(self, name: str) -> bool:
        """One wild pose has it told to stop, and its link fails before or after it hears that."""
        if not self._may_lose_link(name):
            return False
        rehearsal, (x, y, yaw) = self.rehearsal, self.world.robots[name].believed_pose
        aside = 3 * rehearsal.fleet.settings.margin
        x, y = x - aside * math.sin(yaw), y + aside * math.cos(yaw)
        rehearsal.fleet.report_pose(name, x, y, yaw, rehearsal.clock, rehearsal.clock)
        self._outages.append((rehearsal.now + self.rng.uniform(0, 1) ** 3, name))
        return True

    def _carry(self, name: str) -> bool:
        if spot := self._safe_spot(name):
            self.world.robots[name].carry_to(*spot)
        return spot is not None

    def _crowd(self, name: str) -> bool:
        """Put another robot down almost touching this one, and later take it off the floor."""
        host, radius = self.world.robots[name], self.world.radius_of(self._newcomer)
        beside = host.x + (self.world.radius_of(name) + radius) + 0.005, host.y
        is_clear = self.world.floor.clearance_at(np.array(beside)) > radius + 0.05
        if not is_clear or not self._safe_spot("", beside, name):
            return False
        guest, host.effort = self._join(beside), 0.0
        self.world.robots[guest].effort = 0.0

        def part() -> None:
            self._leave(guest)
            host.effort = 1.0

        self._for_a_while({name, guest}, part)
        return True

    def _pin(self, name: str) -> None:
        def pin(change: Callable[[set[str]], set[str]]) -> None:
            fleet = self.rehearsal.fleet
            fleet.configure(
                replace(
                    fleet.settings, pinned_robots=tuple(change(set(fleet.settings.pinned_robots)))
                )
            )

        pin(lambda pinned: pinned | {name})
        self._for_a_while({name}, lambda: pin(lambda pinned: pinned - {name}))

    def _replace_goal(self, name: str) -> None:
        self._send(name, self._random_spot(name))

    def _share_goal(self, name: str) -> None:
        places = [goal.point for goal in self._open if goal.point] or [self._random_spot()]
        self._send(name, places[self.rng.integers(len(places))])

    def _repeat_goal(self, name: str) -> None:
        for goal in [goal for goal in self._open if goal.robot == name and not goal.outcome]:
            target = goal.place.name if goal.place else GoalPose(*goal.asked, goal.yaw)
            again = self.rehearsal.fleet.send("" if goal.is_task else name, target)
            if again is not goal:
                raise AssertionError("the same goal again was taken for a new one")

    def _cancel(self, name: str) -> None:
        with suppress(InputError):  # it may be taken for a repeat
            self.rehearsal.fleet.cancel(name)

    def _impossible_goal(self, name: str) -> None:
        self._send(name, (-1e3, 1e3))

    def _task(self, _: str) -> None:
        self._send("", self._random_spot())

    def _pause(self, _: str) -> None:
        self.rehearsal.fleet.pause(True)
        self._for_a_while(set(), lambda: self.rehearsal.fleet.pause(False))

    def _close_area(self, name: str) -> None:
        """Near a robot, so that it may be inside or about to enter."""
        robot, fleet = self.world.robots[name], self.rehearsal.fleet
        corners = np.add((robot.x, robot.y), self.rng.uniform(-2.5, 2.5, (3, 2)))
        fleet.close_area(name, [(robot.x, robot.y), *corners.tolist()], self.rehearsal.clock)
        self._for_a_while(set(), lambda: self.rehearsal.fleet.reopen_area(name))

    def _swap_robot(self, name: str) -> bool:
        if len(self.world.robots) > self._fleet_size:
            self._leave(name)
        elif spot := self._safe_spot(""):
            self._join(spot)
        else:
            return False
        return True

    @property
    def _newcomer(self) -> str:
        return f"new{self._joined + 1}"

    def _join(self, spot: Point) -> str:
        name = self._newcomer
        self._joined += 1
        self.world.robots[name] = SimRobot(*spot)
        self._needed.add(name)
        self.rehearsal.fleet.set_robots(list(self.world.robots), self.rehearsal.clock)
        return name

    def _leave(self, name: str) -> None:
        del self.world.robots[name]
        self.rehearsal.fleet.set_robots(list(self.world.robots), self.rehearsal.clock)
        self._for_a_while(set(), lambda: self.rehearsal.fleet.reopen_area(f"unlisted robot {name}"))

    def _restart(self, name: str) -> bool:
        rehearsal, lattice = self.rehearsal, self._lattice
        if lattice is None or rehearsal.now < self._calm_until:
            return False
        self._state.save()
        closed = rehearsal.fleet.closed_areas
        rehearsal.restart(lattice, rehearsal.fleet.settings)
        self._state = StateFile(self._state.path, rehearsal.fleet)
        self._recorder = FlightRecorder(rehearsal.fleet)
        restored = [goal for goal in self._state.restore() if goal.outcome is None]
        if Counter(goal.asked for goal in restored) != Counter(
            g.asked for g in self._open if g.outcome is None
        ):
            raise AssertionError("the restart lost or invented a goal")
        if rehearsal.fleet.closed_areas != closed:
            raise AssertionError("the restart lost a closed area")
        self._open = restored
        self._stall(name)
        self._fail_links_soon(list(self.world.robots))
        return True

    def _set_clock(self, _: str) -> None:
        self.rehearsal.clock_offset += self.rng.choice((-1, 1)) * self.rng.uniform(10, 100)

    def _change_link(self, _: str) -> None:
        loss, repeats, delay, noise = self.rng.random(4)
        most_noise = self.rehearsal.fleet.settings.reach / 2  # stopping short adds as much again
        self.rehearsal.link = Link(
            0.2 * loss, 0.2 * repeats, LONGEST_DELAY * delay, most_noise * noise
        )

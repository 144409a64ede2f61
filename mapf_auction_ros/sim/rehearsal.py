"""The coordinator and a simulated world in one process: no ROS, no threads, no real time."""

import heapq
import itertools
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from mapf_auction_ros.fleet.coordinator import Coordinator
from mapf_auction_ros.fleet.model.events import (
    Cleared,
    Event,
    Recorded,
    Refused,
    Routed,
    SpeedLimited,
    Warned,
)
from mapf_auction_ros.fleet.model.settings import FleetSettings
from mapf_auction_ros.fleet.planners.round import Result
from mapf_auction_ros.fleet.world.surveyor import Surveyor
from mapf_auction_ros.fleet.world.terrain import Terrain
from mapf_auction_ros.maps.floor import Floor
from mapf_auction_ros.maps.grid import OccupancyMap
from mapf_auction_ros.maps.lattice.builder import build_lattice
from mapf_auction_ros.maps.lattice.lattice import Lattice
from mapf_auction_ros.poses import Pose, TimedPath
from mapf_auction_ros.sim.world import World

KEPT_EVENTS = 200
CLOCK_READING = 0.0005  # seconds that each look at the clock costs, which bounds a round's work


@dataclass
class Link:
    """What happens to messages. Paths are latched: one may be lost, but never the latest."""

    loss: float = 0.0
    repeats: float = 0.0
    delay: float = 0.0  # the longest, in seconds
    noise: float = 0.0  # the largest pose error, in metres


class Rehearsal:
    def __init__(
        self, world: World, lattice: Lattice, settings: FleetSettings, step: float = 0.05
    ) -> None:
        self.world, self.duration, self.link = world, step, Link()
        self.now = 1000.0
        world.fit_out(settings)
        self.clock_offset = 0.0  # of the fleet's clock from true time
        self.listed: list[str] = []  # that a new coordinator is told of, if not all robots
        self.silent: set[str] = set()  # robots whose poses are lost
        self.cut_off: set[str] = set()  # robots that neither send nor receive
        self.events: deque[Event] = deque(maxlen=KEPT_EVENTS)  # that are not for the robots
        self._earlier_moves = 0
        self._terrain: Terrain | None = None
        self._noted = -1
        self._round_clock: Callable[[], float] = partial(next, itertools.count(0.0, CLOCK_READING))
        self._in_flight: list[tuple[float, int, Callable[[], None]]] = []
        self._serial = itertools.count()
        self._latest_paths: dict[str, int] = {}
        self._start(lattice, settings, False)

    @property
    def moves(self) -> int:
        """The waypoints that a coordinator has seen reached."""
        return self._earlier_moves + self.fleet.moves_made

    @property
    def clock(self) -> float:
        return self.now + self.clock_offset

    def restart(
        self, lattice: Lattice, settings: FleetSettings, quiet_at_rest: bool = False
    ) -> None:
        """Start a new coordinator that knows nothing. The robots keep what they have been sent."""
        self._earlier_moves = self.moves
        self._start(lattice, settings, quiet_at_rest)

    def _start(self, lattice: Lattice, settings: FleetSettings, quiet_at_rest: bool) -> None:
        self.fleet = Coordinator(settings, quiet_at_rest)
        self.fleet.set_robots(self.listed or list(self.world.robots), self.clock)
        self.show(lattice)
        self._result: Result | None = None

    def show(self, lattice: Lattice) -> None:
        """Give the coordinator a new map, with these lanes."""
        settings = self.fleet.settings
        if not self._terrain or self._terrain.lattice is not lattice:
            self._terrain = Terrain.of(lattice, settings.sized(settings.size))
        build = partial(build_lattice, margin=settings.lane_margin)
        self._surveyor = Surveyor(settings, build, self._terrain)
        self._survey(None)

    def show_map(self, grid: OccupancyMap) -> None:
        """Give the coordinator a new map, as the node would."""
        self._survey(Floor(grid, self.fleet.settings.floor_radius))

    def _survey(self, floor: Floor | None) -> None:
        notes = self.fleet.floor_notes()
        self._noted = notes.number
        for survey in self._surveyor.surveys(floor, notes, self.now):
            self.fleet.set_survey(survey, self.clock)

    def take_warnings(self) -> list[str]:
        warnings = [event.text for event in self.events if isinstance(event, Warned)]
        self.events.clear()
        return warnings

    def use_clock_for_rounds(self, clock: Callable[[], float]) -> None:
        self._round_clock = clock

    def run(self, seconds: float, until: Callable[[], bool] = lambda: False) -> bool:
        """Returns whether `until` came true in time."""
        for _ in range(round(seconds / self.duration)):
            self.step()
            if until():
                return True
        return False

    def step(self) -> None:
        fleet, rng = self.fleet, self.world.rng
        self.now += self.duration
        self.world.step(self.duration, self.clock)
        draws = rng.random((len(self.world.robots), 4)).tolist()
        for (name, robot), (lost, repeated, dx, dy) in zip(self.world.robots.items(), draws):
            if name not in self.silent and name not in self.cut_off and lost >= self.link.loss:
                side = self.link.noise * 2**0.5
                x, y, yaw = robot.believed_pose
                pose = Pose(x + side * (dx - 0.5), y + side * (dy - 0.5), yaw)
                for _ in range(1 + (repeated < self.link.repeats)):
                    self._send(partial(self._hear_pose, name, pose, self.clock))
        self._deliver()
        if fleet.note_changes != self._noted or self.now >= self._surveyor.due:
            self._survey(None)
        # A round takes a step, so that the fleet moves on while it runs.
        if self._result:
            fleet.finish_round(self._result, self.clock)
        fleet.tick(self.clock)
        round_ = fleet.start_round(self.clock)
        self._result = round_.run(self._round_clock) if round_ else None
        by_stamps = self.world.drive == "stamps"
        for event in fleet.take_events(None if by_stamps else 0):
            if isinstance(event, Routed if by_stamps else Cleared):
                self._send(partial(self._hear_path, event.robot, event.path, next(self._serial)))
            elif isinstance(event, SpeedLimited) and event.robot in self.world.robots:
                self.world.robots[event.robot].take_speed_limit(event.speed)
            elif isinstance(event, Warned | Refused | Recorded):
                self.events.append(event)
        self._deliver()

    def _send(self, deliver: Callable[[], None], least_delay: float = 0.0) -> None:
        delay = least_delay + (
            self.world.rng.random() * self.link.delay if self.link.delay else 0.0
        )
        heapq.heappush(self._in_flight, (self.now + delay, next(self._serial), deliver))

    def _deliver(self) -> None:
        while self._in_flight and self._in_flight[0][0] <= self.now:
            heapq.heappop(self._in_flight)[2]()

    def _hear_pose(self, name: str, pose: Pose, stamp: float) -> None:
        if self.fleet.has_robot(name):
            self.fleet.report_pose(name, *pose, stamp, self.clock)

    def _hear_path(self, name: str, path: TimedPath, serial: int) -> None:
        robot = self.world.robots.get(name)
        if robot is None or serial < self._latest_paths.get(name, 0):
            return
        if name in self.cut_off or self.world.rng.random() < self.link.loss:
            self._send(partial(self._hear_path, name, path, serial), self.duration)
            return
        self._latest_paths[name] = serial
        (robot.take_timed_path if self.world.drive == "stamps" else robot.take_clearance)(path)

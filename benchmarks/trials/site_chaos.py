"""Random faults and restarts on a random site, with a backlog of jobs."""

import itertools
import math
from collections import Counter
from pathlib import Path

import numpy as np

from mapf_auction_ros.fleet.model.jobs import JobRequest, JobState, JobView, Stop
from mapf_auction_ros.fleet.model.settings import FleetSettings
from mapf_auction_ros.maps.floor import Floor
from mapf_auction_ros.maps.lattice.builder import build_lattice
from mapf_auction_ros.maps.site.rules import GUARDED
from mapf_auction_ros.maps.site.site import Site, Use
from mapf_auction_ros.motion.own_values import OwnValue
from mapf_auction_ros.motion.settings import TIGHT_MARGINS
from mapf_auction_ros.poses import Point
from mapf_auction_ros.sim.robot import SimRobot
from mapf_auction_ros.sim.site.rehearsal import SiteRehearsal
from mapf_auction_ros.sim.world import World
from trials.chaos import STEP, Chaos
from trials.random_site import random_layout
from trials.zone_referee import ZoneReferee

STANDSTILL = 400.0  # seconds in which no open work ends; a charge takes half of that
BATTERY_RUNTIME = 900.0
EMPTIEST = 0.02  # a battery that gets here is counted, and swapped
HELD_FOR_NOTHING = "a job was held, or an error given, with no fault"


def site_episode(seed: int, folder: Path) -> "SiteChaos":
    """The seed chooses the site, the fleet, the margins, the motion and how often faults come."""
    rehearsal, rng = random_rehearsal(seed)
    return SiteChaos(rehearsal, folder / f"{seed}.json", float(rng.choice((0.0, 0.15, 0.5))))


def random_rehearsal(
    seed: int, battery_runtime: float = BATTERY_RUNTIME
) -> tuple[SiteRehearsal, np.random.Generator]:
    rng = np.random.default_rng([seed, *b"site"])
    names = [f"r{i}" for i in range(rng.integers(3, 9))]
    large = names[::3] if rng.random() < 0.4 else []
    settings = FleetSettings(
        own=tuple(OwnValue(name, "robot_radius", 0.38) for name in large),
        speed=1.0,
        motion="lanes" if rng.random() < 0.15 else "auto",
        battery_runtime=battery_runtime,
        seed=seed,
        **(TIGHT_MARGINS if rng.random() < 0.6 else {}),
    )
    grid, site, interlocks = random_layout(rng, settings)
    world = World(Floor(grid, settings.robot_radius), settings.limits, seed)
    world.fit_out(settings)
    for name in names:
        while name not in world.robots:
            spot = _spot_outside_zones(world, site, name, settings)
            apart = np.hypot(*(world.positions() - spot).T).min(initial=math.inf)
            if apart > 2 * world.widest + settings.margin:
                world.robots[name] = SimRobot(*spot, rng.uniform(-math.pi, math.pi))
    sized = settings.sized(settings.size)
    lattice = build_lattice(Floor(grid, sized.floor_radius), settings.lane_margin)
    rehearsal = SiteRehearsal(world, lattice, settings, site, STEP)
    rehearsal.doors.interlocks = interlocks
    return rehearsal, rng


def _spot_outside_zones(world: World, site: Site, name: str, settings: FleetSettings) -> Point:
    spots, berth = world.spots_for(name), world.radius_of(name) + settings.margin
    corners = [np.array(zone.outline) for zone in site.zones_with(*GUARDED).values()]
    while True:
        spot = spots[world.rng.integers(len(spots))]
        is_in = (((c.min(0) - berth < spot) & (spot < c.max(0) + berth)).all() for c in corners)
        if not any(is_in) and world.floor.clearance_at(spot) > berth - settings.margin / 2:
            return float(spot[0]), float(spot[1])


class SiteChaos(Chaos):
    """`failures` counts what must never happen."""

    def __init__(self, rehearsal: SiteRehearsal, state_path: Path, fault_rate: float) -> None:
        super().__init__(rehearsal, state_path, fault_rate, has_clutter=fault_rate > 0.3)
        self.failures, self.jobs_done, self.flat_batteries = Counter[str](), 0, 0
        self._run, self._site, self._is_calm = rehearsal, rehearsal.site, not fault_rate
        self._referee = ZoneReferee(self.world, self._site, rehearsal.doors, GUARDED)
        self._jobs: dict[str, JobView] = {}  # that are open, as last seen
        self._visited: dict[str, set[int]] = {}  # the stops at which a job's robot truly was
        self._ended: dict[str, JobRequest] = {}
        self._numbers, self._last_end = itertools.count(), rehearsal.now
        self._robot_faults.remove(self._crowd)
        self._fleet_faults.remove(self._swap_robot)
        self._fleet_faults += [self._restart, self._jam_door]
        self._requests += [self._send_to_place, self._repeat_job]

    def run(self, seconds: float) -> None:
        """Faults and new jobs for so long, and then neither, until all work has ended."""
        for _ in range(round(seconds / STEP)):
            self.step()
            self._watch()
        self.calm_down()
        self._last_end = self._run.now
        queueing = 0.0  # a job's own robot may have every other ahead of it at a charger
        while (self._jobs or self._open) and self._run.now - self._last_end < STANDSTILL + queueing:
            self._run.step()
            self._watch()
            if any(job.detail.endswith("charges first") for job in self._run.fleet.open_jobs()):
                queueing = min(queueing + STEP, STANDSTILL / 2 * (len(self.world.robots) - 1))
        self.failures["standstill"] += bool(self._jobs or self._open)
        self.failures["contact"] += self.world.referee.all_contacts
        self.failures["zone rule broken"] += self._referee.breaches.total()
        self.failures = +self.failures

    def _watch(self) -> None:
        self._judge()
        if +self.failures or self._referee.breaches.total() or self.world.referee.all_contacts:
            self.keep_recording()

    def _give_work(self) -> None:
        rng, stations = self.rng, self._site.places_for(Use.STATION)
        if len(self._jobs) >= 1.5 * len(self.world.robots):
            return
        stops = tuple(
            Stop(None, stations[i].name, rng.choice((0.0, 2.0, 5.0)), bool(rng.random() < 0.1))
            for i in rng.integers(len(stations), size=rng.integers(1, 4))
        )
        robot = str(rng.choice(list(self.world.robots))) if rng.random() < 0.15 else ""
        request = JobRequest(f"job{next(self._numbers)}", stops, robot, int(rng.random() < 0.15))
        if not (job := self._run.fleet.submit_job(request)).state.has_ended:
            self._jobs[request.id], self._visited[request.id] = job, set()

    def _judge(self) -> None:
        """And play the people of the site, who confirm stops and call robots off their goals."""
        run, fleet, is_handled = self._run, self._run.fleet, self.rng.random() < STEP / 4
        faulty = self._busy | run.silent | run.cut_off
        self._referee.watch(STEP, [n in faulty or r.is_held for n, r in self.world.robots.items()])
        for name in [name for name, share in run.batteries.shares.items() if share < EMPTIEST]:
            run.batteries.shares[name], self.flat_batteries = 0.5, self.flat_batteries + 1
        for before in list(self._jobs.values()):
            self._follow(before, is_handled)
        goals = len(self._open)
        self._count_arrivals()
        if len(self._open) < goals:
            self._last_end = run.now
        if is_handled:
            for goal in (goal for goal in fleet.goals() if goal.is_reached):
                fleet.cancel(goal.robot)
            self.failures[HELD_FOR_NOTHING] |= self._is_calm and bool(fleet.view().problems)

    def _follow(self, before: JobView, is_handled: bool) -> None:
        fleet, request = self._run.fleet, before.order
        job, visited = fleet.job(request.id), self._visited[request.id]
        if job is None:
            self.failures["job lost"] += 1
            del self._jobs[request.id]
            return
        self.failures["stop made twice"] += job.stop < before.stop and not job.state.has_ended
        if robot := self.world.robots.get(job.robot):
            near = fleet.settings.goal_tolerance + fleet.settings.margin
            poses = enumerate(stop.pose for stop in request.stops)
            visited |= {i for i, p in poses if p and math.dist((robot.x, robot.y), p.point) < near}
        if job.state is JobState.CONFIRMING and is_handled:
            fleet.confirm_job(request.id, job.stop)
        elif job.awaits_unloading:
            fleet.confirm_unloaded(request.id)
        if not job.state.has_ended:
            self._jobs[request.id] = job
            return
        if job.state is JobState.DONE:
            self.jobs_done += 1
            self.failures["stop left out"] += len(visited) < len(request.stops)
        del self._jobs[request.id]
        self._ended[request.id], self._last_end = request, self._run.now

    def _random_spot(self, name: str = "") -> Point:
        return _spot_outside_zones(self.world, self._site, name, self._run.fleet.settings)

    def _send_to_place(self, name: str) -> None:
        place = self._site.places[self.rng.integers(len(self._site.places))]
        self._send(name if self.rng.random() < 0.5 else "", place.name)

    def _repeat_job(self, _: str) -> None:
        for request in list(self._ended.values())[-3:]:
            self.failures["job done twice"] += not self._run.fleet.submit_job(
                request
            ).state.has_ended

    def _jam_door(self, _: str) -> bool:
        doors = self._run.doors
        for name in doors.requests:
            if not doors.is_open(name) and name not in doors.stuck:
                doors.stuck.add(name)
                self._for_a_while(set(), lambda: doors.stuck.discard(name), 60.0)  # noqa: B023
                return True
        return False

"""One fleet, working on a site in simulated time."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import count, cycle

import numpy as np

from mapf_auction_ros.errors import Code, InputError
from mapf_auction_ros.fleet.model.jobs import JobRequest, JobState, Stop
from mapf_auction_ros.fleet.model.settings import FleetSettings
from mapf_auction_ros.maps.floor import Floor
from mapf_auction_ros.maps.lattice.lattice import Lattice
from mapf_auction_ros.maps.site.site import Site, Use
from mapf_auction_ros.motion.own_values import OwnValue
from mapf_auction_ros.sim.robot import SimRobot
from mapf_auction_ros.sim.site.rehearsal import SiteRehearsal
from mapf_auction_ros.sim.site.tasks import may_stay
from mapf_auction_ros.sim.sizing.job_file import Demand
from mapf_auction_ros.sim.sizing.tally import Outcome, Tally
from mapf_auction_ros.sim.world import World

STEP = 0.1  # seconds
OPEN_PER_ROBOT = 2  # jobs, where they have no times
RANDOM_DWELL, CONFIRMED_AFTER = 5.0, 10.0  # seconds
FIRST_CHARGES = 0.95, 0.4  # of the first robot and the last


@dataclass(frozen=True)
class Trial:
    lattice: Lattice
    settings: FleetSettings
    models: Sequence[str]  # the robots whose own values the trial's take, in turn
    site: Site
    demands: Sequence[Demand]  # none for random ones
    seconds: float
    seed: int = 0

    def set_up(self, robots: int) -> SiteRehearsal:
        """The robots begin on the parking places, and then wherever there is room."""
        models = dict(zip(map(self._name_of, range(robots)), cycle(self.models)))
        own = tuple(
            OwnValue(name, one.setting, one.value)
            for name, model in models.items()
            for one in self.settings.own
            if one.robot == model
        )
        settings, floor = replace(self.settings, own=own), self.lattice.floor
        world = World(floor.for_radius(settings.robot_radius), settings.limits, self.seed)
        world.fit_out(settings)
        for name in models:
            world.robots[name] = SimRobot(*self._start_of(world, settings.of(name), floor))
        run = SiteRehearsal(world, self.lattice, settings, self.site.spelt_as(models), STEP)
        if self.site.places_for(Use.CHARGER):
            run.batteries.shares = dict(zip(models, np.linspace(*FIRST_CHARGES, robots).tolist()))
        return run

    def run(self, robots: int, show: Callable[[float], None] = lambda _: None) -> Outcome:
        """`show` is told each second that has been simulated. Raises InputError."""
        run, open_jobs = self.set_up(robots), set[str]()
        run.run(10, lambda: run.fleet.view([]).has_started)
        tally, jobs = Tally(run), self.jobs()
        upcoming = next(jobs, None)
        for second in range(round(self.seconds)):
            while upcoming and (
                len(open_jobs) < OPEN_PER_ROBOT * robots
                if upcoming.at is None
                else upcoming.at <= second
            ):
                if (job := run.fleet.submit_job(upcoming.job)).code is Code.TOO_MANY:
                    break
                if job.state is JobState.REFUSED:
                    stops = " to ".join(stop.where for stop in upcoming.job.stops)
                    raise InputError(f"the job from {stops} is refused: {job.detail}")
                open_jobs.add(upcoming.job.id)
                upcoming = next(jobs, None)
            run.run(1.0)
            for job in filter(None, map(run.fleet.job, sorted(open_jobs))):
                stop = job.order.stops[job.stop]
                if job.state is JobState.CONFIRMING and run.clock >= stop.arrived + CONFIRMED_AFTER:
                    run.fleet.confirm_job(job.order.id, job.stop)
                elif job.state.has_ended:
                    open_jobs.remove(job.order.id)
                    tally.note_done(job)
            tally.sample()
            show(1.0)
            if not upcoming and not open_jobs:
                break
        return tally.outcome(len(open_jobs))

    def jobs(self) -> Iterator[Demand]:
        """Those with times come in turn. Others are dealt like cards, again and again."""
        rng, stations, numbers = (
            np.random.default_rng(self.seed),
            self.site.places_for(Use.STATION),
            count(),
        )
        while not self.demands:
            pair = (stations[i].name for i in rng.choice(len(stations), 2, replace=False))
            stops = tuple(Stop(place=name, dwell=RANDOM_DWELL) for name in pair)
            yield Demand(JobRequest(f"job{next(numbers)}", stops))
        are_timed = self.demands[0].at is not None
        for _ in range(1) if are_timed else count():
            for row in (
                range(len(self.demands)) if are_timed else rng.permutation(len(self.demands))
            ):
                job, at = self.demands[row]
                yield Demand(replace(job, id=f"job{next(numbers)}"), at)

    def _name_of(self, number: int) -> str:
        """The fleet's own names come first, since places may be for some robots only."""
        model = self.models[number % len(self.models)]
        return model if model and number < len(self.models) else f"{model or 'robot'}_{number + 1}"

    def _start_of(self, world: World, own: FleetSettings, floor: Floor) -> tuple[float, float]:
        parking = [place.pose.point for place in self.site.places_for(Use.PARKING)]
        lanes = world.rng.permutation(self.lattice.points[self.lattice.main_vertices]).tolist()
        for x, y in [*parking, *lanes]:
            gaps = np.hypot(*(world.positions() - (x, y)).T) - world.radii() - own.robot_radius
            is_free = gaps.min(initial=math.inf) >= own.margin
            is_free = is_free and floor.clearance_at((x, y)) >= own.floor_radius
            if is_free and may_stay(self.site, (x, y), own.robot_radius / 2 + own.reach):
                return x, y
        raise InputError(f"the map has room for only {len(world.robots)} robots")

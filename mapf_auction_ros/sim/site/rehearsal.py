"""A rehearsal on a site: its doors, batteries and robots' actions answer the coordinator."""

from collections import Counter
from collections.abc import Callable
from functools import partial

from mapf_auction_ros.fleet.model.actions import Ending, Stage
from mapf_auction_ros.fleet.model.settings import FleetSettings
from mapf_auction_ros.maps.lattice.lattice import Lattice
from mapf_auction_ros.maps.site.site import Site
from mapf_auction_ros.sim.rehearsal import Rehearsal
from mapf_auction_ros.sim.site.equipment import Batteries, Doors
from mapf_auction_ros.sim.site.performer import Performer
from mapf_auction_ros.sim.world import World

BATTERY_PERIOD = 1.0  # seconds


class SiteRehearsal(Rehearsal):
    def __init__(
        self,
        world: World,
        lattice: Lattice,
        settings: FleetSettings,
        site: Site,
        step: float = 0.05,
    ) -> None:
        self.site, self.doors = site, Doors(site)
        self.batteries = Batteries(world, site, settings.battery_runtime)
        self.driver: Callable[[float], float] = partial(
            round, ndigits=2
        )  # what it makes of a level
        self.performer, self._reported = Performer(world, site), 0.0
        self.starts: Counter[tuple[str, str, str]] = Counter()  # by job, place and action
        super().__init__(world, lattice, settings, step)

    def show(self, lattice: Lattice) -> None:
        self.fleet.set_site(self.site)
        super().show(lattice)

    def change_site(self, site: Site) -> None:
        self.site = self.performer.site = site
        for part in (self.fleet, self.doors, self.batteries):
            part.set_site(site)

    def step(self) -> None:
        self.performer.step(self.duration)
        super().step()
        self.serve_actions()
        self.doors.requests |= self.fleet.gate_requests
        self.doors.step(self.duration)
        self.batteries.step(self.duration)
        for name in self.doors.requests:
            self.fleet.report_gate(name, self.doors.is_open(name), self.clock)
        if self.now - self._reported >= BATTERY_PERIOD:
            self._reported = self.now
            for name, share in self.batteries.shares.items():
                if self.fleet.has_robot(name) and name not in self.cut_off:
                    self.fleet.report_battery(name, self.driver(share))

    def serve_actions(self) -> None:
        fleet, performer = self.fleet, self.performer
        for one in [one for one in fleet.performances if one.robot not in self.cut_off]:
            if one.is_unstarted:
                fleet.note_served(one.id)
        for one in [one for one in fleet.performances if one.robot not in self.cut_off]:
            if one.id in performer.results:
                fleet.report_action(one.id, *performer.results[one.id])
            elif one.id in performer.playing:
                if one.called_off_at is not None:
                    performer.cancel(one.id)
            elif one.stage is Stage.STARTED:
                self.starts[one.job, one.place, one.action.name] += 1
                performer.start(one.id, one.robot, one.action, one.place)
            elif one.stage is Stage.INHERITED:
                fleet.report_action(one.id, Ending.UNKNOWN)

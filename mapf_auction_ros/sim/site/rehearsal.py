"""A rehearsal on a site: its doors answer the coordinator, and its batteries report to it."""

from mapf_auction_ros.fleet.model.settings import FleetSettings
from mapf_auction_ros.maps.lattice.lattice import Lattice
from mapf_auction_ros.maps.site.site import Site
from mapf_auction_ros.sim.rehearsal import Rehearsal
from mapf_auction_ros.sim.site.equipment import Batteries, Doors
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
        self._reported = 0.0
        super().__init__(world, lattice, settings, step)

    def show(self, lattice: Lattice) -> None:
        self.fleet.set_site(self.site)
        super().show(lattice)

    def step(self) -> None:
        super().step()
        self.doors.requests |= self.fleet.gate_requests
        self.doors.step(self.duration)
        self.batteries.step(self.duration)
        for name in self.doors.requests:
            self.fleet.report_gate(name, self.doors.is_open(name), self.clock)
        if self.now - self._reported >= BATTERY_PERIOD:
            self._reported = self.now
            for name, share in self.batteries.shares.items():
                if self.fleet.has_robot(name) and name not in self.cut_off:
                    self.fleet.report_battery(name, round(share, 2))

"""The site file. It is read again when it changes, and a bad one leaves the last good one."""

import math
import time
from concurrent.futures import Future, ThreadPoolExecutor

from rclpy.node import Node

from mapf_auction_ros.errors import InputError
from mapf_auction_ros.fleet.coordinator import Coordinator
from mapf_auction_ros.fleet.model.settings import FleetSettings
from mapf_auction_ros.fleet.world.notes import Survey
from mapf_auction_ros.fleet.world.site_check import SiteCheck
from mapf_auction_ros.fleet.world.terrain import Terrain
from mapf_auction_ros.maps.files.watched_site import WatchedSite
from mapf_auction_ros.maps.site.site import NO_SITE, Site

RECHECK = 30.0  # seconds, while the map keeps changing
MOST_FAULTS = 5  # named in diagnostics


class SiteInput:
    def __init__(self, node: Node, fleet: Coordinator, file: str) -> None:
        """Raises InputError: with no good site yet, robots would drive through its zones."""
        self._log, self._fleet = node.get_logger(), fleet
        self.site = NO_SITE
        self._refusal = self._strangers = ""
        self._robots = frozenset(node.get_parameter("robots").value or ())  # the fleet has none yet
        self._logged = ""
        self.caution = ""  # why the site is not well formed
        self._checker = ThreadPoolExecutor(1)
        self._check: Future[str] | None = None
        self._checked: tuple[object, object] = None, None
        self._checked_at = -math.inf
        try:
            self._file = WatchedSite(file)
        except InputError as error:
            raise InputError(f"site_file: {error}") from None
        self._apply()

    @property
    def problem(self) -> str:
        return "; ".join(filter(None, [self._refusal, self._strangers]))

    def look(self, file: str) -> None:
        if (robots := frozenset(self._fleet.robots)) != self._robots:
            self._robots = robots
            self._apply()
        if self._strangers and self._strangers != self._logged:
            self._log.error(self._strangers)
        self._logged = self._strangers
        try:
            if self._file.look(file):
                self._refusal = ""
                self._apply()
        except InputError as error:
            self._refusal = f"site_file refused, and the last good one stays: {error}"
            self._log.error(self._refusal)

    def check(self, survey: Survey | None) -> None:
        """Call it often. It looks again when the site, the fleet or the map has changed."""
        if self._check and self._check.done():
            done, self._check = self._check, None
            self.caution = done.result()
        if (
            self._check
            or survey is None
            or not (self.site.places or self.site.zones or self.caution)
        ):
            return
        (given, mapped), self._checked = self._checked, ((self.site, self._robots), survey.mapped)
        if given == self._checked[0] and (
            mapped is survey.mapped or time.monotonic() < self._checked_at + RECHECK
        ):
            self._checked = given, mapped
            return
        robots = {name: self._fleet.settings.of(name) for name in sorted(self._robots)}
        terrains, self._checked_at = [size.mapped for size in survey.sizes], time.monotonic()
        self._check = self._checker.submit(_faults, self.site, terrains, robots)

    def _apply(self) -> None:
        site = self._file.site.spelt_as(self._robots)
        # No cause for refusing the file: the robot may be away, and join later.
        self._strangers = "; ".join(
            f"site_file: {one}" for one in site.unknown_robots(self._robots)
        )
        if site != self.site:
            self.site = site
            self._fleet.set_site(site)
            self._log.info(f"the site has {len(site.zones)} zones and {len(site.places)} places")


def _faults(site: Site, mapped: list[Terrain], robots: dict[str, FleetSettings]) -> str:
    check = SiteCheck(site, mapped, robots)
    faults = [*check.useless(), *check.faults()]
    more = [f"and {len(faults) - MOST_FAULTS} more"] * (len(faults) > MOST_FAULTS)
    return "; ".join([f"site_file: {fault}" for fault in faults[:MOST_FAULTS]] + more)

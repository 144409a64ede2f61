"""The site file. It is read again when it changes, and a bad one leaves the last good one."""

import os
from pathlib import Path

from rclpy.node import Node

from mapf_auction_ros.errors import InputError
from mapf_auction_ros.fleet.coordinator import Coordinator
from mapf_auction_ros.maps.files.site_file import load_site
from mapf_auction_ros.maps.site.site import NO_SITE


class SiteInput:
    def __init__(self, node: Node, fleet: Coordinator, file: str) -> None:
        """Raises InputError: with no good site yet, robots would drive through its zones."""
        self._node, self._log, self._fleet = node, node.get_logger(), fleet
        self.site = self._written = NO_SITE
        self._refusal = self._strangers = ""
        self._robots = self._listed_robots()
        self._read = self._seen = _version_of(file)
        try:
            self._load(file)
        except InputError as error:
            raise InputError(f"site_file: {error}") from None

    @property
    def problem(self) -> str:
        return "; ".join(filter(None, [self._refusal, self._strangers]))

    def look(self, file: str) -> None:
        """A change counts once it has stood for one call, so that no half-saved file does."""
        if (robots := self._listed_robots()) != self._robots:
            self._robots = robots
            self._apply()
        seen, self._seen = self._seen, _version_of(file)
        if self._seen != seen or seen == self._read:
            return
        self._read = seen
        try:
            self._load(file)
        except InputError as error:
            self._refusal = f"site_file refused, and the last good one stays: {error}"
            self._log.error(self._refusal)

    def _listed_robots(self) -> frozenset[str]:
        """From the parameter, since the site is read before the fleet has its robots."""
        return frozenset(filter(None, self._node.get_parameter("robots").value or ()))

    def _load(self, file: str) -> None:
        self._written = load_site(Path(file).expanduser()) if file else NO_SITE
        self._refusal = ""
        self._apply()

    def _apply(self) -> None:
        site = self._written.spelt_as(self._robots)
        # No cause for refusing the file: the robot may be away, and join later.
        strangers = "; ".join(f"site_file: {one}" for one in site.unknown_robots(self._robots))
        if strangers and strangers != self._strangers:
            self._log.error(strangers)
        self._strangers = strangers
        if site != self.site:
            self.site = site
            self._fleet.set_site(site)
            self._log.info(f"the site has {len(site.zones)} zones and {len(site.places)} places")


def _version_of(file: str) -> tuple[object, ...]:
    try:
        status = os.stat(os.path.expanduser(file))
    except (OSError, ValueError):
        return (file,)
    return file, status.st_ino, status.st_size, status.st_mtime_ns, status.st_ctime_ns

"""The planner's end of the site editor: it has the file, the map and the open jobs."""

import threading
from concurrent.futures import Future, ThreadPoolExecutor
from functools import partial
from typing import Any

from rclpy.node import Node

from mapf_auction_ros.commands.questions import CheckSite, OpenSite, SaveSite
from mapf_auction_ros.errors import Code, InputError
from mapf_auction_ros.fleet.coordinator import Coordinator
from mapf_auction_ros.fleet.model.settings import FleetSettings
from mapf_auction_ros.fleet.reporting.site_effects import jobs_touched
from mapf_auction_ros.fleet.reporting.view import FleetView
from mapf_auction_ros.fleet.world.site_check import SiteCheck
from mapf_auction_ros.fleet.world.terrain import Terrain
from mapf_auction_ros.ros.commands.audit import Audit, refused
from mapf_auction_ros.store.editable_site import EditableSite

MOST_OPEN = 4  # requests
NAMED = 10  # entries, in the history's line on a save

Json = dict[str, Any]


class SiteEditor:
    def __init__(self, node: Node, fleet: Coordinator, audit: Audit) -> None:
        self._node, self._fleet, self._audit = node, fleet, audit
        # One thread, so that two saves cannot cross; and another, so that none waits for a check.
        self._files, self._checks = ThreadPoolExecutor(1), ThreadPoolExecutor(1)
        self._room = threading.Semaphore(MOST_OPEN)

    def ask(self, question: OpenSite | CheckSite | SaveSite, by: str) -> Future[Json]:
        file, fleet = EditableSite(self._node.get_parameter("site_file").value), self._fleet
        if isinstance(question, CheckSite):
            mapped = [size.mapped for size in fleet.survey.sizes] if fleet.survey else []
            robots = {name: fleet.settings.of(name) for name in sorted(fleet.robots)}
            worker, work = (
                self._checks,
                partial(_check, file, question, fleet.view(), mapped, robots),
            )
        elif isinstance(question, SaveSite):
            worker, work = self._files, partial(self._save, file, question, by)
        else:
            worker, work = self._files, partial(file.describe, question.version)
        if not self._room.acquire(blocking=False):
            raise InputError(f"{MOST_OPEN} requests on the site file are open", Code.TOO_MANY)
        (answer := worker.submit(work)).add_done_callback(lambda _: self._room.release())
        return answer

    def _save(self, file: EditableSite, order: SaveSite, by: str) -> Json:
        try:
            revision = file.save(order.revision, order.version, order.changes)
        except InputError as error:
            self._audit.note("save_site", by, refused(error))
            raise
        self._audit.note("save_site", by, words := _describe(order))
        return {"revision": revision, "message": words}


def _describe(order: SaveSite) -> str:
    parts = [f"version {order.version} is restored"] * bool(order.version) + [
        f"{entry['name']!r} is {'changed' if was else 'added'}" if entry else f"{was!r} is deleted"
        for _, was, entry in order.changes
    ]
    more = [f"and {len(parts) - NAMED} more"] * (len(parts) > NAMED)
    return ", ".join(parts[:NAMED] + more) or "nothing is changed"


def _check(
    file: EditableSite,
    question: CheckSite,
    fleet: FleetView,
    mapped: list[Terrain],
    robots: dict[str, FleetSettings],
) -> Json:
    site = file.preview(question.revision, question.version, question.changes).spelt_as(robots)
    unreachable, faults = {}, ["nothing is checked until the planner has its map and a robot"]
    if mapped and robots:
        check = SiteCheck(site, mapped, robots)
        unreachable, faults = check.unreachable(), check.faults()
    touched = jobs_touched(fleet, site, unreachable)
    return {
        "unreachable": [{"name": name, "why": why} for name, why in unreachable.items()],
        "faults": [*site.unknown_robots(robots), *faults],
        "jobs": [{"name": job, "why": why} for job, why in touched.items()],
    }

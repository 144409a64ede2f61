"""What another site would mean for the work that is open."""

from collections.abc import Collection, Iterator
from dataclasses import replace

import numpy as np

from mapf_auction_ros.fleet.model.jobs import JobState, JobView, Stop
from mapf_auction_ros.fleet.reporting.view import FleetView
from mapf_auction_ros.maps.site.rules import Rule, touching
from mapf_auction_ros.maps.site.site import Site


def jobs_touched(fleet: FleetView, site: Site, unreachable: Collection[str]) -> dict[str, str]:
    """By id, the first way in which each is."""
    zones = tuple(set(site.zones) - set(fleet.site.zones))
    # As gates, since only zones that guard clearances are looked at.
    new_zones = Site(tuple(replace(zone, rule=Rule.GATE) for zone in zones))

    def zones_met(points: list[tuple[float, float]], radius: float) -> Iterator[str]:
        if zones and points:
            moves = np.hstack([[points[0], *points[:-1]], points])
            met = touching(new_zones.rules, moves, np.full(len(moves), radius)).any(axis=1)
            yield from sorted(zone.title for zone, is_met in zip(zones, met) if is_met)

    def ways(job: JobView) -> Iterator[str]:
        for number, stop in enumerate(job.order.stops[job.stop :], job.stop + 1):
            if why := _change_at(stop, fleet.site, site, unreachable):
                yield f"stop {number}: {why}"
            for zone in zones_met([stop.pose.point] if stop.pose else [], fleet.robot_radius):
                yield f"stop {number} is in {zone}"
        if job.state is not JobState.QUEUED and (robot := fleet.robots.get(job.robot)):
            route = [(x, y) for x, y in robot.timed_path().points.tolist()]
            for zone in zones_met(route, robot.radius):
                yield f"the route of {robot.name} leads through {zone}"

    found = {job.order.id: next(ways(job), "") for job in fleet.jobs if not job.state.has_ended}
    return {job: why for job, why in found.items() if why}


def _change_at(stop: Stop, old: Site, new: Site, unreachable: Collection[str]) -> str:
    name = stop.chosen or stop.place
    if not name or not (before := old.named(name)):
        return ""
    if not (after := new.named(name)):
        return f"{name!r} is no longer in the site"
    if all(place.name in unreachable for place in after):
        return f"{name!r} cannot be reached"
    if after == before:
        return ""
    is_moved = [place.pose for place in after] != [place.pose for place in before]
    return f"{name!r} is " + ("moved" if is_moved and len(after) == len(before) else "changed")

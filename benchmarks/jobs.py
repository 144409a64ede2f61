"""Jobs an hour and lateness: the auction, against the oldest job for the nearest idle robot.

A job has two stops, at random stations. Its lateness is the time from its arrival until it is
done, less its dwells and the drive between its stops at top speed.
"""

import argparse
import collections
import dataclasses
import itertools
import math

import numpy as np
from trials.zone_referee import ZoneReferee

from mapf_auction_ros.fleet.model.jobs import JobRequest, JobState, Stop
from mapf_auction_ros.fleet.model.settings import FleetSettings
from mapf_auction_ros.maps.files.map_server import load_map
from mapf_auction_ros.maps.files.site_file import load_site
from mapf_auction_ros.maps.floor import Floor
from mapf_auction_ros.maps.generate import warehouse_map
from mapf_auction_ros.maps.lattice.builder import build_lattice
from mapf_auction_ros.maps.site.site import Place, Site, Use
from mapf_auction_ros.motion.own_values import OwnValue
from mapf_auction_ros.motion.settings import TIGHT_MARGINS
from mapf_auction_ros.poses import GoalPose
from mapf_auction_ros.sim.site import warehouse
from mapf_auction_ros.sim.site.rehearsal import SiteRehearsal
from mapf_auction_ros.sim.world import World

STEP, DWELL, STATIONS = 0.1, 5.0, 30


def set_up(arguments: argparse.Namespace, seed: int) -> SiteRehearsal:
    names = [f"robot{i}" for i in range(arguments.robots)]
    radii = {} if arguments.map else warehouse.own_radii(names)
    own = tuple(OwnValue(name, "robot_radius", radius) for name, radius in radii.items())
    settings = FleetSettings(
        own=own, speed=1.0, battery_runtime=arguments.runtime or 7200.0, **TIGHT_MARGINS
    )
    floor = Floor(load_map(arguments.map) if arguments.map else warehouse_map(), 0.22)
    world = World(floor, settings.limits, seed)
    world.fit_out(settings)
    for name in names:
        world.add(name)
    site = scattered_stations(world) if arguments.map else load_site(warehouse.SITE_FILE)
    if not arguments.runtime:
        places = tuple(place for place in site.places if place.use is not Use.CHARGER)
        site = dataclasses.replace(site, places=places)
    return SiteRehearsal(world, build_lattice(floor, settings.margin), settings, site, STEP)


def scattered_stations(world: World) -> Site:
    roomy, spots = world.floor.spots(0.6), []
    for spot in world.rng.permutation(roomy).tolist():
        if len(spots) < STATIONS and all(math.dist(spot, other) > 2 for other in spots):
            spots.append(spot)
    poses = (GoalPose(x, y, None) for x, y in spots)
    return Site(places=tuple(Place(f"s{i}", Use.STATION, pose) for i, pose in enumerate(poses)))


def give_to_the_nearest_idle(
    rehearsal: SiteRehearsal, waiting: collections.deque[JobRequest], busy: dict[str, str]
) -> None:
    fleet, mesh = rehearsal.fleet, rehearsal.fleet.terrain.mesh
    idle = [
        n for n in rehearsal.world.robots if n not in busy or fleet.job(busy[n]).state.has_ended
    ]
    while idle and waiting:
        order, robots = waiting.popleft(), rehearsal.world.robots
        first = rehearsal.site.place(order.stops[0].place).mouth
        name = min(idle, key=lambda n: mesh.cost_between(robots[n].believed_pose.point, first))
        fleet.submit_job(dataclasses.replace(order, robot=name))
        idle.remove(name)
        busy[name] = order.id


def run(arguments: argparse.Namespace, seed: int, policy: str) -> int:
    rehearsal, rng = set_up(arguments, seed), np.random.default_rng(seed)
    fleet, stations = rehearsal.fleet, rehearsal.site.places_for(Use.STATION)
    rehearsal.run(15)  # robots that start in a zone leave it
    referee = ZoneReferee(rehearsal.world, rehearsal.site, rehearsal.doors)
    waiting, busy, due, lateness = collections.deque(), {}, {}, []
    numbers, began, next_job, longest_hold = itertools.count(), rehearsal.now, rehearsal.now, 0
    while rehearsal.now - began < 3600 * arguments.hours:
        while rehearsal.now >= next_job if arguments.rate else len(due) < 3 * arguments.robots:
            a, b = (stations[i] for i in rng.choice(len(stations), 2, replace=False))
            stops = tuple(Stop(place=station.name, dwell=DWELL) for station in (a, b))
            waiting.append(JobRequest(str(next(numbers)), stops))
            drive = fleet.terrain.mesh.cost_between(a.mouth, b.mouth) / fleet.settings.speed
            due[waiting[-1].id] = rehearsal.now + drive + 2 * DWELL
            next_job += rng.exponential(3600 / arguments.rate) if arguments.rate else 0.0
        if policy == "nearest":
            give_to_the_nearest_idle(rehearsal, waiting, busy)
        while waiting and policy == "auction":
            fleet.submit_job(waiting.popleft())
        for _ in range(2):
            rehearsal.step()
            referee.watch(STEP)
        for job in filter(None, map(fleet.job, list(due))):
            if job.state is JobState.DONE:
                lateness.append(rehearsal.now - due.pop(job.order.id))
        longest_hold = max(longest_hold, rehearsal.now - min(due.values(), default=math.inf))
    battery = f", lowest battery {rehearsal.batteries.lowest:.1%}" if arguments.runtime else ""
    print(
        f"seed {seed}, {policy}: {len(lateness) / arguments.hours:.0f} jobs an hour; lateness "
        f"{np.mean(lateness):.0f} s, {np.percentile(lateness, 95):.0f} s at p95, "
        f"{longest_hold:.0f} s at most; {rehearsal.world.referee.all_contacts} contacts, "
        f"breaches {dict(referee.breaches)}{battery}",
        flush=True,
    )
    return len(lateness)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("--map", help=f"gets {STATIONS} random stations; default: the warehouse and its site")
    add("--robots", type=int, default=8)
    add("--hours", type=float, default=0.25)
    add("--seeds", type=int, default=3)
    add("--rate", type=float, help="jobs an hour; default: three are always open for each robot")
    add("--runtime", type=float, help="seconds in a battery; only the auction is run then")
    arguments = parser.parse_args()
    policies = ["auction"] if arguments.runtime else ["nearest", "auction"]
    done = [
        [run(arguments, seed, policy) for policy in policies] for seed in range(arguments.seeds)
    ]
    if not arguments.runtime:
        nearest, auction = np.sum(done, axis=0)
        print(f"the auction does {auction / nearest - 1:+.1%} jobs")


if __name__ == "__main__":
    main()

"""Seconds per goal with imperfect robots under the follower, in simulated time and with no ROS.

Efficiency is the time that the trips would take a lone robot on the shortest way, with one start
and one stop and no time for turning, over the time that they took.
"""

import argparse
import dataclasses
import statistics
import sys
import time
from pathlib import Path

from trials.trips import Figures, Trips

from mapf_auction_ros.fleet.model.settings import FleetSettings
from mapf_auction_ros.maps.files.map_server import load_map
from mapf_auction_ros.maps.floor import Floor
from mapf_auction_ros.maps.grid import OccupancyMap
from mapf_auction_ros.maps.lattice.builder import build_lattice
from mapf_auction_ros.motion.settings import TIGHT_MARGINS


def run(grid: OccupancyMap, settings: FleetSettings, options: argparse.Namespace) -> Figures:
    lattice = build_lattice(Floor(grid, settings.floor_radius), settings.lane_margin)
    trips = Trips(lattice, settings, options.robots, options.noise)
    for _ in range(round(options.seconds / trips.rehearsal.duration)):
        trips.step()
    figures = trips.figures()
    if figures.stuck:
        for name, robot in trips.rehearsal.fleet.view().robots.items():
            print(f"  {name}: {robot.status.state}, {robot.status.detail}", file=sys.stderr)
    return figures


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("map", type=Path, help="a map_server YAML file")
    parser.add_argument("--robots", type=int, default=12)
    parser.add_argument("--radius", type=float, default=FleetSettings.robot_radius)
    parser.add_argument("--margin", type=float, default=TIGHT_MARGINS["margin"])
    parser.add_argument("--noise", type=float, default=0.0, help="metres; AMCL is near 0.03")
    parser.add_argument("--motion", choices=["free", "lanes"], default="free")
    parser.add_argument("--seconds", type=float, default=240, help="of simulated time")
    parser.add_argument("--seeds", type=int, nargs="+", default=[0, 1, 2])
    options = parser.parse_args()
    grid, runs = load_map(options.map), []
    settings = FleetSettings(
        robot_radius=options.radius,
        margin=options.margin,
        wall_margin=0.0,
        speed=1.0,
        motion=options.motion,
    )
    for seed in options.seeds:
        began = time.monotonic()
        runs.append(run(grid, dataclasses.replace(settings, seed=seed), options))
        figures = ", ".join(f"{k} {v:.3g}" for k, v in dataclasses.asdict(runs[-1]).items())
        print(f"seed {seed}: {figures}; took {time.monotonic() - began:.0f} s", flush=True)
    for name in ("efficiency", "stops_per_goal", "stamp_error"):
        print(f"median {name}: {statistics.median(getattr(run, name) for run in runs):.3f}")
    return int(any(run.stuck or run.contacts for run in runs))


if __name__ == "__main__":
    sys.exit(main())

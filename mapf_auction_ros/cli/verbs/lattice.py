"""mapf-auction lattice: the lattice that the planner would lay over a map."""

import argparse
import json
import sys
from pathlib import Path

import numpy as np

from mapf_auction_ros.cli.lattice_options import add_lattice_options, fill_in, lay_lattice
from mapf_auction_ros.cli.output_files import check_output
from mapf_auction_ros.fleet.model.settings import FleetSettings
from mapf_auction_ros.fleet.world.reach import SLIVER, Reach
from mapf_auction_ros.fleet.world.site_check import SiteCheck
from mapf_auction_ros.fleet.world.terrain import Terrain
from mapf_auction_ros.maps.files.map_server import image_of
from mapf_auction_ros.maps.files.site_file import load_site
from mapf_auction_ros.maps.lattice.builder import build_lattice
from mapf_auction_ros.maps.lattice.lattice import Lattice
from mapf_auction_ros.maps.site.site import NO_SITE, Site


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("map", type=Path, metavar="MAP.yaml", help="a map_server YAML file")
    add_lattice_options(parser, "draw a site file too, and check it")
    add("--json", action="store_true", help="print the lattice; draw it only with --output")
    add("--output", type=Path, metavar="FILE", help=".png, .svg or .pdf (default: lattice.png)")


def run(arguments: argparse.Namespace) -> int:
    settings, inputs = fill_in(arguments), [arguments.map, image_of(arguments.map)]
    picture = arguments.output or (None if arguments.json else Path("lattice.png"))
    check_output(
        picture, "picture", inputs + [Path(f) for f in (arguments.site, arguments.params_file) if f]
    )
    site = load_site(Path(arguments.site).expanduser()) if arguments.site else NO_SITE
    lattice = lay_lattice(arguments, settings)
    faults, flaws = _check(site, lattice, settings, arguments) if site != NO_SITE else ({}, [])
    reach = Terrain.of(lattice, settings).reach
    summary = (
        f"{lattice.graph.free.sum():,} vertices, {len(lattice.edges):,} edges, "
        f"{reach.share:.1%} of the drivable area in reach"
    )
    if picture:
        from mapf_auction_ros.cli.drawing.map_drawing import save_lattice_picture

        title = f"{arguments.map.name}, robot radius {arguments.robot_radius:g} m\n{summary}"
        room = settings.robot_radius + settings.reach
        save_lattice_picture(reach, room, title.replace("$", r"\$"), site, set(faults), picture)
    report = _as_json(lattice) | (
        {"unreachable": faults, "faults": flaws} if arguments.site else {}
    )
    print(json.dumps(report) if arguments.json else f"{summary}\nwrote {picture}")
    for warning in [
        *_warnings(reach),
        *(f"place {n!r}: {why}" for n, why in faults.items()),
        *flaws,
    ]:
        print(f"warning: {warning}", file=sys.stderr)
    return 0 if len(lattice.edges) and not faults and not flaws else 1


def _check(
    site: Site, lattice: Lattice, settings: FleetSettings, arguments: argparse.Namespace
) -> tuple[dict[str, str], list[str]]:
    """By place, which robots cannot reach it and why; and why the site is not well formed."""
    robots, terrains = {name: settings.of(name) for name in arguments.robots}, []
    for sized in map(settings.sized, sorted({own.robot_radius for own in robots.values()})):
        floor = lattice.floor.for_radius(sized.floor_radius)
        is_laid = floor is lattice.floor
        laid = (
            lattice
            if is_laid
            else build_lattice(floor, sized.lane_margin, arguments.pitch, arguments.origin)
        )
        terrains.append(Terrain.of(laid, sized))
    check = SiteCheck(site.spelt_as(robots), terrains, robots)
    return check.unreachable(), check.faults()


def _as_json(lattice: Lattice) -> dict:
    vertices = np.flatnonzero(lattice.graph.free)
    return {
        "version": 1,
        "vertices": lattice.points[vertices].tolist(),
        "edges": np.searchsorted(vertices, lattice.edges).tolist(),
        "spacing": lattice.spacing,
        "coverage": lattice.coverage,
        "unserved": [patch._asdict() for patch in lattice.unserved],
    }


def _warnings(reach: Reach) -> list[str]:
    lattice = reach.lattice
    if not len(lattice.edges):
        return [f"no lane fits: the map has no room for a robot of radius {lattice.floor.radius:g}"]
    large = [patch for patch in reach.missed[:5] if patch.area >= SLIVER]
    warnings = [f"{area:.1f} m^2 around ({x:.2f}, {y:.2f}) is out of reach" for x, y, area in large]
    cell, diameter = lattice.floor.grid.resolution, 2 * lattice.floor.radius
    if diameter <= cell < lattice.spacing - 1e-9:
        warnings.append(f"the map's cells would be kept with a margin of {cell - diameter:g} m")
    return warnings

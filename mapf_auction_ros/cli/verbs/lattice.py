"""mapf-auction lattice: the lattice that the planner would lay over a map."""

import argparse
import json
import sys
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from mapf_auction_ros.cli.map_options import add_own_radius_argument, add_radius_argument, read_map
from mapf_auction_ros.cli.output_files import check_output
from mapf_auction_ros.errors import InputError
from mapf_auction_ros.fleet.model.settings import FleetSettings
from mapf_auction_ros.fleet.world.notes import FloorNotes
from mapf_auction_ros.fleet.world.surveyor import Surveyor
from mapf_auction_ros.fleet.world.terrain import Terrain
from mapf_auction_ros.maps.files.map_server import image_of
from mapf_auction_ros.maps.files.site_file import load_site
from mapf_auction_ros.maps.floor import MAX_RADIUS, MIN_RADIUS, Floor
from mapf_auction_ros.maps.lattice.builder import build_lattice
from mapf_auction_ros.maps.lattice.lattice import Lattice
from mapf_auction_ros.maps.site.reach import unreachable
from mapf_auction_ros.maps.site.rules import Rule
from mapf_auction_ros.maps.site.site import NO_SITE, Site
from mapf_auction_ros.motion.settings import DEFAULT_MARGIN
from mapf_auction_ros.settings import DERIVED

WORTH_A_WARNING = 1.0  # square metres


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("map", type=Path, metavar="MAP.yaml", help="a map_server YAML file")
    add_radius_argument(parser)
    add(
        "--margin",
        type=float,
        default=DEFAULT_MARGIN,
        metavar="M",
        help="between robots; default: %(default)s",
    )
    add(
        "--wall-margin",
        type=float,
        default=DERIVED,
        metavar="M",
        help="least gap to a wall; default: a third of the margin",
    )
    add("--pitch", type=float, metavar="M", help="lay an even grid instead of fitting the lanes")
    add("--origin", type=float, nargs=2, metavar=("X", "Y"), help="one vertex of that grid")
    add("--occupied-threshold", type=int, default=65, metavar="N", help="default: %(default)s")
    add("--unknown-is-free", action="store_true", help="drive over unknown cells")
    add("--costmap", action="store_true", help="the map is inflated: avoid only lethal cells")
    add("--site", type=Path, metavar="FILE", help="draw a site file too, and check its places")
    add_own_radius_argument(parser)
    add("--json", action="store_true", help="print the lattice; draw it only with --output")
    add("--output", type=Path, metavar="FILE", help=".png, .svg or .pdf (default: lattice.png)")


def run(arguments: argparse.Namespace) -> int:
    picture = arguments.output or (None if arguments.json else Path("lattice.png"))
    check_output(
        picture,
        "picture",
        [arguments.map, image_of(arguments.map), *filter(None, [arguments.site])],
    )
    site = load_site(arguments.site) if arguments.site else NO_SITE
    obstacles = arguments.occupied_threshold, arguments.unknown_is_free, arguments.costmap
    if arguments.wall_margin is not DERIVED and not 0 <= arguments.wall_margin <= MAX_RADIUS:
        raise InputError(
            f"the wall margin is {arguments.wall_margin:g}; it must be from 0 to {MAX_RADIUS} m"
        )
    settings = FleetSettings(
        robot_radius=arguments.robot_radius,
        margin=arguments.margin,
        wall_margin=arguments.wall_margin,
    )
    floor = Floor(read_map(arguments.map), settings.floor_radius, *obstacles)
    lattice = build_lattice(floor, settings.lane_margin, arguments.pitch, arguments.origin)
    faults = _unreachable(site, lattice, settings, arguments)
    summary = (
        f"{lattice.graph.free.sum():,} vertices, {len(lattice.edges):,} edges, "
        f"{lattice.coverage:.1%} of the drivable area served"
    )
    if picture:
        from mapf_auction_ros.cli.drawing.map_drawing import save_lattice_picture

        title = f"{arguments.map.name}, robot radius {arguments.robot_radius:g} m\n{summary}"
        room = settings.robot_radius + settings.reach
        save_lattice_picture(lattice, room, title.replace("$", r"\$"), site, set(faults), picture)
    report = _as_json(lattice) | ({"unreachable": faults} if arguments.site else {})
    print(json.dumps(report) if arguments.json else f"{summary}\nwrote {picture}")
    for warning in [*_warnings(lattice), *(f"place {n!r}: {why}" for n, why in faults.items())]:
        print(f"warning: {warning}", file=sys.stderr)
    return 0 if len(lattice.edges) and not faults else 1


def _unreachable(
    site: Site, lattice: Lattice, settings: FleetSettings, arguments: argparse.Namespace
) -> dict[str, str]:
    """By place: which robots cannot reach it, and why."""
    own, faults = dict(arguments.own_radius), dict[str, list[str]]()
    site = site.spelt_as(own)
    keep_out = tuple(zone.outline for zone in site.zones_with(Rule.KEEP_OUT).values())
    for radius in sorted({settings.robot_radius, *own.values()}) if site.places else ():
        if not MIN_RADIUS <= radius <= MAX_RADIUS:
            raise InputError(
                f"a radius is {radius:g}; it must be from {MIN_RADIUS} to {MAX_RADIUS} m"
            )
        sized = replace(settings, robot_radius=radius, motion="lanes")
        build = partial(
            build_lattice, margin=sized.lane_margin, pitch=arguments.pitch, origin=arguments.origin
        )
        is_usual = radius == settings.robot_radius
        laid = lattice if is_usual else build(lattice.floor.for_radius(sized.floor_radius))
        surveyor = Surveyor(sized, build, Terrain.of(laid, sized))
        (survey,) = surveyor.surveys(None, FloorNotes(closed=keep_out, site=site), 0.0)
        lanes = laid, survey.allowed.lattice
        for place, why in unreachable(site, *lanes, radius + sized.reach, sized.goal_tolerance):
            radii = {own.get(name, settings.robot_radius) for name in place.robots}
            if radius in radii or not radii:
                faults.setdefault(place.name, []).append(f"with a radius of {radius:g} m, {why}")
    return {name: "; ".join(reasons) for name, reasons in faults.items()}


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


def _warnings(lattice: Lattice) -> list[str]:
    if not len(lattice.edges):
        return [f"no lane fits: the map has no room for a robot of radius {lattice.floor.radius:g}"]
    large = [patch for patch in lattice.unserved[:5] if patch.area >= WORTH_A_WARNING]
    warnings = [f"{area:.1f} m^2 around ({x:.2f}, {y:.2f}) is not served" for x, y, area in large]
    cell, diameter = lattice.floor.grid.resolution, 2 * lattice.floor.radius
    if diameter <= cell < lattice.spacing - 1e-9:
        warnings.append(f"the map's cells would be kept with a margin of {cell - diameter:g} m")
    return warnings

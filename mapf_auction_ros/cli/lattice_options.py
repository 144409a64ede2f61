"""The settings of `lattice` and `size`: a flag's, else the fleet's, else the default."""

import argparse
import re
import typing
from typing import Any

from mapf_auction_ros.cli.map_options import add_own_radius_argument, read_map
from mapf_auction_ros.errors import InputError
from mapf_auction_ros.fleet.model.settings import FleetSettings
from mapf_auction_ros.maps.floor import MAX_RADIUS, MIN_RADIUS, Floor
from mapf_auction_ros.maps.lattice.builder import build_lattice
from mapf_auction_ros.maps.lattice.lattice import Lattice
from mapf_auction_ros.motion.own_values import OWN_NAMES, OwnValue
from mapf_auction_ros.motion.settings import DEFAULT_MARGIN
from mapf_auction_ros.ros.parameters.files import own_radii, planner_values, read_entries
from mapf_auction_ros.settings import DERIVED, check_value, coerce, ruled_fields

# By flag: its parameter, its kind and its default.
PARAMETERS: dict[str, tuple[str, Any, Any]] = {
    "robot_radius": ("robot_radius", float, FleetSettings.robot_radius),
    "margin": ("margin", float, DEFAULT_MARGIN),
    "wall_margin": ("wall_margin", float, None),
    "pitch": ("lattice_pitch", float, None),
    "origin": ("lattice_origin", tuple[float, ...], None),
    "occupied_threshold": ("occupied_threshold", int, 65),
    "unknown_is_free": ("unknown_is_free", bool, False),
    "costmap": ("map_is_costmap", bool, False),
    "site": ("site_file", str, None),
    "robots": ("robots", tuple[str, ...], ()),
    "motion": ("motion", str, FleetSettings.motion),
    "goal_tolerance": ("goal_tolerance", float, FleetSettings.goal_tolerance),
}


def add_lattice_options(parser: argparse.ArgumentParser, site_help: str) -> None:
    add = parser.add_argument
    add("--params-file", metavar="FILE", help="the fleet's; the flags below go before it")
    add("--robot-radius", type=float, metavar="M", help=f"default: {FleetSettings.robot_radius}")
    add("--margin", type=float, metavar="M", help=f"between robots; default: {DEFAULT_MARGIN}")
    add("--wall-margin", type=float, metavar="M", help="to a wall; default: a third of the margin")
    add("--pitch", type=float, metavar="M", help="lay an even grid instead of fitting the lanes")
    add("--origin", type=float, nargs=2, metavar=("X", "Y"), help="one vertex of that grid")
    add("--occupied-threshold", type=int, metavar="N", help="default: 65")
    add("--unknown-is-free", action="store_const", const=True, help="drive over unknown cells")
    add(
        "--costmap",
        action="store_const",
        const=True,
        help="an inflated map: avoid only lethal cells",
    )
    add("--site", metavar="FILE", help=site_help)
    add_own_radius_argument(parser)


def fill_in(arguments: argparse.Namespace) -> FleetSettings:
    """Give each flag that was left out its value, and `robots` the fleet's names."""
    file, values = arguments.params_file, dict[str, Any]()
    if file and not (values := planner_values(read_entries(file))):
        raise InputError(f"{file} has no parameters for the planner")
    try:
        for flag, (name, kind, default) in PARAMETERS.items():
            if getattr(arguments, flag, None) is None:
                setattr(
                    arguments, flag, coerce(name, values[name], kind) if name in values else default
                )
        own = {n: coerce(f"robot.{n}.radius", r, float) for n, r in own_radii(values).items()}
        fleet = _other_settings(values)
    except InputError as error:
        raise InputError(f"{file}: {error}") from None
    if "lattice_pitch" in values and not arguments.pitch:
        arguments.pitch = None
    if len(arguments.origin or (0, 0)) != 2:
        raise InputError(f"{file}: lattice_origin must be [x, y]")
    own |= dict(arguments.own_radius)
    arguments.robots, arguments.origin = arguments.robots or ("", *own), arguments.origin or None
    for radius in (radius for radius in own.values() if not MIN_RADIUS <= radius <= MAX_RADIUS):
        raise InputError(f"a radius is {radius:g}; it must be from {MIN_RADIUS} to {MAX_RADIUS} m")
    if (wall := arguments.wall_margin) is not None and not 0 <= wall <= MAX_RADIUS:
        raise InputError(f"the wall margin is {wall:g}; it must be from 0 to {MAX_RADIUS} m")
    is_grid = arguments.pitch or arguments.origin
    radii = (OwnValue(name, "robot_radius", radius) for name, radius in own.items())
    return FleetSettings(
        own=(*fleet.pop("own"), *radii),
        robot_radius=arguments.robot_radius,
        margin=arguments.margin,
        wall_margin=DERIVED if wall is None else wall,
        goal_tolerance=arguments.goal_tolerance,
        motion="lanes" if is_grid and arguments.motion == "auto" else arguments.motion,
        **fleet,
    )


def _other_settings(values: dict[str, Any]) -> dict[str, Any]:
    """Those of the fleet, and of its single robots, that have no flag."""
    kinds, fields = typing.get_type_hints(FleetSettings), ruled_fields(FleetSettings)

    def checked(name: str, setting: str) -> Any:
        check_value(
            name,
            value := coerce(name, values[name], kinds[setting]),
            fields[setting].metadata["rule"],
        )
        return value

    found = (re.fullmatch(r"robot\.(.+)\.(\w+)", name) for name in values)
    own = [
        OwnValue(one[1], OWN_NAMES[one[2]], checked(one[0], OWN_NAMES[one[2]]))
        for one in found
        if one and one[2] in OWN_NAMES.keys() - {"radius"}
    ]
    names = (values.keys() & fields.keys()) - PARAMETERS.keys() - {"auctioneer"}
    return {"own": own} | {name: checked(name, name) for name in names}


def lay_lattice(arguments: argparse.Namespace, settings: FleetSettings) -> Lattice:
    obstacles = arguments.occupied_threshold, arguments.unknown_is_free, arguments.costmap
    floor = Floor(read_map(arguments.map), settings.floor_radius, *obstacles)
    return build_lattice(floor, settings.lane_margin, arguments.pitch, arguments.origin)

"""mapf-auction draw: from a map to the site editor, with a simulated fleet on it."""

import argparse
import sys
from pathlib import Path

import yaml

from mapf_auction_ros.cli.map_options import read_map
from mapf_auction_ros.cli.node_processes import simulated_fleet
from mapf_auction_ros.cli.watching import choose_port, report_failure, serve_page, until_interrupted
from mapf_auction_ros.errors import InputError
from mapf_auction_ros.fleet.model.settings import FleetSettings
from mapf_auction_ros.maps.files.site_file import VERSION, load_site
from mapf_auction_ros.ros import interfaces
from mapf_auction_ros.ros.parameters.files import planner_values, read_entries
from mapf_auction_ros.settings import check_value, ruled_fields

FLEET_FILE, SITE_FILE = "my_fleet.yaml", "site.yaml"
USUAL_ROBOTS, MOST_ROBOTS = 3, 200
EMPTY_SITE = f"# Zones and places. Metres, in the map's frame.\nversion: {VERSION}\n"
# Whatever the file says of real robots, these are the topics that the simulator has.
SIMULATED = {"pose_source": "pose", "pose_topic": "", "use_sim_time": False}
SIMULATED |= {"map_file": "", "map_topic": "map", "activate_itself": True, "drive": "cleared"}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("map", type=Path, metavar="MAP.yaml", help="a map_server YAML file")
    add("--robot-radius", type=float, metavar="M", help=f"for a new {FLEET_FILE}")
    add("--robots", type=int, metavar="N", help=f"for a new {FLEET_FILE}; default: {USUAL_ROBOTS}")
    add(
        "--params-file",
        type=Path,
        default=Path(FLEET_FILE),
        metavar="FILE",
        help=f"it is written, with a {SITE_FILE} beside it, unless it exists; default: %(default)s",
    )
    add("--port", type=int, help="of the page; default: 8080, or else a free one")


def run(arguments: argparse.Namespace) -> int:
    if not interfaces.ARE_BUILT:
        raise InputError("the editor needs the package's own messages: use colcon or scripts/run")
    choose_port(arguments.port)  # no refusal should wait for the kernels
    read_map(arguments.map)
    fleet_file = arguments.params_file.expanduser().absolute()
    if not fleet_file.exists():
        _write_fleet(fleet_file, arguments.robot_radius, arguments.robots)
    values = planner_values(read_entries(fleet_file))
    _check_flags(arguments, values, fleet_file)
    if not (site_file := str(values.get("site_file") or "")):
        site_file = str(fleet_file.with_name(SITE_FILE))
        print(f"For real robots, add `site_file: {site_file}` to {fleet_file}", file=sys.stderr)
    if not (site := Path(site_file).expanduser()).exists():
        _create(site, EMPTY_SITE)
    load_site(site)
    shared = SIMULATED | {"site_file": site_file}
    with until_interrupted():
        with simulated_fleet(shared, str(arguments.map), fleet_file) as (namespace, nodes):
            nodes = serve_page(namespace, choose_port(arguments.port), nodes, "#edit")
        return report_failure(nodes)
    return 0


def _write_fleet(file: Path, radius: float | None, robots: int | None) -> None:
    if radius is None:
        raise InputError("give --robot-radius: that of a disc which holds the robot as it turns")
    check_value(
        "--robot-radius", radius, ruled_fields(FleetSettings)["robot_radius"].metadata["rule"]
    )
    if not 1 <= (robots := USUAL_ROBOTS if robots is None else robots) <= MOST_ROBOTS:
        raise InputError(f"--robots is {robots}; it must be from 1 to {MOST_ROBOTS}")
    values = {"robots": [f"robot{i}" for i in range(robots)], "robot_radius": radius}
    values["site_file"] = str(file.with_name(SITE_FILE))
    text = yaml.safe_dump(
        {"/**": {"ros__parameters": values}},
        default_flow_style=None,
        allow_unicode=True,
        width=1000,
    )
    _create(
        file,
        f"# Every node reads this. The package's config/fleet.yaml lists all parameters.\n{text}",
    )


def _check_flags(arguments: argparse.Namespace, values: dict, file: Path) -> None:
    """The same command again is fine. One that says otherwise must not pass in silence."""
    in_file = values.get("robot_radius"), len(values.get("robots") or ())
    for flag, given, kept in zip(
        ("--robot-radius", "--robots"), (arguments.robot_radius, arguments.robots), in_file
    ):
        if given is not None and given != kept:
            raise InputError(f"{flag} is {given}, and {file} says otherwise: change it there")


def _create(file: Path, text: str) -> None:
    try:
        with file.open("x", encoding="utf-8") as stream:
            stream.write(text)
    except OSError as error:
        raise InputError(f"{file} cannot be written: {error.strerror}") from None
    print(f"wrote {file}", file=sys.stderr)

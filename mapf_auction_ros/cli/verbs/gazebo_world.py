"""mapf-auction gazebo-world: the files that gazebo.launch.py runs, to keep or to edit."""

import argparse
from pathlib import Path

from mapf_auction_ros.cli.map_options import add_radius_argument, read_map
from mapf_auction_ros.maps.floor import Floor
from mapf_auction_ros.maps.generate import warehouse_map
from mapf_auction_ros.sim.gazebo.files import write_gazebo_files


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "map",
        type=Path,
        nargs="?",
        metavar="MAP.yaml",
        help="a map_server YAML file (default: the generated warehouse)",
    )
    add("--robots", type=int, default=4, metavar="N", help="default: %(default)s")
    add_radius_argument(parser)
    add("--seed", type=int, default=0, metavar="K", help="chooses where the robots start")
    add(
        "--output",
        type=Path,
        required=True,
        metavar="DIR",
        help="the folder for world.sdf, bridge.yaml and parameters.yaml",
    )


def run(arguments: argparse.Namespace) -> int:
    grid = read_map(arguments.map) if arguments.map else warehouse_map()
    floor = Floor(grid, arguments.robot_radius)
    for file in write_gazebo_files(floor, arguments.robots, arguments.seed, arguments.output):
        print(f"wrote {file}")
    return 0

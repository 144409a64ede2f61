"""mapf-auction gazebo-world: the files that gazebo.launch.py runs, to keep or to edit."""

import argparse
from pathlib import Path

from mapf_auction_ros.cli.map_options import add_own_radius_argument, add_radius_argument, read_map
from mapf_auction_ros.maps.floor import Floor
from mapf_auction_ros.maps.generate import warehouse_map
from mapf_auction_ros.sim.gazebo.files import DRIVERS, write_gazebo_files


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
    add_own_radius_argument(parser)
    add("--seed", type=int, default=0, metavar="K", help="chooses where the robots start")
    add(
        "--driver",
        choices=DRIVERS,
        default=DRIVERS[0],
        help="nav2 gives the robots a lidar and wheel odometry (default: %(default)s)",
    )
    add(
        "--clock-rate",
        type=float,
        default=1.0,
        metavar="RATE",
        help="simulated seconds in a real one, at most (default: %(default)s)",
    )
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
    files = write_gazebo_files(
        floor,
        arguments.robots,
        arguments.seed,
        arguments.output,
        arguments.driver,
        arguments.clock_rate,
        dict(arguments.own_radius),
    )
    for file in files:
        print(f"wrote {file}")
    return 0

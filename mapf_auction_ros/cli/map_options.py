"""What the verbs that read a map_server map share."""

import argparse
from pathlib import Path

from mapf_auction_ros.cli.map_warnings import printing_warnings
from mapf_auction_ros.maps.files.map_server import load_map
from mapf_auction_ros.maps.grid import OccupancyMap


def add_radius_argument(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--robot-radius", type=float, default=0.22, metavar="M", help="default: %(default)s"
    )


def read_map(path: Path) -> OccupancyMap:
    """Load a map, and print each warning about it as one line."""
    with printing_warnings():
        return load_map(path)


def add_own_radius_argument(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--own-radius",
        type=_named_radius,
        action="append",
        default=[],
        metavar="NAME=METRES",
        help="one robot's own; may be repeated",
    )


def _named_radius(text: str) -> tuple[str, float]:
    name, _, radius = text.partition("=")
    try:
        return name, float(radius)
    except ValueError:
        raise argparse.ArgumentTypeError(f"{text!r} is not of the form robot0=0.4") from None

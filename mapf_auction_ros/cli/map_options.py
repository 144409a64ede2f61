"""What the verbs that read a map_server map share."""

import argparse
import sys
import warnings
from pathlib import Path

from mapf_auction_ros.maps.files.map_server import MapWarning, load_map
from mapf_auction_ros.maps.grid import OccupancyMap


def add_radius_argument(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--robot-radius", type=float, default=0.22, metavar="M", help="default: %(default)s"
    )


def read_map(path: Path) -> OccupancyMap:
    """Load a map, and print each warning about it as one line."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", MapWarning)
        grid = load_map(path)
    for warning in caught:
        print(f"warning: {warning.message}", file=sys.stderr)
    return grid

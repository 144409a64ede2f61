"""mapf-auction cancel: end a job, or whatever one robot is doing."""

import argparse

from mapf_auction_ros.cli.fleet_options import add_fleet_arguments, give
from mapf_auction_ros.commands.catalogue import Cancel, CancelJob


def add_arguments(parser: argparse.ArgumentParser) -> None:
    what = parser.add_mutually_exclusive_group(required=True)
    what.add_argument("job", nargs="?", metavar="ID", help="of a job")
    what.add_argument("--robot", help="cancel this robot's goal or job instead")
    add_fleet_arguments(parser)


def run(arguments: argparse.Namespace) -> int:
    if arguments.job is None:
        return give(arguments, Cancel.read({"robot": arguments.robot}), f"{arguments.robot}: ")
    return give(arguments, CancelJob.read({"id": arguments.job}))

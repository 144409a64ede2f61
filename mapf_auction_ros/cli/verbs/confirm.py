"""mapf-auction confirm: let a job's robot leave the stop at which it waits."""

import argparse
import sys

from mapf_auction_ros.cli.fleet_options import add_fleet_arguments, connect


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("job", metavar="ID")
    add_fleet_arguments(parser)


def run(arguments: argparse.Namespace) -> int:
    with connect(arguments) as fleet:
        answer = fleet.command_job("confirm", arguments.job)
    if not answer.success:
        print(f"mapf-auction: {answer.message}", file=sys.stderr)
        return 1
    print(f"job {arguments.job} is confirmed")
    return 0

"""mapf-auction cancel: end a job, or whatever one robot is doing."""

import argparse
import sys

from mapf_auction_ros.cli.fleet_options import add_fleet_arguments, connect


def add_arguments(parser: argparse.ArgumentParser) -> None:
    what = parser.add_mutually_exclusive_group(required=True)
    what.add_argument("job", nargs="?", metavar="ID", help="of a job")
    what.add_argument("--robot", help="cancel this robot's goal or job instead")
    add_fleet_arguments(parser)


def run(arguments: argparse.Namespace) -> int:
    with connect(arguments) as fleet:
        robot, job = arguments.robot, arguments.job
        answer = fleet.cancel_robot(robot) if job is None else fleet.command_job("cancel", job)
    if not answer.success:
        print(f"mapf-auction: {answer.message}", file=sys.stderr)
        return 1
    print(f"{robot}: {answer.message}" if job is None else f"job {job} is cancelled")
    return 0

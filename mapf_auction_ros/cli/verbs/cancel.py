"""mapf-auction cancel: end a job, or whatever one robot is doing."""

import argparse

from mapf_auction_ros.cli.fleet_options import add_fleet_arguments, connect, print_answer


def add_arguments(parser: argparse.ArgumentParser) -> None:
    what = parser.add_mutually_exclusive_group(required=True)
    what.add_argument("job", nargs="?", metavar="ID", help="of a job")
    what.add_argument("--robot", help="cancel this robot's goal or job instead")
    add_fleet_arguments(parser)


def run(arguments: argparse.Namespace) -> int:
    with connect(arguments) as fleet:
        if arguments.job is None:
            return print_answer(fleet.cancel_robot(arguments.robot), f"{arguments.robot}: ")
        return print_answer(fleet.command_job("cancel_job", arguments.job))

"""mapf-auction confirm: let a job's robot leave its stop, or say that it is unloaded."""

import argparse

from mapf_auction_ros.cli.fleet_options import add_fleet_arguments, give
from mapf_auction_ros.commands.catalogue import ConfirmJob
from mapf_auction_ros.errors import InputError
from mapf_auction_ros.fleet.model.jobs import MOST_STOPS


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("job", metavar="ID")
    what = parser.add_mutually_exclusive_group()
    what.add_argument(
        "--stop",
        type=int,
        metavar="N",
        help="counted from 1, as status shows it; default: the job's first that is to be confirmed",
    )
    what.add_argument(
        "--unloaded", action="store_true", help="the load of this cancelled job is off its robot"
    )
    add_fleet_arguments(parser)


def run(arguments: argparse.Namespace) -> int:
    job, stop = arguments.job, arguments.stop
    if stop is not None and not 1 <= stop <= MOST_STOPS:
        raise InputError(f"--stop is {stop}; it must be from 1 to {MOST_STOPS}")
    values = {"id": job, "stop": stop and stop - 1, "unloaded": arguments.unloaded}
    return give(arguments, ConfirmJob.read(values))

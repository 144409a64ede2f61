"""What the verbs that talk to a running planner share."""

import argparse
import math
import sys
from contextlib import AbstractContextManager
from typing import TYPE_CHECKING, Any

from mapf_auction_ros.commands.definition import Command
from mapf_auction_ros.errors import InputError
from mapf_auction_ros.ros import interfaces

if TYPE_CHECKING:
    from mapf_auction_ros.ros.commands.client import FleetClient


def add_fleet_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--namespace", default="/", help="of the planner; default: %(default)s")
    parser.add_argument(
        "--timeout", type=float, default=10.0, metavar="S", help="for an answer; default: 10"
    )


def connect(arguments: argparse.Namespace) -> AbstractContextManager["FleetClient"]:
    if not 0 < arguments.timeout < math.inf:
        raise InputError(f"--timeout is {arguments.timeout:g}; it must be above 0")
    if not interfaces.ARE_BUILT:
        raise InputError("this needs the package's own messages, which a colcon build makes")
    from mapf_auction_ros.ros.commands.client import connected

    return connected(arguments.namespace, arguments.timeout)


def give(arguments: argparse.Namespace, command: Command, subject: str = "") -> int:
    """Print the planner's answer, and return the exit status."""
    with connect(arguments) as fleet:
        response = fleet.give(command)
    if not response.success:
        print(f"mapf-auction: {subject}{response.message}", file=sys.stderr)
        return 1
    print(f"{subject}{response.message}")
    return 0


def describe_job(job: Any) -> str:
    robot = f" ({job.robot})" if job.robot and job.state != "queued" else ""
    detail = "" if job.detail == job.state else f": {job.detail}"
    return f"job {job.id}{robot} is {job.state}{detail}"

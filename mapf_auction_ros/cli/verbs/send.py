"""mapf-auction send: give the fleet a job."""

import argparse
import re
import sys

from mapf_auction_ros.cli.fleet_options import add_fleet_arguments, connect, describe_job
from mapf_auction_ros.commands.catalogue import DoJob
from mapf_auction_ros.errors import InputError


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "stops",
        nargs="+",
        metavar="STOP",
        help="a place, X,Y or X,Y,YAW; add :SECONDS to stay there, or :confirm to stay until told",
    )
    add("--robot", default="", help="default: whichever bids best")
    add("--priority", type=int, default=0, metavar="N", help="the highest goes first; default: 0")
    add("--id", default="", help="to send the same id again starts no second job")
    add("--wait", action="store_true", help="follow the job to its end")
    add_fleet_arguments(parser)
    parser._negative_number_matcher = re.compile(r"-\.?\d")  # noqa: SLF001 (-1,2 is no option)


def run(arguments: argparse.Namespace) -> int:
    values = {"id": arguments.id or None, "robot": arguments.robot or None}
    values |= {"priority": arguments.priority, "stops": list(map(stop_of, arguments.stops))}
    order = DoJob.read(values)
    said = ""
    with connect(arguments) as fleet:
        for job in fleet.follow(order):
            if said != describe_job(job):
                said = describe_job(job)
                print(said, file=sys.stderr if job.state == "refused" else sys.stdout, flush=True)
            if not arguments.wait:
                break
    if job.state == "refused":
        return 2
    return 1 if job.state == "cancelled" else 0


def stop_of(text: str) -> dict[str, object]:
    found = re.fullmatch(r"(.*?)(?::([-+]?[\d.]+)s?)?(:confirm)?", text.strip(), re.I | re.S)
    assert found is not None
    where, confirm = found[1], bool(found[3])
    try:
        dwell = float(found[2] or 0)
        if not re.fullmatch(r"[-+.\deE\s]+(,[-+.\deE\s]*)+", where):
            return {"place": where, "dwell": dwell, "confirm": confirm}
        x, y, *yaw = map(float, where.split(",", 2))
    except ValueError:
        raise InputError(f"stop {text!r} is not like dock1, 2.5,4 or 2.5,4,1.57:10") from None
    return {"x": x, "y": y, "yaw": yaw[0] if yaw else None, "dwell": dwell, "confirm": confirm}

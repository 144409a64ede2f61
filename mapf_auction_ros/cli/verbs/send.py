"""mapf-auction send: give the fleet a job."""

import argparse
import math
import re
import sys
from datetime import date, datetime, time

from mapf_auction_ros.cli.fleet_options import add_fleet_arguments, connect, describe_job
from mapf_auction_ros.commands.catalogue import DoJob
from mapf_auction_ros.commands.stop_text import FORMS, stop_values
from mapf_auction_ros.errors import InputError


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("stops", nargs="+", metavar="STOP", help=FORMS)
    add("--robot", default="", help="default: whichever bids best")
    add("--priority", type=int, default=0, metavar="N", help="the highest goes first; default: 0")
    add("--id", default="", help="to send the same id again starts no second job")
    when = "seconds from now, 15min, 2h, a time of day, or an ISO date and time"
    add("--start", metavar="TIME", help=f"at the earliest: {when}")
    add("--due", metavar="TIME", help="when it should be done")
    add("--abilities", nargs="+", metavar="WORD", help="that its robot must have")
    add("--wait", action="store_true", help="follow the job to its end")
    add_fleet_arguments(parser)
    parser._negative_number_matcher = re.compile(r"-\.?\d")  # noqa: SLF001 (-1,2 is no option)


def run(arguments: argparse.Namespace) -> int:
    values = {"id": arguments.id or None, "robot": arguments.robot or None}
    values |= {"priority": arguments.priority, "stops": list(map(stop_values, arguments.stops))}
    values |= {"abilities": arguments.abilities}
    texts = {name: text for name in ("start", "due") if (text := getattr(arguments, name))}

    def order_at(now: float) -> DoJob:
        return DoJob.read(values | {n: _time_of(f"--{n}", text, now) for n, text in texts.items()})

    order = order_at(datetime.now().timestamp())  # a bad one is refused with no planner
    said = ""
    with connect(arguments) as fleet:
        if texts:
            order = order_at(fleet.now())
        for job in fleet.follow(order):
            if said != describe_job(job):
                said = describe_job(job)
                print(said, file=sys.stderr if job.state == "refused" else sys.stdout, flush=True)
            if not arguments.wait:
                break
    if job.state == "refused":
        return 2
    return 1 if job.state == "cancelled" else 0


def _time_of(flag: str, text: str, now: float) -> float:
    """`now` is by the planner's clock. A time of day is the nearest such, on this machine's."""
    if after := re.fullmatch(r"\+?(\d+(?:\.\d*)?) ?(s|min|h)?", text.strip()):
        return now + float(after[1]) * {"min": 60, "h": 3600}.get(after[2], 1)
    try:
        if not re.fullmatch(r"\d\d?:[\d:]+", text):
            return datetime.fromisoformat(text.replace("Z", "+00:00")).timestamp()
        today = datetime.combine(
            date.today(), time.fromisoformat(text.zfill(5 if text.count(":") == 1 else 8))
        )
    except (ValueError, OverflowError):
        raise InputError(
            f"{flag} is {text!r}, and not like 90, 15min, 14:30 or 2025-03-31T14:30"
        ) from None
    return now + math.remainder((today - datetime.now()).total_seconds(), 86400)

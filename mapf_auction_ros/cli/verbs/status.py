"""mapf-auction status: what each robot of a running fleet is doing, and its jobs."""

import argparse
from collections.abc import Iterator
from datetime import date, datetime
from typing import Any

from mapf_auction_ros.cli.fleet_options import add_fleet_arguments, connect, describe_job
from mapf_auction_ros.fleet.model.jobs import JobState
from mapf_auction_ros.fleet.model.status import Level

MARKS = (" ", "?", "!")  # by level
OPEN_STATES = [state.value for state in JobState if not state.has_ended]


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("job", nargs="?", metavar="ID", help="show only this job, open or ended")
    add_fleet_arguments(parser)


def run(arguments: argparse.Namespace) -> int:
    with connect(arguments) as fleet:
        if arguments.job:
            job = fleet.job(arguments.job)
            print("\n".join([describe_job(job), *_particulars(job)]))
            return 0
        status = fleet.status()
        counts = {state: getattr(status.job_counts, state) for state in OPEN_STATES}
        jobs = {job.id: job for job in status.jobs if job.state in counts}
        if len(jobs) < sum(counts.values()):
            jobs |= {job.id: job for job in fleet.open_jobs()}
        jobs |= {job.id: job for job in status.jobs if job.state not in counts}
    if status.trouble:
        print(f"{MARKS[status.level]} {status.trouble}")
    width = max((len(robot.name) for robot in status.robots), default=0)
    for robot in sorted(status.robots, key=lambda robot: -robot.level):
        battery = f"{robot.battery:4.0%}" if robot.has_battery else " " * 4
        print(f"{MARKS[robot.level]} {robot.name:{width}} {battery} {robot.state}: {robot.detail}")
    for job in jobs.values():
        print(f"{MARKS[_level_of(job)]} {describe_job(job)}")
    if total := sum(counts.values()):
        print(f"  jobs open: {total} ({', '.join(f'{n} {s}' for s, n in counts.items() if n)})")
    for name, until in zip(status.closed_places, status.closed_until):
        print(f"  place {name!r} is closed" + (f" until {_clock(until)}" if until.sec else ""))
    if status.queued_tasks:
        print(f"  tasks queued: {status.queued_tasks}")
    return int(status.level == Level.ERROR)


def _particulars(job: Any) -> Iterator[str]:
    for number, stop in enumerate(job.stops, 1):
        at = stop.pose.pose.position
        where = " at ".join(filter(None, [stop.place, stop.chosen])) or f"({at.x:.1f}, {at.y:.1f})"
        facts = [where, stop.action, *_times_of(stop, "arrived", "left")]
        yield f"  stop {number}: {', '.join(filter(None, facts))}"
    if times := _times_of(job, "taken", "start", "began", "ended", "expected_end", "due"):
        yield f"  {', '.join(times)}"


def _times_of(message: Any, *names: str) -> list[str]:
    stamps = {name.replace("_", " "): getattr(message, name) for name in names}
    return [f"{name} {_clock(stamp)}" for name, stamp in stamps.items() if stamp.sec]


def _clock(stamp: Any) -> str:
    """Simulated time has no date."""
    if stamp.sec < 10**9:
        return f"{stamp.sec} s"
    time = datetime.fromtimestamp(stamp.sec)
    return f"{time:%H:%M:%S}" if time.date() == date.today() else f"{time:%Y-%m-%d %H:%M:%S}"


def _level_of(job: Any) -> int:
    return 2 if job.state == "held" else int(job.state == "cancelled" and job.loaded)

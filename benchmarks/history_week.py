"""The size of a week's history, and how soon its questions are answered.

A week would take days to simulate. So a stretch is simulated, with a backlog of jobs, and what the
planner would hand to its history is then written again and again, with later times and new ids.
"""

import argparse
import dataclasses
import os
import secrets
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

from jobs import DWELL, STEP, set_up

from mapf_auction_ros.fleet.model.jobs import JobRequest, JobTimes, Stop, new_job_id
from mapf_auction_ros.fleet.reporting.view import FleetView
from mapf_auction_ros.maps.site.site import Use
from mapf_auction_ros.store.history.chronicle import Chronicle
from mapf_auction_ros.store.history.database import Database, Json, history_files, scalar
from mapf_auction_ros.store.history.events import Event, find_events
from mapf_auction_ros.store.history.figures import figures
from mapf_auction_ros.store.history.history import COMMIT_PERIOD
from mapf_auction_ros.store.history.job_log import StoredJobs
from mapf_auction_ros.store.history.job_search import find_job, find_jobs
from mapf_auction_ros.store.history.reels import find_reel
from mapf_auction_ros.store.history.settings import HistorySettings

REPORT_PERIOD, DAY = 0.5, 86400  # seconds
OPEN_JOBS, DUE_IN = 1.5, 240.0  # for each robot, and seconds
Report = tuple[FleetView, StoredJobs, list[str]]  # with the ids of the jobs that are new


def simulate(options: argparse.Namespace) -> list[Report]:
    run, reports, known = set_up(options, 0), list[Report](), 0
    fleet, stations = run.fleet, run.site.places_for(Use.STATION)
    for _ in range(round(60 * options.minutes / REPORT_PERIOD)):
        new = [
            new_job_id() for _ in range(round(OPEN_JOBS * options.robots) - len(fleet.open_jobs()))
        ]
        for job_id in new:
            pair = run.world.rng.choice(len(stations), 2, replace=False)
            stops = tuple(Stop(place=stations[i].name, dwell=DWELL) for i in pair)
            fleet.submit_job(JobRequest(job_id, stops, due=run.clock + DUE_IN))
        for _ in range(round(REPORT_PERIOD / STEP)):
            run.step()
        view, ended = fleet.view(), fleet.ended_jobs()[known:]
        robots = {n: dataclasses.replace(one, itinerary=None) for n, one in view.robots.items()}
        last = {one.id: fleet.job(one.id) for one in ended}
        stored = StoredJobs(fleet.stored_jobs(), ended, last, not reports, view.time)
        reports.append((dataclasses.replace(view, robots=robots), stored, new))
        known += len(ended)
    print(f"{known * 60 / options.minutes:.0f} jobs an hour", flush=True)
    return reports


def move_on(reports: list[Report], seconds: float) -> None:
    """In place, though they are frozen: copies would take longer than the writing."""
    change, moved = object.__setattr__, set[int]()
    ids = {job_id: secrets.token_hex(6) for *_, new in reports for job_id in new} | {"": ""}

    def later(time: float) -> float:
        return time and time + seconds

    for number, (view, stored, new) in enumerate(reports):
        change(view, "time", view.time + seconds)
        for robot in view.robots.values():
            change(robot, "job", ids[robot.job])
        for job in (*view.jobs, *(one.view for one in stored.jobs), *stored.last_views.values()):
            if id(job) not in moved:
                change(job, "times", JobTimes(*map(later, job.times)))
            if id(order := job.order) not in moved:
                change(order, "id", ids[order.id])
                change(order, "due", later(order.due))
                for stop in (stop for stop in order.stops if id(stop) not in moved):
                    change(stop, "arrived", later(stop.arrived))
                    change(stop, "left", later(stop.left))
                    moved.add(id(stop))
            moved.update((id(job), id(order)))
        last = {ids[job_id]: job for job_id, job in stored.last_views.items()}
        ended = [one._replace(id=ids[one.id]) for one in stored.ended]
        stored = StoredJobs(stored.jobs, ended, last, False, view.time)
        reports[number] = view, stored, [ids[job_id] for job_id in new]


def write(chronicle: Chronicle, reports: list[Report], days: float) -> float:
    """Returns the time of the end."""
    span, used = len(reports) * REPORT_PERIOD, time.process_time()
    for turn in range(round(days * DAY / span)):
        for number, (view, stored, new) in enumerate(reports):
            for job_id in new:
                chronicle.add(Event(view.time, "command", "do_job", job=job_id, by="warehouse"))
            chronicle.jobs.take_stored(stored)
            chronicle.follow(view, [])
            if number % round(COMMIT_PERIOD / REPORT_PERIOD) == 0:
                chronicle.commit()
        if not turn:
            print(f"writing takes {(time.process_time() - used) / span:.2%} of a core", flush=True)
        move_on(reports, span)
    return reports[0][0].time


def questions(database: Database, end: float) -> dict[str, Callable[[Database], Json]]:
    job_id = scalar(database, "SELECT id FROM jobs WHERE number = 100")
    day = {"start": end - 3.4 * DAY, "end": end - 2.4 * DAY}
    return {
        "the latest jobs": find_jobs,
        "an old job, by a part of its id": partial(find_jobs, id=job_id[2:9]),
        "jobs by robot, place, state and day": partial(
            find_jobs, robot="robot7", place="s3", state="done", **day
        ),
        "a search that finds nothing": partial(find_jobs, robot="nobody"),
        "a job's page": partial(find_job, id=job_id),
        "a day's events of one robot": partial(find_events, robot="robot7", **day),
        "events that are nowhere": partial(find_events, robot="nobody"),
        "a day's figures": partial(figures, **day),
        "the week's figures": figures,
        "playback": partial(find_reel, at=day["start"]),
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("map", type=Path, help="a map_server YAML file")
    parser.add_argument("state_file", type=Path, help="beside which the history is written")
    parser.add_argument("--robots", type=int, default=50)
    parser.add_argument("--minutes", type=float, default=15, help="that are simulated")
    parser.add_argument("--days", type=float, default=7)
    options = parser.parse_args(namespace=argparse.Namespace(runtime=0))
    path, settings = history_files(options.state_file)[0], HistorySettings(history_megabytes=10**6)
    if not path.exists():
        chronicle = Chronicle(path, settings)
        chronicle.database.execute("PRAGMA synchronous = OFF")  # a week of waiting for the disk
        write(chronicle, simulate(options), options.days)
        chronicle.close()
    database = Chronicle(path, settings).database
    rows = {
        table: scalar(database, f"SELECT count(*) FROM {table}") for table in ("jobs", "events")
    }
    print(f"{path.stat().st_size / 1e6:.0f} MB, with {rows}")
    for name, question in questions(
        database, scalar(database, "SELECT max(end) FROM reels")
    ).items():
        with path.open("rb") as file:
            os.fsync(file.fileno())
            os.posix_fadvise(file.fileno(), 0, 0, os.POSIX_FADV_DONTNEED)
        times = []
        for _ in range(2):
            began = time.perf_counter()
            question(database)
            times.append(1000 * (time.perf_counter() - began))
        print(f"{name}: {times[0]:.0f} ms from the disk, {times[1]:.0f} ms again")


if __name__ == "__main__":
    main()

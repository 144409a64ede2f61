"""mapf-auction size: how many robots a site needs."""

import argparse
import json
import math
import re
import sys
from dataclasses import asdict, replace
from pathlib import Path

from mapf_auction_ros.cli.lattice_options import add_lattice_options, fill_in, lay_lattice
from mapf_auction_ros.cli.output_files import check_output
from mapf_auction_ros.cli.progress import ProgressLine, compile_notice
from mapf_auction_ros.cli.size_report import table
from mapf_auction_ros.errors import InputError
from mapf_auction_ros.fleet.warmup import compile_all_kernels
from mapf_auction_ros.maps.files.map_server import image_of
from mapf_auction_ros.maps.files.site_file import load_site
from mapf_auction_ros.maps.site.site import Site, Use
from mapf_auction_ros.settings import check_ranges
from mapf_auction_ros.sim.sizing.job_file import Demand, load_jobs
from mapf_auction_ros.sim.sizing.tally import Outcome
from mapf_auction_ros.sim.sizing.trial import Trial

USUAL_HOURS, MOST_HOURS = 0.5, 168
MOST_ROBOTS, MOST_TRIALS = 500, 50


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("map", type=Path, metavar="MAP.yaml", help="a map_server YAML file")
    add_lattice_options(parser, "with its stations, chargers and zones")
    add("--jobs", type=Path, metavar="FILE", help="CSV; default: between stations at random")
    add(
        "--robots",
        dest="counts",
        default="2-12:2",
        metavar="N",
        help="8, 4,8,12 or the default 2-12:2",
    )
    add("--speed", type=float, metavar="M/S", help="default: the fleet's, or 0.5")
    add(
        "--hours",
        type=float,
        metavar="H",
        help=f"default: until timed jobs are done, or {USUAL_HOURS}",
    )
    add("--seed", type=int, default=0, metavar="K", help="for starts and jobs; default: 0")
    add("--json", action="store_true", help="print JSON in place of the table")
    add("--output", type=Path, metavar="FILE", help="draw the result: .png, .svg or .pdf")


def run(arguments: argparse.Namespace) -> int:
    settings, counts = fill_in(arguments), _counts(arguments.counts)
    check_ranges(settings := replace(settings, speed=arguments.speed or settings.speed))
    if not arguments.site:
        raise InputError("give --site, or a --params-file with a site_file")
    if arguments.hours is not None and not 0.001 <= arguments.hours <= MOST_HOURS:
        raise InputError(f"--hours is {arguments.hours:g}; it must be from 0.001 to {MOST_HOURS}")
    inputs = [
        arguments.map,
        image_of(arguments.map),
        arguments.site,
        arguments.params_file,
        arguments.jobs,
    ]
    check_output(arguments.output, "picture", [Path(file) for file in inputs if file])
    site = load_site(Path(arguments.site).expanduser())
    demands = _demands(arguments.jobs, site)
    last = demands[-1].at if demands else None
    seconds = 3600 * (arguments.hours or USUAL_HOURS)
    if last is not None and not arguments.hours:
        seconds = min(last + seconds, 3600 * MOST_HOURS)
    with compile_notice():
        compile_all_kernels()
    lattice = lay_lattice(arguments, settings)
    trial = Trial(lattice, settings, arguments.robots, site, demands, seconds, abs(arguments.seed))
    outcomes = _run_in_view(trial, counts)
    report = {"version": 1, "fleets": list(map(asdict, outcomes))}
    print(json.dumps(report) if arguments.json else table(outcomes))
    for one in outcomes:
        for problem in one.problems[:1]:
            print(f"warning: with {one.robots} robots, {problem}", file=sys.stderr)
    if arguments.output:
        from mapf_auction_ros.cli.drawing.size_plot import save_size_picture

        save_size_picture(outcomes, arguments.output, Path(arguments.site).name)
    return 0 if len(outcomes) == len(counts) else 130


def _counts(text: str) -> list[int]:
    counts: set[int] = set()
    for part in text.split(","):
        if not (found := re.fullmatch(r"\s*(\d{1,6})(?:-(\d{1,6})(?::([1-9]\d?))?)?\s*", part)):
            raise InputError(f"--robots is {text!r}, and not like 8, 4,8,12 or 2-12:2")
        counts.update(range(int(found[1]), int(found[2] or found[1]) + 1, int(found[3] or 1)))
    if not (0 < len(counts) <= MOST_TRIALS and min(counts) >= 1 and max(counts) <= MOST_ROBOTS):
        raise InputError(f"--robots takes 1 to {MOST_TRIALS} counts, each from 1 to {MOST_ROBOTS}")
    return sorted(counts)


def _demands(file: Path | None, site: Site) -> list[Demand]:
    if file is None:
        if len(site.places_for(Use.STATION)) < 2:
            raise InputError("random jobs need two stations: add those to the site, or give --jobs")
        return []
    demands, ignored = load_jobs(file, site)
    if ignored:
        print(f"warning: {file}: these columns are not read: {', '.join(ignored)}", file=sys.stderr)
    return demands


def _run_in_view(trial: Trial, counts: list[int]) -> list[Outcome]:
    """Ctrl-C leaves the fleets that are done."""
    outcomes: list[Outcome] = []
    whole, done = trial.seconds * sum(counts), 0.0
    with ProgressLine() as line:

        def show(seconds: float) -> None:
            nonlocal done
            done += seconds * robots
            line.show(done / whole, f"{robots} robots")

        try:
            for robots in counts:
                outcomes.append(trial.run(robots, show))
                done = trial.seconds * math.fsum(one.robots for one in outcomes)
        except KeyboardInterrupt:
            if not outcomes:
                raise
    return outcomes

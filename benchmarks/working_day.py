"""A day on a site, with batteries, failing actions, robots that come and go, and crashes.

Each dwell of the jobs becomes an action. With --random-sites it plays a short, hectic day on each
of so many random sites instead, which have groups of stations and docks.
"""

import argparse
import sys
import tempfile
import time
from pathlib import Path

from trials.random_days import random_day
from trials.working_day import WorkingDay

from mapf_auction_ros.cli.lattice_options import add_lattice_options, fill_in, lay_lattice
from mapf_auction_ros.maps.files.site_file import load_site
from mapf_auction_ros.sim.sizing.job_file import load_jobs
from mapf_auction_ros.sim.sizing.trial import Trial


def one_site(arguments: argparse.Namespace, folder: Path) -> bool:
    settings = fill_in(arguments)
    site, lattice = load_site(arguments.site), lay_lattice(arguments, settings)
    demands = load_jobs(arguments.jobs, site).demands if arguments.jobs else []
    trial = Trial(lattice, settings, arguments.robots, site, demands, 0.0, arguments.seed)
    jobs, began = (demand.job for demand in trial.jobs()), time.monotonic()
    day = WorkingDay(trial.set_up(len(arguments.robots)), jobs, folder / "state.json", 300.0)
    for hour in range(1, arguments.hours + 1):
        day.work(3600)
        print(
            f"hour {hour}, after {time.monotonic() - began:.0f} s: {dict(day.counts)}; lowest "
            f"battery {day.run.batteries.lowest:.0%}; {dict(+day.failures)} {day.calls}",
            flush=True,
        )
    day.finish()
    print(f"{dict(day.counts)}; failures: {dict(day.failures) or 'none'} {day.calls or ''}")
    return not day.failures


def random_sites(seeds: range, folder: Path) -> bool:
    failed = []
    for seed in seeds:
        day = random_day(seed, folder)
        day.work(600)
        day.finish()
        failed += [seed] * bool(day.failures)
        print(seed, day.counts["jobs done"], dict(day.failures), day.calls or "", flush=True)
    print(f"failed: {failed}")
    return not failed


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("map", type=Path, nargs="?")
    add_lattice_options(parser, "with its stations and chargers")
    add("--jobs", type=Path, help="as for mapf-auction size")
    add("--hours", type=int, default=24)
    add("--seed", type=int, default=0)
    add("--random-sites", type=int, metavar="N")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        if count := arguments.random_sites:
            return int(
                not random_sites(range(arguments.seed, arguments.seed + count), Path(folder))
            )
        return int(not one_site(arguments, Path(folder)))


if __name__ == "__main__":
    sys.exit(main())

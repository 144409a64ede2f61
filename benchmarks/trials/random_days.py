"""A working day on a random site, some of whose stations are a group, and some docks."""

import itertools
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np

from mapf_auction_ros.fleet.model.jobs import JobRequest, Stop
from mapf_auction_ros.maps.site.site import Place, Site, Use
from trials.site_chaos import random_rehearsal
from trials.working_day import WorkingDay

CHANGE_PERIOD = 30.0  # seconds


def random_day(seed: int, folder: Path) -> WorkingDay:
    run, rng = random_rehearsal(seed, battery_runtime=3600.0)

    def varied(place: Place) -> Place:
        is_grouped = place.use is Use.STATION and rng.random() < 0.4
        has_dock = place.approach and rng.random() < 0.4
        return replace(place, group="any" * is_grouped, dock=place.name if has_dock else "")

    run.change_site(replace(run.site, places=tuple(map(varied, run.site.places))))
    return WorkingDay(run, _jobs(run.site, rng), folder / f"{seed}.json", CHANGE_PERIOD)


def _jobs(site: Site, rng: np.random.Generator) -> Iterator[JobRequest]:
    names = [place.group or place.name for place in site.places_for(Use.STATION)]
    for number in itertools.count():
        places = rng.choice(names, rng.integers(1, 4)).tolist()
        stops = (Stop(place=name, dwell=float(rng.choice((1, 4)))) for name in places)
        yield JobRequest(f"job{number}", tuple(stops))

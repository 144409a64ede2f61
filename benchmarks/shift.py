"""A working shift among pallets, people, dead robots and map noise, in simulated time, with no ROS.

The target is no contact, no lost goal, no death that goes unreported, and no intervention but to
revive the dead. A person steps in when a living robot is `too_close` for 10 s, is `stalled` or
`silent` for 60 s, or makes no headway for --patience while the true floor has a way to its goal.
Headway is entering a square metre for the first time on a trip. A way has 0.1 m to spare on each
side, past walls, pallets and dead robots. A goal is lost if it is refused, forgotten, called
reached from afar, given up after two interventions, or still open 15 minutes after the shift.
"""

import argparse
import dataclasses
import sys
import time
from functools import partial
from pathlib import Path

from trials.shift.operator import PATIENCE
from trials.shift.run import Conditions, Score, Shift, clock_time

from mapf_auction_ros.errors import InputError
from mapf_auction_ros.fleet.model.settings import FleetSettings
from mapf_auction_ros.maps.files.map_server import load_map
from mapf_auction_ros.maps.floor import Floor
from mapf_auction_ros.maps.lattice.builder import build_lattice
from mapf_auction_ros.motion.settings import TIGHT_MARGINS

PROGRESS_PERIOD = 1800.0  # seconds of simulated time


def run(options: argparse.Namespace) -> Score:
    settings = FleetSettings(speed=1.0, margin=options.margin, wall_margin=0.0, seed=options.seed)
    floor = Floor(load_map(options.map), settings.floor_radius)
    given = {field.name: getattr(options, field.name) for field in dataclasses.fields(Conditions)}
    say = partial(print, flush=True)
    lattice = build_lattice(floor, settings.lane_margin)
    shift = Shift(lattice, settings, options.robots, Conditions(**given), say)
    shift.operator.patience = options.patience
    began, left = time.process_time(), options.hours * 3600
    while left > 0:
        shift.work(min(left, PROGRESS_PERIOD))
        left, score = left - PROGRESS_PERIOD, shift.score()
        say(
            f"{clock_time(shift.elapsed)} so far {score.goals_reached} goals, "
            f"{score.goals_lost} lost, {shift.world.referee.all_contacts} contacts, "
            f"{score.deaths} deaths, {score.interventions} interventions; "
            f"{time.process_time() - began:.0f} s of processor time"
        )
    shift.close()
    return shift.score()


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("map", type=Path, help="a map_server YAML file")
    add("--robots", type=int, default=30)
    add("--hours", type=float, default=8.0, help="of simulated time")
    add("--seed", type=int, default=0)
    add("--margin", type=float, default=TIGHT_MARGINS["margin"])
    add("--pallets", type=int, default=Conditions.pallets, help="on the floor at a time")
    add("--people", type=int, default=Conditions.people, help="on the floor at a time")
    add("--death-period", type=float, default=Conditions.death_period, help="seconds; 0 is never")
    add("--map-period", type=float, default=Conditions.map_period, help="seconds; 0 is never")
    add("--noise", type=float, default=Conditions.noise, help="of poses, in metres")
    add("--following", action="store_true", help="imperfect robots under the follower; slower")
    add("--patience", type=float, default=PATIENCE, help="seconds")
    options = parser.parse_args()
    for name, value in vars(options).items():
        if isinstance(value, int | float) and not 0 <= value < 2**30:
            parser.error(f"--{name.replace('_', '-')} must be from 0 to {2**30}, not {value}")
    try:
        score = run(options)
    except InputError as error:
        parser.error(str(error))
    for name, value in dataclasses.asdict(score).items():
        unit = " s" if isinstance(value, float) else ""
        label = name if options.hours >= 2 else name.replace("hour", "half")
        print(f"{label.replace('_', ' ')}: {value:.0f}{unit}")
    print("the target is met" if score.meets_target else "the target is missed")
    return int(not score.meets_target)


if __name__ == "__main__":
    sys.exit(main())

"""mapf-auction validate: check a saved plan."""

import argparse
import dataclasses
from pathlib import Path

import numpy as np

from mapf_auction_ros.api import validate
from mapf_auction_ros.cli.map_warnings import printing_warnings
from mapf_auction_ros.cli.plan_file import load_plan
from mapf_auction_ros.maps.files.movingai import load_grid, load_scenario
from mapf_auction_ros.maps.grid import Cells


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("map", type=Path, metavar="MAP", help="a MovingAI .map file")
    add("plan", type=Path, metavar="PLAN", help="the JSON that `plan` wrote")
    add("--scen", type=Path, metavar="FILE", required=True, help="a MovingAI .scen file")
    add("--robots", type=int, metavar="N", help="how many it must serve (default: all its paths)")
    add("--no-rotations", action="store_true", help="refuse closed loops, whatever the file says")


def run(arguments: argparse.Namespace) -> int:
    with printing_warnings():
        free, plan = load_grid(arguments.map), load_plan(arguments.plan)
    if not plan.paths:
        print("Invalid: the file holds no solution.")
        return 1
    robots = len(plan.paths) if arguments.robots is None else arguments.robots
    starts, goals = load_scenario(arguments.scen, free, robots)
    rules = (
        dataclasses.replace(plan.rules, rotations=False) if arguments.no_rotations else plan.rules
    )
    fault = validate(free, starts, goals, plan.paths, rules)
    arrivals = [_arrival(path) for path in plan.paths]
    measured = {"flowtime": sum(arrivals), "makespan": max(arrivals)}
    for name, claimed in plan.claims.items():
        if fault is None and claimed != measured[name]:
            fault = f"the {name} is {measured[name]}, but the file says {claimed}"
    if fault is not None:
        print(f"Invalid: {fault}.")
        return 1
    print(
        f"Valid: {robots:,} paths, flowtime {measured['flowtime']:,}, makespan "
        f"{measured['makespan']:,} (robots {rules.at_goal} at their goals; rotations are "
        f"{'allowed' if rules.rotations else 'forbidden'})."
    )
    return 0


def _arrival(path: Cells) -> int:
    """The step from which a robot no longer moves; waits after that cost nothing."""
    away = np.flatnonzero((path != path[-1]).any(axis=1))
    return int(away[-1]) + 1 if len(away) else 0

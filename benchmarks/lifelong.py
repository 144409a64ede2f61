"""Throughput of lifelong instances, as a Markdown table. Every step is validated."""

import argparse
import functools
import statistics
from pathlib import Path

import numpy as np

from mapf_auction_ros.maps.files.lifelong import Instance, load_instance
from mapf_auction_ros.planning.graph import Graph
from mapf_auction_ros.sim.lifelong import DEFAULT_TIME_LIMIT, simulate

COLUMNS = (
    "instance",
    "goals a step: median (range)",
    "bound",
    "mean wait",
    "longest wait",
    "ms a step: mean",
    "longest",
)


def bound(instance: Instance, steps: int) -> float:
    """The throughput if robots could drive through each other."""
    distances = functools.cache(Graph(instance.free).distances)
    places, times = instance.starts, np.zeros(len(instance.starts), int)
    finished = reached = 0
    while times.min() < steps:
        goals = instance.goals(np.full(len(places), finished))
        times += [max(distances(goal)[place], 1) for place, goal in zip(places, goals)]
        places, finished = goals, finished + 1
        reached += int((times <= steps).sum())
    return reached / steps


def measure(file: Path, steps: int, time_limit: float, seeds: int) -> list[str]:
    instance = load_instance(file)
    runs = [simulate(instance, steps, time_limit, seed) for seed in range(seeds)]
    rates = [run.throughput for run in runs]
    waits = [run.mean_wait for run in runs if run.mean_wait is not None]
    times = 1000 * np.concatenate([run.planning_times for run in runs])
    return [
        f"`{file.stem}`",
        f"{statistics.median(rates):.2f} ({min(rates):.2f} to {max(rates):.2f})",
        f"{bound(instance, steps):.2f}",
        f"{statistics.mean(waits):.0f}" if waits else "",
        str(max(run.longest_wait for run in runs)),
        f"{times.mean():.0f}",
        f"{times.max():.0f}",
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("instances", type=Path, nargs="+", help="League of Robot Runners .json")
    parser.add_argument("--steps", type=int, default=450)
    parser.add_argument("--time-limit", type=float, default=DEFAULT_TIME_LIMIT, help="s a step")
    parser.add_argument("--seeds", type=int, default=3)
    options = parser.parse_args()
    print("|", " | ".join(COLUMNS), "|\n|" + " --- |" * len(COLUMNS))
    for file in options.instances:
        row = measure(file, options.steps, options.time_limit, options.seeds)
        print("|", " | ".join(row), "|", flush=True)


if __name__ == "__main__":
    main()

"""What a second worker gains: the flowtime of two, beside that of one with more time."""

import argparse
import statistics
from pathlib import Path

from solver_runs import print_header, print_row, public_instance, run_ours

CASES = (
    ("room-64-64-8", 600),
    ("random-32-32-20", 400),
    ("warehouse-10-20-10-2-1", 500),
    ("den520d", 500),
)
RUNS = (1, 1.0), (1, 1.5), (1, 2.0), (2, 1.0)  # workers, and the share of the time


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="with NAME.map and NAME-random-1.scen")
    parser.add_argument("--seconds", type=float, default=1.0)
    parser.add_argument("--seeds", type=int, default=3)
    arguments = parser.parse_args()
    runs = [(workers, share * arguments.seconds) for workers, share in RUNS]
    print_header("map", "robots", *(f"{workers} for {seconds:g} s" for workers, seconds in runs))
    for name, robots in CASES:
        instance = public_instance(arguments.folder, name, robots)
        flags = [("--workers", workers, "--time-limit", seconds) for workers, seconds in runs]
        flowtimes = [
            [run_ours(instance, *words, "--seed", seed)["flowtime"] for words in flags]
            for seed in range(arguments.seeds)
        ]
        print_row(name, robots, *(round(statistics.mean(column)) for column in zip(*flowtimes)))


if __name__ == "__main__":
    main()

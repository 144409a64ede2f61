"""How the time to a first plan and the peak memory grow from 100 to 1,000 robots."""

import argparse
from pathlib import Path

from matplotlib.figure import Figure
from solver_runs import print_header, print_row, public_instance, run_ours, use_one_core

MAPS = ("den520d", "warehouse-20-40-10-2-2", "Paris_1_256", "orz900d")
FLEETS = (100, 200, 400, 700, 1000)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="with NAME.map and NAME-random-1.scen")
    parser.add_argument("--picture", type=Path, metavar="FILE")
    arguments = parser.parse_args()
    use_one_core()
    figure = Figure(figsize=(10, 3.8), layout="constrained")
    time_axes, memory_axes = figure.subplots(1, 2)
    run_ours(public_instance(arguments.folder, MAPS[0], 1))  # compiles the kernels if need be
    print_header("map", *(f"{robots:,} robots" for robots in FLEETS))
    for name in MAPS:
        instances = [public_instance(arguments.folder, name, robots) for robots in FLEETS]
        runs = [[run_ours(instance, "--time-limit", 0) for _ in range(3)] for instance in instances]
        times = [sorted(plan["first_solution_ms"] for plan in plans)[1] for plans in runs]
        sizes = [max(plan["megabytes"] for plan in plans) for plans in runs]
        print_row(name, *(f"{ms:,.0f} ms, {size:.0f} MB" for ms, size in zip(times, sizes)))
        time_axes.plot(FLEETS, times, "o-", label=name)
        memory_axes.plot(FLEETS, sizes, "o-", label=name)
    time_axes.set(title="Time to the first plan", ylabel="ms", ylim=(0, None))
    memory_axes.set(title="Peak memory of the whole process", ylabel="MB", ylim=(0, None))
    time_axes.legend(frameon=False)
    for axes in time_axes, memory_axes:
        axes.set_xticks(FLEETS, [f"{robots:,}" for robots in FLEETS])
        axes.set_xlabel("robots")
        axes.grid(alpha=0.3)
        axes.spines[["top", "right"]].set_visible(False)
    if arguments.picture:
        figure.savefig(arguments.picture, dpi=110)


if __name__ == "__main__":
    main()

"""The solver on MovingAI cases, on one core, beside any peers given."""

import argparse
import statistics
import tempfile
from pathlib import Path

from solver_runs import (
    Instance,
    generated_instance,
    print_header,
    print_row,
    public_instance,
    run_lacam,
    run_lns2,
    run_ours,
    use_one_core,
)

CASES = (
    ("random-32-32-10", 100),
    ("random-32-32-10", 400),
    ("random-32-32-20", 100),
    ("random-32-32-20", 200),
    ("random-32-32-20", 400),
    ("room-32-32-4", 100),
    ("maze-32-32-2", 100),
    ("den312d", 200),
    ("den520d", 500),
    ("warehouse-10-20-10-2-1", 200),
    ("warehouse-10-20-10-2-1", 500),
    ("warehouse-20-40-10-2-2", 1000),
    ("Paris_1_256", 1000),
)
NARROW_CASES = (("room-64-64-8", 600), ("maze-128-128-1", 150))
LLLG_FLAGS = "--strict_goal", "--lg", "--lns", "--plns_num_refiners", 1
Verdicts = dict[str, str]


def main() -> None:
    parts = {
        "first": first_solutions,
        "maps": every_map,
        "flowtime": flowtimes,
        "scale": scale,
        "auctioneers": auctioneers,
    }
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("folder", type=Path, help="with NAME.map and NAME-random-1.scen to -3.scen, and -7.scen")
    for peer in "lacam0", "lacam3", "lns2", "lllg":
        add(f"--{peer}", type=Path, metavar="BINARY")
    add("--checker", type=Path, metavar="SCRIPT", help="given MAP SCEN N, and each plan on stdin")
    add("--only", choices=parts, help="run one part")
    arguments = parser.parse_args()
    use_one_core()
    run_ours(public_instance(arguments.folder, *CASES[0]))  # compiles the kernels if need be
    verdicts: Verdicts = {}
    for name, part in parts.items():
        if arguments.only in (None, name):
            verdicts |= part(arguments)
    print_header("what", "result")
    for row in verdicts.items():
        print_row(*row)


def first_solutions(arguments: argparse.Namespace) -> Verdicts:
    """Medians of three seeds, ours and lacam0's by turns."""
    print_header(
        "map", "robots", "stage", "flowtime", "ms", "lacam0 flowtime", "lacam0 ms", "ratio"
    )
    ratios, solved = [], 0
    for name, robots in CASES:
        instance = public_instance(arguments.folder, name, robots)
        ours, theirs = [], []
        for seed in range(3):
            ours.append(_first(arguments, instance, seed))
            if arguments.lacam0:  # on one core, its tables on demand beat its default by far
                flags = "--no_dist_table_init", "-s", seed, "-t", 60
                theirs.append(run_lacam(arguments.lacam0, instance, *flags) or (0, 60_000.0))
        others = (public_instance(arguments.folder, name, robots, number) for number in (2, 3))
        solved += all(plan["solved"] for plan in ours)
        solved += sum(_first(arguments, other, 0)["solved"] for other in others)
        plan = sorted(ours, key=lambda plan: plan["runtime_ms"])[1]
        milliseconds = plan["first_solution_ms"] or plan["runtime_ms"]
        peer: tuple = (None, None, None)
        if theirs:
            flowtime, peer_ms = sorted(theirs, key=lambda result: result[1])[1]
            ratios.append(milliseconds / max(peer_ms, 1))  # it reports whole milliseconds
            peer = flowtime, f"{peer_ms:.0f}", f"{ratios[-1]:.2f}"
        print_row(name, robots, plan["stage"], plan["flowtime"], f"{milliseconds:.1f}", *peer)
    verdicts = {"solved, scenarios 1 to 3": f"{solved} of {3 * len(CASES)}"}
    if ratios:
        mean, worst = statistics.geometric_mean(ratios), max(ratios)
        verdicts["time to the first solution"] = f"{mean:.2f} x lacam0, at worst {worst:.2f} x"
    return verdicts


def every_map(arguments: argparse.Namespace) -> Verdicts:
    """The first plan for all the robots of scenarios 1 and 7, one run each."""
    print_header("map", "scenario", "robots", "stage", "ms", "lacam0 ms", "ratio")
    ratios = []
    for scenario in sorted(arguments.folder.glob("*-random-[17].scen")) if arguments.lacam0 else ():
        name, _, number = scenario.stem.rpartition("-random-")
        robots = min(len(scenario.read_text().splitlines()) - 1, 1000)
        instance = public_instance(arguments.folder, name, robots, int(number))
        plan = run_ours(instance, "--time-limit", 0, "--timeout", 10)
        peer = run_lacam(arguments.lacam0, instance, "--no_dist_table_init", "-t", 10)
        ours, theirs = plan["first_solution_ms"] or 10_000, max(peer[1], 1) if peer else 10_000
        ratios += [ours / theirs] if peer or plan["solved"] else []
        times = f"{ours:.1f}", f"{theirs:.0f}", f"{ours / theirs:.2f}"
        print_row(name, number, robots, plan["stage"], *times)
    mean = statistics.geometric_mean(ratios or [1])
    return {"every map": f"{mean:.2f} x lacam0, at worst {max(ratios):.2f} x"} if ratios else {}


def flowtimes(arguments: argparse.Namespace) -> Verdicts:
    print_header("map", "robots", "lower bound", "0.5 s", "5 s", "lacam3", "LNS2", "LLLG")
    wins: dict[str, list[bool]] = {}
    overrun = 0.0
    for name, robots in CASES + NARROW_CASES:
        instance = public_instance(arguments.folder, name, robots)
        plans = [run_ours(instance, "--time-limit", s, checker=arguments.checker) for s in (0.5, 5)]
        overrun = max(overrun, plans[0]["runtime_ms"] - 500, plans[1]["runtime_ms"] - 5000)
        short, long = (plan["flowtime"] or 2**62 for plan in plans)
        lacam3 = arguments.lacam3 and run_lacam(arguments.lacam3, instance, "-t", 5)
        lns2 = arguments.lns2 and run_lns2(arguments.lns2, instance, 5)
        lllg = arguments.lllg and run_lacam(arguments.lllg, instance, "-t", 5, *LLLG_FLAGS)
        peers = [lacam3[0] if lacam3 else None, lns2, lllg[0] if lllg else None]
        print_row(name, robots, plans[0]["lower_bound"], *(p["flowtime"] for p in plans), *peers)
        if best := min(filter(None, peers), default=None):
            wins.setdefault("flowtime after 5 s below the best peer's", []).append(long < best)
            wins.setdefault("after 0.5 s at or below the best peer's 5 s", []).append(short <= best)
    verdicts = {what: f"{sum(won)} of {len(won)}" for what, won in wins.items()}
    return verdicts | {"longest overrun of a time limit": f"{overrun:.0f} ms"}


def scale(arguments: argparse.Namespace) -> Verdicts:
    verdicts = {}
    with tempfile.TemporaryDirectory() as folder:
        warehouse = arguments.folder / "warehouse-20-40-10-2-2.map"
        for instance in (
            public_instance(arguments.folder, "orz900d", 1000),
            generated_instance(warehouse, 5000, Path(folder)),
        ):
            plan = run_ours(instance, "--time-limit", 10, checker=arguments.checker)
            verdicts[f"{instance.robots:,} robots on {instance.map.stem}"] = (
                f"first plan in {plan['first_solution_ms'] / 1000:.1f} s; after 10 s, "
                f"{plan['flowtime'] / plan['lower_bound'] - 1:.1%} above the lower bound; "
                f"{plan['megabytes']:.0f} MB"
                if plan["solved"]
                else plan["reason"]
            )
    small = public_instance(arguments.folder, *CASES[0])
    seconds = statistics.median(run_ours(small)["seconds"] for _ in range(5))
    return verdicts | {"a whole process with default flags, 100 robots": f"{seconds:.2f} s"}


def auctioneers(arguments: argparse.Namespace) -> Verdicts:
    """The evidence for the default: the whole solver under each, as geometric means."""
    verdicts = {}
    for auctioneer in "min_bid", "max_bid", "random":
        flags = "--time-limit", 0.5, "--auctioneer", auctioneer
        plans = [run_ours(public_instance(arguments.folder, *case), *flags) for case in CASES]
        first = statistics.geometric_mean(plan["first_solution_ms"] for plan in plans)
        gap = statistics.geometric_mean(p["flowtime"] / p["lower_bound"] - 1 for p in plans)
        verdicts[auctioneer] = (
            f"first plan in {first:.0f} ms; after 0.5 s, {gap:.2%} above the bound"
        )
    return verdicts


def _first(arguments: argparse.Namespace, instance: Instance, seed: int) -> dict:
    return run_ours(instance, "--time-limit", 0, "--seed", seed, checker=arguments.checker)


if __name__ == "__main__":
    main()

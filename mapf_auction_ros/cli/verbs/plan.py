"""mapf-auction plan: solve one MovingAI instance."""

import argparse
import math
import signal
import threading
import time
from pathlib import Path

from mapf_auction_ros.api import solve
from mapf_auction_ros.arrays import Mask
from mapf_auction_ros.cli.map_warnings import printing_warnings
from mapf_auction_ros.cli.plan_file import plan_as_json
from mapf_auction_ros.cli.plan_report import check_files, summary, write_files
from mapf_auction_ros.cli.progress import ProgressLine, compile_notice
from mapf_auction_ros.maps.files.movingai import load_grid, load_scenario
from mapf_auction_ros.maps.grid import Cells
from mapf_auction_ros.planning.auction.auctioneers import AUCTIONEERS
from mapf_auction_ros.planning.options import AT_GOAL, OBJECTIVES, Options
from mapf_auction_ros.planning.size_limit import check_robots_fit
from mapf_auction_ros.planning.solution import Solution
from mapf_auction_ros.planning.warmup import compile_kernels

TIME_LIMIT_HELP = (
    "improve the plan until S seconds into the run; 0 returns the first plan "
    f"(default: {Options.time_limit}, or no limit with --attempts)"
)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add, default = parser.add_argument, " (default: %(default)s)"
    add("map", type=Path, metavar="MAP", help="a MovingAI .map file")
    add("--scen", type=Path, metavar="FILE", required=True, help="a MovingAI .scen file")
    add("--robots", type=int, metavar="N", help="use its first N lines (default: all)")
    add("--auctioneer", choices=AUCTIONEERS, help="who wins each round" + default)
    add("--objective", choices=OBJECTIVES, help="what to improve" + default)
    add("--time-limit", type=float, metavar="S", help=TIME_LIMIT_HELP)
    add("--timeout", type=float, metavar="S", help="give up if there is no plan by then" + default)
    add("--attempts", type=int, metavar="N", help="stop after N re-auctions, for a repeatable run")
    add("--seed", type=int, metavar="K", help="for ties and re-auctions" + default)
    add("--workers", type=int, metavar="N", help="cores to improve with" + default)
    add("--at-goal", choices=AT_GOAL, help="what a robot does on arrival" + default)
    add("--no-rotations", dest="rotations", action="store_false", help="no moves in a closed loop")
    add("--straight", action="store_true", help="among equally short paths, take few turns")
    add("--plain", action="store_true", help="the paper's auction alone, which may fail")
    add("--horizon", type=int, metavar="T", help="the latest arrival allowed; rules out the rescue")
    add("--json", action="store_true", help="print the plan as JSON, in place of the summary")
    add("--output", type=Path, metavar="FILE", help="save that JSON")
    add("--picture", type=Path, metavar="FILE", help="draw the paths: .png, .svg or .pdf")
    add("--animation", type=Path, metavar="FILE", help="animate the plan: .gif")
    parser.set_defaults(**vars(Options()) | {"time_limit": None})


def run(arguments: argparse.Namespace) -> int:
    if arguments.time_limit is None:
        arguments.time_limit = Options.time_limit if arguments.attempts is None else math.inf
    options = Options(**{name: getattr(arguments, name) for name in vars(Options())})
    check_files(arguments)
    with printing_warnings():
        free = load_grid(arguments.map)
    starts, goals = load_scenario(arguments.scen, free, arguments.robots)
    check_robots_fit(len(starts), free)
    with compile_notice():
        compile_kernels()
    solution = _solve_in_view(free, starts, goals, options)
    print(plan_as_json(solution, options) if arguments.json else summary(solution, options))
    write_files(arguments, free, solution, options)
    return 0 if solution.solved else 1


def _solve_in_view(free: Mask, starts: Cells, goals: Cells, options: Options) -> Solution:
    """Solve, with a progress line, until the time is up or Ctrl-C asks for the best plan so far."""
    interrupted, started = threading.Event(), time.monotonic()
    limit, state = options.timeout, "looking for a first plan"

    def note(_: float, value: int) -> None:
        nonlocal limit, state
        limit, state = options.time_limit, f"{options.objective} {value:,}; Ctrl-C keeps this plan"

    def poll() -> bool:
        seconds = time.monotonic() - started
        line.show(seconds / max(limit, 1e-9), f"{seconds:.1f} s  {state}")
        return interrupted.is_set()

    previous = signal.signal(signal.SIGINT, lambda *_: interrupted.set())
    try:
        with ProgressLine() as line:
            return solve(free, starts, goals, options, stop=poll, progress=note)
    finally:
        signal.signal(signal.SIGINT, previous)

"""mapf-auction simulate: a lifelong run in discrete steps."""

import argparse
import signal
import sys
import threading
from pathlib import Path

from mapf_auction_ros.cli.map_warnings import printing_warnings
from mapf_auction_ros.cli.output_files import check_output
from mapf_auction_ros.cli.progress import ProgressLine, compile_notice
from mapf_auction_ros.cli.simulate_report import run_as_json, summary, write_files
from mapf_auction_ros.errors import InputError
from mapf_auction_ros.maps.files.lifelong import Instance, generate_instance, load_instance
from mapf_auction_ros.maps.files.movingai import load_grid
from mapf_auction_ros.maps.generate import warehouse_grid
from mapf_auction_ros.planning.auction.auctioneers import AUCTIONEERS, DEFAULT_AUCTIONEER
from mapf_auction_ros.planning.rolling.planner import compile_rolling_kernels
from mapf_auction_ros.sim.hand_over import compile_hand_over
from mapf_auction_ros.sim.lifelong import DEFAULT_TIME_LIMIT, Run, simulate

WAREHOUSE = 25, 48  # rows and columns
CELLS_PER_ROBOT = 5
INSTANCE_HELP = (
    "a League of Robot Runners .json file, or a MovingAI .map to draw random tasks on "
    "(default: a generated warehouse)"
)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add, default = parser.add_argument, " (default: %(default)s)"
    add("instance", type=Path, nargs="?", metavar="INSTANCE", help=INSTANCE_HELP)
    add("--steps", type=int, metavar="T", default=450, help="how long to run" + default)
    add("--robots", type=int, metavar="N", help="with random tasks (default: a fifth of the cells)")
    add("--time-limit", type=float, metavar="S", help="seconds of planning a step" + default)
    add("--headings", action="store_true", help="robots drive forward only; a turn takes a step")
    add("--auctioneer", choices=AUCTIONEERS, help="who chooses first" + default)
    add("--seed", type=int, metavar="K", default=0, help="for ties and random tasks" + default)
    add("--json", action="store_true", help="print the run as JSON, in place of the summary")
    add("--picture", type=Path, metavar="FILE", help="throughput and congestion: .png, .svg, .pdf")
    add("--animation", type=Path, metavar="FILE", help="animate the last steps: .gif")
    parser.set_defaults(time_limit=DEFAULT_TIME_LIMIT, auctioneer=DEFAULT_AUCTIONEER)


def run(arguments: argparse.Namespace) -> int:
    check_output(arguments.picture, "picture")
    check_output(arguments.animation, "animation")
    with printing_warnings():
        instance = _instance(arguments.instance, arguments.robots, arguments.seed)
    with compile_notice():
        compile_rolling_kernels()
        compile_hand_over(instance.free)
    result = _simulate_in_view(instance, arguments)
    if arguments.json:
        sys.stdout.writelines(run_as_json(instance.free, result))
    else:
        print(summary(result))
    name = arguments.instance.stem if arguments.instance else "warehouse"
    write_files(instance.free, result, name, arguments.picture, arguments.animation)
    return 0


def _instance(file: Path | None, robots: int | None, seed: int) -> Instance:
    if file and file.suffix.lower() in (".yaml", ".yml", ".pgm", ".png"):
        raise InputError(
            f"{file}: this verb plays benchmark instances in steps. For a fleet on a ROS map, "
            "run `mapf-auction size MAP.yaml --site FILE`"
        )
    if file and file.suffix.lower() != ".map":
        if robots is not None:
            raise InputError(f"{file}: --robots is for random tasks; this file has its teamSize")
        return load_instance(file)
    free = load_grid(file) if file else warehouse_grid(*WAREHOUSE)
    if robots is None:
        robots = max(int(free.sum()) // CELLS_PER_ROBOT, 1)
    return generate_instance(free, robots, seed)


def _simulate_in_view(instance: Instance, arguments: argparse.Namespace) -> Run:
    """Run, with a progress line, to the last step or until Ctrl-C asks for the steps so far."""
    interrupted, steps = threading.Event(), arguments.steps

    def show(step: int, goals: int) -> None:
        line.show(step / steps, f"step {step:,}: {goals:,} goals, {goals / step:.2f} a step")

    previous = signal.signal(signal.SIGINT, lambda *_: interrupted.set())
    try:
        with ProgressLine() as line:
            settings = arguments.time_limit, arguments.seed, arguments.auctioneer
            return simulate(
                instance, steps, *settings, show, interrupted.is_set, headings=arguments.headings
            )
    finally:
        signal.signal(signal.SIGINT, previous)

"""What `plan` tells and writes: the summary, the plan file, the picture and the animation."""

import argparse
from pathlib import Path

from mapf_auction_ros.arrays import Mask
from mapf_auction_ros.cli.plan_file import plan_as_json
from mapf_auction_ros.errors import InputError
from mapf_auction_ros.planning.options import Options
from mapf_auction_ros.planning.solution import Solution

SUFFIXES = {"output": (), "picture": (".png", ".svg", ".pdf"), "animation": (".gif",)}
VERDICTS = {
    "impossible": "No solution exists",
    "out_of_time": "Out of time",
    "stuck": "No solution found",
}


def summary(solution: Solution, options: Options) -> str:
    if not solution.solved:
        return f"{VERDICTS[solution.outcome]}: {solution.reason}."
    rows = {"flowtime": f"{solution.flowtime:,}", "makespan": f"{solution.makespan:,}"}
    gap = getattr(solution, options.objective) / max(solution.lower_bound, 1) - 1
    standing = "optimal" if solution.optimal else f"+{gap:.2%}"
    rows[options.objective] += f"  (lower bound {solution.lower_bound:,}, {standing})"
    rows["first plan"] = f"{solution.first_solution_ms:,.1f} ms, by {solution.stage}"
    rows["in all"] = f"{solution.runtime_ms:,.1f} ms, with {solution.attempts:,} re-auctions"
    lines = (f"  {name:<11} {value}" for name, value in rows.items())
    return "\n".join((f"Solved for {_robots(solution)}.", *lines))


def check_files(arguments: argparse.Namespace) -> None:
    """Refuse now, and not after a long run, a file that cannot be written."""
    inputs = arguments.map.resolve(), arguments.scen.resolve()
    for name, suffixes in SUFFIXES.items():
        file: Path | None = getattr(arguments, name)
        if file is None:
            continue
        if suffixes and file.suffix.lower() not in suffixes:
            raise InputError(f"{file}: the {name}'s name must end in {' or '.join(suffixes)}")
        if file.is_dir() or not file.parent.is_dir():
            raise InputError(f"{file}: this is not a file in a folder that exists")
        if file.resolve() in inputs:
            raise InputError(f"{file}: this is one of the input files")


def write_files(
    arguments: argparse.Namespace, free: Mask, solution: Solution, options: Options
) -> None:
    try:
        if arguments.output:
            arguments.output.write_text(plan_as_json(solution, options) + "\n")
        if solution.solved and (arguments.picture or arguments.animation):
            from mapf_auction_ros.cli.drawing.grid_plot import save_animation, save_picture

            title = f"{arguments.map.stem}, {_robots(solution)}"
            if arguments.picture:
                figures = f"flowtime {solution.flowtime:,}, makespan {solution.makespan:,}"
                save_picture(free, solution.paths, arguments.picture, f"{title}: {figures}")
            if arguments.animation:
                stay = options.at_goal == "stay"
                save_animation(free, solution.paths, arguments.animation, title, stay)
    except OSError as error:
        raise InputError(f"{error.filename or 'cannot write'}: {error.strerror}") from None


def _robots(solution: Solution) -> str:
    return f"{len(solution.paths):,} robot{'s' * (len(solution.paths) != 1)}"

"""What `simulate` tells and writes."""

import json
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from mapf_auction_ros.arrays import Mask
from mapf_auction_ros.errors import InputError
from mapf_auction_ros.planning.graph import VertexPaths
from mapf_auction_ros.sim.lifelong import Run

VERSION = 1
ANIMATED_STEPS = 50  # a crowd takes a sixth of a megabyte a step


def summary(run: Run) -> str:
    times = 1000 * run.planning_times
    mean = "none reached" if run.mean_wait is None else f"mean {run.mean_wait:.1f} steps"
    return (
        f"Ran {_count(len(run.paths), 'robot')} for {_count(run.steps, 'step')}, all validated.\n"
        f"  goals reached    {run.goals_reached:,}\n"
        f"  throughput       {run.throughput:.2f} goals a step\n"
        f"  wait for a goal  {mean}, longest {run.longest_wait:,}\n"
        f"  planning a step  mean {times.mean():.1f} ms, longest {times.max():.1f}"
    )


def run_as_json(free: Mask, run: Run) -> Iterator[str]:
    """One line, in pieces: the paths of a long run would not fit in memory as lists."""
    fields: dict[str, object] = {
        "version": VERSION,
        "steps": run.steps,
        "goals_reached": run.goals_reached,
        "throughput": run.throughput,
        "mean_wait": run.mean_wait,
        "longest_wait": run.longest_wait,
        "mean_planning_ms": round(1000 * run.planning_times.mean(), 3),
        "longest_planning_ms": round(1000 * run.planning_times.max(), 3),
    }
    if run.headings is not None:
        fields["actions"] = [run.actions(robot) for robot in range(len(run.paths))]
    yield json.dumps(fields, separators=(",", ":")).removesuffix("}") + ',"paths":['
    for robot, path in enumerate(run.paths):
        yield "," * (robot > 0) + json.dumps(_cells(free, path).tolist(), separators=(",", ":"))
    yield "]}\n"


def write_files(
    free: Mask, run: Run, name: str, picture: Path | None, animation: Path | None
) -> None:
    title = f"{name}, {_count(len(run.paths), 'robot')}"
    try:
        if picture:
            from mapf_auction_ros.cli.drawing.simulate_plot import save_run_picture

            save_run_picture(free, run, picture, title)
        if animation:
            _animate(free, run, animation, title)
    except OSError as error:
        raise InputError(f"{error.filename or 'cannot write'}: {error.strerror}") from None


def _animate(free: Mask, run: Run, file: Path, title: str) -> None:
    from mapf_auction_ros.cli.drawing.grid_plot import Errands, save_animation

    steps = np.arange(max(run.steps - ANIMATED_STEPS, 0), run.steps + 1)
    reached = run.arrivals.sum(axis=0).cumsum()
    tallies = [f"step {step:,}    goals {reached[step]:,}" for step in steps]
    errands = Errands(_cells(free, run.goals[:, steps]), tallies)
    save_animation(free, list(_cells(free, run.paths[:, steps])), file, title, errands=errands)


def _cells(free: Mask, vertices: VertexPaths) -> NDArray[np.int32]:
    return np.stack(np.divmod(vertices, free.shape[1])[::-1], axis=-1)


def _count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'s' * (number != 1)}"

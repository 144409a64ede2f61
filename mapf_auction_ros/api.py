"""The solver for Python programs, with no ROS: an array, starts and goals in, a plan out.

Cells are (x, y), as in MovingAI files, and index the array as `free[y, x]`.
"""

import dataclasses
import time
from collections.abc import Callable, Sequence
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from mapf_auction_ros.arrays import Flags, Indices, Mask
from mapf_auction_ros.cli.output_files import check_output
from mapf_auction_ros.errors import InputError
from mapf_auction_ros.maps.coarse import CoarseMap
from mapf_auction_ros.maps.files.map_server import load_map
from mapf_auction_ros.maps.grid import Cells, check_size
from mapf_auction_ros.planning.graph import Graph
from mapf_auction_ros.planning.options import Options
from mapf_auction_ros.planning.size_limit import check_robots_fit
from mapf_auction_ros.planning.solution import Solution
from mapf_auction_ros.planning.solver import solve_graph
from mapf_auction_ros.planning.validator import find_fault
from mapf_auction_ros.planning.warmup import compile_kernels


def solve(
    free: ArrayLike,
    starts: ArrayLike,
    goals: ArrayLike,
    options: Options | None = None,
    *,
    stop: Callable[[], bool] | None = None,
    progress: Callable[[float, int], None] | None = None,
) -> Solution:
    """Plan a collision-free path for each robot, as an array with a row of (x, y) per step.

    Once `stop()` is true, the best plan so far is returned. While the plan improves, `progress` is
    told the seconds elapsed and the objective's value. Raises InputError for input that makes no
    sense; an instance that cannot be solved gives a Solution that says why.
    """
    grid = _checked_grid(free)
    start_vertices, goal_vertices = _checked_tasks(grid, starts, goals)
    check_robots_fit(len(start_vertices), grid)
    compile_kernels()  # only the first call does anything, and it is not on the clock
    started = time.perf_counter()
    solution = solve_graph(
        Graph(grid),
        start_vertices,
        goal_vertices,
        options or Options(),
        stop=stop,
        progress=progress,
        started=started,
    )
    if not solution.paths:
        return solution
    rows, columns = np.divmod(np.concatenate(solution.paths), grid.shape[1])
    ends = np.cumsum([len(path) for path in solution.paths]).tolist()
    cells = np.column_stack((columns, rows))
    return dataclasses.replace(solution, paths=[cells[a:b] for a, b in zip([0, *ends], ends)])


def validate(
    free: ArrayLike,
    starts: ArrayLike,
    goals: ArrayLike,
    paths: Sequence[ArrayLike],
    options: Options | None = None,
) -> str | None:
    """The first fault of a plan, in words, or None. `options` gives `at_goal` and `rotations`."""
    grid, options = _checked_grid(free), options or Options()
    start_vertices, goal_vertices = _checked_tasks(grid, starts, goals)
    vertex_paths = []
    for robot, path in enumerate(paths):
        cells = _checked_cells(path, f"the path of robot {robot}")
        for step in np.flatnonzero(_off_the_map(grid, cells)):
            return f"robot {robot} is off the map at step {step}"
        vertex_paths.append(_vertices(grid, cells))
    stay, rotations = options.at_goal == "stay", options.rotations
    return find_fault(
        Graph(grid), start_vertices, goal_vertices, vertex_paths, stay=stay, rotations=rotations
    )


def load_ros_map(path: str | Path, cell: float) -> CoarseMap:
    """A map_server file, in cells that are at least `cell` metres wide."""
    return CoarseMap(load_map(Path(path)), cell)


def draw_plan(free: ArrayLike, paths: Sequence[ArrayLike], file: str | Path) -> None:
    """As a .png, .svg or .pdf, or in motion as a .gif."""
    from mapf_auction_ros.cli.drawing.grid_plot import save_animation, save_picture

    grid, is_moving = _checked_grid(free), Path(file).suffix.lower() == ".gif"
    check_output(Path(file), "animation" if is_moving else "picture")
    cells = [_checked_cells(path, f"the path of robot {robot}") for robot, path in enumerate(paths)]
    if not cells or not all(map(len, cells)):
        raise InputError("there are no paths to draw")
    (save_animation if is_moving else save_picture)(grid, cells, Path(file), f"{len(cells)} robots")


def _checked_grid(free: ArrayLike) -> Mask:
    try:
        grid = np.asarray(free)
    except ValueError:
        raise InputError("the rows of free differ in length") from None
    # Numbers are refused, because 1 means free to some people and occupied to others.
    if grid.ndim != 2 or grid.dtype != bool:
        raise InputError(
            f"free must be a 2-D array of booleans (such as occupancy == 0), not {grid.ndim}-D "
            f"{grid.dtype}"
        )
    check_size(grid.shape[1], grid.shape[0])
    return grid


def _checked_tasks(grid: Mask, starts: ArrayLike, goals: ArrayLike) -> tuple[Indices, Indices]:
    ends = {"start": _checked_cells(starts, "starts"), "goal": _checked_cells(goals, "goals")}
    if len(ends["start"]) != len(ends["goal"]):
        raise InputError(f"there are {len(ends['start'])} starts but {len(ends['goal'])} goals")
    for name, cells in ends.items():
        for robot in np.flatnonzero(_off_the_map(grid, cells)):
            (x, y), (height, width) = cells[robot], grid.shape
            raise InputError(
                f"the {name} of robot {robot}, ({x}, {y}), is off the {width} x {height} map"
            )
    return _vertices(grid, ends["start"]), _vertices(grid, ends["goal"])


def _checked_cells(values: ArrayLike, name: str) -> Cells:
    refusal = InputError(f"{name} must be a list of (x, y) in whole numbers")
    try:
        cells = np.asarray(values)
    except ValueError:
        raise refusal from None
    if cells.size and (cells.shape[1:] != (2,) or cells.dtype.kind not in "iu"):
        raise refusal
    return cells.astype(np.int64).reshape(-1, 2)


def _off_the_map(grid: Mask, cells: Cells) -> Flags:
    return np.logical_or(*((cells < 0) | (cells >= grid.shape[::-1])).T)


def _vertices(grid: Mask, cells: Cells) -> Indices:
    return cells[:, 1] * grid.shape[1] + cells[:, 0]

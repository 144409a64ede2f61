"""Lifelong instances: read in the League of Robot Runners 2023 format, or generated."""

import os
import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mapf_auction_ros.arrays import Mask
from mapf_auction_ros.errors import InputError, quoted
from mapf_auction_ros.maps.files.movingai import load_grid
from mapf_auction_ros.maps.files.text import numbered_lines, read_json, read_text
from mapf_auction_ros.planning.graph import Graph, Vertices

TASKS_PER_ROBOT = 200  # in a generated instance, after which they repeat

_COUNT = re.compile(r"\+?[0-9]{1,12}")
# The competition's later files say so, in a `version` field and in a first line of comment.
_LATER_YEAR = re.compile(r"(?<![0-9])20(2[4-9]|[3-9][0-9])(?![0-9])")
_LATER_COMMENT = re.compile(rf"#\s*version for LoRR\s*{_LATER_YEAR.pattern}", re.IGNORECASE)
_ERRANDS = re.compile(r"[0-9]+(\s*,\s*[0-9]+)+,?")
_LATER_FORMAT = (
    "this is the League of Robot Runners format of 2024 or later, in which the planner assigns "
    "tasks of several errands; only that of 2023 is supported"
)


@dataclass(frozen=True)
class Instance:
    """Locations are `row * width + column`. Tasks are dealt round robin, and then again."""

    free: Mask
    starts: Vertices
    tasks: Vertices

    def goals(self, finished: NDArray[np.int64]) -> Vertices:
        """Each robot's goal, given how many it has reached."""
        robots = len(self.starts)
        return self.tasks[(finished * robots + np.arange(robots)) % len(self.tasks)]


def load_instance(path: str | os.PathLike[str]) -> Instance:
    fields = _read_fields(path)
    map_file, agent_file, task_file = (
        _named_file(path, fields, key) for key in ("mapFile", "agentFile", "taskFile")
    )
    robots = fields.get("teamSize")
    if isinstance(robots, bool) or not _COUNT.fullmatch(str(robots).removesuffix(".0")):
        raise InputError(f"{path}: teamSize must be a whole number, not {quoted(robots)}")
    robots = int(float(str(robots)))
    strategy = fields.get("taskAssignmentStrategy", "roundrobin")
    if str(strategy).lower() != "roundrobin":
        raise InputError(
            f"{path}: taskAssignmentStrategy is {quoted(strategy)}; only 'roundrobin' is supported"
        )
    free = load_grid(map_file)
    starts, start_lines = _read_locations(agent_file, free)
    if not 1 <= robots <= len(starts):
        raise InputError(
            f"{path}: teamSize is {robots}, but must be from 1 to the {len(starts)} robots "
            f"of {agent_file}"
        )
    taken: dict[int, int] = {}
    for start, line in zip(starts[:robots].tolist(), start_lines):
        if taken.setdefault(start, line) != line:
            raise InputError(
                f"{agent_file}, line {line}: the start {start} is also that of line {taken[start]}"
            )
    tasks, task_lines = _read_locations(task_file, free)
    instance = Instance(free, starts[:robots], tasks)
    _check_reachable(instance, task_file, task_lines)
    return instance


def generate_instance(free: Mask, robots: int, seed: int) -> Instance:
    """Starts and tasks drawn evenly from the largest connected part of a grid."""
    component = Graph(free).component
    largest = np.bincount(component[component >= 0], minlength=1).argmax()
    cells = np.flatnonzero(component == largest).astype(np.int32)
    if not 1 <= robots < len(cells):
        raise InputError(
            f"there must be at least 1 robot, and fewer than the {len(cells)} connected free "
            f"cells, not {robots}"
        )
    rng = np.random.default_rng(seed % 2**64)
    starts = rng.choice(cells, robots, replace=False)
    return Instance(free, starts, rng.choice(cells, robots * TASKS_PER_ROBOT))


def _read_fields(path: str | os.PathLike[str]) -> dict[str, Any]:
    fields = read_json(path)
    if not isinstance(fields, dict):
        raise InputError(f"{path}: an instance is a JSON object")
    if _LATER_YEAR.search(str(fields.get("version", ""))):
        raise InputError(f"{path}: version is {quoted(fields['version'])}: {_LATER_FORMAT}")
    for key in "mapFile", "agentFile", "taskFile", "teamSize":
        if key not in fields:
            raise InputError(f"{path}: {key} is missing")
    return fields


def _named_file(path: str | os.PathLike[str], fields: dict[str, Any], key: str) -> Path:
    name = fields[key]
    if not isinstance(name, str) or not name.strip() or not name.isprintable():
        raise InputError(f"{path}: {key} must name a file, not {quoted(name)}")
    return Path(path).parent / name.replace("\\", "/")


def _read_locations(path: Path, free: Mask) -> tuple[Vertices, list[int]]:
    """A count, then that many free cells, one a line. Also returns the line of each."""
    lines = numbered_lines(read_text(path))
    if lines and _LATER_COMMENT.match(lines[0][1]):
        raise InputError(f"{path}, line {lines[0][0]}: {_LATER_FORMAT}")
    lines = [line for line in lines if not line[1].startswith("#")]
    if len(lines) < 2:
        raise InputError(f"{path}: a count and at least one location are needed")
    for number, line in lines:
        if not _COUNT.fullmatch(line):
            hint = f"; if it lists errands, {_LATER_FORMAT}" if _ERRANDS.fullmatch(line) else ""
            raise InputError(
                f"{path}, line {number}: {quoted(line)} is not a whole number from 0{hint}"
            )
    count, *locations = (int(line) for _, line in lines)
    header, *numbers = (number for number, _ in lines)
    if count != len(locations):
        raise InputError(
            f"{path}, line {header}: the count is {count}, but {len(locations)} locations follow"
        )
    for number, location in zip(numbers, locations):
        if location >= free.size or not free.flat[location]:
            fault = "off the map" if location >= free.size else "a blocked cell"
            raise InputError(f"{path}, line {number}: location {location} is {fault}")
    return np.array(locations, np.int32), numbers


def _check_reachable(instance: Instance, path: Path, lines: list[int]) -> None:
    # Over all rounds of the deal, robot k gets the tasks that equal k modulo this.
    period = int(np.gcd(len(instance.starts), len(instance.tasks)))
    component = Graph(instance.free).component
    for robot, start in enumerate(instance.starts.tolist()):
        own = instance.tasks[robot % period :: period]
        if (cut_off := component[own] != component[start]).any():
            task = robot % period + period * int(cut_off.argmax())
            raise InputError(
                f"{path}, line {lines[task]}: robot {robot} has no way to location "
                f"{instance.tasks[task]}"
            )

"""The JSON that `plan` writes and `validate` reads."""

import json
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from mapf_auction_ros.errors import InputError
from mapf_auction_ros.maps.files.json_fields import without_repeats
from mapf_auction_ros.maps.files.text import quoted, read_text
from mapf_auction_ros.maps.grid import Cells
from mapf_auction_ros.planning.solver import Options, Solution

VERSION = 1


@dataclass(frozen=True)
class SavedPlan:
    paths: list[Cells]
    rules: Options  # at_goal and rotations
    claims: dict[str, int]  # the flowtime and makespan that the file states


def plan_as_json(solution: Solution, options: Options) -> str:
    solved, first = solution.solved, solution.first_solution_ms
    plan = {
        "version": VERSION,
        "solved": solved,
        "outcome": solution.outcome,
        "objective": options.objective,
        "at_goal": options.at_goal,
        "rotations": options.rotations,
        "flowtime": solution.flowtime if solved else None,
        "makespan": solution.makespan if solved else None,
        "lower_bound": solution.lower_bound,
        "optimal": solution.optimal,
        "stage": solution.stage or None,
        "first_solution_ms": None if first is None else round(first, 3),
        "runtime_ms": round(solution.runtime_ms, 3),
        **({} if solved else {"reason": solution.reason, "robot": solution.robot}),
        "paths": [path.tolist() for path in solution.paths],
    }
    return json.dumps(plan, separators=(",", ":"))


def load_plan(file: Path) -> SavedPlan:
    text = read_text(file)
    try:
        return _parse(json.loads(text, object_pairs_hook=without_repeats))
    except json.JSONDecodeError as error:
        place = f"line {error.lineno}, column {error.colno}"
        raise InputError(f"{file}, {place}: this is not JSON ({error.msg})") from None
    except (ValueError, RecursionError) as error:  # InputError is a ValueError
        raise InputError(f"{file}: {error}") from None


def _parse(plan: Any) -> SavedPlan:
    if not isinstance(plan, dict) or not isinstance(plan.get("paths"), list):
        raise InputError('a plan is a JSON object with a list of "paths"')
    if plan.get("version", VERSION) != VERSION:
        raise InputError(f'"version" must be the number {VERSION}, not {quoted(plan["version"])}')
    for key in "solved", "rotations":
        if not isinstance(plan.get(key, True), bool):
            raise InputError(f'"{key}" must be true or false, not {quoted(plan[key])}')
    claims = {key: plan[key] for key in ("flowtime", "makespan") if plan.get(key) is not None}
    for key, value in claims.items():
        if not _is_whole(value):
            raise InputError(f'"{key}" must be a whole number, not {quoted(value)}')
    rules = Options(at_goal=plan.get("at_goal", "stay"), rotations=plan.get("rotations", True))
    paths = [_parse_path(robot, path) for robot, path in enumerate(plan["paths"])]
    return SavedPlan(paths if plan.get("solved", True) else [], rules, claims)


def _parse_path(robot: int, path: Any) -> Cells:
    if not isinstance(path, list) or not path:
        raise InputError(f"paths[{robot}] must be a list of one or more [x, y]")
    for step, cell in enumerate(path):
        if not (isinstance(cell, list) and len(cell) == 2 and all(map(_is_whole, cell))):
            raise InputError(f"paths[{robot}][{step}] is {quoted(cell)}, not two whole numbers")
    return np.array(path, np.int64)


def _is_whole(value: Any) -> bool:
    return type(value) in (int, float) and abs(value) < 2**53 and value == int(value)

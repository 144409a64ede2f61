"""The JSON that `plan` writes and `validate` reads."""

import json
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from mapf_auction_ros.errors import InputError
from mapf_auction_ros.maps.files.text import read_json
from mapf_auction_ros.maps.grid import Cells
from mapf_auction_ros.planning.options import Options
from mapf_auction_ros.planning.solution import Solution
from mapf_auction_ros.schema import FLAG, TEXT, checker, listed, or_null, record, whole

VERSION = 1
_WHOLE = whole(-(10**15), 10**15)
_OPTIONAL = {"version": {"enum": [VERSION]}, "solved": FLAG, "rotations": FLAG, "at_goal": TEXT}
_OPTIONAL |= {"flowtime": or_null(_WHOLE), "makespan": or_null(_WHOLE)}
_PATHS = listed(listed(listed(_WHOLE, 2, 2), 1))
_check = checker(record(_OPTIONAL | {"paths": _PATHS}, _OPTIONAL), "a plan")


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
    plan = read_json(file)
    try:
        _check(plan)
        rules = Options(at_goal=plan.get("at_goal", "stay"), rotations=plan.get("rotations", True))
    except InputError as error:
        raise InputError(f"{file}: {error}") from None
    claims = {key: plan[key] for key in ("flowtime", "makespan") if plan.get(key) is not None}
    paths = [np.array(path, np.int64) for path in plan["paths"]]
    return SavedPlan(paths if plan.get("solved", True) else [], rules, claims)

"""The `wall_margin` for Nav2 robots. This runs in `ros2 launch`'s Python, which may lack Numba."""

import math
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import yaml

WALL_MARGIN = 0.1  # metres: two cells of Nav2's usual local costmap
DEFAULT_RADIUS = 0.22


def room_for_nav2(params_file: str) -> dict[str, float]:
    """For the planner and the adapter alike: the file's own value, or else what Nav2 needs."""
    try:
        given = dict(_planner_values(yaml.safe_load(Path(params_file).read_bytes()), ""))
        if "wall_margin" in given:
            return {"wall_margin": _metres(given["wall_margin"])}
        pitch = _metres(given.get("lattice_pitch", 0.0))
        own = [v for name, v in given.items() if re.fullmatch(r"robot\..+\.radius", name)]
        radius = max(map(_metres, [given.get("robot_radius", DEFAULT_RADIUS), *own]))
    except (OSError, ValueError, TypeError, OverflowError, RecursionError, yaml.YAMLError):
        return {}  # the nodes will say what is wrong with the file
    # The lanes of a fixed grid must still be a diameter and two margins apart.
    spare = max(pitch / 2 - radius - 1e-6, 0.0) if pitch else math.inf
    return {"wall_margin": min(WALL_MARGIN, spare)}


def _metres(value: Any) -> float:
    if isinstance(value, bool) or not math.isfinite(float(value)):
        raise ValueError(value)
    return float(value)


def _planner_values(tree: Any, node: str) -> Iterator[tuple[str, Any]]:
    for key, branch in tree.items() if isinstance(tree, dict) else ():
        if key != "ros__parameters":
            yield from _planner_values(branch, str(key).rpartition("/")[2])
        elif node in ("planner", "*", "**") and isinstance(branch, dict):
            yield from _dotted(branch)


def _dotted(tree: dict[Any, Any]) -> Iterator[tuple[str, Any]]:
    for key, branch in tree.items():
        if isinstance(branch, dict):
            yield from ((f"{key}.{name}", value) for name, value in _dotted(branch))
        else:
            yield str(key), branch

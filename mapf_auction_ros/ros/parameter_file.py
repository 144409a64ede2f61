"""Read a ROS 2 parameter file, for what must be known before a node starts or beyond rclpy."""

import re
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import yaml


def sections_of(file: str) -> list[tuple[str, dict[str, Any]]]:
    """The last part of each section's node name, and its values, as text, by dotted name.

    There are none in a file that cannot be read: rcl says what is wrong with that.
    """
    try:
        return list(_sections_in(yaml.load(Path(file).read_bytes(), yaml.BaseLoader), ""))
    except (OSError, yaml.YAMLError, RecursionError):
        return []


def planner_values(file: str) -> dict[str, Any]:
    own = (values for node, values in sections_of(file) if node in ("planner", "*", "**"))
    return {name: value for values in own for name, value in values.items()}


def own_radii(values: Mapping[str, Any]) -> dict[str, Any]:
    """By robot."""
    found = (re.fullmatch(r"robot\.(.+)\.radius", name) for name in values)
    return {one[1]: values[one[0]] for one in found if one}


def _sections_in(tree: Any, target: str) -> Iterator[tuple[str, dict[str, Any]]]:
    for key, branch in tree.items() if isinstance(tree, dict) else ():
        if key == "ros__parameters":
            yield target, dict(_dotted(branch))
        else:
            yield from _sections_in(branch, key.rpartition("/")[2])


def _dotted(tree: Any) -> Iterator[tuple[str, Any]]:
    for key, branch in tree.items() if isinstance(tree, dict) else ():
        if isinstance(branch, dict):
            yield from ((f"{key}.{name}", value) for name, value in _dotted(branch))
        else:
            yield key, branch

"""Read ROS 2 parameter files, for what must be known before a node starts or beyond rclpy."""

import re
from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise
from pathlib import Path
from typing import Any, NamedTuple

import yaml

from mapf_auction_ros.errors import InputError
from mapf_auction_ros.maps.files.text import read_text
from mapf_auction_ros.maps.files.yaml_nodes import compose_strictly


class Entry(NamedTuple):
    """One value, as a file gives it."""

    file: str
    line: int
    section: str  # as written, such as /**/planner
    name: str
    value: Any

    @property
    def node(self) -> str:
        """The last part of the section's name, which may be a wildcard."""
        return self.section.rpartition("/")[2]

    @property
    def place(self) -> str:
        return f"{self.file}, line {self.line}"

    def reaches(self, full_name: str) -> bool:
        """Whether ROS 2 gives it to the node of this name."""
        wildcards = {"**": r"(/\w+)*", "*": r"/\w+"}
        parts = (
            wildcards.get(part, "/" + re.escape(part)) for part in self.section.split("/") if part
        )
        return bool(re.fullmatch("".join(parts), full_name))


def read_entries(file: str) -> list[Entry]:
    """Raises InputError."""
    try:
        return list(_entries_in(compose_strictly(read_text(file), Path(file)), file, ""))
    except InputError:
        raise
    except (ValueError, RecursionError) as error:
        raise InputError(f"{file}: this is not a parameter file: {error}") from None


def entries_of(file: str) -> list[Entry]:
    """There are none in a file that cannot be read: rcl says what is wrong with that."""
    try:
        return read_entries(file)
    except InputError:
        return []


def entries_given(argv: Sequence[str]) -> list[Entry]:
    """rclpy merges the sections that reach a node, and does not say which value came from which."""
    files = (file for flag, file in pairwise(argv) if flag == "--params-file")
    # A pipe has been read already.
    return [entry for file in files if Path(file).is_file() for entry in entries_of(file)]


def planner_values(entries: Sequence[Entry]) -> dict[str, Any]:
    return {e.name: e.value for e in entries if e.node in ("planner", "*", "**")}


def own_radii(values: Mapping[str, Any]) -> dict[str, Any]:
    """By robot."""
    found = (re.fullmatch(r"robot\.(.+)\.radius", name) for name in values)
    return {one[1]: values[one[0]] for one in found if one}


def _entries_in(tree: yaml.Node | None, file: str, section: str) -> Iterator[Entry]:
    for key, branch in tree.value if isinstance(tree, yaml.MappingNode) else ():
        if key.value == "ros__parameters":
            for name, leaf in _dotted(branch):
                yield Entry(file, leaf.start_mark.line + 1, section, name, _value_of(leaf))
        else:
            yield from _entries_in(
                branch, file, f"{section}/{key.value}" if section else str(key.value)
            )


def _dotted(tree: yaml.Node) -> Iterator[tuple[str, yaml.Node]]:
    for key, branch in tree.value if isinstance(tree, yaml.MappingNode) else ():
        if isinstance(branch, yaml.MappingNode):
            yield from ((f"{key.value}.{name}", leaf) for name, leaf in _dotted(branch))
        else:
            yield str(key.value), branch


def _value_of(leaf: yaml.Node) -> Any:
    """ROS 2 knows no dates and no null, and takes 1e-3 for a number."""
    if isinstance(leaf, yaml.SequenceNode):
        return [_value_of(item) for item in leaf.value]
    if leaf.tag.endswith((":bool", ":int", ":float")):
        return yaml.SafeLoader("").construct_object(leaf)
    is_plain = isinstance(leaf, yaml.ScalarNode) and not leaf.style
    return (
        float(leaf.value)
        if is_plain and re.fullmatch(r"[-+]?\d+\.?\d*[eE][-+]?\d+", leaf.value)
        else leaf.value
    )

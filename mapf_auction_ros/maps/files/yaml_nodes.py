"""YAML as nodes, which know their line and keep `5e-2` and `007` as written."""

import math
import re
from pathlib import Path

import yaml

from mapf_auction_ros.errors import InputError, quoted

_NUMBER = re.compile(r"[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?")


class _Loader(yaml.composer.Composer, yaml.CSafeLoader):
    """libyaml takes tabs between words, as Nav2 does. Its composer would crash on deep nesting."""

    def __init__(self, text: str) -> None:
        yaml.CSafeLoader.__init__(self, text)
        yaml.composer.Composer.__init__(self)


def compose(text: str, path: Path) -> yaml.Node | None:
    """None for a file with nothing in it."""
    # YAML forbids both, but released site files may have pasted spaces, or tabs throughout.
    text = text.replace("\N{NO-BREAK SPACE}", " ")
    if not re.search(r"(?m)^ +[^\s#]", text):
        text = text.expandtabs()
    return compose_strictly(text, path)


def compose_strictly(text: str, path: Path) -> yaml.Node | None:
    """As ROS 2 reads a parameter file."""
    try:
        return yaml.compose(text, _Loader)  # type: ignore[no-any-return]
    except yaml.MarkedYAMLError as error:
        raise InputError(f"{path}, {_describe(error, text.splitlines())}") from None
    except (yaml.YAMLError, RecursionError) as error:
        raise InputError(f"{path}: this is not valid YAML: {str(error).splitlines()[0]}") from None


def _describe(error: yaml.MarkedYAMLError, lines: list[str]) -> str:
    """A bracket that is left open is noticed only on a later line."""
    assert error.problem_mark
    row = min(error.problem_mark.line, len(lines) - 1)
    if lines[row].lstrip(" ").startswith("\t"):
        return f"line {row + 1}: this is not valid YAML: it is indented with a tab; use spaces"
    for number, line in enumerate(lines[: row + 1], 1):
        if "\N{NO-BREAK SPACE}" in line.partition("#")[0]:
            return f"line {number}: this is not valid YAML: it has a no-break space"
    if error.context_mark and "block" not in str(error.context):
        row = min(error.context_mark.line, row)
    return (
        f"line {row + 1}: this is not valid YAML: {error.problem} in {quoted(lines[row].strip())}"
    )


def number_in(text: str) -> float:
    """Raises InputError with the cause alone."""
    if not _NUMBER.fullmatch(text) or not math.isfinite(float(text)):
        hint = "; write it with a decimal point" if "," in text else ""
        raise InputError(f"{quoted(text)} is not a finite number{hint}")
    return float(text)

"""YAML as nodes, which know their line and keep `5e-2` and `007` as written."""

import math
import re
from pathlib import Path

import yaml

from mapf_auction_ros.errors import InputError
from mapf_auction_ros.maps.files.text import quoted

_NUMBER = re.compile(r"[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?")


def compose(text: str, path: Path) -> yaml.Node | None:
    """None for a file with nothing in it."""
    try:
        # PyYAML refuses tabs that Nav2 accepts.
        return yaml.compose(text.replace("\t", " "), yaml.SafeLoader)  # type: ignore[no-any-return]
    except yaml.MarkedYAMLError as error:
        mark = error.context_mark or error.problem_mark
        place = f"{path}, line {mark.line + 1}" if mark else path
        tab = re.search(r"^ *\t", text, re.MULTILINE)
        line = tab and text.count("\n", 0, tab.start()) + 1
        hint = f"; line {line} is indented with a tab, which counts as one space" if tab else ""
        raise InputError(f"{place}: this is not valid YAML: {error.problem}{hint}") from None
    except (yaml.YAMLError, RecursionError) as error:
        raise InputError(f"{path}: this is not valid YAML: {str(error).splitlines()[0]}") from None


def number_in(text: str) -> float:
    """Raises InputError with the cause alone."""
    if not _NUMBER.fullmatch(text) or not math.isfinite(float(text)):
        hint = "; write it with a decimal point" if "," in text else ""
        raise InputError(f"{quoted(text)} is not a finite number{hint}")
    return float(text)

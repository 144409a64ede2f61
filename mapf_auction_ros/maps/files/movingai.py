"""The .map and .scen files of the MovingAI benchmark."""

import os
import re
import warnings

import numpy as np

from mapf_auction_ros.arrays import Mask
from mapf_auction_ros.errors import InputError, MapWarning, quoted
from mapf_auction_ros.maps.files.text import numbered_lines, read_text
from mapf_auction_ros.maps.grid import Cells, check_size

FREE_SYMBOLS = ".GSE"  # S and E mark the stations of lifelong instances
BLOCKED_SYMBOLS = "@OTW"

_WHOLE_NUMBER = re.compile(r"[+-]?[0-9]{1,12}")
_STRANGE_SYMBOL = re.compile(f"[^{FREE_SYMBOLS}{BLOCKED_SYMBOLS}]")


def load_grid(path: str | os.PathLike[str]) -> Mask:
    """Which cells are free, indexed [y, x]. Of several maps in one file, the first counts."""
    lines = numbered_lines(read_text(path))
    width, height, rows = _split_header(path, lines)
    if len(rows) > height and rows[height][1].lower().split()[0] in ("type", "height", "width"):
        message = f"{path}, line {rows[height][0]}: a second map begins here, and is ignored"
        warnings.warn(message, MapWarning, stacklevel=2)
        rows = rows[:height]
    for number, row in rows:
        if strange := _STRANGE_SYMBOL.search(row):
            raise InputError(
                f"{path}, line {number}, column {strange.start() + 1}: {strange[0]!r} is neither "
                f"free ({FREE_SYMBOLS}) nor blocked ({BLOCKED_SYMBOLS})"
            )
        if len(row) != width:
            raise InputError(f"{path}, line {number}: {len(row)} cells, but the width is {width}")
    if len(rows) != height:
        raise InputError(
            f"{path}, line {lines[-1][0]}: the map has {len(rows)} rows, but the height is {height}"
        )
    is_free = np.isin(np.arange(128), list(FREE_SYMBOLS.encode()))
    free = np.empty((height, width), bool)
    for y, (_, row) in enumerate(rows):  # the whole map at once would take ten times its size
        free[y] = is_free[np.frombuffer(row.encode(), np.uint8)]
    return free


def load_scenario(
    path: str | os.PathLike[str], free: Mask, robots: int | None = None
) -> tuple[Cells, Cells]:
    """The starts and goals of the first `robots` lines, or of all, checked against the map."""
    lines = [line for line in numbered_lines(read_text(path)) if not line[1].startswith("#")]
    if lines and lines[0][1].lower().startswith("version"):
        number, header = lines.pop(0)
        if header.split()[1:] not in (["1"], ["1.0"]):
            raise InputError(f"{path}, line {number}: {quoted(header)} is not 'version 1'")
    if not lines:
        raise InputError(f"{path}: the scenario lists no robots")
    if robots is not None and robots < 1:
        raise InputError(f"at least one robot is needed, not {robots}")
    starts: dict[tuple[int, int], int] = {}
    goals = []
    for number, line in lines[:robots]:
        try:
            start, goal = _parse_task(line, free)
            if start in starts:
                raise InputError(f"the start {start} is also that of line {starts[start]}")
        except InputError as error:
            raise InputError(f"{path}, line {number}: {error}") from None
        starts[start] = number
        goals.append(goal)
    if robots is not None and robots > len(lines):
        raise InputError(f"{path}: {robots} robots were asked for, but it lists {len(lines)}")
    return np.array(list(starts), np.int64), np.array(goals, np.int64)


def _split_header(
    path: str | os.PathLike[str], lines: list[tuple[int, str]]
) -> tuple[int, int, list[tuple[int, str]]]:
    size: dict[str, int] = {}
    for index, (number, line) in enumerate(lines):
        key, *values = line.lower().split()
        place = f"{path}, line {number}"
        if key == "map" and not values:
            if len(size) < 2:
                raise InputError(f"{place}: 'height' and 'width' must come before 'map'")
            try:
                check_size(size["width"], size["height"])
            except InputError as error:
                raise InputError(f"{place}: {error}") from None
            return size["width"], size["height"], lines[index + 1 :]
        if key in ("height", "width"):
            if len(values) != 1 or not _WHOLE_NUMBER.fullmatch(values[0]):
                raise InputError(f"{place}: {quoted(line)} should give one whole number")
            if size.setdefault(key, int(values[0])) != int(values[0]):
                raise InputError(f"{place}: a second, different {key}")
        elif key != "type" and not key.startswith("#"):
            raise InputError(
                f"{place}: {quoted(line)} is not part of a MovingAI map's header "
                "(type, height, width, map)"
            )
    raise InputError(f"{path}: " + ("the line 'map' is missing" if lines else "the file is empty"))


def _parse_task(line: str, free: Mask) -> tuple[tuple[int, int], tuple[int, int]]:
    # Counted from the right, because the map's name may hold spaces.
    fields = line.split()
    if len(fields) < 9:
        raise InputError(
            f"{len(fields)} fields, not 9 (bucket, map, width, height, start x, start y, goal x, "
            "goal y, distance)"
        )
    numbers = [field.strip('"') for field in fields[-7:-1]]
    for field in numbers:
        if not _WHOLE_NUMBER.fullmatch(field):
            raise InputError(f"{quoted(field)} is not a whole number")
    width, height, start_x, start_y, goal_x, goal_y = map(int, numbers)
    if (height, width) != free.shape:
        raise InputError(
            f"this is for a {width} x {height} map, but the map is "
            f"{free.shape[1]} x {free.shape[0]}"
        )
    for name, x, y in ("start", start_x, start_y), ("goal", goal_x, goal_y):
        if not (0 <= x < width and 0 <= y < height):
            raise InputError(f"the {name} ({x}, {y}) is off the map")
        if not free[y, x]:
            raise InputError(f"the {name} ({x}, {y}) is a blocked cell")
    return (start_x, start_y), (goal_x, goal_y)

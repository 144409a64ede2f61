"""Jobs from a CSV file as a spreadsheet saves it. docs/sizing.md gives the format."""

import csv
import io
import re
from collections.abc import Iterator
from datetime import datetime
from pathlib import Path
from typing import Any, NamedTuple

from mapf_auction_ros.commands.catalogue import DoJob
from mapf_auction_ros.commands.stop_text import stop_values
from mapf_auction_ros.errors import InputError, quoted
from mapf_auction_ros.fleet.model.jobs import JobRequest
from mapf_auction_ros.maps.files.text import read_text
from mapf_auction_ros.maps.site.site import Site

MOST_JOBS, MOST_CHARACTERS, LONGEST_PREAMBLE = 100_000, 20_000_000, 20  # the last in rows
_COLUMNS = {
    "dwell": r"(.* )?dwell.*",
    "stop": r"from|via|to|stop ?\d*",
    "at": r"at( \(.*\))?",
    "priority": "priority",
    "abilities": "abilities",
}


class Demand(NamedTuple):
    job: JobRequest
    at: float | None = None  # seconds after the first; None if jobs are always waiting


class JobFile(NamedTuple):
    demands: list[Demand]
    ignored: list[str]  # columns


def load_jobs(path: Path, site: Site) -> JobFile:
    """Raises InputError with the file, the line and the cause."""
    if len(text := read_text(path)) > MOST_CHARACTERS:
        raise InputError(f"{path}: a file of jobs has at most {MOST_CHARACTERS:,} characters")
    demands, line = list[Demand](), 0
    try:
        header, rows = _table(text)
        kinds = list(map(_kind_of, header))
        for line, row in rows:  # noqa: B007 (it is for the message)
            if len(demands) == MOST_JOBS:
                raise InputError(f"there are over {MOST_JOBS:,} jobs, which is the limit")
            if any(row[len(header) :]):
                raise InputError("it has more cells than the header: put quotes round a comma")
            if row != header:
                demands.append(_demand(list(zip(kinds, row)), site))
                if (demands[-1].at is None) != (demands[0].at is None):
                    raise InputError("either all jobs have a time under 'at', or none has")
    except (InputError, csv.Error) as error:
        raise InputError(f"{path}{f', line {line}' if line else ''}: {error}") from None
    if not demands:
        raise InputError(f"{path}: there is no job under the header")
    if demands[0].at is not None:
        demands.sort(key=lambda one: one.at or 0.0)
        demands = [Demand(job, (at or 0.0) - (demands[0].at or 0.0)) for job, at in demands]
    return JobFile(demands, [name for name, kind in zip(header, kinds) if name and not kind])


def _kind_of(column: str) -> str:
    name = " ".join(column.lower().replace("_", " ").split())
    return next((kind for kind, form in _COLUMNS.items() if re.fullmatch(form, name)), "")


def _table(text: str) -> tuple[list[str], Iterator[tuple[int, list[str]]]]:
    """The header is the first row that names a stop. What parts its cells parts all."""
    found = []
    for delimiter in ",;\t|":
        rows = _rows(text, delimiter)
        for _, (line, row) in zip(range(LONGEST_PREAMBLE), rows):
            if "stop" in map(_kind_of, row):
                found.append((-sum(map(bool, map(_kind_of, row))), line, row, rows))
                break
    if not found:
        raise InputError("no row names the columns: head those of the stops 'from' and 'to'")
    return min(found, key=lambda entry: entry[:2])[2:]


def _rows(text: str, delimiter: str) -> Iterator[tuple[int, list[str]]]:
    reader = csv.reader(io.StringIO(text, newline=None), delimiter=delimiter, skipinitialspace=True)
    for row in reader:
        if any(cells := [cell.strip() for cell in row]) and not cells[0].startswith("#"):
            yield reader.line_num, cells


def _demand(cells: list[tuple[str, str]], site: Site) -> Demand:
    """A dwell is that of the stop before it."""
    job: dict[str, Any] = {"id": "job", "stops": []}
    at, stop = None, None
    for kind, cell in cells:
        if kind == "stop":
            stop = stop_values(cell) if cell else None
            job["stops"] += [stop] if stop else []
        elif not cell:
            continue
        elif kind == "dwell" and stop is None:
            raise InputError(f"the dwell {quoted(cell)} has no stop to its left")
        elif kind == "dwell" and stop:
            stop["dwell"] = _seconds(cell)
        elif kind == "priority":
            job["priority"] = _number(cell)
        elif kind == "abilities":
            job["abilities"] = re.findall(r"[^,;\s]+", cell)
        elif kind == "at":
            at = _time(cell)
    request = DoJob.read(job).request
    for name in (one.place for one in request.stops if one.place and not site.named(one.place)):
        site.place(name)
    return Demand(request, at)


def _number(cell: str) -> float:
    text = cell.replace("\N{MINUS SIGN}", "-")
    if re.fullmatch(r"[-+]?[1-9]\d{0,2}[.,](?!000)\d{3}|[1-9]\d{0,2},000", text):
        raise InputError(f"{quoted(cell)} may hold thousands or decimals: write it another way")
    if not re.fullmatch(r"[-+]?(\d+[.,]?\d*|[.,]\d+)([eE][-+]?\d{1,2})?", text):
        raise InputError(f"{quoted(cell)} is not a number")
    return float(text.replace(",", "."))


def _seconds(cell: str) -> float:
    if clock := re.fullmatch(r"(\d+):([0-5]\d):([0-5]\d(?:[.,]\d+)?)", cell):
        return 3600 * int(clock[1]) + 60 * int(clock[2]) + float(clock[3].replace(",", "."))
    return _number(cell.removesuffix("s").strip())


def _time(cell: str) -> float:
    if clock := re.fullmatch(r"(\d+)(:\d\d)(:\d\d)?\s*([ap]m)?", cell, re.I):
        hours = int(clock[1]) % 12 + 12 * (clock[4].lower() == "pm") if clock[4] else clock[1]
        return _seconds(f"{hours}{clock[2]}{clock[3] or ':00'}")
    try:
        if re.match(r"\d{4}-", cell):
            return datetime.fromisoformat(cell.replace("Z", "+00:00")).timestamp()
        return _seconds(cell)
    except (ValueError, OverflowError):
        forms = "90 for seconds, 14:30:00, or 2025-03-31 14:30"
        raise InputError(f"{quoted(cell)} is not a time such as {forms}") from None

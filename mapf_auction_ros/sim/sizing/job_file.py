"""Jobs from a CSV file as a spreadsheet saves it. docs/sizing.md gives the format."""

import csv
import io
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

from mapf_auction_ros.commands.catalogue import DoJob
from mapf_auction_ros.commands.stop_text import stop_values
from mapf_auction_ros.errors import InputError, quoted
from mapf_auction_ros.fleet.model.jobs import JobRequest
from mapf_auction_ros.maps.files.text import read_text
from mapf_auction_ros.maps.site.site import Site
from mapf_auction_ros.sim.sizing.cells import days_between, number_in, seconds_in, time_in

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
    jobs, times, line = list[JobRequest](), list[tuple[str, float]](), 0
    try:
        header, rows = _table(text)
        kinds, stops = list(map(_kind_of, header)), _stop_columns(header)
        for line, row in rows:  # noqa: B007 (it is for the message)
            if len(jobs) == MOST_JOBS:
                raise InputError(f"there are over {MOST_JOBS:,} jobs, which is the limit")
            if any(row[len(header) :]):
                raise InputError("it has more cells than the header: put quotes round a comma")
            if row != header:
                jobs.append(_job(row + [""] * len(header), kinds, stops, site))
                times += [time_in(cell) for kind, cell in zip(kinds, row) if kind == "at" and cell]
                if len(times) not in (0, len(jobs)):
                    raise InputError("either all jobs have a time under 'at', or none has")
        line = 0
        if not jobs:
            raise InputError("there is no job under the header")
        return JobFile(_timed(jobs, times), [n for n, kind in zip(header, kinds) if n and not kind])
    except (InputError, csv.Error) as error:
        raise InputError(f"{path}{f', line {line}' if line else ''}: {error}") from None


def _plain(column: str) -> str:
    return " ".join(column.lower().replace("_", " ").split())


def _kind_of(column: str) -> str:
    return next((kind for kind, form in _COLUMNS.items() if re.fullmatch(form, _plain(column))), "")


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


def _stop_columns(header: list[str]) -> list[tuple[int, int | None]]:
    """In the order of driving, each with its dwell: one that names it, or else the next."""
    kinds, names = list(map(_kind_of, header)), list(map(_plain, header))
    stops, dwells = [i for i, kind in enumerate(kinds) if kind == "stop"], dict[int, int]()
    for i in (i for i, kind in enumerate(kinds) if kind == "dwell"):
        named = [stop for stop in stops if re.search(rf"\b{names[stop]}\b", names[i])]
        owners = named or [stop for stop in stops if stop < i]
        if not owners or dwells.setdefault(owners[-1], i) != i:
            raise InputError(f"put the column {quoted(header[i])} to the right of its own stop")

    def turn(i: int) -> tuple[bool, bool, int]:
        return names[i] != "from", names[i] == "to", int(re.sub(r"\D", "", names[i])[:9] or 0)

    return [(i, dwells.get(i)) for i in sorted(stops, key=turn)]


def _job(
    row: list[str], kinds: list[str], stops: list[tuple[int, int | None]], site: Site
) -> JobRequest:
    cells = dict(zip(kinds, row))
    job: dict[str, Any] = {"id": "job", "stops": []}
    for column, dwell in stops:
        seconds = "" if dwell is None else row[dwell]
        if row[column]:
            stay = {"dwell": seconds_in(seconds)} if seconds else {}
            job["stops"].append(stop_values(row[column]) | stay)
        elif seconds:
            raise InputError(f"the dwell {quoted(seconds)} has no stop")
    job["priority"] = number_in(cells.get("priority") or "0")
    job["abilities"] = re.findall(r"[^,;\s]+", cells.get("abilities", ""))
    request = DoJob.read(job).request
    for name in (one.place for one in request.stops if one.place and not site.named(one.place)):
        site.place(name)
    return request


def _timed(jobs: list[JobRequest], times: list[tuple[str, float]]) -> list[Demand]:
    if not times:
        return list(map(Demand, jobs))
    days = days_between({date for date, _ in times})
    seconds = [86400 * days[date] + clock for date, clock in times]
    first = min(seconds)
    return sorted(map(Demand, jobs, (at - first for at in seconds)), key=lambda one: one.at or 0.0)

"""The history's answers as CSV, with every page, in a form that is safe in a spreadsheet."""

import contextlib
import csv
import io
import re
from collections.abc import Awaitable, Callable, Iterable, Iterator
from dataclasses import replace
from datetime import datetime, timezone

from aiohttp import web

from mapf_auction_ros.commands import questions
from mapf_auction_ros.errors import InputError
from mapf_auction_ros.store.history.events import Event
from mapf_auction_ros.store.history.job_log import PHASES
from mapf_auction_ros.web.access import PROTECTIONS
from mapf_auction_ros.web.state.frames import Json, to_json

Row = Iterable[object]
_MONTHS = "jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec"
# What a spreadsheet would take for a formula, a number, a truth value or a date.
_NOT_TEXT = re.compile(rf"(?i)[\W\d]|(true|false)\s*$|({_MONTHS})[a-z]*[-./ ]*\d")
_OWN_ID = re.compile(r"(?=.*[a-df])[0-9a-f]{12}")  # as the planner makes them, and no number
_SPENT = (*PHASES, "unrecorded")


class _Time(float):
    """By the planner's clock."""


def cell(value: object) -> object:
    if isinstance(value, _Time):
        return datetime.fromtimestamp(value, timezone.utc).isoformat(" ", "milliseconds")[:23]
    if not isinstance(value, str):
        return value
    # Where the decimal sign is a comma, a semicolon begins a new cell.
    text = re.sub(r"([;\t\r\n][\s\"]*)(?=[-+=@])", r"\1'", value)
    return f"'{text}" if _NOT_TEXT.match(text) and not _OWN_ID.fullmatch(text) else text


def _time(value: float | None) -> _Time | None:
    return None if value is None else _Time(value)


def _events(page: Json) -> Iterator[Row]:
    yield "id", "time_utc", *Event._fields[1:]
    for event in page["events"]:
        fields = event["fields"] and to_json(event["fields"])
        yield event["id"], _time(event["time"]), *map(event.get, Event._fields[1:-1]), fields


def _jobs(page: Json) -> Iterator[Row]:
    plain, times = ("id", "state", "robot", "priority"), ("taken", "began", "ended", "due")
    seconds = (f"{name}_s" for name in ("late", *_SPENT))
    yield *plain, "stops", *(f"{name}_utc" for name in times), *seconds
    for job in page["jobs"]:
        stops = (s["chosen"] or s["place"] or "at {} {}".format(*s["point"]) for s in job["stops"])
        facts = *map(job.get, plain), " > ".join(stops), *(_time(job[name]) for name in times)
        yield *facts, job["late"], *map(job["spent"].get, _SPENT)


def _figures(figures: Json) -> Iterator[Row]:
    yield "subject", "name", "figure", "value"
    for name, value in figures.items():
        if name in ("start", "end"):
            yield "fleet", "", f"{name}_utc", _time(value)
        elif not isinstance(value, dict | list):
            yield "fleet", "", name, value
    for bar in figures["bars"]:
        for name in ("jobs", "goals", "waiting_seconds"):
            yield "step", _time(bar["start"]), name, bar[name]
    for robot in figures["robots"]:
        for activity, seconds in robot["seconds"].items():
            yield "robot", robot["name"], f"{activity}_s", seconds
    for place in figures["places"]:
        yield place["kind"], place["name"], "share_in_use", place["share"]
    for cause in figures["causes"]:
        yield "waiting", cause["name"], f"{cause['cause']}_s", cause["seconds"]
    for x, y, seconds in figures["heat"]["cells"]:
        yield "spot", f"at {x} {y}", "waiting_s", seconds


# Each gives the heading and the rows of a page, and names the field that turns it.
TABLES: dict[type[questions.Question], tuple[Callable[[Json], Iterator[Row]], str]] = {
    questions.FindEvents: (_events, "after"),
    questions.SearchJobs: (_jobs, "before"),
    questions.ShowFigures: (_figures, ""),
}


async def export(
    kind: type[questions.Question],
    ask: Callable[[questions.Question], Awaitable[Json]],
    request: web.Request,
) -> web.StreamResponse:
    """If a later page fails, the connection is cut, so that no part passes for the whole."""
    rows_of, cursor = TABLES[kind]
    largest = {"limit": str(questions.LARGEST_PAGE)} if cursor else {}
    page = await ask(question := kind.from_query({**request.query, **largest}))
    name = f'attachment; filename="{kind.ROUTE.rpartition("/")[2]}.csv"'
    headers = {"Content-Type": "text/csv; charset=utf-8", "Content-Disposition": name}
    await (response := web.StreamResponse(headers=PROTECTIONS | headers)).prepare(request)
    with contextlib.suppress(InputError, ConnectionError):
        await response.write(_text(rows_of(page)).encode("utf-8-sig"))
        while page.get("next"):
            page = await ask(replace(question, **{cursor: page["next"]}))
            await response.write(_text(list(rows_of(page))[1:]).encode())
        return response
    if request.transport:
        request.transport.abort()
    return response


def _text(rows: Iterable[Row]) -> str:
    csv.writer(text := io.StringIO()).writerows(map(cell, row) for row in rows)
    return text.getvalue()

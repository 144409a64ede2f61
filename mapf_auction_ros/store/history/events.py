"""The table of events, which is only ever added to at one end and cut at the other."""

import json
import sqlite3
from typing import NamedTuple

from mapf_auction_ros.store.history.database import Database, Json, fact, scalar

KINDS = ("job", "wait", "goal", "fault", "command", "planner")
LONGEST_TEXT = 1000
LONGEST_WAIT = 60.0  # seconds; a longer one is written in parts, so that a crash loses little
RARE = "kind NOT IN ('job', 'wait')"  # a query must say so to get the index of these
MOST_ID = 2**63 - 1


class Event(NamedTuple):
    time: float
    kind: str
    what: str
    text: str = ""
    robot: str = ""
    job: str = ""
    place: str = ""
    other: str = ""  # the robot that was waited for
    seconds: float = 0.0
    by: str = ""
    fields: str = ""  # of a command, as JSON


_INSERT = f"INSERT INTO events ({', '.join(Event._fields)}) VALUES (?{', ?' * 10})"


def add_event(database: Database, event: Event) -> int:
    """Returns its id."""
    rest = (value or None for value in (event.text[:LONGEST_TEXT], *event[4:]))
    return database.execute(_INSERT, (round(event.time, 3), *event[1:3], *rest)).lastrowid or 0


def last_event_id(database: Database) -> int:
    return scalar(database, "SELECT seq FROM sqlite_sequence WHERE name = 'events'") or 0


def event_json(row: sqlite3.Row) -> Json:
    return dict(row) | {"fields": row["fields"] and json.loads(row["fields"])}


def find_events(
    database: Database,
    *,
    after: int = 0,
    limit: int = 100,
    start: float | None = None,
    end: float | None = None,
    **equal: str,
) -> Json:
    """Oldest first. `equal` may have a kind, a robot and a job."""
    last = last_event_id(database)
    low, high = _ids_within(database, start, end)
    terms: Json = {"id > ?": max(after, low), "id <= ?": high, "time >= ?": start, "time < ?": end}
    is_rare = equal.get("kind") not in ("job", "wait") and not equal.get("job")
    terms |= {"kind = ?" + f" AND {RARE}" * is_rare: equal.get("kind") or None}
    terms |= {f"{name} = ?": equal.get(name) or None for name in ("robot", "job")}
    terms = {term: value for term, value in terms.items() if value is not None}
    query = f"SELECT * FROM events WHERE {' AND '.join(terms)} ORDER BY id LIMIT {limit + 1}"
    rows = database.execute(query, list(terms.values())).fetchall()
    first = scalar(database, "SELECT min(id) FROM events") or last + 1
    return {
        "events": [event_json(row) for row in rows[:limit]],
        "next": rows[limit - 1]["id"] if len(rows) > limit else None,
        "history": fact(database, "id"),
        "missed": after > 0 and not first - 1 <= after <= last,
    }


def _ids_within(database: Database, start: float | None, end: float | None) -> tuple[int, int]:
    """By the minutes' rows, which spares the file an index of times. A wait is written late."""
    low, high = 0, MOST_ID
    if start is not None:
        query = "SELECT min(event_before) FROM minutes WHERE start > ?"
        low = scalar(database, query, start - 120) or 0
    if end is not None:
        query = "SELECT max(number) FROM minutes WHERE start < ?"
        number = scalar(database, query, end + 2 * LONGEST_WAIT) or 0
        query = "SELECT last_event FROM minutes WHERE number > ? ORDER BY number LIMIT 1"
        high = scalar(database, query, number) or MOST_ID
    return low, high

"""The history's file: its tables, and how it is opened."""

import json
import os
import secrets
import sqlite3
import zlib
from pathlib import Path
from typing import Any

from mapf_auction_ros.disk import make_folder_of, open_private
from mapf_auction_ros.errors import InputError

VERSION = 1
Json = dict[str, Any]
Database = sqlite3.Connection

_TABLES = """
CREATE TABLE facts (name TEXT PRIMARY KEY, value);
CREATE TABLE events (
    id INTEGER PRIMARY KEY AUTOINCREMENT, time REAL NOT NULL, kind TEXT NOT NULL,
    what TEXT NOT NULL, text TEXT, robot TEXT, job TEXT, place TEXT, other TEXT, seconds REAL,
    by TEXT, fields TEXT
);
CREATE INDEX events_by_job ON events (job) WHERE job IS NOT NULL;
CREATE INDEX rare_events ON events (kind) WHERE kind NOT IN ('job', 'wait');
-- Kept narrow, as a search reads every row. `robots` and `places` hold names between tabs.
CREATE TABLE jobs (
    number INTEGER PRIMARY KEY, id TEXT NOT NULL, state TEXT NOT NULL, taken REAL NOT NULL,
    began REAL, ended REAL, due REAL, robots TEXT, places TEXT, end_event INTEGER
);
CREATE INDEX jobs_by_id ON jobs (id);
CREATE INDEX jobs_by_end ON jobs (ended);
CREATE INDEX jobs_by_end_event ON jobs (end_event);
CREATE TABLE job_details (number INTEGER PRIMARY KEY, details BLOB NOT NULL);
-- A row for each minute in which the planner ran, with the last event and reel of that minute.
CREATE TABLE minutes (
    number INTEGER PRIMARY KEY, start INTEGER NOT NULL, event_before INTEGER NOT NULL,
    last_event INTEGER NOT NULL, last_reel INTEGER NOT NULL, sums BLOB NOT NULL
);
CREATE INDEX minutes_by_start ON minutes (start);
CREATE TABLE hours (start INTEGER PRIMARY KEY, sums BLOB NOT NULL);
CREATE TABLE reels (
    number INTEGER PRIMARY KEY, start REAL NOT NULL, end REAL NOT NULL, site INTEGER NOT NULL,
    frames BLOB NOT NULL
);
CREATE INDEX reels_by_start ON reels (start);
CREATE TABLE sites (number INTEGER PRIMARY KEY, site BLOB NOT NULL);
"""
# Part of the format. Without it a job's details, which are short, would hardly compress.
_COMMON_TEXT = (
    b'"chosen":"action":"point":["confirming":"held":"cancelled"{"facts":{"id":"","taken":,'
    b'"robot":"robot","stops":[{"place":"","arrived":,"left":},{"place":"}],"state":"done",'
    b'"detail":"done","priority":0,"began":,"ended":,"start":null,"due":null},"spent":{"queued":,'
    b'"driving":,"at_stops":,"waiting":},"phase":["",],"robots":["robot"]}'
)


def history_files(state_file: Path) -> list[Path]:
    """The database, and then SQLite's own files beside it."""
    return [Path(f"{state_file}.history{suffix}") for suffix in ("", "-wal", "-shm")]


def connect(path: Path) -> Database:
    """Raises OSError, sqlite3.Error, or InputError for a file of a later release."""
    make_folder_of(path)
    if not path.exists():
        os.close(open_private(path, os.O_WRONLY | os.O_CREAT))
    database = sqlite3.connect(path, timeout=1.0)
    database.row_factory = sqlite3.Row
    try:
        _prepare(database)
    except BaseException:
        database.close()
        raise
    return database


def _prepare(database: Database) -> None:
    version = scalar(database, "PRAGMA user_version")
    if version not in (0, VERSION):
        raise InputError(f"its version is {version}, and this release reads {VERSION}")
    if not version and scalar(database, "SELECT count(*) FROM sqlite_master"):
        raise InputError("it is another program's database")
    # With less than FULL, a loss of power could give an id that a client has seen to a new event.
    database.executescript(
        "PRAGMA auto_vacuum = INCREMENTAL; PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL;"
        "PRAGMA journal_size_limit = 4000000;"
    )
    if not version:
        own_id = f"INSERT INTO facts VALUES ('id', '{secrets.token_hex(6)}');"
        database.executescript(f"BEGIN; {_TABLES} {own_id} PRAGMA user_version = {VERSION}; COMMIT")


def is_damage(error: Exception) -> bool:
    """The sqlite3 module has subclasses for all other faults."""
    return type(error) in (sqlite3.DatabaseError, zlib.error, json.JSONDecodeError)


def scalar(database: Database, query: str, *values: object) -> Any:
    row = database.execute(query, values).fetchone()
    return row[0] if row else None


def fact(database: Database, name: str) -> Any:
    return scalar(database, "SELECT value FROM facts WHERE name = ?", name)


def set_fact(database: Database, name: str, value: object) -> None:
    database.execute("REPLACE INTO facts VALUES (?, ?)", (name, value))


def packed(value: object) -> bytes:
    packer = zlib.compressobj(zdict=_COMMON_TEXT)
    return packer.compress(json.dumps(value, separators=(",", ":")).encode()) + packer.flush()


def unpacked(blob: bytes) -> Any:
    return json.loads(zlib.decompressobj(zdict=_COMMON_TEXT).decompress(blob))

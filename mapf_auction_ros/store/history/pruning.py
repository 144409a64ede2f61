"""Keep the history within its age and size, by dropping its oldest minutes with all in them."""

import shutil
from pathlib import Path

from mapf_auction_ros.store.history.database import Database, scalar
from mapf_auction_ros.store.history.settings import HistorySettings
from mapf_auction_ros.store.history.sums import HOUR

MEGABYTE = 10**6
RESERVE, RESERVED_SHARE = 100 * MEGABYTE, 0.05  # of the disk, whichever is less: for the state
MOST_AT_ONCE = 30  # minutes, so that no question waits long


def is_short_of_room(path: Path) -> bool:
    """Raises OSError if the file has been deleted, which SQLite would not notice."""
    disk = shutil.disk_usage(path)
    return disk.free < min(RESERVE, RESERVED_SHARE * disk.total)


def prune(database: Database, settings: HistorySettings, may_grow: bool) -> bool:
    """Returns whether more must go. Age counts minutes of running, so no wrong clock loses any."""
    page, pages = (scalar(database, f"PRAGMA page_{name}") for name in ("size", "count"))
    allowed = settings.history_megabytes * MEGABYTE // page
    room = allowed if may_grow else min(allowed, pages)
    query = "SELECT (SELECT max(number) FROM minutes) - (SELECT min(number) FROM minutes)"
    for _ in range(MOST_AT_ONCE):
        whole_minutes = scalar(database, query) or 0
        is_full = pages - scalar(database, "PRAGMA freelist_count") > 0.97 * room
        if not whole_minutes or not (is_full or whole_minutes > settings.history_days * 1440):
            if pages > allowed:  # the limit has been lowered
                database.executescript(f"PRAGMA incremental_vacuum({pages - allowed})")
            return False
        _drop_oldest_minute(database)
    return True


def _drop_oldest_minute(database: Database) -> None:
    """A job stays until its end goes."""
    oldest = dict(database.execute("SELECT * FROM minutes ORDER BY number LIMIT 1").fetchone())
    ended = "FROM jobs WHERE end_event <= :last_event"
    first_site = "SELECT site FROM reels ORDER BY number LIMIT 1"
    for rows in (
        f"FROM job_details WHERE number IN (SELECT number {ended})",
        ended,
        "FROM events WHERE id <= :last_event",
        "FROM reels WHERE number < :last_reel",
        f"FROM sites WHERE number < ({first_site})",
        f"FROM hours WHERE start = :start / {HOUR} * {HOUR}",
        "FROM minutes WHERE number = :number",
    ):
        database.execute(f"DELETE {rows}", oldest)

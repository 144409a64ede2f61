"""Find the jobs that `job_log` has written."""

from mapf_auction_ros.errors import Code, InputError
from mapf_auction_ros.fleet.model.jobs import JobState
from mapf_auction_ros.maps.site.site import folded
from mapf_auction_ros.store.history.database import Database, Json, fact, scalar, unpacked
from mapf_auction_ros.store.history.events import event_json
from mapf_auction_ros.store.history.job_log import LOST, PHASES

STATES = ("open", "late", *(s.value for s in JobState if s is not JobState.REFUSED), LOST)
MOST_EVENTS, MOST_WAITS = 500, 20
_STOP_KEYS = ("place", "chosen", "point", "action", "arrived", "left")


def find_jobs(
    database: Database,
    *,
    id: str = "",
    robot: str = "",
    place: str = "",
    state: str = "",
    start: float | None = None,
    end: float | None = None,
    before: int | None = None,
    limit: int = 100,
) -> Json:
    """Those that were open at some time in the period, the latest first."""
    now = fact(database, "time") or 0.0
    terms = {
        "instr(lower(id), lower(?))": id or None,
        "instr(robots, ?)": f"\t{folded(robot)}\t" if robot else None,
        "instr(places, ?)": f"\t{folded(place)}\t" if place else None,
        "coalesce(ended >= ?, 1)": start,
        "taken < ?": end,
        "number < ?": before or 2**63 - 1,
        "coalesce(ended, ?) > due": now if state == "late" else None,
        "(ended IS NULL) = ?": state == "open" or None,
        "state = ?": None if state in ("", "open", "late") else state,
    }
    terms = {term: value for term, value in terms.items() if value is not None}
    query = f"SELECT number FROM jobs WHERE {' AND '.join(terms)} ORDER BY number DESC LIMIT ?"
    numbers = [row[0] for row in database.execute(query, [*terms.values(), limit + 1])]
    return {
        "jobs": [_job(database, number, now) for number in numbers[:limit]],
        "next": numbers[limit - 1] if len(numbers) > limit else None,
    }


def find_job(database: Database, *, id: str, number: int | None = None) -> Json:
    """With its events and its waits. Of several that had this id, the last, unless one is named."""
    query = "SELECT number, taken FROM jobs WHERE id = ? ORDER BY number"
    taken = dict(database.execute(query, [id]).fetchall())
    if (number := number or max(taken, default=0)) not in taken:
        raise InputError(f"the history has no job {id!r}", Code.UNKNOWN_JOB)
    until = min((time for other, time in taken.items() if other > number), default=2.0**40)
    own = "FROM events WHERE job = ? AND time >= ? AND time < ?"
    span = id, taken[number] - 1, until - 1
    in_turn = (
        "ORDER BY time - (what = 'do_job'), id"  # that command is noted after the job is taken
    )
    events = database.execute(f"SELECT * {own} {in_turn} LIMIT {MOST_EVENTS}", span)
    waits = database.execute(
        f"SELECT what AS cause, place, other, round(sum(seconds), 1) AS seconds {own} "
        f"AND kind = 'wait' GROUP BY 1, 2, 3 ORDER BY 4 DESC LIMIT {MOST_WAITS}",
        span,
    )
    job = _job(database, number, fact(database, "time") or 0.0)
    return job | {"events": list(map(event_json, events)), "waits": list(map(dict, waits))}


def _job(database: Database, number: int, now: float) -> Json:
    kept = unpacked(scalar(database, "SELECT details FROM job_details WHERE number = ?", number))
    job: Json = {"number": number, "start": None, "due": None} | kept["facts"]
    spent, (phase, since) = dict.fromkeys(PHASES, 0.0) | kept["spent"], kept["phase"]
    if phase and since is not None:
        spent[phase] = round(spent[phase] + max(now - since, 0.0), 1)
    end = job["ended"] or now
    spent["unrecorded"] = round(max(end - job["taken"] - sum(spent.values()), 0.0), 1)
    return job | {
        "stops": [dict.fromkeys(_STOP_KEYS) | stop for stop in job["stops"]],
        "late": round(max(end - job["due"], 0.0), 1) if job["due"] else None,
        "spent": spent,
    }

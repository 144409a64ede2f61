"""The figures for a period, to the minute."""

import math
from collections import defaultdict
from collections.abc import Iterator

from mapf_auction_ros.fleet.model.status import WAITING_CELL
from mapf_auction_ros.store.history.database import Database, Json, unpacked
from mapf_auction_ros.store.history.sums import ACTIVITIES, HOUR, MINUTE, Sums, added, recorded_span

MOST_BARS, MOST_CAUSES, MOST_CELLS = 120, 50, 2000
SHORTEST_SPAN = 10.0  # seconds from which a rate is given

_JOBS = """
SELECT count(*) FILTER (WHERE state = 'done') AS jobs,
    count(*) FILTER (WHERE state = 'cancelled') AS jobs_cancelled,
    count(due) FILTER (WHERE state = 'done') AS jobs_with_due,
    count(*) FILTER (WHERE state = 'done' AND ended > due) AS jobs_late,
    avg(ended - due) FILTER (WHERE state = 'done' AND ended > due) AS mean_lateness,
    max(ended - due) FILTER (WHERE state = 'done' AND ended > due) AS worst_lateness,
    avg(began - taken) FILTER (WHERE state = 'done') AS mean_queued,
    avg(ended - began) FILTER (WHERE state = 'done') AS mean_under_way
FROM jobs WHERE ended >= ? AND ended < ?
"""
_JOBS_BY_BAR = """
SELECT CAST((ended - ?3) / ?4 AS INTEGER), count(*) FROM jobs
WHERE ended >= ?1 AND ended < ?2 AND state = 'done' GROUP BY 1
"""


def figures(database: Database, *, start: float | None = None, end: float | None = None) -> Json:
    first, last = recorded_span(database) or (0, 0)
    start = first if start is None else max(first, math.floor(start / MINUTE) * MINUTE)
    end = max(start, last if end is None else min(last, math.ceil(end / MINUTE) * MINUTE))
    unit = MINUTE if end - start <= 3 * HOUR else HOUR
    step = unit * max(1, math.ceil((end - start) / unit / MOST_BARS))
    origin = start // unit * unit
    by_bar = defaultdict[int, Sums](Sums)
    for time, part in _parts(database, start, end, unit):
        by_bar[int((time - origin) // step)].update(part)
    total = added(by_bar.values())  # type: ignore[arg-type]
    done = dict(database.execute(_JOBS_BY_BAR, (start, end, origin, step)).fetchall())
    jobs = dict(database.execute(_JOBS, (start, end)).fetchone())
    seconds = total["recorded"] - total["paused"]
    rates = {
        f"{name}_an_hour": round(count * HOUR / seconds) if seconds >= SHORTEST_SPAN else None
        for name, count in (("jobs", jobs["jobs"]), ("goals", total["goals"]))
    }
    bars = [
        {"start": origin + bar * step, "jobs": done.get(bar, 0)}
        | {
            "goals": round(by_bar[bar]["goals"]),
            "waiting_seconds": round(by_bar[bar]["waiting"], 1),
        }
        for bar in range(math.ceil((end - origin) / step))
    ]
    return (
        {"start": start, "end": end, "seconds": round(seconds, 1), "goals": round(total["goals"])}
        | {name: value and round(value, 1) for name, value in jobs.items()}
        | rates
        | _by_subject(total, seconds)
        | {"step": step, "bars": bars}
    )


def _parts(database: Database, start: float, end: float, unit: int) -> Iterator[tuple[int, Json]]:
    """Whole hours where they have been summed, and minutes for the rest."""
    hours = "FROM hours WHERE start >= ?1 AND start + 3600 <= ?2 AND ?3"
    query = (
        f"SELECT start, sums {hours} UNION ALL SELECT start, sums FROM minutes "
        f"WHERE start >= ?1 AND start < ?2 AND start / 3600 * 3600 NOT IN (SELECT start {hours})"
    )
    for time, sums in database.execute(query, (start, end, unit == HOUR)):
        yield time, unpacked(sums)


def _by_subject(total: Sums, seconds: float) -> Json:
    rows = defaultdict[str, list[tuple[list[str], float]]](list)
    for key, amount in total.most_common():
        subject, *names = key.split("\t")
        rows[subject].append((names, round(amount, 1)))
    robots = defaultdict[str, dict[str, float]](lambda: dict.fromkeys(ACTIVITIES, 0.0))
    for (name, activity), value in rows["robot"]:
        robots[name][activity] = value
    under_way = sum(own["driving"] + own["waiting"] for own in robots.values())
    return {
        "waiting_seconds": round(total["waiting"], 1),
        "waiting_share": round(total["waiting"] / under_way, 3) if under_way else None,
        "causes": [
            {"cause": cause, "name": name or None, "seconds": value}
            for (cause, name), value in rows["cause"][:MOST_CAUSES]
        ],
        "robots": [{"name": name, "seconds": own} for name, own in sorted(robots.items())],
        "places": [
            {"name": name, "kind": kind, "share": round(min(value / max(seconds, 1), 1), 3)}
            for kind in ("station", "charger")
            for (name,), value in rows[kind]
        ],
        "heat": {
            "cell": WAITING_CELL,
            "cells": [
                [*((int(index) + 0.5) * WAITING_CELL for index in cell), value]
                for cell, value in rows["cell"][:MOST_CELLS]
            ],
        },
    }

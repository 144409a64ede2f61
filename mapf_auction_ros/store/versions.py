"""Read a state file of any released version, and check all of it before any is used."""

from typing import Any

from mapf_auction_ros.errors import InputError
from mapf_auction_ros.fleet.model.jobs import JobState
from mapf_auction_ros.fleet.obstacles.closures import MOST_AREAS
from mapf_auction_ros.fleet.obstacles.unlisted import PREFIX
from mapf_auction_ros.maps.site.outline import checked_outline
from mapf_auction_ros.schema import (
    FLAG,
    POINT,
    TEXT,
    by_name,
    checker,
    listed,
    number,
    or_null,
    parse_json,
    record,
    row,
    whole,
)
from mapf_auction_ros.store.entries import GOAL, JOB, MEMBER, ROBOT

VERSION = 4

State = dict[str, Any]

_ENTRIES = listed(record({}))
_ANY_VERSION = {"version": whole(1, VERSION), "paused": FLAG, "goals": _ENTRIES, "jobs": _ENTRIES}
_OPTIONAL = {
    "simulation": TEXT,
    "map": row(*[number()] * 4, TEXT | {"pattern": "^([0-9a-f]{2}){1,512}$"}),  # a Sketch
    "ways": by_name(listed(POINT, 1)),
    "longest_clearance": number(0),
    "places": by_name(POINT),
    "closed": by_name(listed(POINT)),
    "members": by_name(MEMBER),
    "robots": by_name(ROBOT),
    "closed_places": by_name(or_null(number(0, 1e15))),
}
_check_version = checker(record({"version": _ANY_VERSION["version"]}), "the state")
_check_frame = checker(record(_ANY_VERSION, ["jobs"]), "the state")
_check = checker(record({"goals": listed(GOAL), "jobs": listed(JOB)} | _OPTIONAL, _OPTIONAL), "")


def parse(text: str) -> State:
    """In the present version, which has only added optional keys to 3. Raises InputError."""
    _check_version(state := parse_json(text))  # first, as a later one may differ in all else
    _check_frame(state)
    if state["version"] == 1:
        state = _from_version_1(state)
    if state["version"] == 2 and "jobs" in state:
        state = _from_version_2(state)
    _check(state)
    for job in state["jobs"]:
        if not JobState(job["state"]).has_ended and job["stop"] >= len(job["stops"]):
            raise InputError(f"job {job['id']!r} is beyond its last stop")
    closed = state.get("closed", {})
    if sum(not name.startswith(PREFIX) for name in closed) > MOST_AREAS:
        raise InputError(f"its closed areas are over {MOST_AREAS}")
    for name, outline in closed.items():
        checked_outline(name, outline)
    return state  # type: ignore[no-any-return]


def _from_version_1(state: State) -> State:
    """It had no jobs, and its goals had neither a place nor waypoints."""
    goals = [goal | {"place": "", "via": []} for goal in state["goals"]]
    return state | {"version": 2, "goals": goals, "jobs": []}


def _from_version_2(state: State) -> State:
    """It did not tell whether a cancelled job had left its load on the robot."""
    return state | {"version": 3, "jobs": [{"loaded": False} | job for job in state["jobs"]]}

"""Read a state file of any released version, and check all of it before any is used."""

import json
import re
from typing import Any

from mapf_auction_ros.fleet.obstacles.closures import MOST_AREAS
from mapf_auction_ros.fleet.obstacles.unlisted import PREFIX
from mapf_auction_ros.maps.site.outline import checked_outline
from mapf_auction_ros.maps.sketch import Sketch
from mapf_auction_ros.poses import FARTHEST
from mapf_auction_ros.store.entries import goal_of, is_line, job_of

VERSION = 3

State = dict[str, Any]


def parse(text: str) -> State:
    """In the present version. Raises ValueError."""
    state = json.loads(text)
    if not isinstance(state, dict) or "version" not in state:
        raise ValueError("it has no version")
    if state["version"] not in range(1, VERSION + 1):
        raise ValueError(f"its version is {state['version']!r}; this release reads 1 to {VERSION}")
    if not isinstance(state.get("paused"), bool) or not isinstance(state.get("goals"), list):
        raise ValueError("it lacks paused or goals")
    if state["version"] == 1:
        state = _from_version_1(state)
    if not isinstance(state.get("jobs"), list):
        raise ValueError("it lacks jobs")
    if state["version"] == 2:
        state = _from_version_2(state)
    for noun, read in ("goal", goal_of), ("job", job_of):
        for number, entry in enumerate(state[f"{noun}s"], 1):
            try:
                read(entry)
            except ValueError as error:
                raise ValueError(f"{noun} {number} {error}") from None
    _check_floor(state)
    if not isinstance(state.get("simulation", ""), str):
        raise ValueError("its simulation is not text")
    if "map" in state and not _is_sketch(state["map"]):
        raise ValueError("its map is not a sketch of one")
    return state


def _from_version_1(state: State) -> State:
    """It had no jobs, and its goals had neither a place nor waypoints."""
    plain = {"place": "", "via": []}
    goals = [goal | plain if isinstance(goal, dict) else goal for goal in state["goals"]]
    return state | {"version": 2, "goals": goals, "jobs": []}


def _from_version_2(state: State) -> State:
    """It did not tell whether a cancelled job had left its load on the robot."""
    jobs = [{"loaded": False} | job if isinstance(job, dict) else job for job in state["jobs"]]
    return state | {"version": 3, "jobs": jobs}


def _is_sketch(value: Any) -> bool:
    if not isinstance(value, list) or len(value) != len(Sketch._fields):
        return False
    is_hex = isinstance(value[4], str) and re.fullmatch(r"([0-9a-f]{2}){1,512}", value[4])
    return bool(is_hex) and is_line([value[:2], value[2:4]])


def _check_floor(state: State) -> None:
    if not isinstance(ways := state.get("ways", {}), dict):
        raise ValueError("its ways are not listed by robot")
    for name, way in ways.items():
        if not (is_line(way) and way):
            raise ValueError(f"the way of {name!r} is not a list of [x, y]")
    if not isinstance(places := state.get("places", {}), dict) or not is_line([*places.values()]):
        raise ValueError("its places are not an [x, y] for each robot")
    if not isinstance(closed := state.get("closed", {}), dict):
        raise ValueError("its closed areas are not listed by name")
    if sum(not name.startswith(PREFIX) for name in closed) > MOST_AREAS:
        raise ValueError(f"its closed areas are over {MOST_AREAS}")
    for name, outline in closed.items():
        if not is_line(outline):
            raise ValueError(f"area {name!r} is not a list of [x, y]")
        checked_outline(name, outline)
    longest = state.get("longest_clearance", 0)
    if type(longest) not in (int, float) or not 0 <= longest <= FARTHEST:
        raise ValueError("its longest_clearance is not a length")

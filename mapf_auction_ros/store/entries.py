"""A goal and a job as the state file has them."""

import math
from typing import Any

from mapf_auction_ros.fleet.model.jobs import (
    EndedJob,
    JobRequest,
    JobState,
    JobView,
    Stop,
    StoredJob,
    describe_load,
)
from mapf_auction_ros.fleet.model.views import GoalView
from mapf_auction_ros.poses import FARTHEST, GoalPose

Entry = dict[str, Any]
Kinds = dict[str, tuple[type, ...]]

_TEXT, _FLAG, _WHOLE, _NUMBER = (str,), (bool,), (int,), (int, float)
_POSE: Kinds = {"x": _NUMBER, "y": _NUMBER, "yaw": (*_NUMBER, type(None)), "place": _TEXT}
_GOAL: Kinds = {"robot": _TEXT, **_POSE, "task": _FLAG, "placed": _FLAG, "reached": _FLAG}
_STOP: Kinds = {**_POSE, "dwell": _NUMBER, "confirm": _FLAG}
_JOB: Kinds = dict.fromkeys(("id", "digest", "state", "robot"), _TEXT)
_OPEN_JOB: Kinds = {"for": _TEXT, "priority": _WHOLE, "stops": (list,), "stop": _WHOLE}
_OPEN_JOB |= {"confirmed": _FLAG, "stayed": _NUMBER, "age": _NUMBER}


def goal_entry(goal: GoalView) -> Entry:
    flags = {"task": goal.is_task, "placed": goal.is_accepted, "reached": goal.is_reached}
    return {
        "robot": goal.robot,
        **goal.asked._asdict(),
        **flags,
        "place": goal.place,
        "via": goal.via,
    }


def goal_of(entry: Entry) -> GoalView:
    """Raises ValueError, as `job_of` does."""
    _check(entry, _GOAL)
    if not is_line(entry.get("via")):
        raise ValueError("has no valid via")
    flags, via = (entry["task"], entry["placed"], entry["reached"]), entry["via"]
    points = tuple((float(x), float(y)) for x, y in via)
    return GoalView(_pose(entry), None, entry["robot"], *flags, entry["place"], points)


def job_entry(stored: StoredJob) -> Entry:
    job, order = stored.view, stored.view.order
    entry: Entry = {"id": order.id, "digest": stored.digest, "state": job.state.value}
    entry |= {"robot": "" if job.state is JobState.QUEUED else job.robot, "loaded": job.is_loaded}
    if job.state.has_ended:
        return entry
    entry["stops"] = [
        {**stop.pose._asdict(), "place": stop.place, "dwell": stop.dwell, "confirm": stop.confirm}
        for stop in order.stops
        if stop.pose
    ]
    entry |= {"for": order.robot, "priority": order.priority, "stop": job.stop}
    entry |= {"confirmed": stored.is_confirmed}
    return entry | {"stayed": round(stored.stayed, 1), "age": round(job.age, 1)}


def job_of(entry: Entry) -> StoredJob:
    _check(entry, _JOB | {"loaded": _FLAG})
    state, robot, is_loaded = _state(entry), entry["robot"], entry["loaded"]
    if state.has_ended:
        detail = describe_load(robot) if is_loaded and state is JobState.CANCELLED else state.value
        return StoredJob(
            JobView(JobRequest(entry["id"], ()), state, detail, robot, 0, is_loaded),
            entry["digest"],
        )
    _check(entry, _OPEN_JOB)
    for stop in entry["stops"]:
        _check(stop, _STOP)
    stops = tuple(Stop(_pose(s), s["place"], s["dwell"], s["confirm"]) for s in entry["stops"])
    order = JobRequest(entry["id"], stops, entry["for"], entry["priority"])
    order.check()
    if not 0 <= entry["stop"] < len(stops):
        raise ValueError("has no valid stop")
    if state is not JobState.QUEUED:  # its robot must be found at the stop again
        state = JobState.DRIVING
    view = JobView(
        order, state, "the planner has restarted", robot, entry["stop"], is_loaded, entry["age"]
    )
    return StoredJob(view, entry["digest"], entry["stayed"], entry["confirmed"])


def ended_entry(job: EndedJob) -> Entry:
    return job._asdict() | {"state": job.state.value, "time": round(job.time, 1)}


def ended_of(entry: Entry) -> EndedJob:
    _check(entry, _JOB | {"time": _NUMBER})
    if not (state := _state(entry)).has_ended:
        raise ValueError("has no valid state")
    return EndedJob(entry["id"], entry["digest"], state, entry["robot"], float(entry["time"]))


def is_line(value: Any) -> bool:
    return isinstance(value, list) and all(map(_is_point, value))


def _is_point(value: Any) -> bool:
    is_pair = isinstance(value, list) and len(value) == 2
    return is_pair and all(type(n) in (int, float) and abs(n) < FARTHEST for n in value)


def _state(entry: Entry) -> JobState:
    try:
        return JobState(entry["state"])
    except ValueError:
        raise ValueError("has no valid state") from None


def _pose(entry: Entry) -> GoalPose:
    return GoalPose(float(entry["x"]), float(entry["y"]), entry["yaw"])


def _check(entry: Any, fields: Kinds) -> None:
    for key, kinds in fields.items():
        value: Any = entry.get(key, ...) if isinstance(entry, dict) else ...
        if type(value) not in kinds or (float in kinds and not math.isfinite(value or 0)):
            raise ValueError(f"has no valid {key}")

"""A goal and a job as the state file has them."""

from typing import Any

from mapf_auction_ros.fleet.model.jobs import (
    LONGEST_DWELL,
    MOST_STOPS,
    EndedJob,
    JobRequest,
    JobState,
    JobView,
    Stop,
    StoredJob,
    describe_load,
)
from mapf_auction_ros.fleet.model.views import GoalView
from mapf_auction_ros.poses import GoalPose
from mapf_auction_ros.schema import (
    FLAG,
    NAME,
    POINT,
    TEXT,
    checker,
    listed,
    number,
    or_null,
    record,
    whole,
)

Entry = dict[str, Any]

_REAL = number(-1e15, 1e15)
_POSE = {"x": number(), "y": number(), "yaw": or_null(_REAL), "place": TEXT}
_STOP = record(_POSE | {"dwell": number(0, LONGEST_DWELL), "confirm": FLAG})
_ANY_JOB = {"id": NAME, "digest": TEXT, "robot": TEXT}
_ENDED = {"enum": [state.value for state in JobState if state.has_ended]}
_OPEN_JOB = {"for": TEXT, "priority": whole(-(2**31), 2**31), "stops": listed(_STOP, 1, MOST_STOPS)}
_OPEN_JOB |= {"stop": whole(0, MOST_STOPS - 1), "confirmed": FLAG, "stayed": _REAL, "age": _REAL}

GOAL = record(
    _POSE | {"robot": TEXT, "task": FLAG, "placed": FLAG, "reached": FLAG, "via": listed(POINT)}
)
JOB = record(_ANY_JOB | {"state": {"enum": [state.value for state in JobState]}, "loaded": FLAG})
JOB |= {"if": record({"state": _ENDED}), "else": record(_OPEN_JOB)}
_check_ended = checker(record(_ANY_JOB | {"state": _ENDED, "time": _REAL}), "it")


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
    state, robot, is_loaded = JobState(entry["state"]), entry["robot"], entry["loaded"]
    if state.has_ended:
        detail = describe_load(robot) if is_loaded and state is JobState.CANCELLED else state.value
        return StoredJob(
            JobView(JobRequest(entry["id"], ()), state, detail, robot, 0, is_loaded),
            entry["digest"],
        )
    stops = tuple(Stop(_pose(s), s["place"], s["dwell"], s["confirm"]) for s in entry["stops"])
    order = JobRequest(entry["id"], stops, entry["for"], int(entry["priority"]))
    if state is not JobState.QUEUED:  # its robot must be found at the stop again
        state = JobState.DRIVING
    view = JobView(
        order,
        state,
        "the planner has restarted",
        robot,
        int(entry["stop"]),
        is_loaded,
        entry["age"],
    )
    return StoredJob(view, entry["digest"], entry["stayed"], entry["confirmed"])


def ended_entry(job: EndedJob) -> Entry:
    return job._asdict() | {"state": job.state.value, "time": round(job.time, 1)}


def ended_of(entry: Entry) -> EndedJob:
    """Raises InputError."""
    _check_ended(entry)
    state = JobState(entry["state"])
    return EndedJob(entry["id"], entry["digest"], state, entry["robot"], float(entry["time"]))


def _pose(entry: Entry) -> GoalPose:
    return GoalPose(float(entry["x"]), float(entry["y"]), entry["yaw"])

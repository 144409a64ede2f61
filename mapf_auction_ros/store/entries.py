"""A goal, a job and a robot as the state file has them."""

from typing import Any

from mapf_auction_ros.fleet.model.actions import Action, Performance
from mapf_auction_ros.fleet.model.duty import Member, Service, StoredRobot
from mapf_auction_ros.fleet.model.jobs import (
    LONGEST_DWELL,
    MOST_STOPS,
    EndedJob,
    JobRequest,
    JobState,
    JobTimes,
    JobView,
    Stay,
    Stop,
    StoredJob,
    describe_load,
)
from mapf_auction_ros.fleet.model.settings import FleetSettings
from mapf_auction_ros.fleet.model.views import GoalView
from mapf_auction_ros.motion.own_values import OWN_NAMES, own_values
from mapf_auction_ros.poses import GoalPose
from mapf_auction_ros.schema import (
    FLAG,
    NAME,
    POINT,
    TEXT,
    Schema,
    checker,
    listed,
    number,
    or_null,
    record,
    row,
    whole,
)
from mapf_auction_ros.settings import schema_of

Entry = dict[str, Any]


def _with_optional(needed: dict[str, Schema], optional: dict[str, Schema]) -> Schema:
    return record(needed | optional, optional.keys() - needed.keys())


_REAL = number(-1e15, 1e15)
_POSE = {"x": number(), "y": number(), "yaw": or_null(_REAL), "place": TEXT}
_COUNT = whole(0, 2**31)
_ACTION = record({"name": NAME, "parameters": TEXT, "timeout": number(0, LONGEST_DWELL)})
_PERFORMANCE = {"id": TEXT | {"pattern": "^[0-9a-f]{32}$"}, "action": _ACTION, "place": TEXT}
_PERFORMANCE |= {"seconds": _REAL, "called_off_at": or_null(_REAL), "words": TEXT}
_TIMES = row(_REAL, _REAL, _REAL)
_STOP = _with_optional(
    {"place": TEXT, "dwell": number(0, LONGEST_DWELL), "confirm": FLAG},
    {**_POSE, "action": _ACTION, "chosen": TEXT, "arrived": _REAL, "left": _REAL},
) | {"dependencies": {"x": ["y", "yaw"]}}
_ANY_JOB = {"id": NAME, "digest": TEXT, "robot": TEXT}
_ENDED = {"enum": [state.value for state in JobState if state.has_ended]}
_PRIORITY = whole(-(2**31), 2**31)
_OPEN_JOB = _with_optional(
    {"for": TEXT, "priority": _PRIORITY, "stops": listed(_STOP, 1, MOST_STOPS)}
    | {"stop": whole(0, MOST_STOPS - 1), "confirmed": FLAG, "stayed": _REAL, "age": _REAL},
    {"start": _REAL, "due": _REAL, "abilities": listed(TEXT), "on_hold": FLAG, "called_off": FLAG}
    | {"acted": FLAG, "failure": TEXT, "failures": _COUNT, "performance": record(_PERFORMANCE)}
    | {"stands_at": row(number(), number(), or_null(_REAL))},
)

GOAL = record(
    _POSE | {"robot": TEXT, "task": FLAG, "placed": FLAG, "reached": FLAG, "via": listed(POINT)}
)
JOB = _with_optional(
    _ANY_JOB | {"state": {"enum": [state.value for state in JobState]}, "loaded": FLAG},
    {"times": _TIMES, "priority": _PRIORITY},
) | {"if": record({"state": _ENDED}), "else": _OPEN_JOB}
MEMBER = _with_optional(
    {"in": FLAG}, {name: schema_of(FleetSettings, setting) for name, setting in OWN_NAMES.items()}
)
ROBOT = _with_optional(
    {"service": {"enum": [service.value for service in Service]}},
    {"battery": FLAG, "charges_to": number(0, 1), "dock": TEXT, "docked": FLAG}
    | {"performance": record(_PERFORMANCE)},
)
_check_ended = checker(
    _with_optional(
        _ANY_JOB | {"state": _ENDED, "time": _REAL}, {"priority": _PRIORITY, "times": _TIMES}
    ),
    "it",
)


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
    job, order, stay = stored.view, stored.view.order, stored.stay
    entry: Entry = {"id": order.id, "digest": stored.digest, "state": job.state.value}
    entry |= {"robot": "" if job.state is JobState.QUEUED else job.robot, "loaded": job.is_loaded}
    entry |= {"priority": order.priority, "times": job.times}
    if job.state.has_ended:
        return entry
    entry |= {"stops": list(map(_stop_entry, order.stops)), "for": order.robot, "stop": job.stop}
    entry |= {"confirmed": stay.is_confirmed, "stayed": round(stay.seconds, 1)}
    return (
        entry
        | {"age": round(job.age, 1)}
        | _if_any(
            start=order.start,
            due=order.due,
            abilities=order.abilities,
            on_hold=job.is_on_hold,
            called_off=stored.is_called_off,
            acted=stay.has_acted,
            failure=stay.failure,
            failures=stored.failures,
            stands_at=stay.pose,
            performance=stored.performance and _performance_entry(stored.performance),
        )
    )


def job_of(entry: Entry) -> StoredJob:
    state, robot, is_loaded = JobState(entry["state"]), entry["robot"], entry["loaded"]
    job_id, given = entry["id"], entry.get
    times, priority = JobTimes(*given("times", ())), int(given("priority", 0))
    if state.has_ended:
        detail = describe_load(robot) if is_loaded and state is JobState.CANCELLED else state.value
        order = JobRequest(job_id, (), priority=priority)
        view = JobView(order, state, detail, robot, 0, is_loaded, times=times)
        return StoredJob(view, entry["digest"])
    demands = given("start", 0.0), given("due", 0.0), tuple(given("abilities", ()))
    view = JobView(
        JobRequest(job_id, tuple(map(_stop_of, entry["stops"])), entry["for"], priority, *demands),
        state if state is JobState.QUEUED else JobState.DRIVING,  # its robot must be found again
        "the planner has restarted",
        robot,
        int(entry["stop"]),
        is_loaded,
        entry["age"],
        times=times,
        is_on_hold=given("on_hold", False),
    )
    pose = GoalPose(*entry["stands_at"]) if "stands_at" in entry else None
    stay = Stay(
        entry["stayed"], entry["confirmed"], given("acted", False), given("failure", ""), pose
    )
    performance = _performance_of(entry, robot, job_id)
    failures, is_called_off = int(given("failures", 0)), given("called_off", False)
    return StoredJob(view, entry["digest"], stay, failures, performance, is_called_off)


def member_entry(member: Member) -> Entry:
    names = {setting: name for name, setting in OWN_NAMES.items()}
    return {"in": member.is_in} | {names[one.setting]: one.value for one in member.own}


def member_of(name: str, entry: Entry) -> Member:
    return Member(entry["in"], own_values(name, entry))


def robot_entry(robot: StoredRobot) -> Entry:
    charging = {} if robot.charges_to is None else {"charges_to": robot.charges_to}
    return (
        {"service": robot.service.value}
        | charging
        | _if_any(
            battery=robot.has_battery,
            dock=robot.dock,
            docked=robot.is_docked,
            performance=robot.performance and _performance_entry(robot.performance),
        )
    )


def robot_of(name: str, entry: Entry) -> StoredRobot:
    return StoredRobot(
        Service(entry["service"]),
        entry.get("battery", False),
        entry.get("charges_to"),
        entry.get("dock", ""),
        entry.get("docked", False),
        _performance_of(entry, name, ""),
    )


def ended_entry(job: EndedJob) -> Entry:
    return job._asdict() | {"state": job.state.value, "time": round(job.time, 1)}


def ended_of(entry: Entry) -> EndedJob:
    """Raises InputError."""
    _check_ended(entry)
    more = int(entry.get("priority", 0)), JobTimes(*entry.get("times", ()))
    state, time = JobState(entry["state"]), float(entry["time"])
    return EndedJob(entry["id"], entry["digest"], state, entry["robot"], time, *more)


def _if_any(**values: Any) -> Entry:
    return {key: value for key, value in values.items() if value}


def _stop_entry(stop: Stop) -> Entry:
    entry = {"place": stop.place, "dwell": stop.dwell, "confirm": stop.confirm}
    entry |= stop.pose._asdict() if stop.pose else {}
    action = stop.action and stop.action._asdict()
    return entry | _if_any(action=action, chosen=stop.chosen, arrived=stop.arrived, left=stop.left)


def _stop_of(entry: Entry) -> Stop:
    pose, action = (
        _pose(entry) if "x" in entry else None,
        _action_of(entry) if "action" in entry else None,
    )
    progress = entry.get("chosen", ""), entry.get("arrived", 0.0), entry.get("left", 0.0)
    return Stop(pose, entry["place"], entry["dwell"], entry["confirm"], action, *progress)


def _action_of(entry: Entry) -> Action:
    return Action(*(entry["action"][field] for field in Action._fields))


def _performance_entry(performance: Performance) -> Entry:
    entry = {key: getattr(performance, key) for key in _PERFORMANCE}
    return entry | {"action": performance.action._asdict()}


def _performance_of(owner: Entry, robot: str, job: str) -> Performance | None:
    if not (entry := owner.get("performance")):
        return None
    facts: Entry = {key: entry[key] for key in _PERFORMANCE} | {"action": _action_of(entry)}
    return Performance(robot=robot, job=job, **facts)


def _pose(entry: Entry) -> GoalPose:
    return GoalPose(float(entry["x"]), float(entry["y"]), entry["yaw"])

"""The commands that give work and halt it, with their fields, limits, services and refusals."""

import json
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from mapf_auction_ros.commands.changes import PRIORITY
from mapf_auction_ros.commands.definition import Command, Fields, Service, either, given
from mapf_auction_ros.errors import Code, InputError
from mapf_auction_ros.fleet.model import jobs
from mapf_auction_ros.fleet.model.actions import DOCK, UNDOCK, USUAL_TIMEOUT, Action
from mapf_auction_ros.maps.site.outline import MOST_CORNERS
from mapf_auction_ros.poses import GoalPose, Point
from mapf_auction_ros.schema import FLAG, NAME, NAMES, POINT, listed, number, whole

TIME = number(0, 2**31 - 1)  # as far as a ROS stamp goes
LONGEST_PARAMETERS = 1000
_OF_NEW_WORK = (
    Code.UNKNOWN_ROBOT,
    Code.UNKNOWN_PLACE,
    Code.UNREACHABLE,
    Code.TOO_MANY,
    Code.NOT_STORED,
    Code.SHUTTING_DOWN,
)


@dataclass(frozen=True, kw_only=True)
class Destination(Fields):
    x: float | None = given(number(), "In the map's frame", default=None)
    y: float | None = given(number(), "In the map's frame", default=None)
    yaw: float | None = given(number(), "Without it, any heading will do", default=None)
    place: str = given(NAME, "A name from the site file", default="")

    TOGETHER = either(
        "give either a place, or x, y and perhaps yaw",
        (["place"], ["x", "y", "yaw"]),
        (["x", "y"], ["place"]),
    )

    @property
    def pose(self) -> GoalPose | None:
        return None if self.x is None or self.y is None else GoalPose(self.x, self.y, self.yaw)


@dataclass(frozen=True, kw_only=True)
class GoTo(Destination, Command):
    """Send a robot to a pose or a place.

    It answers once the goal is accepted. To repeat an open goal changes nothing.
    """

    robot: str = given(NAME, "Without it, the one that bids best", default="")

    EXAMPLE = {"robot": "robot0", "x": 1.5, "y": 2.0, "yaw": 1.57}
    REFUSALS = (*_OF_NEW_WORK, Code.ROBOT_LOADED, Code.OUT_OF_SERVICE)
    ANSWER = "Goal"


@dataclass(frozen=True, kw_only=True)
class Cancel(Command):
    """Drop a robot's goal or job, or by its id a goal that was given through this server."""

    robot: str = given(NAME, "Whose goal or job", default="")
    id: str = given(NAME, "Of a goal", default="")
    goal: Point | None = given(
        POINT, "Only if the robot was last reported with this goal, and no job", default=None
    )

    TOGETHER = either(
        "give either a robot, or the id of a goal", (["robot"], ["id"]), (["id"], ["robot", "goal"])
    )
    EXAMPLE = {"robot": "robot0", "goal": [1.5, 2.0]}
    SERVICES = (Service("{robot}/cancel", "std_srvs/Trigger"),)
    REFUSALS = (Code.NOTHING_TO_CANCEL, Code.GOAL_CHANGED, Code.MAYBE_REPEATED)


@dataclass(frozen=True)
class CancelAll(Command):
    """Drop every goal, task and job, as between two episodes of a simulation."""

    SERVICES = (Service("fleet/cancel_all", "std_srvs/Trigger"),)


@dataclass(frozen=True)
class CancelTask(Command):
    """Withdraw the oldest task at a point, unless a robot has won it."""

    point: Point = given(POINT, "As `tasks` in /api/fleet has it")

    EXAMPLE = {"point": [1.5, 2.0]}
    SERVICES = (Service("fleet/cancel_task", "CancelTask"),)
    REFUSALS = (Code.NOTHING_TO_CANCEL,)


@dataclass(frozen=True)
class SimulateWork(Command):
    """Have a simulator give goals and jobs of its own, or no further ones."""

    on: bool = given(FLAG, "False leaves the fleet to you", in_ros="data")

    EXAMPLE = {"on": False}
    SERVICES = (Service("simulator/give_work", "std_srvs/SetBool"),)


@dataclass(frozen=True)
class Pause(Command):
    """Stop all robots at the ends of their clearances, or resume."""

    paused: bool = given(FLAG, "False resumes", in_ros="data")

    EXAMPLE = {"paused": True}
    SERVICES = (Service("fleet/pause", "std_srvs/SetBool"),)


@dataclass(frozen=True)
class Stop(Command):
    """Pause, and withdraw every clearance now. It is no emergency stop."""

    SERVICES = (Service("fleet/stop", "std_srvs/Trigger"),)


@dataclass(frozen=True)
class CloseArea(Command):
    """Keep robots out of an area."""

    name: str = given(NAME, "The same name again replaces that area")
    outline: tuple[Point, ...] = given(
        listed(POINT, 2, MOST_CORNERS), "A polygon's corners, or two opposite ones of a box"
    )

    EXAMPLE = {"name": "spill", "outline": [[2, 1], [4, 3]]}
    SERVICES = (Service("fleet/close_area", "CloseArea"),)
    REFUSALS = (Code.OFF_MAP, Code.TOO_MANY)


@dataclass(frozen=True)
class ReopenArea(Command):
    """Let robots into a closed area again."""

    name: str = given(NAME, "Of the area")

    EXAMPLE = {"name": "spill"}
    SERVICES = (Service("fleet/reopen_area", "ReopenArea"),)
    REFUSALS = (Code.UNKNOWN_AREA,)


@dataclass(frozen=True)
class ClearSuspicions(Command):
    """Forget every suspected obstacle."""

    SERVICES = (Service("fleet/clear_suspicions", "std_srvs/Trigger"),)


@dataclass(frozen=True)
class SaveRecording(Command):
    """Write the flight recorder's file on the planner's machine, and answer with its path."""

    SERVICES = (Service("fleet/save_recording", "std_srvs/Trigger"),)
    REFUSALS = (Code.NOT_STORED,)


@dataclass(frozen=True, kw_only=True)
class JobStop(Destination):
    dwell: float = given(number(0, jobs.LONGEST_DWELL), "Seconds to stay", default=0.0)
    confirm: bool = given(FLAG, "Also stay until that is confirmed", default=False)
    action: str = given(NAME, "What the robot's own node is to do there first", default="")
    parameters: Mapping[str, Any] | None = given({"type": "object"}, "Of the action", default=None)
    timeout: float | None = given(
        number(1, jobs.LONGEST_DWELL),
        f"Of the action; {USUAL_TIMEOUT:g} s by default",
        default=None,
    )

    def __post_init__(self) -> None:
        if not self.action and (self.parameters or self.timeout):
            raise InputError("a stop with parameters or a timeout needs an action")
        if self.action in (DOCK, UNDOCK):
            raise InputError(f"the fleet asks for {self.action!r} itself, at a place with a dock")
        if len(json.dumps(self.parameters)) > LONGEST_PARAMETERS:
            raise InputError(f"an action's parameters have at most {LONGEST_PARAMETERS:,} letters")

    @property
    def stop(self) -> jobs.Stop:
        parameters = json.dumps(self.parameters or {}, sort_keys=True)
        action = Action(self.action, parameters, self.timeout or USUAL_TIMEOUT)
        return jobs.Stop(
            self.pose, self.place, self.dwell, self.confirm, action if self.action else None
        )


@dataclass(frozen=True, kw_only=True)
class DoJob(Command):
    """Have one robot visit stops in turn.

    It answers once the job is accepted.
    """

    # A new id is made here, so that a caller who gets no answer can be told it.
    id: str = given(NAME, "The same id again starts no other job", default_factory=jobs.new_job_id)
    robot: str = given(NAME, "Without it, the one that bids best", default="")
    priority: int = given(PRIORITY, "The highest goes first", default=0)
    start: float = given(TIME, "At the earliest, by the planner's clock", default=0.0)
    due: float = given(TIME, "When it should be done, by the planner's clock", default=0.0)
    abilities: tuple[str, ...] = given(NAMES, "That its robot must have", default=())
    stops: tuple[JobStop, ...] = given(
        listed(JobStop.schema(), 1, jobs.MOST_STOPS), "In turn", of=JobStop
    )

    EXAMPLE = {
        "id": "order-17",
        "priority": 1,
        "stops": [{"x": 1.5, "y": 2.0, "confirm": True}, {"place": "dock", "dwell": 5}],
    }
    REFUSALS = (*_OF_NEW_WORK, Code.ID_TAKEN)
    ANSWER = "Job"

    def __post_init__(self) -> None:
        if 0 < self.due < self.start:
            raise InputError("it is due before its start")

    @property
    def request(self) -> jobs.JobRequest:
        stops, demands = (one.stop for one in self.stops), (self.start, self.due, self.abilities)
        return jobs.JobRequest(self.id, tuple(stops), self.robot, self.priority, *demands)


@dataclass(frozen=True)
class CancelJob(Command):
    """End a job."""

    id: str = given(NAME, "Of the job")

    EXAMPLE = {"id": "order-17"}
    SERVICES = (Service("fleet/cancel_job", "JobCommand"),)
    REFUSALS = (Code.UNKNOWN_JOB, Code.NOTHING_TO_CANCEL)


@dataclass(frozen=True)
class ConfirmJob(Command):
    """Let a job's robot leave the stop at which it waits, or say that it is unloaded."""

    id: str = given(NAME, "Of the job")
    stop: int | None = given(
        whole(0, jobs.MOST_STOPS - 1),
        "The job's `stop`. Without it, only the first that is to be confirmed can be",
        default=None,
    )
    unloaded: bool = given(FLAG, "The load of this cancelled job is off its robot", default=False)

    TOGETHER = {
        "description": "give either a stop, or unloaded",
        "not": {"required": ["stop", "unloaded"], "properties": {"unloaded": {"const": True}}},
    }
    EXAMPLE = {"id": "order-17", "stop": 0, "unloaded": False}
    SERVICES = (
        Service("fleet/confirm_job", "JobCommand"),
        Service("fleet/confirm_stop", "ConfirmStop"),
        Service("fleet/confirm_unloaded", "JobCommand", implies={"unloaded": True}),
    )
    REFUSALS = (
        Code.UNKNOWN_JOB,
        Code.NOT_AWAITED,
        Code.ALREADY_CONFIRMED,
        Code.MAYBE_REPEATED,
        Code.NOT_STORED,
    )

    @property
    def service(self) -> Service:
        first_stop, named_stop, unloading = self.SERVICES
        return unloading if self.unloaded else first_stop if self.stop is None else named_stop


@dataclass(frozen=True)
class FindJobs(Fields):
    """No command, as it changes nothing: one job, or else a page of the open ones."""

    id: str = given(NAME, "Of a job that is open or has ended", default="")
    after: str = given(NAME, "The `next` of the page before", default="")


COMMANDS = Command.__subclasses__()  # with those of `changes`

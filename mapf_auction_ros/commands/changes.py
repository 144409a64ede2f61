"""The commands that change a fleet while it runs. Each is also a verb of the command line."""

from dataclasses import dataclass
from typing import Any

from mapf_auction_ros.commands.definition import Command, Service, given
from mapf_auction_ros.errors import Code, InputError
from mapf_auction_ros.fleet.model import jobs
from mapf_auction_ros.fleet.model.settings import FleetSettings
from mapf_auction_ros.motion.own_values import OWN_NAMES
from mapf_auction_ros.poses import GoalPose, Point
from mapf_auction_ros.schema import FLAG, NAME, NAMES, POINT, number, whole
from mapf_auction_ros.settings import ruled_fields, schema_of

PRIORITY = whole(-(2**31), 2**31 - 1)
LONGEST_CLOSURE, LONGEST_GRANT = 366 * 86400, 600  # seconds
_OF_A_JOB = (Code.UNKNOWN_JOB, Code.NOT_AWAITED, Code.NOT_STORED)


def _own(name: str, **default: Any) -> Any:
    """A field for what `robot.NAME.` takes among the parameters."""
    setting = OWN_NAMES[name]
    meaning = ruled_fields(FleetSettings)[setting].metadata["rule"].description
    return given(schema_of(FleetSettings, setting), meaning, **default)


def _failure() -> Any:
    return given(whole(1, 2**31 - 1), "The job's `failure`; its first needs none", default=None)


@dataclass(frozen=True)
class AddRobot(Command):
    """Add a robot to the fleet.

    What is left out is as the parameters have it.
    """

    name: str = given(NAME, "Which its topics begin with")
    radius: float = _own("radius")
    speed: float | None = _own("speed", default=None)
    turn_rate: float | None = _own("turn_rate", default=None)
    acceleration: float | None = _own("acceleration", default=None)
    turn_acceleration: float | None = _own("turn_acceleration", default=None)
    abilities: tuple[str, ...] = given(NAMES, "That jobs may ask for", default=())

    EXAMPLE = {"name": "cyd", "radius": 0.4, "speed": 0.8, "abilities": ["lift"]}
    SERVICES = (Service("fleet/add_robot", "AddRobot"),)
    REFUSALS = (Code.ID_TAKEN, Code.UNREACHABLE, Code.NOT_STORED)


@dataclass(frozen=True)
class RemoveRobot(Command):
    """Remove a robot from the fleet.

    Where it stood is a closed area until you reopen that.
    """

    robot: str = given(NAME, "Its name")

    EXAMPLE = {"robot": "robot0"}
    SERVICES = (Service("fleet/remove_robot", "RobotCommand"),)
    REFUSALS = (Code.UNKNOWN_ROBOT,)


@dataclass(frozen=True)
class TakeOut(Command):
    """Take a robot out of service, so that it may be moved by hand."""

    robot: str = given(NAME, "Its name")
    after_job: bool = given(FLAG, "Let it finish its job and get out of the way", default=False)

    EXAMPLE = {"robot": "robot0", "after_job": True}
    SERVICES = (Service("fleet/take_out", "TakeOut"),)
    REFUSALS = (Code.UNKNOWN_ROBOT,)


@dataclass(frozen=True)
class KeepRobot(Command):
    """Keep a robot for your own goals: it wins no work, and does not park."""

    robot: str = given(NAME, "Its name")

    EXAMPLE = {"robot": "robot0"}
    SERVICES = (Service("fleet/keep_robot", "RobotCommand"),)
    REFUSALS = (Code.UNKNOWN_ROBOT, Code.OUT_OF_SERVICE)


@dataclass(frozen=True)
class PutBack(Command):
    """Put a robot that was taken out, or kept, back to work."""

    robot: str = given(NAME, "Its name")

    EXAMPLE = {"robot": "robot0"}
    SERVICES = (Service("fleet/put_back", "RobotCommand"),)
    REFUSALS = (Code.UNKNOWN_ROBOT, Code.NOT_STORED)


@dataclass(frozen=True)
class Charge(Command):
    """Send a robot to charge now, or if it has a load, once that is delivered."""

    robot: str = given(NAME, "Its name")

    EXAMPLE = {"robot": "robot0"}
    SERVICES = (Service("fleet/charge", "RobotCommand"),)
    REFUSALS = (Code.UNKNOWN_ROBOT, Code.OUT_OF_SERVICE, Code.UNREACHABLE, Code.NOT_AWAITED)


@dataclass(frozen=True)
class SetPriority(Command):
    """Change a job's priority."""

    id: str = given(NAME, "Of the job")
    priority: int = given(PRIORITY, "The highest goes first")

    EXAMPLE = {"id": "order-17", "priority": 5}
    SERVICES = (Service("fleet/set_priority", "SetPriority"),)
    REFUSALS = _OF_A_JOB


@dataclass(frozen=True)
class HoldJob(Command):
    """Put a job on hold: no robot sets off for a further stop of it."""

    id: str = given(NAME, "Of the job")

    EXAMPLE = {"id": "order-17"}
    SERVICES = (Service("fleet/hold_job", "JobCommand"),)
    REFUSALS = _OF_A_JOB


@dataclass(frozen=True)
class ReleaseJob(Command):
    """Let a job that is on hold go on."""

    id: str = given(NAME, "Of the job")

    EXAMPLE = {"id": "order-17"}
    SERVICES = (Service("fleet/release_job", "JobCommand"),)
    REFUSALS = _OF_A_JOB


@dataclass(frozen=True)
class HandOver(Command):
    """Give a job to another robot.

    If it is loaded, take the load off first, and say where that is.
    """

    id: str = given(NAME, "Of the job")
    robot: str = given(NAME, "Without it, the one that bids best", default="")
    place: str = given(NAME, "The load is to be fetched from this place", default="")
    point: Point | None = given(POINT, "Or from this x and y", default=None)
    on_board: bool = given(FLAG, "Or it is on that robot already", default=False)

    EXAMPLE = {"id": "order-17", "robot": "robot1", "place": "dock"}
    SERVICES = (Service("fleet/hand_over", "HandOver"),)
    REFUSALS = (
        *_OF_A_JOB,
        Code.UNKNOWN_ROBOT,
        Code.UNKNOWN_PLACE,
        Code.UNREACHABLE,
        Code.ROBOT_LOADED,
        Code.OUT_OF_SERVICE,
        Code.TOO_MANY,
    )

    def __post_init__(self) -> None:
        if bool(self.place) + bool(self.point) + self.on_board > 1:
            raise InputError("give only one of place, point and on_board")

    @property
    def load_at(self) -> jobs.Stop | None:
        pose = GoalPose(*self.point, None) if self.point else None
        return jobs.Stop(pose, self.place) if pose or self.place else None


@dataclass(frozen=True)
class RetryAction(Command):
    """Have the action whose failure holds a job started again."""

    id: str = given(NAME, "Of the job")
    failure: int | None = _failure()

    EXAMPLE = {"id": "order-17", "failure": 1}
    SERVICES = (Service("fleet/retry_action", "FailureCommand"),)
    REFUSALS = (*_OF_A_JOB, Code.MAYBE_REPEATED)


@dataclass(frozen=True)
class SkipAction(Command):
    """Let a job go on without the action whose failure holds it."""

    id: str = given(NAME, "Of the job")
    failure: int | None = _failure()

    EXAMPLE = {"id": "order-17", "failure": 1}
    SERVICES = (Service("fleet/skip_action", "FailureCommand"),)
    REFUSALS = (*_OF_A_JOB, Code.MAYBE_REPEATED)


@dataclass(frozen=True)
class ClosePlace(Command):
    """Close a station or a charger: jobs wait for it, or use another of its group."""

    name: str = given(NAME, "Of a place, or of a group")
    seconds: float | None = given(
        number(1, LONGEST_CLOSURE), "Without it, until it is reopened", default=None
    )

    EXAMPLE = {"name": "dock", "seconds": 600}
    SERVICES = (Service("fleet/close_place", "ClosePlace"),)
    REFUSALS = (Code.UNKNOWN_PLACE,)


@dataclass(frozen=True)
class ReopenPlace(Command):
    """Let robots use a closed place again."""

    name: str = given(NAME, "Of a place, or of a group")

    EXAMPLE = {"name": "dock"}
    SERVICES = (Service("fleet/reopen_place", "ReopenPlace"),)
    REFUSALS = (Code.UNKNOWN_PLACE, Code.NOT_AWAITED, Code.NOT_STORED)


@dataclass(frozen=True)
class GrantGate(Command):
    """Say that a gate which is requested is open.

    Repeat it each second. `requested_gates` in /api/fleet says which are.
    """

    name: str = given(NAME, "Of the gate")
    seconds: float | None = given(
        number(1, LONGEST_GRANT), "For which it holds, if not for 2.5", default=None
    )
    withdraw: bool = given(FLAG, "Take the grant back instead", default=False)

    EXAMPLE = {"name": "door"}
    SERVICES = (Service("fleet/grant_gate", "GrantGate"),)
    REFUSALS = (Code.UNKNOWN_AREA, Code.NOT_AWAITED)


CHANGES = [kind for kind in Command.__subclasses__() if kind.__module__ == __name__]

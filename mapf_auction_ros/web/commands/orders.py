"""The commands, as they are handed to whatever talks to the planner."""

from dataclasses import dataclass

from mapf_auction_ros.poses import GoalPose, Point

Target = GoalPose | str  # or the name of a place


@dataclass(frozen=True)
class GoTo:
    robot: str  # empty for the one that bids best
    target: Target


@dataclass(frozen=True)
class CancelGoal:
    id: str


@dataclass(frozen=True)
class CancelRobot:
    robot: str
    goal: Point | None = None  # only if this is still its goal, and it has no job


@dataclass(frozen=True)
class Pause:
    paused: bool


@dataclass(frozen=True)
class CloseArea:
    name: str
    outline: tuple[Point, ...]


@dataclass(frozen=True)
class ReopenArea:
    name: str


@dataclass(frozen=True)
class ClearSuspicions:
    pass


@dataclass(frozen=True)
class JobStop:
    target: Target
    dwell: float
    confirm: bool


@dataclass(frozen=True)
class DoJob:
    id: str
    robot: str
    priority: int
    stops: tuple[JobStop, ...]


@dataclass(frozen=True)
class CancelJob:
    id: str


@dataclass(frozen=True)
class ConfirmJob:
    id: str
    stop: int | None = None  # None for the first that is to be confirmed


@dataclass(frozen=True)
class ConfirmUnloaded:
    id: str


@dataclass(frozen=True)
class ListJobs:
    after: str


@dataclass(frozen=True)
class FindJob:
    id: str


Order = (
    GoTo
    | CancelGoal
    | CancelRobot
    | Pause
    | CloseArea
    | ReopenArea
    | ClearSuspicions
    | DoJob
    | CancelJob
    | ConfirmJob
    | ConfirmUnloaded
    | ListJobs
    | FindJob
)

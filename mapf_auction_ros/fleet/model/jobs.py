"""What a caller says of a job, and what it is told."""

import hashlib
import secrets
from dataclasses import dataclass
from enum import Enum
from typing import NamedTuple

from mapf_auction_ros.errors import Code
from mapf_auction_ros.maps.site.site import folded
from mapf_auction_ros.poses import GoalPose

MOST_STOPS = 100
LONGEST_DWELL = 7 * 86400.0  # seconds


def describe_load(robot: str) -> str:
    """The detail of a job that was cancelled after its first stop."""
    return f"{robot} still has the load, and takes no work until you confirm that it is unloaded"


def new_job_id() -> str:
    """Long enough that none recurs among the ids that are remembered."""
    return secrets.token_hex(6)


@dataclass(frozen=True)
class Stop:
    pose: GoalPose | None = None  # for a place, where it was when the job came
    place: str = ""
    dwell: float = 0.0  # seconds
    confirm: bool = False


@dataclass(frozen=True)
class JobRequest:
    """Its values are within the limits that `commands.catalogue.DoJob` states."""

    id: str
    stops: tuple[Stop, ...]
    robot: str = ""  # empty for any
    priority: int = 0  # the highest goes first

    @property
    def digest(self) -> str:
        """The same for a request that is sent again."""
        stops = [
            (folded(stop.place) or stop.pose, float(stop.dwell), stop.confirm)
            for stop in self.stops
        ]
        return hashlib.sha256(repr((stops, self.robot, self.priority)).encode()).hexdigest()[:12]


class JobState(Enum):
    QUEUED = "queued"
    DRIVING = "driving"
    WAITING = "waiting"
    DWELLING = "dwelling"
    CONFIRMING = "confirming"
    HELD = "held"
    DONE = "done"
    CANCELLED = "cancelled"
    REFUSED = "refused"

    @property
    def has_ended(self) -> bool:
        return self in (JobState.DONE, JobState.CANCELLED, JobState.REFUSED)


@dataclass(frozen=True)
class JobView:
    order: JobRequest  # with no stops once the job has ended
    state: JobState
    detail: str
    robot: str = ""  # that has it or had it last; in the queue, the one that bids best
    stop: int = 0  # the present one
    is_loaded: bool = False  # its robot has reached the first stop, and so keeps it
    age: float = 0.0
    code: Code | None = None  # of its refusal

    @property
    def awaits_unloading(self) -> bool:
        return self.state is JobState.CANCELLED and self.is_loaded

    @property
    def needs_a_person(self) -> bool:
        return self.state in (JobState.CONFIRMING, JobState.HELD) or self.awaits_unloading


class StoredJob(NamedTuple):
    """What a restart needs of a job."""

    view: JobView
    digest: str
    stayed: float = 0.0
    is_confirmed: bool = False


class EndedJob(NamedTuple):
    id: str
    digest: str
    state: JobState
    robot: str
    time: float  # by the history's clock

    @property
    def stored(self) -> StoredJob:
        view = JobView(JobRequest(self.id, ()), self.state, self.state.value, self.robot)
        return StoredJob(view, self.digest)

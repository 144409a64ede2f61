"""What a caller says of a job, and what it is told."""

import hashlib
import secrets
from dataclasses import dataclass, field
from enum import Enum
from typing import NamedTuple

from mapf_auction_ros.errors import Code
from mapf_auction_ros.fleet.model.actions import Action, Performance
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
    pose: GoalPose | None = None  # for a place, where that last was
    place: str = ""  # or a group of them
    dwell: float = 0.0  # seconds
    confirm: bool = False
    action: Action | None = None
    # The fleet fills in the rest. Times are by the caller's clock, and 0 for none.
    chosen: str = ""  # of the group
    arrived: float = 0.0
    left: float = 0.0

    @property
    def where(self) -> str:
        if self.place or not self.pose:
            return repr(self.chosen or self.place)
        return f"({self.pose.x:.1f}, {self.pose.y:.1f})"


@dataclass(frozen=True)
class JobRequest:
    """Its values are within the limits that `commands.catalogue.DoJob` states."""

    id: str
    stops: tuple[Stop, ...]
    robot: str = ""  # empty for any
    priority: int = 0  # the highest goes first
    start: float = 0.0  # at the earliest, by the caller's clock; 0 for at once
    due: float = 0.0  # 0 for never
    abilities: tuple[str, ...] = ()  # that its robot must have

    @property
    def digest(self) -> str:
        """The same for a request that is sent again, though its times were worked out anew."""
        stops = [
            (folded(stop.place) or stop.pose, float(stop.dwell), stop.confirm, *(stop.action or ()))
            for stop in self.stops
        ]
        said = stops, self.robot, self.priority, *sorted(self.abilities)
        return hashlib.sha256(repr(said).encode()).hexdigest()[:12]


class JobTimes(NamedTuple):
    """By the caller's clock, and 0 for none."""

    taken: float = 0.0
    began: float = 0.0
    ended: float = 0.0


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
    order: JobRequest  # with no stops if it ended long ago
    state: JobState
    detail: str
    robot: str = ""  # that has it or had it last; in the queue, the one that bids best
    stop: int = 0  # the present one
    is_loaded: bool = False  # its robot has reached the first stop, and so keeps it
    age: float = field(default=0.0, compare=False)
    code: Code | None = None  # of its refusal
    times: JobTimes = JobTimes()  # noqa: RUF009 (it is a tuple)
    is_on_hold: bool = False
    failure: int = 0  # the number of the failure of an action that holds it, if one does
    expected_end: float = field(default=0.0, compare=False)

    @property
    def awaits_unloading(self) -> bool:
        return self.state is JobState.CANCELLED and self.is_loaded

    @property
    def needs_a_person(self) -> bool:
        return self.state in (JobState.CONFIRMING, JobState.HELD) or self.awaits_unloading


@dataclass
class Stay:
    """How far a job has got at its present stop."""

    seconds: float = 0.0
    is_confirmed: bool = False
    has_acted: bool = False  # or that was skipped
    failure: str = ""  # of its action, in words
    pose: GoalPose | None = None  # that the stop had when the robot arrived


class StoredJob(NamedTuple):
    """What a restart needs of a job."""

    view: JobView
    digest: str
    stay: Stay = Stay()  # a copy, which nobody changes
    failures: int = 0
    performance: Performance | None = None
    is_called_off: bool = False


class EndedJob(NamedTuple):
    id: str
    digest: str
    state: JobState
    robot: str
    time: float  # by the clock of `EndedJobs`
    priority: int = 0
    times: JobTimes = JobTimes()

    @property
    def stored(self) -> StoredJob:
        order, times = JobRequest(self.id, (), priority=self.priority), self.times
        age = times.ended - times.taken
        view = JobView(order, self.state, self.state.value, self.robot, age=age, times=times)
        return StoredJob(view, self.digest)

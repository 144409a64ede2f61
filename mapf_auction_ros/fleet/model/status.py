"""What a robot is doing, and why."""

from dataclasses import dataclass, replace
from enum import Enum, IntEnum
from typing import NamedTuple

PAUSED = "the fleet is paused"
SEE_ROBOTS = "see the status of "
# Of a robot's states.
WAITING = frozenset({"waiting", "queued", "blocked"})
FAULTY = frozenset({"unseen", "settling", "stalled", "silent", "too_close"})
NEXT_CLEARANCE = "next_clearance"  # in figures, the cause of a wait that has no other
WAITING_CELL = 0.5  # metres; the side of the squares by which waiting is summed


def is_of_the_whole(trouble: str) -> bool:
    """Whether it is more than a pause, or what robots say of themselves."""
    return trouble != PAUSED and not trouble.startswith(SEE_ROBOTS)


class Level(IntEnum):
    OK = 0
    WARNING = 1
    ERROR = 2


class Cause(Enum):
    """Why a robot waits. The value is the code that its status carries."""

    NONE = ""
    PASSING = "robot_passing"
    ZONE_FULL = "zone_full"
    GATE = "gate"
    GOAL_TAKEN = "goal_taken"
    AT_WORK = "robot_at_work"
    IMMOVABLE = "robot_immovable"
    BARRIER = "barrier"
    NO_SPOT = "no_spot"
    NO_WAY = "no_way"
    NO_ROOM = "no_room"
    OUT_OF_TIME = "out_of_time"
    PLANNER_FAULT = "planner_fault"
    HOLD_UP = "fleet_held"

    @property
    def is_a_turn(self) -> bool:
        """Whether it is the wait of every day, for another robot to be done."""
        return self in (Cause.PASSING, Cause.ZONE_FULL, Cause.GOAL_TAKEN, Cause.AT_WORK)


def cause_of_wait(code: str | None, waiting_at: str | None) -> str:
    """For figures. Every wait for a turn at one place counts as one, however it was met."""
    is_a_place = waiting_at and code not in (Cause.ZONE_FULL.value, Cause.GATE.value)
    return Cause.GOAL_TAKEN.value if is_a_place else code or NEXT_CLEARANCE


class Wait(NamedTuple):
    """An edge of the wait-for graph."""

    cause: Cause
    words: str
    robot: str = ""  # that it waits for, if any
    where: str = ""  # the name of the place or zone that it waits for, if any


@dataclass(frozen=True)
class Status:
    state: str
    detail: str
    level: Level = Level.OK
    waiting_for: str = ""
    arrival: float | None = None
    distance: float = 0.0
    cause: Cause = Cause.NONE
    waiting_at: str = ""

    def remarking(self, remark: str, level: Level = Level.OK) -> "Status":
        return replace(self, detail=f"{self.detail}; {remark}", level=max(self.level, level))

    def as_(self, state: str, detail: str) -> "Status":
        """With the remarks that it has."""
        _, separator, remarks = self.detail.partition("; ")
        return replace(self, state=state, detail=detail + separator + remarks)

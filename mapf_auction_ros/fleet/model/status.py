"""What a robot is doing, and why."""

from dataclasses import dataclass, replace
from enum import Enum, IntEnum
from typing import NamedTuple

PAUSED = "the fleet is paused"
SEE_ROBOTS = "see the status of "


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

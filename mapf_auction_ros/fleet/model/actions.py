"""What a robot's own node is asked to do, and how that has gone."""

from dataclasses import dataclass
from enum import Enum, IntEnum, auto
from typing import NamedTuple

USUAL_TIMEOUT = 120.0  # seconds
DOCK, UNDOCK = "dock", "undock"


class Action(NamedTuple):
    name: str
    parameters: str = "{}"  # a JSON object
    timeout: float = USUAL_TIMEOUT


class Stage(IntEnum):
    """That it is started is on disk before it is, so no restart can start it again."""

    WANTED = auto()
    SERVED = auto()  # the robot's node has been found
    RECORDED = auto()
    STARTED = auto()
    INHERITED = auto()  # it was started before a restart, and only its outcome may be asked for


class Ending(Enum):
    SUCCEEDED = auto()
    FAILED = auto()
    UNKNOWN = auto()  # the robot's node knows nothing of it


@dataclass(frozen=True)
class Performance:
    """One start of one action."""

    id: str  # a UUID, in hexadecimal
    robot: str
    action: Action
    place: str = ""
    job: str = ""  # empty for docking
    stage: Stage = Stage.WANTED
    seconds: float = 0.0  # in that stage
    called_off_at: float | None = None  # in those seconds
    ending: Ending | None = None
    words: str = ""  # the robot's own

    @property
    def is_unstarted(self) -> bool:
        return self.stage < Stage.STARTED

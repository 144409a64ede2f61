"""What a robot is doing, and why."""

from dataclasses import dataclass, replace
from enum import IntEnum


class Level(IntEnum):
    OK = 0
    WARNING = 1
    ERROR = 2


@dataclass(frozen=True)
class Status:
    state: str
    detail: str
    level: Level = Level.OK
    waiting_for: str = ""
    arrival: float | None = None
    distance: float = 0.0

    def remarking(self, remark: str, level: Level = Level.OK) -> "Status":
        return replace(self, detail=f"{self.detail}; {remark}", level=max(self.level, level))

    def as_(self, state: str, detail: str) -> "Status":
        """With the remarks that it has."""
        _, separator, remarks = self.detail.partition("; ")
        return replace(self, state=state, detail=detail + separator + remarks)

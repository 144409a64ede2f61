"""A fleet at one moment, as an animation shows it."""

from dataclasses import dataclass

from mapf_auction_ros.poses import Pose, TimedPath


@dataclass(frozen=True)
class Frame:
    time: float
    poses: dict[str, Pose]
    goals: dict[str, Pose]
    paths: dict[str, TimedPath]
    clearances: dict[str, TimedPath]
    goals_reached: int
    contacts: int | None  # None where nobody judged them

    @property
    def tally(self) -> str:
        contacts = "" if self.contacts is None else f", {self.contacts} contacts"
        return f"{self.goals_reached} goals reached{contacts}"

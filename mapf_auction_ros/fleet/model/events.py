"""What the coordinator gives out. Each is a value that no longer changes."""

from collections.abc import Mapping
from typing import NamedTuple

from mapf_auction_ros.arrays import Points
from mapf_auction_ros.fleet.model.duty import Member, StoredRobot
from mapf_auction_ros.fleet.model.jobs import EndedJob, StoredJob
from mapf_auction_ros.fleet.model.views import GoalView
from mapf_auction_ros.maps.site.outline import Outline
from mapf_auction_ros.poses import Point, TimedPath


class Cleared(NamedTuple):
    """What a robot may drive now. An empty path tells it to stop."""

    robot: str
    path: TimedPath


class Routed(NamedTuple):
    robot: str
    path: TimedPath


class SpeedLimited(NamedTuple):
    robot: str
    speed: float


class Told(NamedTuple):
    """A line for the log, of what went as it should."""

    text: str


class Warned(NamedTuple):
    text: str


class Refused(NamedTuple):
    robot: str  # empty for a task
    asked: Point | None  # None if the message gave no place in the map's frame
    reason: str


class Recorded(NamedTuple):
    """All that must outlive the process. Answer it with `Coordinator.note_stored`."""

    is_paused: bool
    goals: list[GoalView]
    jobs: list[StoredJob]
    ended: list[EndedJob]  # since the record before
    closed: Mapping[str, Outline]
    places: Mapping[str, Point]  # where each robot was last heard
    ways: Mapping[str, Points]  # that robots may be cleared for
    longest_clearance: float
    members: Mapping[str, Member]
    robots: Mapping[str, StoredRobot]  # those of which there is anything to say
    closed_places: Mapping[str, float]  # until when, by the caller's clock
    time: float  # by the same


Event = Cleared | Routed | SpeedLimited | Told | Warned | Refused | Recorded

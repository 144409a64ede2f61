"""What the server is told of the planner. Robots, areas and the like are as in openapi.yaml."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from mapf_auction_ros.arrays import Floats
from mapf_auction_ros.web.state.frames import Json
from mapf_auction_ros.web.state.pictures import Picture

LEVELS = ("ok", "warning", "error")


@dataclass(frozen=True)
class Report:
    """The fleet, twice a second. Paths and clearances are those that have changed, by robot."""

    time: float
    robots: Sequence[Json]
    paused: bool = False
    level: str = "ok"
    trouble: str = ""
    problems: Sequence[str] = ()
    queued_tasks: int = 0
    tasks: Sequence[Json] = ()  # the oldest of those
    simulated_work: bool | None = None  # whether a simulator gives its own; None if none could
    open_gates: Sequence[str] = ()
    requested_gates: Sequence[str] = ()
    closed_places: Sequence[Json] = ()
    jobs_done: int = 0  # since the planner started
    areas: Sequence[Json] = ()
    jobs: Sequence[Json] = ()  # not all of them, if they are many
    job_counts: Mapping[str, int] | None = None  # of all that are open, by state
    has_map: bool = True
    goals: Sequence[Json] = ()
    paths: Mapping[str, Json] = field(default_factory=dict)
    clearances: Mapping[str, list[list[float]]] = field(default_factory=dict)


@dataclass(frozen=True)
class PlannerLeft:
    """It has ended, so there is no need to wait for its silence."""


@dataclass(frozen=True)
class SitePlan:
    zones: Sequence[Json] = ()
    places: Sequence[Json] = ()


@dataclass(frozen=True)
class Auction:
    time: float
    stage: str
    bids: Sequence[Json]


@dataclass(frozen=True)
class Layer:
    name: str
    picture: Picture | None  # None takes it away


def level_name(level: int) -> str:
    return LEVELS[min(level, len(LEVELS) - 1)]


def path_json(poses: Floats) -> Json:
    """From rows of x, y, yaw and time."""
    start = float(poses[0, 3]) if len(poses) else 0.0
    rows = np.hstack([poses[:, :2].round(3), (poses[:, 2:] - (0, start)).round(2)])
    return {"start": round(start, 3), "poses": rows.tolist()}


def clearance_json(poses: Floats) -> list[list[float]]:
    return poses[:, :2].round(3).tolist()  # type: ignore[no-any-return]

"""What can be asked of the solver."""

import math
import numbers
from dataclasses import dataclass

from mapf_auction_ros.errors import InputError
from mapf_auction_ros.planning.auction.auctioneers import (
    AUCTIONEERS,
    DEFAULT_AUCTIONEER,
    Auctioneer,
)

OBJECTIVES = ("flowtime", "makespan")
AT_GOAL = ("stay", "leave")
MAX_HORIZON = 60_000
MAX_WORKERS = 64


@dataclass(frozen=True, kw_only=True)
class Options:
    """Both `timeout` and `time_limit` are seconds from the start of the call, set-up included."""

    auctioneer: str | Auctioneer = DEFAULT_AUCTIONEER
    seed: int = 0
    timeout: float = 60.0  # when to give up looking for a first plan
    time_limit: float = 0.25  # when to stop improving it
    attempts: int | None = None  # the most re-auctions per worker; makes a run repeatable
    objective: str = "flowtime"
    at_goal: str = "stay"
    rotations: bool = True  # whether robots may move round a closed loop in one step
    straight: bool = False  # among equally short paths, take few turns
    plain: bool = False  # the paper's auction alone: no promotion, rescue or re-auction
    horizon: int | None = None  # the latest arrival allowed
    workers: int = 1  # threads that improve the plan

    def __post_init__(self) -> None:
        if not callable(self.auctioneer):
            _check_choice("auctioneer", self.auctioneer, tuple(AUCTIONEERS))
        _check_choice("objective", self.objective, OBJECTIVES)
        _check_choice("at_goal", self.at_goal, AT_GOAL)
        for name in "timeout", "time_limit":
            value = getattr(self, name)
            if not (isinstance(value, numbers.Real) and float(value) >= 0):
                raise InputError(f"{name} must be 0 or more seconds, not {value!r}")
        _check_count("seed", self.seed, -math.inf, math.inf)
        _check_count("workers", self.workers, 1, MAX_WORKERS)
        if self.attempts is not None:
            _check_count("attempts", self.attempts, 0, 2**62)
        if self.horizon is not None:
            _check_count("horizon", self.horizon, 0, MAX_HORIZON)


def _check_choice(name: str, value: object, choices: tuple[str, ...]) -> None:
    if value not in choices:
        raise InputError(f"{name} must be one of {', '.join(choices)}, not {value!r}")


def _check_count(name: str, value: object, low: float, high: float) -> None:
    if not isinstance(value, numbers.Integral):
        raise InputError(f"{name} must be a whole number, not {value!r}")
    if not low <= int(value) <= high:
        raise InputError(f"{name} must be from {low} to {high}, not {value}")

"""The planner's parameters for its history."""

from dataclasses import dataclass

from mapf_auction_ros.settings import setting


@dataclass(frozen=True)
class HistorySettings:
    history_days: float = setting(
        30.0, "Days of running that the history keeps; 0 keeps no history", low=0.0, high=3660.0
    )
    history_megabytes: int = setting(
        1000, "The history's size, beyond which its oldest part goes", low=10, high=10**6
    )

"""A round that gives one robot the straight way into a place, or out of it."""

import math
from collections.abc import Callable

import numpy as np

from mapf_auction_ros.fleet.model.geometry import near
from mapf_auction_ros.fleet.planners.escape_round import with_way
from mapf_auction_ros.fleet.planners.snapshot import Failure, Result, Snapshot


class ApproachRound:
    def __init__(self, snapshot: Snapshot, budget: float, robot: int) -> None:
        """The robot's route ends on the approach, and its goal is the end of that."""
        self.snapshot, self.budget, self.bidders = snapshot, budget, [robot]
        self.abandoned = False

    def run(self, clock: Callable[[], float]) -> Result:
        snapshot, (robot,) = self.snapshot, self.bidders
        settings, start, end = (
            snapshot.traits[robot],
            snapshot.routes.ends[robot],
            snapshot.goals[robot],
        )
        moves = math.ceil(math.dist(start, end) / settings.gaps.planned)
        way = np.linspace(start, end, moves + 1)[1:]
        if revision := with_way(snapshot, robot, way, settings.parking_gap):
            revision.stage = "approach"
            return Result(revision, {})
        others = np.vstack([snapshot.traits.at(snapshot.routes.ends), snapshot.obstacles])
        owners = np.r_[: len(snapshot.names), snapshot.obstacle_robots]
        is_near = near(others, np.r_[start, end][None], settings.gaps) & (owners != robot)
        name = snapshot.names[owners[is_near][0]] if is_near.any() else ""
        reason = (
            f"{name} stands in its straight approach"
            if name
            else "its straight approach is not free"
        )
        return Result(None, {robot: Failure(reason, name)})

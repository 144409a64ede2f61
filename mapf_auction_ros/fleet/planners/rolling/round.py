"""A round of planning that reserves only the next few steps of every robot under way."""

import numpy as np

from mapf_auction_ros.errors import InputError
from mapf_auction_ros.fleet.planners.lanes.reservations import fixture_vertices
from mapf_auction_ros.fleet.planners.lanes.route_builder import RouteBuilder
from mapf_auction_ros.fleet.planners.rolling.arrivals import Arrivals
from mapf_auction_ros.fleet.planners.rolling.headings import start_headings
from mapf_auction_ros.fleet.planners.round import Clock, Result, Round
from mapf_auction_ros.fleet.planners.snapshot import Snapshot
from mapf_auction_ros.planning.rolling.planner import RollingPlanner

RESERVED_STEPS = 8  # of a longer window; the next round comes long before the rest is cleared
MOST_PIECES = 4  # of an edge; with fewer, a robot gains nothing where its way crosses another


class RollingRound(Round):
    def __init__(
        self, snapshot: Snapshot, planner: RollingPlanner, budget: float, waiting: set[int]
    ) -> None:
        """Robots that are at their goals, or parked in a queue and not `waiting`, stay put."""
        bidders = [
            robot
            for robot in snapshot.goals
            if (robot in waiting or snapshot.is_moving[robot])
            and not snapshot.is_at_goal(robot, snapshot.cut_points[robot])
        ]
        super().__init__(snapshot, bidders, budget)
        self.planner = planner

    def _plan(self, clock: Clock) -> Result:
        snapshot, robots, stranded = self.snapshot, self.bidders, set(self.bidders)
        while True:
            builder = RouteBuilder(snapshot, robots, snapshot.cut)
            if not (hemmed_in := builder.enter(snapshot.goals)):
                break
            robots = [robot for robot in robots if robot not in hemmed_in]
        if not robots:
            return Result(None, stranded=stranded)
        arrivals = Arrivals(builder, robots, RESERVED_STEPS)
        starts, aims, headings = arrivals.starts, arrivals.aims, start_headings(builder, robots)
        blocked = arrivals.make_room(fixture_vertices(builder, set(starts.tolist())))
        window = self.planner.plan(starts, aims, self.budget, blocked, clock, robots, headings)
        paths = arrivals.cut_short(window[:, : RESERVED_STEPS + 1])
        # A robot need not move for less than the margin: its errors may be as large.
        pieces = int(builder.lattice.spacing / max(snapshot.settings.margin, 1e-9))
        revision = builder.finish(dict(zip(robots, paths)), min(max(pieces, 1), MOST_PIECES))
        if revision:
            stranded -= set(robots) - arrivals.stranded
            revision.stage, ends = "rolling", revision.routes.ends
            for robot, path, goal in zip(robots, paths, arrivals.goals):
                if snapshot.is_at_goal(robot, ends[robot]):
                    continue
                try:
                    onward = builder.lattice.points[self.planner.onward(path[-1], goal)[1:]]
                    revision.tails[robot] = np.vstack([onward, snapshot.goals[robot]])
                except InputError:  # one-way aisles leave it no way
                    stranded.add(robot)
        return Result(revision, stranded=stranded)

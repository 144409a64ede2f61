"""Waiting raises a bid. In the end no younger goal may change the robot's route, so it arrives."""

from collections.abc import Collection
from itertools import takewhile

from mapf_auction_ros.arrays import Segments
from mapf_auction_ros.fleet.model.geometry import near
from mapf_auction_ros.fleet.planners.snapshot import Snapshot

PATIENCE = 10.0  # seconds of waiting that double a bid, and make a robot a senior
MOST_URGENT = 10.0
MOST_SENIORS = 3  # so that a packed floor can still be rearranged
SOON = 15.0  # seconds for which one waits for a robot to arrive, before it is asked to step aside


def urgency(snapshot: Snapshot, robot: int) -> float:
    """What one second of this robot's is worth."""
    return min(1 + snapshot.waited.get(robot, 0.0) / PATIENCE, MOST_URGENT)


def seniors_to(
    snapshot: Snapshot, bidders: Collection[int], way: Segments | None = None
) -> set[int]:
    """The robots whose routes stand against the bidders. `way` is where those need to pass."""
    priority = max((snapshot.visit_of(robot).priority for robot in bidders), default=0)
    earlier = takewhile(lambda robot: robot not in bidders, snapshot.waited)
    older = [robot for robot in earlier if snapshot.visit_of(robot).priority >= priority]
    routes, ends = snapshot.routes, snapshot.routes.ends
    seniors = [robot for robot in older if snapshot.waited[robot] > PATIENCE]
    due = []
    if way is not None and older:
        is_due = routes.rows.arrive[routes.first[1:] - 1] < snapshot.time + SOON
        is_due &= near(snapshot.traits.at(ends), way, snapshot.traits[next(iter(bidders))].gaps)
        due = [robot for robot in older if is_due[robot]]

    def on_their_way(robots: list[int]) -> list[int]:
        arriving = (r for r in robots if not snapshot.frozen[r] and snapshot.leads_to_goal(r))
        return [
            r for r in arriving if routes.first[r] + snapshot.reached[r] + 1 < routes.first[r + 1]
        ]

    return {*on_their_way(seniors)[:MOST_SENIORS], *on_their_way(due)}

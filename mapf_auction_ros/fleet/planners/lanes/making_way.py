"""Let robots of other sizes step aside, each on its own lanes, before a bidder is planned.

One lattice cannot hold them all: the large robot's has no place where a small one would wait, and
the small robot's has lanes that are too near each other.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from mapf_auction_ros.fleet.model.geometry import bodies_of, near
from mapf_auction_ros.fleet.planners.blockers import Way
from mapf_auction_ros.fleet.planners.snapshot import Revision, Snapshot

# Plans these robots on the snapshot's lanes. Those without a goal rest off the vertices given.
Attempt = Callable[[Snapshot, set[int], set[int]], Revision | None]


def make_way(
    snapshot: Snapshot, bidder: int, way: Way, spared: set[int], attempt: Attempt
) -> Revision | None:
    """The `spared` keep their routes. One that leaves its goal is planned back there afterwards."""
    traits = snapshot.traits
    is_in_the_way = near(traits.at(snapshot.routes.ends), way.segments, traits[bidder].gaps)
    is_in_the_way &= snapshot.may_step_aside | snapshot.is_moving
    blockers = set(np.flatnonzero(is_in_the_way).tolist()) - spared - {bidder}
    needed = bodies_of(way.segments, traits[bidder].robot_radius)
    snapshot, so_far = replace(snapshot, goals={bidder: snapshot.goals[bidder]}), None
    while blockers:
        # One may have to wait until another has left its way out.
        for robot in sorted(blockers, key=lambda robot: (traits.radii[robot], robot)):
            own = snapshot.on(snapshot.terrain_of(robot))
            alike = {other for other in blockers if own.terrain_of(other) is own.terrain}
            if revision := attempt(own, alike, own.footprints.covered(needed)):
                break
        else:
            return None
        snapshot, so_far = own.after(revision), revision.following(so_far)
        blockers -= alike
    if so_far is None:
        return None
    revision = attempt(snapshot.on(snapshot.terrain_of(bidder)), {bidder}, set())
    return revision.following(so_far) if revision else None

"""Re-auction for a live fleet: release the robots that others are due to wait long for.

Steps do not show turns, the last stretch to a goal or a late robot, so long waits turn up only in
the schedule. Left alone they pass down the order until a large fleet is mostly waiting.
"""

import numpy as np

from mapf_auction_ros.arrays import Floats, Indices
from mapf_auction_ros.fleet.model.settings import FleetSettings
from mapf_auction_ros.fleet.planners.lanes.whole_round import Stage, WholeRound
from mapf_auction_ros.fleet.planners.round import Clock, Result
from mapf_auction_ros.fleet.planners.snapshot import Revision, Snapshot
from mapf_auction_ros.fleet.traffic.routes import Routes

LONG_WAIT = 4.0  # steps, beyond a half turn
FORESIGHT = 40.0  # steps; a later wait may never come about
MOST_RELEASED = 12
WORTH = 2.0  # steps saved in all, for which paths are sent again


def long_waits(routes: Routes, settings: FleetSettings, now: float) -> tuple[Indices, Floats]:
    """The moves that are soon to be waited long for, and those waits in seconds."""
    step, rows = settings.gaps.planned / settings.speed, routes.rows
    waits = rows.depart - np.maximum(rows.arrive, now) - settings.half_turn
    long = np.isfinite(waits) & (waits > LONG_WAIT * step) & (rows.arrive < now + FORESIGHT * step)
    return np.flatnonzero(long) + 1, waits[long]


class RefreshRound(WholeRound):
    is_refresh = True

    def __init__(self, snapshot: Snapshot, budget: float) -> None:
        super().__init__(snapshot, [], budget)

    def _plan(self, clock: Clock) -> Result:
        self.bidders = self._culprits()
        if self.bidders:
            terrains = map(self.snapshot.terrain_of, self.bidders)
            self.snapshot = self.snapshot.on(max(terrains, key=lambda terrain: terrain.size))
        revision = self.attempt(Stage(set(self.bidders), False, set()), self.budget, clock)
        return Result(revision if revision and self._is_better(revision) else None)

    def _culprits(self) -> list[int]:
        """Those ahead of a few long waits, drawn at random so that a hopeless one does no harm."""
        snapshot, routes, order = self.snapshot, self.snapshot.routes, self.snapshot.order
        rng, ends = np.random.default_rng(snapshot.seed), routes.ends
        moves, waits = long_waits(routes, snapshot.settings, snapshot.time)
        wanted, culprits, kept = rng.integers(MOST_RELEASED) + 1, set[int](), set[int]()
        for move in moves[np.argsort(rng.exponential(1 / waits))]:
            if len(culprits) >= wanted:
                break
            if routes.robot[move] in culprits:
                continue
            awaited = order.awaited[slice(*order.span[move])]
            late = awaited[routes.rows.arrive[awaited] > routes.rows.arrive[move - 1]]
            free = routes.robot[late[late > snapshot.cut_rows[routes.robot[late]]]].tolist()
            kept.add(int(routes.robot[move]))
            culprits |= {
                r
                for r in free
                if r not in kept and not snapshot.is_spared[r] and snapshot.is_at_goal(r, ends[r])
            }
        return sorted(culprits)

    def _is_better(self, revision: Revision) -> bool:
        snapshot, settings = self.snapshot, self.snapshot.settings
        if not self._are_at_goals(self.bidders, revision):
            return False
        new = snapshot.after(revision).routes
        before, after = (r.rows.arrive[r.first[1:] - 1].sum() for r in (snapshot.routes, new))
        return bool(before - after > WORTH * settings.gaps.planned / settings.speed)

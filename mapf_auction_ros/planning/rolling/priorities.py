"""Who goes first, so that nobody starves and dead ends empty."""

import numpy as np

from mapf_auction_ros.arrays import Flags, Floats, Indices
from mapf_auction_ros.planning.graph import Steps
from mapf_auction_ros.planning.rolling.call import Call

PATIENCE = 40  # calls without getting nearer, after which a robot is stuck
SHAKE = 3  # the most that a stuck robot's lot adds to its age, as a multiple of it

_RECORD = np.dtype(
    [
        ("goal", "i4"),  # plus one, so that a new record has none
        ("age", "i8"),  # calls since it got that goal
        ("lot", "f8"),
        ("nearest", "i4"),  # the fewest moves that it has had left
        ("stalled", "i8"),  # calls since then
    ]
)


class Priorities:
    """Keeps a record per identity. What it returns is by robot of the last `update`."""

    def __init__(self, seed: int) -> None:
        self._rng = np.random.default_rng(seed % 2**64)
        self._records = self._now = np.zeros(0, _RECORD)

    def update(self, call: Call, moves: Steps) -> None:
        """`moves` says how far each robot has to go."""
        identities, goals, there = call.identities, call.goals, call.starts == call.goals
        if (missing := identities.max() + 1 - len(self._records)) > 0:
            self._records = np.append(self._records, np.zeros(missing, _RECORD))
        now = self._now = self._records.take(identities)
        same_goal = now["goal"] == goals + 1
        fresh = ~same_goal | there | call.excused
        nearer = fresh | (moves < now["nearest"]) | (now["nearest"] == 0)
        now["goal"] = goals + 1
        now["age"] = np.where(fresh, 0, now["age"] + 1)
        now["stalled"] = np.where(nearer, 0, now["stalled"] + 1)
        now["nearest"][nearer] = moves[nearer]
        draw = fresh | (now["stalled"] % PATIENCE == PATIENCE - 1)
        now["lot"][draw] = self._rng.random(draw.sum())
        self._records[identities] = now

    @property
    def stalled(self) -> Indices:
        """Calls since each robot last got nearer."""
        return self._now["stalled"]

    def order(self, moves: Steps, sign: int, leaving: Flags) -> Indices:
        """Those leaving a dead end choose first; otherwise the least bid, less its age."""
        lots = self._now["lot"]
        bids = sign * moves if sign else lots * moves.max()
        return np.lexsort((lots, bids - self.ages(), ~leaving))

    def ages(self) -> Floats:
        """A few of the stuck, by changing lots, count as much older: this breaks cycles."""
        return self._now["age"] * (1 + SHAKE * (self.stalled > PATIENCE) * self._now["lot"] ** 4)

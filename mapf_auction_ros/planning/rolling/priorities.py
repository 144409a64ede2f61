"""Who goes first, so that nobody starves and dead ends empty."""

import numpy as np

from mapf_auction_ros.arrays import Flags, Floats, Indices
from mapf_auction_ros.planning.graph import Steps
from mapf_auction_ros.planning.rolling.call import Call

DOUBLING_AGE = 100  # calls after which a robot's regret counts twice; it grows with the square
MAX_URGENCY = 1000.0
PATIENCE = 40  # calls without getting nearer, after which a robot is stuck
WAY_OUT = 10  # times the urgency, for a robot leaving a dead end: nobody gets in until it is out
SHAKE = 3  # the most that a stuck robot's lot adds to its age, as a multiple of it

_RECORD = np.dtype(
    [
        ("goal", "i4"),  # plus one, so that a new record has none
        ("age", "i8"),  # calls since it got that goal
        ("lot", "f8"),
        ("stays", "?"),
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
        now["goal"], now["stays"] = goals + 1, there | (now["stays"] & same_goal)
        now["age"] = np.where(fresh, 0, now["age"] + 1)
        now["stalled"] = np.where(nearer, 0, now["stalled"] + 1)
        now["nearest"][nearer] = moves[nearer]
        draw = fresh | (now["stalled"] % PATIENCE == PATIENCE - 1)
        now["lot"][draw] = self._rng.random(draw.sum())
        self._records[identities] = now

    @property
    def stays(self) -> Flags:
        """Who has been at its goal and was given no other."""
        return self._now["stays"]

    @property
    def stalled(self) -> Indices:
        """Calls since each robot last got nearer."""
        return self._now["stalled"]

    @property
    def stuck(self) -> Flags:
        return self._now["stalled"] > PATIENCE

    def weights(self, leaving: Flags) -> Floats:
        by_age = np.minimum(1 + (self.ages() / DOUBLING_AGE) ** 2, MAX_URGENCY)
        return by_age * np.where(leaving, WAY_OUT, 1)

    def order(self, moves: Steps, sign: int, leaving: Flags) -> Indices:
        """Those leaving a dead end choose first; otherwise the least bid, less its age."""
        lots = self._now["lot"]
        bids = sign * moves if sign else lots * moves.max()
        return np.lexsort((lots, bids - self.ages(), ~leaving))

    def ages(self) -> Floats:
        """A few of the stuck, by changing lots, count as much older: this breaks cycles."""
        return self._now["age"] * (1 + SHAKE * self.stuck * self._now["lot"] ** 4)

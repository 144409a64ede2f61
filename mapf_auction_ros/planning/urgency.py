"""What keeps robots from starving: how long each has been on its way, and has got no nearer."""

import numpy as np
from numpy.typing import NDArray

DOUBLING_AGE = 100  # calls after which a robot's regret counts twice; it grows with the square
MAX_URGENCY = 50.0
PATIENCE = 40  # calls without getting nearer, after which a robot is stuck
MAX_STUCK = 2

_RECORD = np.dtype(
    [("goal", "i4"), ("age", "i8"), ("nearest", "i4"), ("stalled", "i8"), ("lot", "f8")]
)
_FAR = np.iinfo(np.int32).max


class Urgency:
    """A record per identity. After `begin`, everything is by robot of that call."""

    def __init__(self, seed: int) -> None:
        self._rng = np.random.default_rng(seed % 2**64)
        self._records = np.zeros(0, _RECORD)
        self._identities = np.zeros(0, np.int64)

    def begin(self, identities: NDArray, starts: NDArray, goals: NDArray, excused: NDArray) -> None:
        """The `excused` cannot reach their goals now, so that pressing on would gain nothing."""
        if (missing := identities.max() + 1 - len(self._records)) > 0:
            self._records = np.append(
                self._records, np.full(missing, np.array((-1, 0, 0, 0, 0), _RECORD))
            )
        self._identities = identities
        records = self._records[identities]
        fresh = (records["goal"] != goals) | (starts == goals) | excused
        records["goal"] = goals
        records["age"] = np.where(fresh, 0, records["age"] + 1)
        records["stalled"] = np.where(fresh, 0, records["stalled"] + 1)
        records["nearest"][fresh] = _FAR
        records["lot"][fresh] = self._rng.random(fresh.sum())
        self._records[identities] = records

    def note_progress(self, moves_left: NDArray) -> None:
        nearer = (moves_left > 0) & (moves_left < self._records["nearest"][self._identities])
        self._records["nearest"][self._identities[nearer]] = moves_left[nearer]
        self._records["stalled"][self._identities[nearer]] = 0

    def stuck(self) -> NDArray[np.bool_]:
        """The few that have got no nearer for longest. To favour more would stiffen a jam."""
        stalled = self._records["stalled"][self._identities]
        stuck = stalled > PATIENCE
        stuck[np.argsort(-stalled, kind="stable")[MAX_STUCK:]] = False
        return stuck

    def weights(self) -> NDArray[np.float64]:
        ages = self._records["age"][self._identities]
        return np.minimum(1 + (ages / DOUBLING_AGE) ** 2, MAX_URGENCY)

    def order(self, bids: NDArray) -> NDArray[np.int64]:
        """Who chooses first: the longest stuck, then the lowest bid, then by lot."""
        records = self._records[self._identities]
        return np.lexsort((records["lot"], bids, -records["stalled"] * self.stuck()))

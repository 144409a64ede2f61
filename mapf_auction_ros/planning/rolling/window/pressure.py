"""Spreads the last gaps of a packed floor.

Gaps drift against the robots, and so gather in the corner where nobody wants to go. Goals far from
there are reached slowly, ever more robots are bound for them, and the drift grows. So a pressure
builds up where there are no gaps, and spreads along the edges. A move against it is dearer.
"""

import numpy as np

from mapf_auction_ros.arrays import Floats
from mapf_auction_ros.planning.graph import Neighbours, Vertices

PACKED_SHARE = 0.5  # of the vertices; with fewer robots there are gaps everywhere
SPREAD = 0.2  # of the difference along an edge, in a call
BUILD_UP = 4.0  # steps in a call, times the share of vertices taken beyond PACKED_SHARE


class Pressure:
    def __init__(self, neighbours: Neighbours) -> None:
        self._beside = np.where(neighbours >= 0, neighbours, np.arange(len(neighbours))[:, None])
        self._level = np.zeros(len(neighbours))

    def update(self, starts: Vertices) -> Floats:
        """The steps added to each move, at `end * 4 + side`. Empty if there is room."""
        if (share := len(starts) / len(self._level)) <= PACKED_SHARE:
            return np.zeros(0)
        rise = self._level[:, None] - self._level.take(self._beside)
        build_up = BUILD_UP * (share - PACKED_SHARE)
        self._level -= build_up * share + SPREAD * rise.sum(axis=1)
        self._level[starts] += build_up
        return rise.clip(0).ravel()

"""A way to be driven, before it has times."""

import math
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from mapf_auction_ros.arrays import Flags, Floats
from mapf_auction_ros.maps.mesh.wall_cost import Polyline


class Course(NamedTuple):
    """Each value is for a corner, and the leg that ends there."""

    corners: Polyline
    gap: Floats  # that the leg keeps from a like robot at rest
    is_fixed: Flags  # as an approach is: it is driven at a crawl, and even against a one-way zone
    stay: Floats  # seconds; with none at the last corner, the robot stays there for good
    opens: float  # when it may set off on its last move

    @staticmethod
    def through(corners: Polyline, gap: float, is_fixed: bool = False) -> "Course":
        count = len(corners)
        return Course(
            corners, np.full(count, gap), np.full(count, is_fixed), np.zeros(count), -math.inf
        )

    def staying(self, seconds: float) -> "Course":
        return self._replace(stay=np.append(self.stay[:-1], seconds if seconds < math.inf else 0.0))

    def in_steps(self, near: complex, within: float, step: float) -> "Course":
        """With further corners, in line, so that its moves near a point are short ones."""
        corners, legs = [self.corners[0]], [0]
        for leg, (a, b) in enumerate(pairwise(self.corners.tolist()), 1):
            count = int(abs(b - a) / step)
            between = (a + (b - a) * piece / count for piece in range(1, count))
            corners += [*(point for point in between if abs(point - near) < within), b]
            legs += [leg] * (len(corners) - len(legs))
        stay = np.where(np.diff(legs, append=-1) != 0, self.stay[legs], 0.0)
        return Course(np.array(corners), self.gap[legs], self.is_fixed[legs], stay, self.opens)

    def then(self, onward: "Course") -> "Course":
        """With one that starts where this ends."""
        columns: Any = (np.concatenate([a, b[1:]]) for a, b in zip(self[:4], onward[:4]))
        return Course._make([*columns, -math.inf])

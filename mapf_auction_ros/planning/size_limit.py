"""Refuse an instance that is too large before its graph is built, which takes 17 bytes a cell."""

import numpy as np

from mapf_auction_ros.arrays import Mask
from mapf_auction_ros.errors import InputError
from mapf_auction_ros.planning.workspace import MAX_ROBOT_CELLS


def check_robots_fit(robots: int, free: Mask) -> None:
    cells = int(np.count_nonzero(free))
    if robots * cells > MAX_ROBOT_CELLS:
        raise InputError(
            f"robots times free cells is over the limit of {MAX_ROBOT_CELLS:,}: "
            f"this map takes at most {MAX_ROBOT_CELLS // cells:,} robots, not {robots:,}"
        )

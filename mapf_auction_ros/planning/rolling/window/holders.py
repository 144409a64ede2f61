"""Who has reserved each vertex at each step of the window."""

import numpy as np
from numpy.typing import NDArray

from mapf_auction_ros.kernels.jit import inner
from mapf_auction_ros.planning.graph import VertexPaths
from mapf_auction_ros.planning.pibt import NOBODY

MAX_WINDOW = 63

Holders = NDArray[np.int32]  # (vertices, steps): a robot, or NOBODY


@inner
def rivals(holder: Holders, vertex: int, target: int, step: int) -> tuple[int, int]:
    """Who holds the target at this step, and who comes the other way; each may be NOBODY."""
    here, there, now = np.uint32(vertex), np.uint32(target), np.uint32(step)
    oncoming = holder[there, np.uint32(step - 1)]
    swaps = oncoming == holder[here, now] and vertex != target
    return np.int64(holder[there, now]), np.int64(oncoming if swaps else NOBODY)  # type: ignore[return-value]


@inner
def rotates(holder: Holders, states: VertexPaths, robot: int) -> bool:
    """Whether, at some step, following who moves into whose place leads back to this robot."""
    for step in range(1, states.shape[1]):
        ahead = holder[states[robot, step] >> 2, step - 1]
        if ahead == robot:
            continue
        while ahead != NOBODY and ahead != robot:
            ahead = holder[states[ahead, step] >> 2, step - 1]
        if ahead == robot:
            return True
    return False

"""Wall-free polylines from any point to vertices near it."""

import math

import numpy as np

from mapf_auction_ros.arrays import Flags, Floats, Indices
from mapf_auction_ros.kernels.jit import inner_auto_inline, kernel
from mapf_auction_ros.maps.lattice.samples import SAMPLES_PER_SPACING, Space, exists, sample_floor
from mapf_auction_ros.maps.walls import Places, clearance, is_clear, squared

_UNREACHED = -1


@kernel
def straight_approaches(space: Space, start: complex, ends: Places) -> Flags:
    """Which of the ends can be reached in a straight line."""
    found = np.empty(len(ends), np.bool_)
    for index, end in enumerate(ends):
        found[index] = _can_leave(space, start, end)
    return found


def bent_approaches(
    space: Space, start: complex, ends: Places, reach: float
) -> list[Places | None]:
    """For each end, the corners of a short line to it that keeps within `reach` of the start."""
    half = math.ceil(reach / space.step)
    corner = start - (half + 0.5) * space.step * (1 + 1j)
    samples = sample_floor(space, corner, 2 * half + 1, 2 * half + 1)
    samples[half, half] = start
    points = samples.ravel()
    parent, length = _grow_tree(space, points, 2 * half + 1)
    polylines: list[Places | None] = []
    for end in ends:
        node, corners = _last_corner(space, points, parent, length, end), [end]
        while node != _UNREACHED:
            corners.append(points[node])
            node = parent[node] if parent[node] != node else _UNREACHED
        polylines.append(np.array(corners[::-1]) if len(corners) > 1 else None)
    return polylines


@kernel
def _grow_tree(space: Space, points: Places, side: int) -> tuple[Indices, Floats]:
    """Any-angle search from the middle sample: a sample hangs from the oldest corner it sees."""
    root = len(points) // 2
    parent = np.full(len(points), _UNREACHED)
    length = np.full(len(points), math.inf)
    queue = np.empty(len(points), np.int64)
    parent[root], length[root], queue[0] = root, 0.0, root
    head, tail = 0, 1
    while head < tail:
        node = queue[head]
        head += 1
        row, column = divmod(node, side)
        # A start that is against a wall may have no sample beside it.
        span = SAMPLES_PER_SPACING if node == root else 2
        for y in range(max(row - span, 0), min(row + span + 1, side)):
            for x in range(max(column - span, 0), min(column + span + 1, side)):
                other = y * side + x
                if parent[other] != _UNREACHED or not exists(points[other]):
                    continue
                for corner in (parent[node], node):
                    if _can_leave(space, points[corner], points[other]):
                        parent[other] = corner
                        length[other] = length[corner] + abs(points[other] - points[corner])
                        queue[tail] = other
                        tail += 1
                        break
    return parent, length


@kernel
def _last_corner(
    space: Space, points: Places, parent: Indices, length: Floats, end: complex
) -> int:
    best, shortest = _UNREACHED, math.inf
    for node in range(len(points)):
        if parent[node] == _UNREACHED or squared(points[node] - end) > space.spacing**2:
            continue
        for corner in (parent[node], node):
            total = length[corner] + abs(end - points[corner])
            if total < shortest - 1e-9 and _can_leave(space, points[corner], end):
                best, shortest = corner, total
    return best


@inner_auto_inline
def _can_leave(space: Space, start: complex, end: complex) -> bool:
    """Clear all the way, or, from too near a wall, never nearer and clear within a diameter."""
    walls, radius = space.walls, space.radius
    if is_clear(walls, start, start, radius):
        return is_clear(walls, start, end, radius)
    room = clearance(walls, start, start, radius)
    if room <= 0 or start == end:
        return False
    out = start + (end - start) * min(2 * radius / abs(end - start), 1.0)
    return is_clear(walls, start, out, room) and is_clear(walls, out, end, radius)

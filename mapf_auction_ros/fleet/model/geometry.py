"""Distances between points and segments. A segment is (x0, y0, x1, y1); NaN is nowhere."""

import math

import numpy as np
from numpy.typing import NDArray

from mapf_auction_ros.arrays import Flags, Points, Segments
from mapf_auction_ros.fleet.model.gaps import Gaps
from mapf_auction_ros.kernels.jit import inner, kernel

Segment = tuple[float, float, float, float]
Bodies = NDArray[np.float64]  # (n, 5): a segment, and the radius of the robot that is on it

NO_BODIES: Bodies = np.empty((0, 5))


def segments_of(points: Points) -> Segments:
    """The segments of a polyline. A single point is one segment of no length."""
    if len(points) == 1:
        return np.hstack([points, points])
    return np.hstack([points[:-1], points[1:]])


def without_repeats(points: Points) -> Points:
    return points[np.r_[True, np.abs(np.diff(points, axis=0)).max(axis=1, initial=0) > 1e-9]]


def bodies_of(segments: Segments, radius: float) -> Bodies:
    return np.column_stack([segments, np.full(len(segments), radius)])


@inner
def toward(gaps: Gaps, radius: float) -> Gaps:
    """The same robot's gaps to one of another radius."""
    more = radius - gaps.radius
    return Gaps(gaps.planned + more, gaps.least + more, gaps.radius)


@inner
def joining(points: Points, a: int, b: int) -> Segment:
    return points[a, 0], points[a, 1], points[b, 0], points[b, 1]


@inner
def row(segments: Segments, i: int) -> Segment:
    return segments[i, 0], segments[i, 1], segments[i, 2], segments[i, 3]


@inner
def length(s: Segment) -> float:
    return math.sqrt((s[2] - s[0]) ** 2 + (s[3] - s[1]) ** 2)


@inner
def fraction_along(x: float, y: float, s: Segment) -> float:
    dx, dy = s[2] - s[0], s[3] - s[1]
    squared = max(dx * dx + dy * dy, 1e-300)
    return min(1.0, max(0.0, ((x - s[0]) * dx + (y - s[1]) * dy) / squared))


@inner
def size_of(vector: complex) -> float:
    """Quicker than `abs`, which guards against overflow."""
    return math.sqrt(vector.real**2 + vector.imag**2)


@inner
def squared_distance(x: float, y: float, s: Segment) -> float:
    t = fraction_along(x, y, s)
    return (s[0] + t * (s[2] - s[0]) - x) ** 2 + (s[1] + t * (s[3] - s[1]) - y) ** 2


@inner
def point_distance(x: float, y: float, s: Segment) -> float:
    return math.sqrt(squared_distance(x, y, s))


@inner
def _straddles(a: Segment, b: Segment) -> bool:
    dx, dy = a[2] - a[0], a[3] - a[1]
    first, second = dx * (b[1] - a[1]) - dy * (b[0] - a[0]), dx * (b[3] - a[1]) - dy * (b[2] - a[0])
    return first * second < -1e-18  # rounding must not make collinear segments cross


@inner
def nearer_than(a: Segment, b: Segment, gap: float) -> bool:
    apart_x = max(min(a[0], a[2]) - max(b[0], b[2]), min(b[0], b[2]) - max(a[0], a[2]))
    apart_y = max(min(a[1], a[3]) - max(b[1], b[3]), min(b[1], b[3]) - max(a[1], a[3]))
    return max(apart_x, apart_y) < gap and (
        point_distance(a[0], a[1], b) < gap
        or point_distance(a[2], a[3], b) < gap
        or point_distance(b[0], b[1], a) < gap
        or point_distance(b[2], b[3], a) < gap
        or (_straddles(a, b) and _straddles(b, a))
    )


@inner
def obstructs(other: Segment, move: Segment, gaps: Gaps) -> bool:
    """Whether a robot anywhere on `other` forbids the move. One already near may move away."""
    if not nearer_than(move, other, gaps.planned):
        return False
    at_start = point_distance(move[0], move[1], other)
    return at_start < gaps.least or nearer_than(move, other, at_start - 1e-9)


@inner
def narrowed(gaps: Gaps, gap: float) -> Gaps:
    """For a move that keeps only `gap` from robots at rest, as into a dock."""
    return Gaps(min(gaps.planned, max(gap, gaps.least)), gaps.least, gaps.radius)


@kernel
def obstructing(others: Bodies, moves: Segments, gaps: Gaps) -> Flags:
    """For each of `others`, whether it forbids any of `moves`."""
    found = np.zeros(len(others), np.bool_)
    for i in range(len(others)):
        for j in range(len(moves)):
            if obstructs(row(others, i), row(moves, j), toward(gaps, others[i, 4])):
                found[i] = True
                break
    return found


def within(others: Segments, segments: Segments, gap: float) -> Flags:
    """For each of `others`, whether it is nearer than `gap` to any of `segments`."""
    return obstructing(bodies_of(others, 0.0), segments, Gaps(gap, gap, 0.0))


def near(others: Bodies, segments: Segments, gaps: Gaps, times: float = 1.0) -> Flags:
    """For each of `others`, whether a robot on `segments` is within its planned gap, so scaled."""
    return obstructing(others, segments, Gaps(times * gaps.planned, math.inf, gaps.radius))

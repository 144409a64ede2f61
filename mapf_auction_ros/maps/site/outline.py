"""The polygon of a closed area or a zone."""

from collections.abc import Sequence

import numpy as np

from mapf_auction_ros.errors import InputError
from mapf_auction_ros.poses import FARTHEST, Point
from mapf_auction_ros.schema import LONGEST_NAME, is_a_name

MOST_CORNERS = 200

Outline = tuple[Point, ...]  # the corners of a polygon


def checked_outline(name: str, corners: Sequence[Point]) -> Outline:
    if not is_a_name(name):
        raise InputError(f"an area needs a name of 1 to {LONGEST_NAME} printable characters")
    if not 3 <= len(corners) <= MOST_CORNERS:
        raise InputError(f"area {name!r} has {len(corners)} corners; it needs 3 to {MOST_CORNERS}")
    outline = tuple((float(x), float(y)) for x, y in corners)
    for x, y in outline:
        if not (abs(x) < FARTHEST and abs(y) < FARTHEST):
            raise InputError(f"area {name!r}: ({x:.6g}, {y:.6g}) is not a point on a floor")
    if np.linalg.matrix_rank(np.subtract(outline, outline[0]), 1e-6) < 2:
        raise InputError(f"area {name!r} encloses nothing: its corners lie on one line")
    return outline


def box(one: Point, opposite: Point) -> Outline:
    return one, (opposite[0], one[1]), opposite, (one[0], opposite[1])


def crosses_itself(outline: Outline) -> bool:
    """As when the corners of a box are listed row by row."""
    starts = np.array([complex(*corner) for corner in outline])
    edges = (np.roll(starts, -1) - starts)[:, None]
    sides = ((starts - starts[:, None]) * edges.conjugate()).imag  # by edge, then by corner
    straddles = sides * np.roll(sides, -1, axis=1) < -1e-12
    return bool((straddles & straddles.T).any())

"""Areas that an operator has closed."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from mapf_auction_ros.errors import InputError
from mapf_auction_ros.fleet.survey.notes import Outline
from mapf_auction_ros.poses import FARTHEST, Point

MOST_AREAS, MOST_CORNERS, LONGEST_NAME = 200, 200, 100


class Closure(NamedTuple):
    outline: Outline
    since: float


Closures = dict[str, Closure]  # by name


def checked_outline(name: str, corners: Sequence[Point]) -> Outline:
    if not name.strip() or len(name) > LONGEST_NAME or not name.isprintable():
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

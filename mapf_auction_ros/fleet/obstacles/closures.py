"""Areas that an operator has closed, and the ways out of them."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from mapf_auction_ros.arrays import Points, Segments
from mapf_auction_ros.errors import InputError
from mapf_auction_ros.fleet.rounds.parking import is_easily_passed
from mapf_auction_ros.fleet.survey.notes import Outline, Survey
from mapf_auction_ros.maps.lattice.ways import Ways
from mapf_auction_ros.poses import FARTHEST, Point

MOST_AREAS, MOST_CORNERS, LONGEST_NAME = 200, 200, 100
OCCUPIED = 1e4  # steps that it costs to pass where another robot will stand
EXITS_TRIED = 100


class Closure(NamedTuple):
    outline: Outline
    since: float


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


def way_out(survey: Survey, start: Points, goal: Point | None, others: Segments) -> Points | None:
    """Along the lanes to the nearest place outside, if it can be on the side of the goal.

    It leads on to where others can pass, for more robots may have to come out behind.
    """
    lattice, graph = survey.mapped.lattice, survey.allowed.lattice.graph
    entries = survey.mapped.footprints.approaches(start)
    costs = np.ones(len(lattice.points))
    costs[survey.mapped.footprints.held(others)[1]] = OCCUPIED
    ways = Ways(lattice, entries, lambda entry: entry.length / lattice.spacing, costs)
    totals = np.where(graph.free.ravel() & (ways.totals < OCCUPIED), ways.totals, math.inf)
    docks = survey.allowed.footprints.approaches(goal) if goal else []
    is_useful = np.isin(graph.component, [graph.component[dock.vertex] for dock in docks])
    if np.isfinite(totals[is_useful]).any():
        totals[~is_useful] = math.inf
    exits = [v for v in np.argsort(totals)[:EXITS_TRIED].tolist() if totals[v] < math.inf]
    if not exits:
        return None
    points = ways.points_to(next((v for v in exits if is_easily_passed(graph, v)), exits[0]))
    return points[1:][np.abs(np.diff(points, axis=0)).max(axis=1) > 1e-9]

"""What lies on the floor: lanes, closed and suspected areas, and refused goals."""

import math
import textwrap
from collections.abc import Iterator
from functools import lru_cache

import numpy as np

from mapf_auction_ros.arrays import Points
from mapf_auction_ros.fleet.model.events import Refused
from mapf_auction_ros.fleet.model.status import Level
from mapf_auction_ros.fleet.model.views import AreaView
from mapf_auction_ros.fleet.world.reach import Reach
from mapf_auction_ros.maps.lattice.lattice import Lattice
from mapf_auction_ros.maps.site.signs import hatching
from mapf_auction_ros.poses import Point
from mapf_auction_ros.ros.display.framing import Framing
from mapf_auction_ros.ros.display.labels import Label
from mapf_auction_ros.ros.display.shapes import (
    AMBER,
    AREAS,
    GREY,
    LANES,
    NOSES,
    RED,
    Patches,
    Shape,
    disc,
    line,
    strokes,
    tint,
)
from mapf_auction_ros.ros.display.text import printable, shortened

MOST_UNSERVED = 100
LONGEST_NAME = 15  # heights of a line
CROSS = 0.5  # heights of a line, from the middle to each side
COLUMNS, ROWS = 40, 4  # of a reason


@lru_cache(maxsize=1)
def lattice_shapes(reach: Reach, pixel: float) -> list[Shape]:
    ends = _lanes(reach.lattice).reshape(-1, 2)
    points = np.column_stack([ends, np.full(len(ends), LANES)])
    shapes = [strokes("lattice", tint(GREY, 0.25), pixel, points)] if len(ends) else []
    for x, y, area in reach.missed[:MOST_UNSERVED]:
        patch = disc("unserved", RED, (x, y), math.sqrt(area / math.pi), 0.01)
        shapes.append(patch._replace(alpha=0.25))
    return shapes


def describe_age(area: AreaView) -> str:
    age = f"{area.age:.0f} s" if area.age < 120 else f"{area.age / 60:.0f} min"
    return f"{'closed' if area.is_closed else 'suspected'} for {age}"


def area_shapes(area: AreaView, pixel: float) -> Iterator[Shape]:
    """A closed area is cross-hatched, and a suspected one hatched one way."""
    colour, corners = RED if area.is_closed else AMBER, np.array(area.outline, float)
    outline = [(x, y, AREAS) for x, y in (*area.outline, area.outline[0])]
    yield line("areas", colour, 3 * pixel, outline)
    slopes = (1, -1) if area.is_closed else (1,)
    lines = np.vstack([hatching(corners, slope, 9 * pixel) for slope in slopes])
    ends = [(x, y, AREAS) for x, y in lines.reshape(-1, 2).tolist()]
    if ends:
        yield strokes("areas", colour, 1.2 * pixel, ends)


def area_label(area: AreaView) -> Label:
    corners = np.array(area.outline, float)
    middle = (corners.min(axis=0) + corners.max(axis=0)) / 2
    radius = float(np.abs(corners - middle).max())
    name = shortened(printable(area.name), LONGEST_NAME)
    texts = f"{name}\n{describe_age(area)}", describe_age(area)
    colour, level = (RED, Level.ERROR) if area.is_closed else (AMBER, Level.WARNING)
    return Label("areas", area.name, texts, (middle[0], middle[1]), radius, colour, level)


def refusal_cross(at: Point, framing: Framing, height: float) -> Shape:
    around, cross = Framing(at, framing.angle, CROSS * height), Patches()
    for slope in (1, -1):
        cross.add_bar(around.to_map(-1, -slope), around.to_map(1, slope), height / 4, NOSES, RED)
    return cross.shape("refusals")


def refusal_label(refusal: Refused, at: Point, radius: float) -> Label:
    heading = f"goal for {refusal.robot} refused:" if refusal.robot else "task refused:"
    rows = textwrap.wrap(printable(refusal.reason), COLUMNS, max_lines=ROWS, placeholder=" ...")
    texts = "\n".join([heading, *rows]), "refused"
    return Label("refusals", str(refusal), texts, at, radius, RED, Level.ERROR)


def _lanes(lattice: Lattice) -> Points:
    """The edges, with those that continue each other joined: a tenth of the points to send."""
    runs: dict[tuple[int, float], int] = {}  # by last vertex and direction: the first vertex
    edges = np.sort(lattice.edges, axis=1)
    steps = np.diff(lattice.points[edges], axis=1)[:, 0]
    angles = np.arctan2(steps[:, 1], steps[:, 0]).round(4)
    for (a, b), angle in sorted(zip(edges.tolist(), angles.tolist())):
        runs[b, angle] = runs.pop((a, angle), a)
    return lattice.points[np.array([(a, b) for (b, _), a in runs.items()], int).reshape(-1, 2)]

"""The site on the floor: its zones and places, and Nav2's masks."""

import math
from functools import lru_cache

import numpy as np

from mapf_auction_ros.arrays import Mask, Segments
from mapf_auction_ros.maps.grid import OCCUPIED, OccupancyMap
from mapf_auction_ros.maps.masks import Masks
from mapf_auction_ros.maps.site.signs import Sign, signs_of
from mapf_auction_ros.maps.site.site import Site
from mapf_auction_ros.palette import SITE_COLOURS
from mapf_auction_ros.ros.display.labels import Label
from mapf_auction_ros.ros.display.shapes import FAINT_PATHS, Colour, Shape, strokes, tint
from mapf_auction_ros.ros.display.text import printable, shortened

MOST_LABELS, LONGEST_LABEL = 60, 15  # the latter in heights of a line
MOST_RUNS = 20_000  # of one mask


@lru_cache(maxsize=1)
def _signs(site: Site, radius: float) -> list[Sign]:
    return list(signs_of(site, radius))


@lru_cache(maxsize=1)
def site_shapes(site: Site, open_gates: frozenset[str], radius: float, pixel: float) -> list[Shape]:
    """A gate that is granted loses its hatching."""
    shapes = []
    for kind, colour in SITE_COLOURS.items():
        signs = [sign for sign in _signs(site, radius) if sign.kind == kind]
        patterns = [s.pattern for s in signs if kind != "gate" or s.name not in open_gates]
        shapes += _drawn("site", [sign.edges for sign in signs], colour, 2 * pixel)
        shapes += _drawn("site", patterns, colour, 1.2 * pixel)
    return shapes


def site_labels(site: Site, radius: float) -> list[Label]:
    signs = [sign for sign in _signs(site, radius) if sign.caption][:MOST_LABELS]
    return [
        Label(
            "site names",
            f"{sign.kind} {sign.name}",
            (shortened(printable(sign.caption), LONGEST_LABEL),),
            sign.at,
            sign.radius,
            SITE_COLOURS[sign.kind],
        )
        for sign in signs
    ]


@lru_cache(maxsize=1)
def mask_shapes(masks: Masks, pixel: float) -> list[Shape]:
    """Ruled lines: close and red where the keep-out mask forbids, and wider for the rest."""
    shapes, red, amber = [], SITE_COLOURS["keep_out"], SITE_COLOURS["slow"]
    for mask, least, most, colour, spacing in (
        (masks.keepout, OCCUPIED, 127, red, 5),
        (masks.keepout, 1, OCCUPIED - 1, tint(red, 0.4), 10),
        (masks.speed, 1, OCCUPIED, amber, 10),
    ):
        if mask:
            runs = _runs(mask, (mask.cells >= least) & (mask.cells <= most), spacing * pixel)
            shapes += _drawn("masks", [runs], colour, 1.2 * pixel)
    return shapes


def _runs(mask: OccupancyMap, cells: Mask, spacing: float) -> Segments:
    stride = math.ceil(spacing / mask.resolution)
    rows, columns = np.nonzero(np.diff(cells[::stride], axis=1, prepend=False, append=False))
    return mask.to_world(np.c_[columns, rows * stride + 0.5]).reshape(-1, 4)[:MOST_RUNS]


def _drawn(namespace: str, groups: list[Segments], colour: Colour, width: float) -> list[Shape]:
    ends = np.vstack([np.zeros((0, 4)), *groups]).reshape(-1, 2)
    points = np.column_stack([ends, np.full(len(ends), FAINT_PATHS)])
    return [strokes(namespace, colour, width, points)] if len(ends) else []

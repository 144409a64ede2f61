"""Draw maps and lattices on matplotlib axes, in the map's frame."""

from pathlib import Path

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.colors import to_rgba
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from matplotlib.transforms import Affine2D
from numpy.typing import NDArray

from mapf_auction_ros.cli.drawing.grid_plot import Colours
from mapf_auction_ros.errors import InputError
from mapf_auction_ros.fleet.world.reach import Reach
from mapf_auction_ros.maps.grid import OCCUPIED, OccupancyMap
from mapf_auction_ros.maps.site.signs import signs_of
from mapf_auction_ros.maps.site.site import NO_SITE, Site
from mapf_auction_ros.palette import SITE_COLOURS

FLOOR, WALL, UNKNOWN = "#fbfaf7", "#39424e", "#d5d9de"
LANE, TIGHT_LANE, CUT_OFF_LANE, UNSERVED = "#2b7bba", "#e69500", "#9c8fc4", "#e5484d"
IN_REACH = "#e2f1e0"
PALE_LANE = "#c3daec"  # under a site

_MOST_CAPTIONS = 300
_MOST_PIXELS = 3000  # a side; matplotlib needs some 50 bytes for each pixel of an image


def draw_map(axes: Axes, grid: OccupancyMap) -> None:
    """Draw the map, and frame the part of it that is known."""
    floor, wall = np.array(to_rgba(FLOOR)), np.array(to_rgba(WALL))
    shades = np.tile(to_rgba(UNKNOWN), (256, 1))  # by cell value; negative ones index from the end
    shades[:128] = floor + (np.arange(128) / OCCUPIED).clip(max=1)[:, None] * (wall - floor)
    _draw_cells(axes, grid, grid.cells, shades)
    axes.set_facecolor(UNKNOWN)
    known = grid.cells >= 0 if grid.cells.max() >= 0 else np.ones(grid.cells.shape, bool)
    rows = np.flatnonzero(known.any(axis=1))
    left, right = known[rows].argmax(axis=1), known.shape[1] - known[rows, ::-1].argmax(axis=1)
    outline = grid.to_world(
        np.vstack([np.column_stack([x, y]) for x in (left, right) for y in (rows, rows + 1)])
    )
    low, high = outline.min(axis=0), outline.max(axis=0)
    pad = 0.01 * (high - low).max()
    axes.set(xlim=(low[0] - pad, high[0] + pad), ylim=(low[1] - pad, high[1] + pad), aspect="equal")


def save_lattice_picture(
    reach: Reach, room: float, title: str, site: Site, unreachable: set[str], file: Path
) -> None:
    """Lanes with less `room` to a wall are marked. The suffix of `file` chooses the format."""
    lattice, figure = reach.lattice, Figure(layout="constrained")
    axes = figure.subplots()
    draw_map(axes, lattice.floor.grid)
    width, height = np.ptp(axes.get_xlim()), np.ptp(axes.get_ylim())
    # Large enough to tell neighbouring lanes apart.
    inches_a_metre = np.clip(0.12 * max(width, height) / lattice.spacing, 9, 24) / max(
        width, height
    )
    figure.set_size_inches(max(width * inches_a_metre + 0.8, 8), height * inches_a_metre + 1.3)
    points_apart = 72 * inches_a_metre * lattice.spacing
    shown = _draw_lanes(axes, reach, room, points_apart, PALE_LANE if site != NO_SITE else LANE)
    if (cells := lattice.floor.drivable & ~reach.cells_missed).any():
        shades = np.array([(0, 0, 0, 0), to_rgba(IN_REACH)])
        _draw_cells(axes, lattice.floor.grid, cells.view(np.int8), shades)
        shown.append(Patch(color=IN_REACH, label="in reach of a robot's centre"))
    if reach.missed:
        shades = np.array([(0, 0, 0, 0), to_rgba(UNSERVED)])
        _draw_cells(axes, lattice.floor.grid, reach.cells_missed.view(np.int8), shades)
        shown.append(Patch(color=UNSERVED, label="out of reach"))
    shown += _draw_site(axes, site, lattice.floor.radius, unreachable)
    axes.set(title=title, xlabel="x (m)", ylabel="y (m)")
    if shown:
        axes.legend(
            handles=shown,
            ncol=min(len(shown), 7),
            frameon=False,
            loc="upper center",
            bbox_to_anchor=(0.5, -0.45 / (height * inches_a_metre)),
        )
    try:
        figure.savefig(file, dpi=130, bbox_inches="tight")
    except OSError as error:
        raise InputError(f"{file}: {(error.strerror or 'cannot be written').lower()}") from None


def _draw_lanes(
    axes: Axes, reach: Reach, room: float, points_apart: float, usual: str
) -> list[Artist]:
    lattice = reach.lattice
    main = np.isin(lattice.edges[:, 0], reach.joined_vertices)
    tight = lattice.tight_edges(room)
    width = float(np.clip(points_apart / 10, 0.2, 1.6))
    shown: list[Artist] = []
    for chosen, colour, label in (
        (main & ~tight, usual, "lanes"),
        (main & tight, TIGHT_LANE, "lanes close to a wall"),
        (~main, CUT_OFF_LANE, "lanes cut off from the rest"),
    ):
        if chosen.any():
            ends = lattice.points[lattice.edges[chosen]]
            lanes = LineCollection(list(ends), colors=colour, linewidths=width, label=label)
            shown.append(axes.add_collection(lanes, autolim=False))
            x, y = lattice.points[np.unique(lattice.edges[chosen])].T
            axes.scatter(x, y, s=(2.8 * width) ** 2, c=colour, linewidths=0, zorder=3)
    return shown


def _draw_site(axes: Axes, site: Site, radius: float, unreachable: set[str]) -> list[Artist]:
    signs, shown = list(signs_of(site, radius)), list[Artist]()
    for kind, colour in SITE_COLOURS.items():
        if chosen := [sign for sign in signs if sign.kind == kind]:
            for lines, width in (
                ([s.edges for s in chosen], 2.0),
                ([s.pattern for s in chosen], 1.1),
            ):
                ends = list(np.vstack(lines).reshape(-1, 2, 2))
                axes.add_collection(
                    LineCollection(ends, colors=[colour], linewidths=width, zorder=4), autolim=False
                )
            shown.append(Patch(color=colour, label=kind.replace("_", " ")))
    for number, sign in enumerate(signs):
        is_place = number >= len(site.zones)
        is_bad = is_place and sign.name in unreachable
        caption = f"{sign.name}: unreachable" if is_bad else sign.caption
        if caption and (is_bad or number < _MOST_CAPTIONS):
            plate = {"color": UNSERVED if is_bad else FLOOR, "alpha": 0.85, "pad": 1.0}
            at = (
                sign.at[0],
                sign.at[1] + (1.2 * sign.radius if is_place or sign.pattern.size else 0.0),
            )
            text = caption.replace("$", r"\$")
            axes.annotate(text, at, ha="center", va="bottom", fontsize=7, bbox=plate, zorder=5)
    return shown


def _draw_cells(axes: Axes, grid: OccupancyMap, cells: NDArray[np.int8], shades: Colours) -> None:
    stride = -(-max(cells.shape) // _MOST_PIXELS)
    for axis in (0, 1):  # the maximum keeps thin walls
        cells = np.maximum.reduceat(cells, np.arange(0, cells.shape[axis], stride), axis)
    x, y, yaw = grid.origin
    placed = Affine2D().scale(stride * grid.resolution).rotate(yaw).translate(x, y)
    limits = {"xlim": axes.get_xlim(), "ylim": axes.get_ylim()}
    axes.imshow(
        np.rint(255 * shades).astype(np.uint8)[cells],
        origin="lower",
        extent=(0, cells.shape[1], 0, cells.shape[0]),
        transform=placed + axes.transData,
    )
    axes.set(**limits)

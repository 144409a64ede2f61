"""Pictures and animations of paths on a grid. Cells are (x, y), with y running down."""

import colorsys
import math
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np
from matplotlib import colors, font_manager
from matplotlib.axes import Axes
from matplotlib.collections import EllipseCollection, LineCollection
from matplotlib.figure import Figure
from numpy.typing import NDArray
from PIL import Image, ImageDraw, ImageFont

from mapf_auction_ros.arrays import Mask

FLOOR, WALL, RULING, INK = "#fafaf7", "#3e4654", "#e3e4e0", "#1e222a"
MAX_LABELS = 40  # robots; with more, numbers would only be clutter

ANIMATION_SIDE = 640  # pixels
SMOOTHING = 2  # frames are drawn this much larger, then shrunk
HEADER = 30 * SMOOTHING
MAX_FRAMES = 300
FRAME_MS = 60
TRAIL = 4  # steps

Colours = NDArray[np.float64]  # (n, 3) or (n, 4): red, green, blue and perhaps alpha, from 0 to 1


class Errands(NamedTuple):
    """For animating robots whose goals change on the way."""

    goals: NDArray[np.int32]  # [robot, step] of (x, y)
    tallies: Sequence[str]  # the caption at each step


def robot_colours(count: int) -> Colours:
    """Rows of RGB; hues a golden angle apart stay distinct for any count."""
    shades = ((0.85, 0.85), (0.95, 0.62), (0.6, 0.92))
    rows = [colorsys.hsv_to_rgb((0.58 + i * 0.618034) % 1, *shades[i % 3]) for i in range(count)]
    return np.array(rows).reshape(-1, 3)


def draw_paths(axes: Axes, free: Mask, paths: Sequence[NDArray[np.integer]]) -> None:
    """The map with each robot as a disc at its start, its path, and a ring at its goal."""
    height, width = free.shape
    axes.imshow(
        free, cmap=colors.ListedColormap([WALL, FLOOR]), vmin=0, vmax=1, interpolation="nearest"
    )
    axes.set(xticks=[], yticks=[])
    if max(height, width) <= 64:
        axes.hlines(np.arange(height) + 0.5, -0.5, width - 0.5, "#80808030", linewidth=0.5)
        axes.vlines(np.arange(width) + 0.5, -0.5, height - 0.5, "#80808030", linewidth=0.5)
    colours, count = robot_colours(len(paths)), len(paths)
    box = axes.get_position()  # the map fills it, now that its aspect is fixed
    cell_points = 72 * box.width * axes.figure.bbox.width / axes.figure.dpi / width
    # Each robot keeps to its own track within a cell, so that shared stretches stay visible.
    tracks = ((np.arange(count) * 0.381966) % 1 - 0.5) * 0.5
    line_width = min(max(cell_points / 10, 0.3), 3.0)
    lines = [path + track for path, track in zip(paths, tracks)]
    axes.add_collection(LineCollection(lines, colors=colours, linewidths=line_width, alpha=0.85))
    size = max(0.8, 3 / cell_points)
    for end, face, edge in (-1, FLOOR, colours), (0, colours, INK):
        diameter = size * (0.7 if end else 0.9)
        markers = EllipseCollection(
            [diameter], [diameter], [0], units="xy", offset_transform=axes.transData, zorder=3
        )
        markers.set(offsets=[path[end] for path in paths], facecolor=face, edgecolor=edge)
        markers.set_linewidth(line_width * (1 if end else 0.35))
        axes.add_collection(markers)
    starts = {tuple(path[0]) for path in paths}
    for robot, path in enumerate(paths if count <= MAX_LABELS and cell_points > 10 else ()):
        style = {"ha": "center", "va": "center_baseline", "size": min(0.38 * cell_points, 16)}
        ink = INK if colours[robot] @ (0.3, 0.59, 0.11) > 0.55 else "white"
        axes.annotate(str(robot), path[0], color=ink, weight="bold", zorder=4, **style)
        if tuple(path[-1]) not in starts:
            axes.annotate(str(robot), path[-1], color=INK, zorder=4, **style)
    axes.set(xlim=(-0.5, width - 0.5), ylim=(height - 0.5, -0.5))


def save_picture(free: Mask, paths: Sequence[NDArray[np.integer]], file: Path, title: str) -> None:
    height, width = free.shape
    longest = 8 if max(height, width) <= 64 else 13
    scale = longest / max(height, width)
    figure = Figure(figsize=(width * scale, height * scale))
    axes = figure.add_axes((0, 0, 1, 1))
    draw_paths(axes, free, paths)
    axes.set_title(title, loc="left", color=INK, parse_math=False)
    axes.set_xlabel("disc: start    line: path    ring: goal", loc="left", color="#69707c")
    figure.savefig(file, dpi=130, bbox_inches="tight")


def save_animation(
    free: Mask,
    paths: Sequence[NDArray[np.integer]],
    file: Path,
    title: str,
    stay: bool = True,
    errands: Errands | None = None,
) -> None:
    """A GIF of the robots moving to the ends of their paths, where they stay or vanish."""
    height, width = free.shape
    zoom = SMOOTHING * max(ANIMATION_SIDE / max(height, width), 1)
    radius = max(0.4 * zoom, 1.5 * SMOOTHING)
    arrivals = np.array([len(path) - 1 for path in paths])
    last = int(arrivals.max())
    padded = np.stack([path[np.minimum(np.arange(last + 2), len(path) - 1)] for path in paths])
    pixels = (padded + 0.5) * zoom + (0, HEADER)
    colours = [tuple(row) for row in (255 * robot_colours(len(paths))).astype(int).tolist()]
    tints = [tuple((part + 255) // 2 for part in colour) for colour in colours]
    font = ImageFont.truetype(font_manager.findfont("DejaVu Sans"), 14 * SMOOTHING)
    background = _floor(free, zoom)

    def draw_goals(draw: ImageDraw.ImageDraw, cells: NDArray[np.integer]) -> None:
        for (x, y), colour in zip(((cells + 0.5) * zoom + (0, HEADER)).tolist(), colours):
            draw.ellipse(_box(x, y, 0.75 * radius), outline=colour, width=math.ceil(radius / 6))

    if errands is None:
        draw_goals(ImageDraw.Draw(background), padded[:, -1])

    def frame(time: float) -> Image.Image:
        picture = background.copy()
        draw, step = ImageDraw.Draw(picture), int(time)
        now = pixels[:, step] + (time - step) * (pixels[:, step + 1] - pixels[:, step])
        if errands and len(paths) <= MAX_LABELS:
            draw_goals(draw, errands.goals[:, step])
        for robot in np.flatnonzero(time < arrivals).tolist():
            trail = np.vstack((pixels[robot, max(step - TRAIL, 0) : step + 1], now[robot]))
            draw.line(trail.ravel().tolist(), tints[robot], math.ceil(radius / 2), "curve")
        for robot in np.flatnonzero((time <= arrivals) | stay).tolist():
            outline = INK if radius > 4 * SMOOTHING else None
            x, y = now[robot].tolist()
            draw.ellipse(_box(x, y, radius), colours[robot], outline)
        tally = f"step {step} of {last}    arrived {(arrivals <= time).sum()}"
        caption = f"{errands.tallies[step] if errands else tally}    {title}"
        draw.text((8 * SMOOTHING, 6 * SMOOTHING), caption, INK, font)
        return picture.reduce(SMOOTHING)

    times = np.linspace(0, last, min(4 * last + 1, MAX_FRAMES)).tolist()
    # One palette for all frames keeps colours steady and lets the file store only what changes.
    palette = frame(last / 4).quantize(255, Image.Quantize.FASTOCTREE)
    frames = (frame(t).quantize(palette=palette, dither=Image.Dither.NONE) for t in times)
    durations = [FRAME_MS] * (len(times) - 1) + [1500]
    next(frames).save(file, "GIF", save_all=True, append_images=frames, duration=durations, loop=0)


def _floor(free: Mask, zoom: float) -> Image.Image:
    height, width = (round(side * zoom) for side in free.shape)
    picture = Image.new("RGB", (max(width, ANIMATION_SIDE * SMOOTHING), height + HEADER), FLOOR)
    walls = Image.fromarray(~free).resize((width, height), Image.Resampling.NEAREST)
    if zoom >= 8 * SMOOTHING:
        draw = ImageDraw.Draw(picture)
        for x in np.arange(free.shape[1] + 1) * zoom:
            draw.line((x, HEADER, x, HEADER + height), RULING, SMOOTHING)
        for y in np.arange(free.shape[0] + 1) * zoom + HEADER:
            draw.line((0, y, width, y), RULING, SMOOTHING)
    picture.paste(WALL, (0, HEADER), walls)
    return picture


def _box(x: float, y: float, radius: float) -> tuple[float, float, float, float]:
    return x - radius, y - radius, x + radius, y + radius

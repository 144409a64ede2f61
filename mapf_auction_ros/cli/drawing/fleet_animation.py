"""Draw a recorded fleet as a GIF."""

import math
from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np
from matplotlib import font_manager
from numpy.typing import ArrayLike
from PIL import Image, ImageDraw, ImageFont

from mapf_auction_ros.arrays import Points
from mapf_auction_ros.fleet.model.views import Frame
from mapf_auction_ros.maps.grid import OccupancyMap
from mapf_auction_ros.maps.site.signs import signs_of
from mapf_auction_ros.maps.site.site import Site
from mapf_auction_ros.palette import SITE_COLOURS, colour_of
from mapf_auction_ros.poses import Pose, TimedPath

LONGEST_SIDE = 800  # pixels
SMOOTHING = 2  # drawn this much larger, then shrunk
HEADER = 52 * SMOOTHING
FLOOR, WALL, UNKNOWN = (250, 250, 247), (62, 70, 84), (205, 209, 215)
INK, FAINT = (30, 34, 42), (105, 112, 124)
LEGEND = "line: reserved path    band: cleared to drive now    ring: goal"


def save_fleet_animation(
    grid: OccupancyMap,
    site: Site,
    radii: Mapping[str, float],
    frames: Sequence[Frame],
    frame_time: float,
    file: Path,
) -> None:
    painter = _Painter(grid, site, radii)
    # One palette for all frames keeps colours steady and lets the file store only what changes.
    palette = painter.paint(frames[len(frames) // 2], 0.0).quantize(255, Image.Quantize.FASTOCTREE)
    pictures = (
        painter.paint(frame, frame.time - frames[0].time).quantize(
            palette=palette, dither=Image.Dither.NONE
        )
        for frame in frames
    )
    next(pictures).save(
        file, save_all=True, append_images=pictures, duration=1000 * frame_time, loop=0
    )


class _Painter:
    def __init__(self, grid: OccupancyMap, site: Site, radii: Mapping[str, float]) -> None:
        rows, columns = np.nonzero(grid.cells >= 0)
        self._grid, self._left, self._top = grid, columns.min(), rows.max() + 1
        cells = grid.cells[rows.min() : self._top, self._left : columns.max() + 1][::-1]
        self._zoom = SMOOTHING * LONGEST_SIDE / max(cells.shape)
        scale = self._zoom / grid.resolution
        self._radii = {name: max(r * scale, 3.0 * SMOOTHING) for name, r in radii.items()}
        height, width = (round(side * self._zoom) for side in cells.shape)
        colours = np.array([FLOOR, WALL, UNKNOWN], np.uint8)[np.where(cells < 0, 2, cells > 50)]
        self._background = Image.new("RGB", (max(width, 560 * SMOOTHING), height + HEADER), FLOOR)
        self._background.paste(
            Image.fromarray(colours).resize((width, height), Image.Resampling.NEAREST), (0, HEADER)
        )
        face = font_manager.findfont("DejaVu Sans")
        self._font = ImageFont.truetype(face, 16 * SMOOTHING)
        small = ImageFont.truetype(face, 12 * SMOOTHING)
        ImageDraw.Draw(self._background).text(
            (10 * SMOOTHING, 31 * SMOOTHING), LEGEND, FAINT, small
        )
        self._draw_site(site, min(radii.values()), ImageFont.truetype(face, 10 * SMOOTHING))

    def _draw_site(self, site: Site, radius: float, font: ImageFont.FreeTypeFont) -> None:
        draw, signs = ImageDraw.Draw(self._background), list(signs_of(site, radius))
        for sign in signs:
            colour = _tinted(SITE_COLOURS[sign.kind], 0.75)
            for lines, width in (sign.edges, 3), (sign.pattern, 2):
                for ends in lines.reshape(-1, 2, 2):
                    draw.line(self._pixels(ends), colour, width)
        for number, sign in enumerate(signs):
            is_open_floor = number < len(site.zones) and not sign.pattern.size
            x, y = self._pixels([(sign.at[0], sign.at[1] + sign.radius * (not is_open_floor))])[0]
            half = draw.textlength(sign.caption, font) / 2 + 6 * SMOOTHING
            x = min(max(x, half + 4 * SMOOTHING), self._background.width - half - 4 * SMOOTHING)
            draw.text((x, y - 2), sign.caption, INK, font, "mb", stroke_width=3, stroke_fill=FLOOR)

    def paint(self, frame: Frame, elapsed: float) -> Image.Image:
        picture = self._background.copy()
        draw, radii = ImageDraw.Draw(picture), self._radii
        for name, path in frame.clearances.items():
            if len(path) > 1:
                points, tint = self._pixels(path.points), _colour(name, 0.25)
                draw.line(points, tint, round(2 * radii[name]))
                for point in points:
                    draw.ellipse(_box(point, radii[name]), tint)
        for name, path in frame.paths.items():
            if len(path) > 1 and name in frame.poses:
                draw.line(
                    self._pixels(_still_ahead(path, frame.poses[name], frame.time)),
                    _colour(name, 0.8),
                    3,
                )
        goals = {name: path.end[:2] for name, path in frame.paths.items() if len(path) > 1}
        for name, goal in (goals | {name: g.point for name, g in frame.goals.items()}).items():
            draw.ellipse(
                _box(self._pixels([goal])[0], 0.7 * radii[name]),
                FLOOR,
                _colour(name),
                2 * SMOOTHING,
            )
        for name, (x, y, yaw) in frame.poses.items():
            centre, ahead = self._pixels([(x, y), (x + math.cos(yaw), y + math.sin(yaw))])
            draw.ellipse(_box(centre, radii[name]), _colour(name), INK, SMOOTHING)
            share = 0.85 * radii[name] / math.dist(centre, ahead)
            nose = tuple(c + share * (a - c) for c, a in zip(centre, ahead))
            draw.line([centre, nose], FLOOR, 2 * SMOOTHING)
        tally = f"{len(frame.poses)} robots    {elapsed:4.1f} s    {frame.tally}"
        draw.text((10 * SMOOTHING, 8 * SMOOTHING), tally, INK, self._font)
        return picture.reduce(SMOOTHING)

    def _pixels(self, points: ArrayLike) -> list[tuple[float, float]]:
        cells = self._grid.to_pixels(np.asarray(points, float)).tolist()
        return [
            ((x - self._left) * self._zoom, HEADER + (self._top - y) * self._zoom) for x, y in cells
        ]


def _still_ahead(path: TimedPath, pose: Pose, now: float) -> Points:
    """The path from the robot on. Of the legs near its stamps, it is on the nearest."""
    starts, legs = path.points[:-1], np.diff(path.points, axis=0)
    shares = (
        ((pose.point - starts) * legs).sum(axis=1) / np.maximum((legs**2).sum(axis=1), 1e-12)
    ).clip(0, 1)
    offsets = np.linalg.norm(starts + shares[:, None] * legs - pose.point, axis=1)
    lateness = np.maximum(path.times[:-1] - now, now - path.times[1:]).clip(0)
    return np.vstack([pose.point, path.points[np.argmin(offsets + 0.01 * lateness) + 1 :]])


def _box(centre: tuple[float, float], radius: float) -> tuple[float, float, float, float]:
    return centre[0] - radius, centre[1] - radius, centre[0] + radius, centre[1] + radius


def _colour(name: str, strength: float = 1.0) -> tuple[int, ...]:
    return _tinted(colour_of(name), strength)


def _tinted(colour: Sequence[float], strength: float) -> tuple[int, ...]:
    return tuple(
        round(255 * part * strength + floor * (1 - strength)) for part, floor in zip(colour, FLOOR)
    )

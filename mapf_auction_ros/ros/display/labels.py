"""Find room for each label beside its subject, and set it on a plate that any floor can take."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from mapf_auction_ros.fleet.model.status import Level
from mapf_auction_ros.poses import Point
from mapf_auction_ros.ros.display.framing import BANNER, HEIGHT, WIDTH, Framing
from mapf_auction_ros.ros.display.shapes import LABELS, PAPERS, Colour, Patches, Shape
from mapf_auction_ros.ros.display.text import RISE, width_of, writing

SIDES = ((0, 1), (0, -1), (1, 0), (-1, 0), (1, 1), (-1, 1), (1, -1), (-1, -1))
NEAR, FAR = (0.25, 1.3), (0.25, 1.3, 2.6, 4.0)  # gaps to the subject, in heights of a line
PADDING = 0.15  # heights of a line, on each side of the text


class Label(NamedTuple):
    namespace: str
    subject: str
    texts: tuple[str, ...]  # the first that finds room is shown
    at: Point
    radius: float  # of the subject, which stays uncovered unless it is wider than the label
    colour: Colour  # of the line that leads to it
    level: Level = Level.OK


class Box(NamedTuple):
    """On the screen, in heights of a line."""

    left: float
    bottom: float
    right: float
    top: float


class _Boxes:
    CELL = 3.0

    def __init__(self) -> None:
        self._cells: defaultdict[tuple[int, int], list[Box]] = defaultdict(list)

    def add(self, box: Box) -> None:
        for cell in self._under(box):
            self._cells[cell].append(box)

    def overlap(self, box: Box) -> bool:
        left, bottom, right, top = box
        for cell in self._under(box):
            for other in self._cells.get(cell, ()):
                if other[0] < right and left < other[2] and other[1] < top and bottom < other[3]:
                    return True
        return False

    def _under(self, box: Box) -> list[tuple[int, int]]:
        left, bottom, right, top = [int(side // self.CELL) for side in box]
        return [(i, j) for i in range(left, right + 1) for j in range(bottom, top + 1)]


class Page:
    """The labels of one picture. Those that come first get the best places.

    `sides` is where each label stood in the last picture. It stays there while it can.
    """

    def __init__(self, framing: Framing, height: float, sides: dict[tuple[str, str], int]) -> None:
        self.sides: dict[tuple[str, str], int] = {}
        self._old_sides, self._height = sides, height
        self._lines = Framing(framing.centre, framing.angle, height)
        scale = framing.pixel / height / 2
        self._view = Box(
            -WIDTH * scale, -HEIGHT * scale, WIDTH * scale, (HEIGHT - 2 * BANNER) * scale
        )
        self._labels, self._subjects = _Boxes(), _Boxes()
        self._plates: defaultdict[str, Patches] = defaultdict(Patches)
        self._texts: list[Shape] = []

    def keep_clear(self, points: Iterable[Point], radius: float) -> None:
        half = min(radius / self._height, _Boxes.CELL)  # tiny text must not take many cells
        for x, y in (self._lines.to_screen(*point) for point in points):
            self._subjects.add(Box(x - half, y - half, x + half, y + half))

    def add(self, label: Label) -> None:
        """A label is left out if it would cover another, or a robot without having to warn."""
        x, y = self._lines.to_screen(*label.at)
        for text in label.texts:
            for may_cover in (False, True) if label.level else (False,):
                for side, box in self._places(label, text, x, y):
                    if self._labels.overlap(box) or (not may_cover and self._subjects.overlap(box)):
                        continue
                    self.sides[label.namespace, label.subject] = side
                    self._set(label, text, box, x, y)
                    return

    def shapes(self, with_plates: bool) -> list[Shape]:
        plates = [patches.shape(namespace) for namespace, patches in self._plates.items()]
        return plates + self._texts if with_plates else self._texts

    def _places(self, label: Label, text: str, x: float, y: float) -> Iterator[tuple[int, Box]]:
        across, up = width_of(text) / 2 + PADDING, (text.count("\n") + 1) / 2
        radius, view = label.radius / self._height, self._view
        is_in_view = view.left < x < view.right and view.bottom < y < view.top
        if label.level and radius > across:
            yield 0, Box(x - across, y - up, x + across, y + up)
        first = self._old_sides.get((label.namespace, label.subject), 0)
        for gap in FAR if label.level else NEAR:
            for side in (first, *range(first), *range(first + 1, len(SIDES))):
                dx, dy = SIDES[side]
                u, v = x + dx * (radius + gap + across), y + dy * (radius + gap + up)
                box = Box(u - across, v - up, u + across, v + up)
                if not is_in_view or _holds(view, box):
                    yield side, box

    def _set(self, label: Label, text: str, box: Box, x: float, y: float) -> None:
        self._labels.add(box)
        (left, bottom, right, top), to_map = box, self._lines.to_map
        plates, height = self._plates[label.namespace], self._height
        corners = (left, bottom), (right, bottom), (right, top), (left, top)
        plates.add([to_map(*corner) for corner in corners], LABELS + 0.03, PAPERS[label.level])
        end = min(max(x, left), right), min(max(y, bottom), top)
        if (distance := math.dist((x, y), end) * height) > label.radius:
            share = label.radius / distance
            start = to_map(x + share * (end[0] - x), y + share * (end[1] - y))
            plates.add_bar(start, to_map(*end), height / 8, LABELS, label.colour)
        # High enough for text that faces a tilted camera to stay out of its plate.
        middle = to_map((left + right) / 2, (bottom + top) / 2 - RISE)
        above = LABELS + 0.06 + (top - bottom) / 2 * height
        self._texts.append(writing(label.namespace, text, (*middle, above), height))


def _holds(outer: Box, inner: Box) -> bool:
    return (
        outer.left <= inner.left
        and inner.right <= outer.right
        and outer.bottom <= inner.bottom
        and inner.top <= outer.top
    )

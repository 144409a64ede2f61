"""A robot's own view of its clearance: straight legs, taken one after another."""

import math
from collections.abc import Iterable
from itertools import pairwise

from mapf_auction_ros.poses import Point

SAME = 1e-6  # metres within which two messages mean the same point


def direction(start: Point, end: Point) -> float:
    return math.atan2(end[1] - start[1], end[0] - start[0])


def along_and_across(point: Point, start: Point, end: Point) -> tuple[float, float]:
    """How far a point is along the line from start to end, and how far to its left."""
    angle = direction(start, end)
    dx, dy = point[0] - start[0], point[1] - start[1]
    return dx * math.cos(angle) + dy * math.sin(angle), dy * math.cos(angle) - dx * math.sin(angle)


def nearest_on_leg(point: Point, start: Point, end: Point) -> Point:
    length = math.dist(start, end)
    along = min(max(along_and_across(point, start, end)[0], 0.0), length)
    return between(start, end, along / length) if length else start


def between(start: Point, end: Point, share: float) -> Point:
    return start[0] + share * (end[0] - start[0]), start[1] + share * (end[1] - start[1])


def distance_to_leg(point: Point, start: Point, end: Point) -> float:
    return math.dist(point, nearest_on_leg(point, start, end))


class Legs:
    """`points[0]` to `points[1]` is the leg under way. One point is the end, and none is a stop."""

    def __init__(self, margin: float) -> None:
        self.points: list[Point] = []
        self.behind: Point | None = None  # where the leg before began
        self.changes = 0  # to those two
        self.final_heading = 0.0
        self.margin = margin
        self._news: list[Point] | None = None

    def replace(self, points: Iterable[Point], final_heading: float) -> None:
        """Take a new clearance. It is joined to the old one by the next `place`."""
        self._news, self.final_heading = _distinct(points), final_heading
        if not self._news:
            self.points, self.behind, self._news = [], None, None

    @property
    def withdrawn(self) -> bool:
        return not self.points and not self._news

    def place(self, position: Point) -> bool:
        """Find the robot's leg. False if the robot is further than the margin from them all."""
        if self._news:
            self._take(self._joined(self._news, position))
            self._news = None
        if distance_to_leg(position, self.points[0], self.points[:2][-1]) > self.margin:
            points = _from_nearest_leg(self.points, position)
            if distance_to_leg(position, points[0], points[:2][-1]) > self.margin:
                return False
            self._take(points)
        return True

    def start_from(self, position: Point) -> None:
        """Put a leg from here before the others."""
        self._take([position, *self.points])

    def advance(self) -> None:
        self.behind, self.changes = self.points.pop(0), self.changes + 1

    def _take(self, points: list[Point]) -> None:
        if points[:1] != self.points[:1]:
            self.behind = None
        self.points, self.changes = points, self.changes + 1

    def _joined(self, news: list[Point], position: Point) -> list[Point]:
        # The planner drops a corner that the robot is merely near, or has only just passed. The old
        # leg keeps the robot from cutting that corner, and tells it how the bend goes on.
        for index, leg in enumerate(pairwise(self.points)):
            if distance_to_leg(news[0], *leg) < SAME and (
                index == 0 or math.dist(position, news[0]) <= self.margin
            ):
                return _distinct(self.points[: index + 1] + news)
        if self.behind and distance_to_leg(news[0], self.behind, self.points[0]) < SAME:
            news = _distinct([self.behind, *news])
        # Nor must a message that still holds a finished leg send the robot back to it.
        for index, point in enumerate(news):
            if self.points and math.dist(point, self.points[0]) < SAME:
                return news[index:]
        return _from_nearest_leg(news, position)


def _distinct(points: Iterable[Point]) -> list[Point]:
    """The ends and the corners, each once."""
    kept: list[Point] = []
    for point in points:
        if len(kept) > 1 and distance_to_leg(kept[-1], kept[-2], point) < SAME <= math.dist(
            point, kept[-1]
        ):
            kept.pop()
        if not kept or math.dist(point, kept[-1]) >= SAME:
            kept.append(point)
    return kept


def _from_nearest_leg(points: list[Point], position: Point) -> list[Point]:
    distances = [distance_to_leg(position, *leg) for leg in pairwise(points)]
    return points[distances.index(min(distances)) :] if distances else points

"""Count contacts from true positions, with nothing from the planner."""

import math
from functools import cache

import numpy as np
from scipy.spatial import KDTree

from mapf_auction_ros.arrays import Floats, Indices, Points
from mapf_auction_ros.maps.floor import Floor
from mapf_auction_ros.maps.walls import Places
from mapf_auction_ros.sim.obstacles import Discs

FEW = 40  # robots among which trying all pairs is faster than a tree


class Referee:
    """A contact counts once, when it begins."""

    def __init__(self, floor: Floor) -> None:
        self.floor = floor
        self.contacts = self.wall_contacts = self.obstacle_contacts = 0
        self.closest = math.inf  # between centres, of robots that came near each other
        self._touching: set[tuple[str, str]] = set()
        self._at_walls: set[str] = set()
        self._at_obstacles: set[tuple[str, str]] = set()

    @property
    def all_contacts(self) -> int:
        return self.contacts + self.wall_contacts + self.obstacle_contacts

    def in_contact(self) -> list[tuple[str, str]]:
        """Each robot that touched something in the last step, and what."""
        walls = {(name, "a wall") for name in self._at_walls}
        return sorted(self._touching | self._at_obstacles | walls)

    def watch(
        self, names: list[str], before: Points, after: Points, radii: Floats | None = None
    ) -> None:
        """Judge one step, in which each robot moved straight at a steady speed.

        Without `radii`, all have the floor's.
        """
        if not names:
            return
        radii = np.full(len(names), self.floor.radius) if radii is None else radii
        radius = float(radii.max())
        start, moves = _complex(before), _complex(after - before)
        a, b = _near_pairs(before, 4 * radius + 2 * abs(moves).max())
        gaps = _nearest_pass(start[a] - start[b], moves[a] - moves[b])
        self.closest = min(self.closest, float(gaps.min(initial=math.inf)))
        touching = {(names[a[i]], names[b[i]]) for i in np.flatnonzero(gaps < radii[a] + radii[b])}
        self.contacts += len(touching - self._touching)
        # A map does not say where in a pixel its wall lies.
        room = self.floor.segment_clearance(after, after, radius)
        scraping = room < radii - self.floor.grid.resolution
        at_walls = {names[i] for i in np.flatnonzero(scraping)}
        self.wall_contacts += len(at_walls - self._at_walls)
        self._touching, self._at_walls = touching, at_walls

    def watch_obstacles(
        self,
        names: list[str],
        before: Points,
        after: Points,
        obstacles: list[str],
        discs: Discs,
        radii: Floats | None = None,
    ) -> None:
        """The same against things that are not on the map, which stood still during the step."""
        offsets = _complex(before)[:, None] - _complex(discs)
        gaps = _nearest_pass(offsets, _complex(after - before)[:, None])
        hits = gaps < discs[:, 2] + (self.floor.radius if radii is None else radii[:, None])
        touching = {(names[i], obstacles[j]) for i, j in zip(*hits.nonzero())}
        self.obstacle_contacts += len(touching - self._at_obstacles)
        self._at_obstacles = touching


def _complex(points: Points) -> Places:
    """As x + iy, which takes half as many array operations."""
    return np.ascontiguousarray(points[:, :2], float).view(complex)[:, 0]


def _nearest_pass(offsets: Places, drifts: Places) -> Floats:
    """The least length of each offset while its drift is added to it."""
    when = -(offsets * drifts.conj()).real / np.maximum(abs(drifts) ** 2, 1e-18)
    return np.abs(offsets + np.minimum(np.maximum(when, 0.0), 1.0) * drifts)


def _near_pairs(points: Points, reach: float) -> tuple[Indices, Indices]:
    if len(points) <= FEW:
        return _all_pairs(len(points))
    a, b = KDTree(points).query_pairs(reach, output_type="ndarray").T
    return a, b


@cache
def _all_pairs(count: int) -> tuple[Indices, Indices]:
    a, b = np.triu_indices(count, 1)
    return a, b

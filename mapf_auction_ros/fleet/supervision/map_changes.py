"""What a new map means for the lattice and for the routes in force."""

from collections.abc import Callable, Iterator

import numpy as np

from mapf_auction_ros.arrays import Indices
from mapf_auction_ros.fleet.traffic.routes import Routes
from mapf_auction_ros.maps.floor import Floor
from mapf_auction_ros.maps.lattice.lattice import Lattice

WORTH_MOVING_LANES = 1.0  # square metres of floor gained


class LatticeKeeper:
    """Lanes stay where they are for as long as they serve the map: moving them replans everyone."""

    def __init__(self, build: Callable[[Floor], Lattice]) -> None:
        self._build = build
        self._laid: Lattice | None = None
        self._tolerated = 0.0  # unserved area that a fresh lattice was found not to mend

    def lattices_for(self, floor: Floor) -> Iterator[Lattice]:
        """At once, the old lanes less what is now blocked; then new lanes, if they serve more."""
        kept = self._laid.restricted_to(floor) if self._laid else None
        if kept:
            yield kept
            self._tolerated = min(self._tolerated, _unserved_area(kept))
            if _unserved_area(kept) < self._tolerated + WORTH_MOVING_LANES:
                return
        fresh = self._build(floor)
        if kept and _unserved_area(kept) < _unserved_area(fresh) + WORTH_MOVING_LANES:
            self._tolerated = _unserved_area(kept)
            return
        self._laid, self._tolerated = fresh, _unserved_area(fresh)
        yield fresh


def _unserved_area(lattice: Lattice) -> float:
    return float(sum(area for _, _, area in lattice.unserved))


def first_blocked_moves(routes: Routes, reached: Indices, old: Floor, new: Floor) -> Indices:
    """The progress of each robot's first move that the new floor blocks; past its end if none."""
    moves = np.flatnonzero(routes.progress > reached[routes.robot])
    a, b = routes.rows.points[moves - 1], routes.rows.points[moves]
    suspect = ~new.segments_clear(a, b)
    moves, a, b = moves[suspect], a[suspect], b[suspect]
    # A robot that started against a wall has less than its radius, and that is no news.
    worse = new.segment_clearance(a, b) < np.minimum(old.segment_clearance(a, b), new.radius) - 1e-6
    first = routes.last + 1
    np.minimum.at(first, routes.robot[moves[worse]], routes.progress[moves[worse]])
    return first

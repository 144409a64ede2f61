"""Which lanes serve a new map."""

from collections.abc import Callable, Iterator

from mapf_auction_ros.maps.floor import Floor
from mapf_auction_ros.maps.lattice.lattice import Lattice

WORTH_MOVING_LANES = 1.0  # square metres of floor gained


class LatticeKeeper:
    """Lanes stay where they are for as long as they serve the map: moving them replans everyone."""

    def __init__(self, build: Callable[[Floor], Lattice], laid: Lattice | None = None) -> None:
        self._build, self._laid = build, laid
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

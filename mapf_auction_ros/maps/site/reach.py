"""Where a robot of one size stands at a place, and whether it can get there and back."""

from collections.abc import Iterator

import numpy as np
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import connected_components

from mapf_auction_ros.errors import InputError
from mapf_auction_ros.maps.floor import Floor
from mapf_auction_ros.maps.lattice.lattice import Lattice
from mapf_auction_ros.maps.site.rules import UNBROKEN, touching
from mapf_auction_ros.maps.site.site import Place, Site
from mapf_auction_ros.poses import Point


def end_of_approach(place: Place, floor: Floor, tolerance: float) -> Point:
    """The place, or for a robot too large for it, a little short. Raises InputError."""
    short = np.linspace(0, min(tolerance / place.approach, 1.0), 50)[:, None]
    ends = place.pose.point + short * np.subtract(place.mouth, place.pose.point)
    for x, y in ends[floor.segments_clear(place.mouth, ends)].tolist():
        return x, y
    raise InputError(f"the approach to {place.name!r} is too near a wall for this robot")


def check_may_stand(site: Site, spot: Point, reach: float) -> None:
    """`reach` is from the robot's centre. Raises InputError."""
    if zones := site.zones_with(*UNBROKEN):
        is_in = touching(site.rules, np.array([spot * 2], float), np.array([reach]))[:, 0]
        for zone in (zone for row, zone in zones.items() if is_in[row]):
            raise InputError(f"at ({spot[0]:.2f}, {spot[1]:.2f}) it would stand in {zone.title}")


def unreachable(
    site: Site, mapped: Lattice, allowed: Lattice, reach: float, tolerance: float
) -> Iterator[tuple[Place, str]]:
    """With the cause. `allowed` is less the keep-out zones, and has the one-way ones."""
    graph = allowed.graph
    tails, directions = np.nonzero(graph.onward >= 0)
    edges = csr_matrix(
        (np.ones(len(tails)), (tails, graph.onward[tails, directions])), (graph.free.size,) * 2
    )
    parts = connected_components(edges, connection="strong")[1]
    main = np.bincount(parts[graph.free.ravel()], minlength=1).argmax()
    for place in site.places:
        try:
            lanes = mapped.graph.component[mapped.main_vertices[:1]].tolist() or [None]
            x, y = mapped.nearest_spot(place.mouth, tolerance, lanes[0]).tolist()
            spot = end_of_approach(place, mapped.floor, tolerance) if place.approach else (x, y)
            check_may_stand(site, spot, reach)
        except InputError as error:
            yield place, str(error).replace("from where the robot is", "from the rest of the floor")
            continue
        if not allowed.floor.segments_clear((x, y), spot):
            yield place, "it is in a keep-out zone, or too near one"
        elif not any(parts[way.vertex] == main for way in allowed.approaches((x, y))):
            yield place, "keep-out or one-way zones leave no way there and back"

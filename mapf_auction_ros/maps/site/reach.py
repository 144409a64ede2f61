"""Where a robot of one size stands at a place, and whether it can get there and back."""

import cmath
import math
from collections.abc import Iterator

import numpy as np
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import connected_components

from mapf_auction_ros.errors import InputError
from mapf_auction_ros.maps.floor import SLACK, Floor
from mapf_auction_ros.maps.lattice.lattice import Lattice
from mapf_auction_ros.maps.site.rules import GUARDED, UNBROKEN, Rule, touching
from mapf_auction_ros.maps.site.site import Place, Site
from mapf_auction_ros.poses import Point, Pose

PARALLEL = 0.25  # the sine of the largest angle between a robot and the approach that it is on
LEAST_SLIP = 0.25  # metres from an approach within which a robot counts as on it


def end_of_approach(place: Place, floor: Floor, tolerance: float) -> Point:
    """The place, or for a robot too large for it, a little short. Raises InputError."""
    short = np.linspace(0, min(tolerance / place.approach, 1.0), 50)[:, None]
    ends = place.pose.point + short * np.subtract(place.mouth, place.pose.point)
    for x, y in ends[floor.segments_clear(place.mouth, ends)].tolist():
        return x, y
    raise InputError(f"the approach to {place.name!r} is too near a wall for this robot")


def along_and_across(place: Place, point: Point) -> tuple[float, float]:
    """The metres from the mouth of its approach, and from the line of that."""
    offset = (complex(*point) - complex(*place.mouth)) * cmath.rect(1.0, -(place.pose.yaw or 0.0))
    return offset.real, abs(offset.imag)


def mouth_behind(site: Site, pose: Pose, floor: Floor, reach: float) -> Point | None:
    """That of the approach which a robot is at the end of, or on and along, if it can get there."""
    slip = max(2 * reach, LEAST_SLIP)
    for place in site.places_near(pose.point, slip):
        along, across = along_and_across(place, pose.point)
        is_along = abs(math.sin(pose.yaw - (place.pose.yaw or 0.0))) < PARALLEL
        is_on = place.approach and reach < along <= place.approach + slip and across <= slip
        if is_on and (is_along or along >= place.approach - slip):
            room = min(floor.radius, float(floor.clearance_at(pose.point))) - SLACK
            return place.mouth if floor.segment_clearance(pose.point, place.mouth) >= room else None
    return None


def check_may_stand(site: Site, spot: Point, reach: float) -> None:
    """`reach` is from the robot's centre. Raises InputError."""
    if zones := site.zones_with(*UNBROKEN):
        is_in = touching(site.rules, np.array([spot * 2], float), np.array([reach]))[:, 0]
        for zone in (zone for row, zone in zones.items() if is_in[row]):
            raise InputError(f"at ({spot[0]:.2f}, {spot[1]:.2f}) it would stand in {zone.title}")


def check_may_dock(site: Site, place: Place, reach: float) -> None:
    """A robot that docks itself heeds no zone. Raises InputError."""
    if zones := site.zones_with(Rule.KEEP_OUT, *GUARDED):
        ways = np.array([place.mouth * 2, (*place.mouth, *place.pose.point)], float)
        before, on_its_way = touching(site.rules, ways, np.full(2, reach)).T
        for zone in (zone for row, zone in zones.items() if on_its_way[row] and not before[row]):
            raise InputError(f"a robot that docks at {place.name!r} would enter {zone.title}")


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
            spot = x, y
            if place.dock:
                check_may_dock(site, place, reach)
            elif place.approach:
                spot = end_of_approach(place, mapped.floor, tolerance)
            check_may_stand(site, spot, reach)
        except InputError as error:
            yield place, str(error).replace("from where the robot is", "from the rest of the floor")
            continue
        if not allowed.floor.segments_clear((x, y), spot):
            yield place, "it is in a keep-out zone, or too near one"
        elif not any(parts[way.vertex] == main for way in allowed.approaches((x, y))):
            yield place, "keep-out or one-way zones leave no way there and back"

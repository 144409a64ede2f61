"""Floor that a robot stands on is free, whatever the map says."""

import numpy as np
from scipy import ndimage

from mapf_auction_ros.arrays import Mask, Points
from mapf_auction_ros.fleet.world.notes import Disc
from mapf_auction_ros.fleet.world.painting import compass, to_segment, window_round
from mapf_auction_ros.maps.grid import OccupancyMap

IMAGE = 2.0  # radii within which a robot's own image on a map lies
DIRECTIONS = compass(24)


def free_under(
    blocked: Mask, grid: OccupancyMap, robot: Disc, reach: float, is_standing: bool
) -> bool:
    """Free what is drawn under a robot. Returns whether there was anything.

    A blot that is no larger than the robot goes whole. A wall is more likely right than the pose
    is, so it gives way only to a standing robot that it pins, and by as little as will do.
    """
    radius, cell, centre = robot.radius, grid.resolution, np.array(robot[:2])
    window, centres = window_round(grid, centre[None], (IMAGE + 1.5) * radius + 2 * cell)
    cells, distance = blocked[window], np.linalg.norm(centres - centre, axis=-1)
    before = int(cells.sum())
    is_under = cells & (distance < radius - reach + (cell / 2 if is_standing else 0.0))
    if not is_under.any() and not is_standing:
        return False
    parts = ndimage.label(cells, np.ones((3, 3)))[0]
    blots = np.setdiff1d(parts[is_under], parts[distance > IMAGE * radius + cell])
    cells[np.isin(parts, blots)] = False
    if is_standing and _is_pinned(centres[cells] - centre, radius, cell):
        cells[_way_out(cells, centres, centre, radius + cell, radius)] = False
    return int(cells.sum()) < before


def _is_pinned(offsets: Points, radius: float, cell: float) -> bool:
    """Whether it has no direction that leads away from all the cells that it overlaps."""
    distance = np.hypot(*offsets.T)
    overlapped = offsets[distance < radius + cell / 2]
    is_deep = bool((distance < radius / 2).any())
    return is_deep or not (overlapped @ DIRECTIONS.T <= 1e-9).all(axis=0).any()


def _way_out(cells: Mask, centres: Points, centre: Points, width: float, radius: float) -> Mask:
    """Its own disc, and the straight way to free floor that takes the fewest cells, if any does."""
    disc = np.linalg.norm(centres - centre, axis=-1) < width
    ends = centre + IMAGE * radius * DIRECTIONS
    ways = [
        to_segment(centres, centre, end) < width
        for end in ends
        if not cells[np.linalg.norm(centres - end, axis=-1) < width / 2].any()
    ]
    return min(ways, key=lambda way: int(cells[way].sum()), default=disc)

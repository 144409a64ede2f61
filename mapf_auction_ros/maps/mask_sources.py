"""One mask of each kind from several sources, as when each robot's Nav2 publishes its own."""

from collections.abc import Mapping

import numpy as np

from mapf_auction_ros.errors import InputError
from mapf_auction_ros.maps.grid import OCCUPIED, OccupancyMap, check_size
from mapf_auction_ros.maps.masks import SpeedScale, forbidden_cells


def one_mask(kind: str, masks: Mapping[str, OccupancyMap]) -> tuple[OccupancyMap | None, list[str]]:
    """From masks by the names of their sources. Also says which ones could not be counted."""
    first, left_out = next(iter(masks), ""), []
    found = masks.get(first)
    for source, mask in masks.items():
        if found is None or mask.same_as(found):
            continue
        try:
            if kind == "speed":  # which value is the slower depends on each one's scale
                raise InputError("the fleet takes one speed mask, and they differ")
            found = _both_keepouts(found, mask)
        except InputError as error:
            left_out.append(f"{source} is not obeyed beside {first}: {error}")
    return found, left_out


def _both_keepouts(one: OccupancyMap, other: OccupancyMap) -> OccupancyMap:
    if one.lines_up_with(other):
        return OccupancyMap(np.maximum(one.cells, other.cells), one.resolution, one.origin)
    fine, coarse = sorted((one, other), key=lambda mask: mask.resolution)
    rows, columns = coarse.cells.shape
    corners = fine.to_pixels(coarse.to_world([(0, 0), (columns, 0), (0, rows), (columns, rows)]))
    size = np.array(fine.cells.shape[::-1])
    before = np.ceil(-corners.min(axis=0)).clip(0).astype(int)
    after = np.ceil(corners.max(axis=0) - size).clip(0).astype(int)
    check_size(*(before + size + after).tolist())
    cells = np.pad(fine.cells, np.c_[before, after][::-1])
    both = OccupancyMap(cells, fine.resolution, (*fine.to_world(-before), fine.origin.yaw))
    both.cells[forbidden_cells(coarse, both)] = OCCUPIED
    return both


def with_limits_carried_on(mask: OccupancyMap, scale: SpeedScale) -> OccupancyMap:
    """A speed mask in which each unknown area has the lowest limit that borders on it.

    Nav2's speed filter keeps a robot's last limit there, whichever side it came from.
    """
    from scipy import ndimage

    labels, count = ndimage.label(mask.cells < 0, np.ones((3, 3)))
    values = np.arange(OCCUPIED + 1)
    limits = scale.base + scale.multiplier * values
    slowest_first = [v for v in np.argsort(limits).tolist() if v and limits[v] > 0]
    if not count or not slowest_first:
        return mask
    rank = np.full(256, len(slowest_first), np.uint8)  # by a cell's value; the last is no limit
    rank[slowest_first] = np.arange(len(slowest_first))
    beside = ndimage.minimum_filter(rank[mask.cells], 3)
    lowest = ndimage.minimum(beside, labels, np.arange(1, count + 1))
    filling = np.array([*slowest_first, 0], np.int8)[np.r_[0, lowest].astype(int)]
    cells = np.where(labels > 0, filling[labels], mask.cells)
    return OccupancyMap(cells, mask.resolution, mask.origin)

"""Tell a pose that cannot be true, as a tracker sends when it has lost its robot."""

import math

import numpy as np
from scipy import ndimage

from mapf_auction_ros.fleet.model.robot import Sighting
from mapf_auction_ros.fleet.model.settings import FleetSettings
from mapf_auction_ros.fleet.world.footprint_clearing import IMAGE
from mapf_auction_ros.fleet.world.painting import window_round
from mapf_auction_ros.maps.floor import Floor
from mapf_auction_ros.poses import Point

NEAR_ORIGIN = 0.2  # metres from which a robot may have come to stand exactly on it
ONE_SIDE = 1.1 * math.pi  # of a robot: an obstacle that leaves no more than this free is a wall


def why_too_old(stamp: float, seen: Sighting | None, settings: FleetSettings, now: float) -> str:
    """One that a current pose has overtaken is only dropped. A stamp of 0 says nothing."""
    is_overtaken = seen and stamp <= seen.stamp and now - seen.heard <= settings.pose_timeout
    is_old = stamp and now - stamp > settings.pose_timeout and not is_overtaken
    return f"its stamp is {now - stamp:.0f} s old" if is_old else ""


def why_not_at_origin(point: Point, last_place: Point | None) -> str:
    if point == (0.0, 0.0) and last_place and math.hypot(*last_place) > NEAR_ORIGIN:
        return "it has jumped to exactly (0, 0); if the robot is really there, push it a little"
    return ""


def why_not_on_floor(
    point: Point, seen: Sighting | None, floor: Floor | None, settings: FleetSettings, now: float
) -> str:
    """A map may have a speck or the robot's own image under it, so some obstacles are believed."""
    if floor is None:
        return ""
    cell = floor.grid.cell_at(point)
    if cell is None:
        return f"({point[0]:.2f}, {point[1]:.2f}) is off the map"
    if not floor.blocked[cell]:
        return ""
    has_jumped = False
    if seen:
        moved, before = math.dist(point, (seen.x, seen.y)), floor.grid.cell_at((seen.x, seen.y))
        has_jumped = moved > settings.margin + settings.speed * min(now - seen.heard, 1.0)
        if not has_jumped and before and floor.blocked[before]:  # the map has changed under it
            return ""
    if has_jumped or _is_in_a_wall(point, floor, IMAGE * settings.robot_radius):
        return f"({point[0]:.2f}, {point[1]:.2f}) is inside an obstacle of the map"
    return ""


def _is_in_a_wall(point: Point, floor: Floor, beyond: float) -> bool:
    """Whether the obstacle under the point goes on to both sides, rather than to one or none."""
    window, centres = window_round(floor.grid, np.array([point]), beyond + floor.grid.resolution)
    offsets = (centres - point) @ (1, 1j)
    parts = ndimage.label(floor.blocked[window], np.ones((3, 3)))[0]
    is_far_part = (parts == parts.flat[np.abs(offsets).argmin()]) & (np.abs(offsets) > beyond)
    angles = np.sort(np.angle(offsets[is_far_part]))
    return bool(len(angles) and np.diff(angles, append=angles[0] + math.tau).max() <= ONE_SIDE)

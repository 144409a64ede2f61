"""The closed area of a robot that was taken out of the fleet, and may still be on the floor."""

import numpy as np
from scipy.spatial import ConvexHull

from mapf_auction_ros.arrays import Points
from mapf_auction_ros.fleet.model.settings import FleetSettings
from mapf_auction_ros.fleet.world.painting import compass
from mapf_auction_ros.maps.site.outline import LONGEST_NAME, Outline

PREFIX = "unlisted robot "  # the name is all that tells such an area, also in the state file
DIRECTIONS = compass(16)


def area_name(robot: str) -> str:
    return (PREFIX + robot)[:LONGEST_NAME]


def outline_round(places: Points, settings: FleetSettings) -> Outline:
    """Others then keep as far from these places as from a robot."""
    radius = settings.robot_radius + settings.margin - min(settings.wall_margin, settings.reach)
    outermost = places[(places @ DIRECTIONS.T).argmax(axis=0)]
    corners = (outermost[:, None] + radius * DIRECTIONS).reshape(-1, 2).round(3)
    return tuple((x, y) for x, y in corners[ConvexHull(corners).vertices].tolist())


def is_round(outline: Outline, place: Points, settings: FleetSettings) -> bool:
    """Whether it is that of a robot that stands at about this place."""
    return bool(np.hypot(*(np.mean(outline, axis=0) - place)) <= settings.reach)

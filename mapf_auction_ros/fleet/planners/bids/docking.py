"""The straight way into or out of a place that is nearer to parked robots than routes keep."""

import math
from typing import NamedTuple

import numpy as np

from mapf_auction_ros.fleet.model.gaps import Gaps
from mapf_auction_ros.fleet.model.geometry import Bodies
from mapf_auction_ros.maps.mesh.mesh import as_complex
from mapf_auction_ros.maps.mesh.wall_cost import Ground, wall_costs
from mapf_auction_ros.maps.site.rules import SQUARELY, going_against
from mapf_auction_ros.poses import Point

DIRECTIONS = 24
LENGTHS = (0.5, 1.0, 1.5, 2.5)  # gaps
# Of the margin: how much nearer than at the place itself, as no row is quite straight.
SKEW = 1 / 30


class Dock(NamedTuple):
    mouth: complex  # where routes may begin or end as usual; the place itself if it has room
    gap: float  # that the way between the two keeps from parked robots

    @property
    def xy(self) -> Point:
        return self.mouth.real, self.mouth.imag


def dock_at(
    place: complex, parked: Bodies, toward: complex, ground: Ground, gaps: Gaps, is_exit: bool
) -> Dock | None:
    """None if the robots beside the place leave no straight way out."""
    offsets, larger = place - as_complex(parked[:, :2]), parked[:, 4] - gaps.radius
    apart = np.abs(offsets) - larger  # as if they were all of its own size
    near = offsets[apart < gaps.planned]
    if not len(near):
        return Dock(place, gaps.planned)
    if apart.min() < gaps.least:
        return None
    gap = max(float(apart.min()) - SKEW * ground.margin, gaps.least)
    away = near / np.abs(near)
    compass = np.exp(1j * np.linspace(0, math.tau, DIRECTIONS, endpoint=False))
    directions = np.r_[away, 1j * away, -1j * away, compass]
    mouths = place + gaps.planned * np.outer(LENGTHS, directions).ravel()
    ways = (mouths - place)[:, None]
    share = ((-offsets * ways.conjugate()).real / np.abs(ways) ** 2).clip(0, 1)
    keeps_gap = (np.abs(offsets + share * ways) - larger >= gap).all(axis=1)
    mouths = mouths[keeps_gap & (np.abs(offsets + ways) - larger > 1.05 * gaps.planned).all(axis=1)]
    places = np.full(len(mouths), place)
    costs = wall_costs(ground, places, mouths)
    moves = np.column_stack([places, mouths] if is_exit else [mouths, places]).view(float)
    costs[going_against(ground.zones.rules, moves, SQUARELY)] = math.inf
    costs += np.abs(mouths - place) + np.abs(toward - mouths)
    return Dock(complex(mouths[costs.argmin()]), gap) if np.isfinite(costs).any() else None

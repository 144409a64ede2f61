import math

import pytest
from floors import room
from trials.ruler import Ruler
from trials.trips import Trips

from mapf_auction_ros.fleet.model.settings import FleetSettings
from mapf_auction_ros.maps.floor import Floor
from mapf_auction_ros.maps.generate import warehouse_map
from mapf_auction_ros.maps.lattice.builder import build_lattice
from mapf_auction_ros.motion.settings import TIGHT_MARGINS


def figures_of(motion):
    lattice = build_lattice(Floor(warehouse_map(), 0.22), 0.1)
    trips = Trips(lattice, FleetSettings(speed=1.0, motion=motion, **TIGHT_MARGINS), 6, 0.0)
    for _ in range(1600):
        trips.step()
    return trips.figures()


def test_free_motion_does_far_more_trips_than_the_lanes_with_true_stamps():
    """All of it is in simulated time, so the machine's speed plays no part."""
    free, lanes = figures_of("free"), figures_of("lanes")
    assert (free.contacts, free.stuck, lanes.contacts, lanes.stuck) == (0, 0, 0, 0)
    assert 1 > free.efficiency > 1.5 * lanes.efficiency
    assert free.stops_per_goal < 1.5 and free.stamp_error < 0.05


def test_the_ruler_measures_the_way_round_a_wall():
    ruler = Ruler(Floor(room(10, 6, [(5, 0, 5.05, 4)]), 0.1))
    (metres,) = ruler.between((8, 1), (2, 1))
    assert metres == pytest.approx(2 * math.hypot(3, 3.1), rel=0.03)

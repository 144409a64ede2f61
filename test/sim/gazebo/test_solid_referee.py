import numpy as np
from floors import room

from mapf_auction_ros.maps.floor import Floor
from mapf_auction_ros.sim.gazebo.solid_referee import SolidReferee


def test_bodies_that_touch_without_overlapping_count_once_each_time():
    floor = Floor(room(6, 6, [(3, 0, 4, 1)]), 0.22)
    referee, counts = SolidReferee(floor), []
    for gap in 0.005, 0.0005, -0.0005, 0.005, 0.0005:
        places = np.array([(2, 3), (2.44 + gap, 3), (3.5, 1.22 + gap)])
        referee.watch(["a", "b", "c"], places, places)
        counts.append((referee.contacts, referee.wall_contacts))
    assert counts == [(0, 0), (1, 1), (1, 1), (1, 1), (2, 2)]
    assert floor.radius == 0.22

import numpy as np
import pytest
from floors import room

from mapf_auction_ros.fleet.bids import bidder, search
from mapf_auction_ros.fleet.bids.request import Start
from mapf_auction_ros.fleet.bids.timetable import timetable_of_obstacles
from mapf_auction_ros.fleet.settings import FleetSettings
from mapf_auction_ros.maps.floor import Floor
from mapf_auction_ros.maps.lattice.builder import build_lattice
from mapf_auction_ros.maps.mesh.mesh import Mesh


@pytest.mark.parametrize("patience", [1, 2, 7, 900])
def test_a_closed_door_gives_no_bid_whenever_the_search_gets_greedier(monkeypatch, patience):
    """Its queue may be left empty by sorting it again, and must not be read then."""
    heaps, new_heap = [], search.new_heap
    monkeypatch.setattr(search, "new_heap", lambda size: heaps.append(new_heap(size)) or heaps[-1])
    monkeypatch.setattr(bidder, "PATIENCE", patience)
    monkeypatch.setattr(bidder, "PATIENCE_IN_A_CROWD", patience)
    settings, grid = FleetSettings(), room(8, 4, [(3.9, 0, 4.1, 1.5), (3.9, 2.5, 4.1, 4)])
    mesh = Mesh(build_lattice(Floor(grid, 0.22), 0.1), 0.22, 0.1)
    robot = bidder.Bidder(0, Start(1 + 1j, 0.0, 0.0, 0.0, 0.0), (7.0, 3.0), 0.5, mesh, settings)
    assert robot.bid(timetable_of_obstacles(np.array([[4.0, 2.0, 4.0, 2.0]]), settings)) is None
    assert heaps and [heap.size[0] for heap in heaps] == [0] * len(heaps)
    assert robot.bid(timetable_of_obstacles(np.empty((0, 4)), settings)) is not None

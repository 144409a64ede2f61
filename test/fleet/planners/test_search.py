import numpy as np
from floors import room

from mapf_auction_ros.fleet.model.settings import FleetSettings
from mapf_auction_ros.fleet.planners.bids import bidder, search
from mapf_auction_ros.fleet.planners.bids.request import Start
from mapf_auction_ros.fleet.planners.bids.timetable import timetable_of_obstacles
from mapf_auction_ros.maps.floor import Floor
from mapf_auction_ros.maps.lattice.builder import build_lattice
from mapf_auction_ros.maps.mesh.mesh import Mesh
from mapf_auction_ros.motion.settings import TIGHT_MARGINS


def test_a_closed_door_gives_no_bid_whenever_the_search_gets_greedier(monkeypatch):
    """Its queue may be left empty by sorting it again, and must not be read then."""
    heaps, new_heap = [], search.new_heap
    monkeypatch.setattr(search, "new_heap", lambda size: heaps.append(new_heap(size)) or heaps[-1])
    settings = FleetSettings(**TIGHT_MARGINS)
    grid = room(8, 4, [(3.9, 0, 4.1, 1.5), (3.9, 2.5, 4.1, 4)])
    mesh = Mesh(build_lattice(Floor(grid, 0.22), 0.1), 0.22, 0.1)
    robot = bidder.Bidder(0, Start(1 + 1j, 0.0, 0.0, 0.0, 0.0), (7.0, 3.0), mesh, settings)
    closed = timetable_of_obstacles(np.array([[4.0, 2.0, 4.0, 2.0, 0.22]]), settings)
    for patience in range(1, 250):  # at some, it runs out just as the last node is done
        monkeypatch.setattr(bidder, "PATIENCE", patience)
        assert robot.bid(closed) is None
        assert {heap.size[0] for heap in heaps} == {0}
        heaps.clear()
    assert robot.bid(timetable_of_obstacles(np.empty((0, 5)), settings)) is not None


def test_in_a_crowd_the_search_gives_up_a_long_way_round_that_it_finds_alone():
    settings = FleetSettings(**TIGHT_MARGINS)
    grid = room(24, 24, [(11.9, 0, 12.1, 1.5), (11.9, 2.5, 12.1, 22.5)])
    mesh = Mesh(build_lattice(Floor(grid, 0.22), 0.1), 0.22, 0.1)
    start = Start(10 + 2j, 0.0, 0.0, 0.0, 0.0)
    robot = bidder.Bidder(0, start, (14.0, 2.0), mesh, settings, may_give_up=True)
    closed = timetable_of_obstacles(np.array([[12.0, 2.0, 12.0, 2.0, 0.22]]), settings)
    assert robot.bid(closed).course.corners.imag.max() > 22
    assert robot.bid(closed._replace(robots=bidder.CROWD)) is None

import pytest

pytest.importorskip("rclpy")

from nav_msgs.msg import OccupancyGrid
from stage import HALL, grid_of

from mapf_auction_ros.fleet.coordinator import Coordinator
from mapf_auction_ros.fleet.settings import FleetSettings
from mapf_auction_ros.ros.convert import LATCHED, map_to_message
from mapf_auction_ros.ros.planner.map_input import MapInput
from mapf_auction_ros.ros.planner.settings import PlannerSettings


def test_a_node_that_fell_behind_takes_no_old_map_after_a_new_one(ros):
    maps = MapInput(ros.node, PlannerSettings(), Coordinator(FleetSettings()), "map")
    publisher = ros.publisher(OccupancyGrid, "map", LATCHED, subscribers=3)
    # Nothing spins between these. An old map that is damaged shows whenever it is taken.
    for message in (OccupancyGrid(), OccupancyGrid(), map_to_message(grid_of(HALL))):
        publisher.publish(message)
    ros.spin_until(lambda: maps.frame, "the new map")
    ros.spin_until(
        lambda: maps.refusal or list(maps.take_surveys()),
        "its lattice",
    )
    assert maps.refusal == ""

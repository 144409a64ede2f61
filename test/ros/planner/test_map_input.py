import numpy as np
import pytest

pytest.importorskip("rclpy")

from nav_msgs.msg import OccupancyGrid
from stage import HALL, grid_of

from mapf_auction_ros.errors import InputError
from mapf_auction_ros.fleet.coordinator import Coordinator
from mapf_auction_ros.fleet.model.settings import FleetSettings
from mapf_auction_ros.maps.grid import OccupancyMap
from mapf_auction_ros.motion.settings import TIGHT_MARGINS
from mapf_auction_ros.ros.convert import LATCHED, map_to_message
from mapf_auction_ros.ros.planner.map_input import MapInput
from mapf_auction_ros.ros.settings.planner import PlannerSettings


def test_a_node_that_fell_behind_takes_no_old_map_after_a_new_one(ros):
    maps = MapInput(ros.node, PlannerSettings(), Coordinator(FleetSettings(**TIGHT_MARGINS)), "map")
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


def test_the_map_topic_and_its_updates_are_followed(ros):
    kind = pytest.importorskip(
        "map_msgs.msg", reason="map_msgs is not installed"
    ).OccupancyGridUpdate
    settings = PlannerSettings(map_topic="global/costmap")
    maps = MapInput(ros.node, settings, Coordinator(FleetSettings(**TIGHT_MARGINS)), "map")
    surveys = []
    whole = map_to_message(OccupancyMap(np.zeros((40, 60)), 0.05))
    ros.publisher(OccupancyGrid, "global/costmap", LATCHED, subscribers=3).publish(whole)
    ros.spin_until(lambda: list(maps.take_surveys()), "the whole map")
    updates = ros.publisher(kind, "global/costmap_updates", LATCHED)
    updates.publish(kind(x=59, y=0, width=2, height=1, data=[100, 100]))
    assert "does not lie within the 60 x 40 cells" in ros.spin_until(lambda: maps.refusal)
    updates.publish(kind(x=30, y=5, width=2, height=1, data=[100, 100]))
    ros.spin_until(lambda: surveys.extend(maps.take_surveys()) or surveys, "the updated map")
    assert np.argwhere(surveys[-1].mapped.lattice.floor.grid.cells).tolist() == [[5, 30], [5, 31]]
    assert maps.refusal == ""


@pytest.mark.parametrize("topic", ["", "a map", "{robot}/map"])
def test_a_bad_map_topic_is_refused(topic):
    with pytest.raises(InputError, match="map_topic"):
        PlannerSettings(map_topic=topic)

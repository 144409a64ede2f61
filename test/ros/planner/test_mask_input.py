import numpy as np
import pytest

pytest.importorskip("rclpy")

from live_fleet import LiveFleet
from nav_msgs.msg import OccupancyGrid
from PIL import Image
from stage import CELL, HALL, grid_of
from std_msgs.msg import Float64

from mapf_auction_ros.maps.grid import OccupancyMap
from mapf_auction_ros.ros.convert import LATCHED, map_to_message


def wall_to_wall(value, frame="map"):
    """Over columns 5 and 6 of the hall."""
    return map_to_message(OccupancyMap(np.full((9, 2), value), CELL, (5 * CELL, 0, 0)), frame)


def test_a_keep_out_mask_holds_until_a_good_one_replaces_it(ros):
    fleet = LiveFleet(ros, {"a": (0, 0)})
    masks = ros.publisher(OccupancyGrid, "keepout_filter_mask", LATCHED)
    masks.publish(wall_to_wall(100))
    fleet.show_map()
    fleet.diagnoses.says("planner: a", "idle")
    broken = wall_to_wall(0)
    broken.info.width = 3
    for message, cause in ((broken, "not 3 x 9"), (wall_to_wall(0, "odom"), "frame is 'odom'")):
        masks.publish(message)
        fleet.diagnoses.says("planner: fleet", "keepout_filter_mask refused", cause)
    fleet.send("a", 10, 0)
    fleet.diagnoses.says("planner: a", "keep-out mask")
    masks.publish(wall_to_wall(0))
    fleet.reaches("a", 10, 0)
    ros.spin_until(lambda: "refused" not in fleet.diagnoses.entries["planner: fleet"].message)


@pytest.mark.parametrize("by_nav2", [False, True])
def test_a_speed_mask_from_a_file_is_scaled_by_the_parameters_or_by_nav2(ros, tmp_path, by_nav2):
    if by_nav2:
        pytest.importorskip("nav2_msgs", reason="nav2_msgs is not installed")
    Image.fromarray(np.full((9, 2), 20, np.uint8)).save(tmp_path / "slow.png")
    (tmp_path / "slow.yaml").write_text(
        f"{{image: slow.png, mode: raw, resolution: {CELL}, origin: [{5 * CELL}, 0, 0], "
        "negate: 0, occupied_thresh: 0.65, free_thresh: 0.25}"
    )
    scale = {"speed_mask_unit": "m/s", "speed_mask_base": 0.5, "speed_mask_multiplier": 0.05}
    fleet = LiveFleet(ros, {"a": (0, 0)}, speed_mask_file=str(tmp_path / "slow.yaml"), **scale)
    limits = ros.record(Float64, "a/cleared_speed", LATCHED)

    def is_told(limit):
        return limits and limits[-1].data == pytest.approx(limit)

    fleet.show_map()
    fleet.send("a", 6, 0)
    ros.spin_until(lambda: fleet.robots["a"].x > 5 * CELL)
    fleet.robots["a"].effort = 0
    fleet.send("a", 10, 0)
    ros.spin_until(lambda: is_told(1.5))
    if by_nav2:
        from nav2_msgs.msg import CostmapFilterInfo

        infos = ros.publisher(CostmapFilterInfo, "speed_costmap_filter_info", LATCHED)
        infos.publish(CostmapFilterInfo(type=1, base=100.0, multiplier=-2.0))
        ros.spin_until(lambda: is_told(0.6 * 3.0))


@pytest.mark.parametrize(
    ("topic", "named", "mask_topic"),
    [
        ("costmap_filter_info", "/masks/no_go", "/masks/no_go"),
        ("a/keepout_costmap_filter_info", "filter_mask", "a/filter_mask"),
    ],
)
def test_a_keep_out_mask_is_read_from_the_topic_that_nav2_names(ros, topic, named, mask_topic):
    info = pytest.importorskip(
        "nav2_msgs.msg", reason="nav2_msgs is not installed"
    ).CostmapFilterInfo
    fleet = LiveFleet(ros, {"a": (0, 0)})
    foreign = ros.node.create_publisher(info, "other_fleet/info", LATCHED)
    foreign.publish(info(filter_mask_topic="mask"))
    infos = ros.publisher(info, topic, LATCHED)
    infos.publish(info(filter_mask_topic=named))
    fleet.show_map()
    fleet.diagnoses.says("planner: fleet", f"{mask_topic}, and none has come")
    assert "other_fleet" not in fleet.diagnoses.entries["planner: fleet"].message
    ros.publisher(OccupancyGrid, mask_topic, LATCHED).publish(wall_to_wall(100))
    ros.spin_until(lambda: "none has come" not in fleet.diagnoses.entries["planner: fleet"].message)
    fleet.send("a", 10, 0)
    fleet.diagnoses.says("planner: a", "keep-out mask")
    infos.publish(info(filter_mask_topic="no topic"))
    fleet.diagnoses.says("planner: fleet", "filter_mask_topic must be a topic name")
    infos.publish(info(filter_mask_topic="/newer"))
    ros.publisher(OccupancyGrid, "/newer", LATCHED).publish(wall_to_wall(0))
    fleet.reaches("a", 10, 0)


def test_robots_stand_until_a_mask_that_nav2_names_has_come(ros):
    info = pytest.importorskip("nav2_msgs.msg").CostmapFilterInfo
    fleet = LiveFleet(ros, {"a": (0, 0)})
    fleet.show_map()
    infos = ros.publisher(info, "costmap_filter_info", LATCHED)
    infos.publish(info(filter_mask_topic="pits"))
    fleet.diagnoses.says("planner: a", "settling", "none has come")
    fleet.send("a", 3, 0)
    mask = map_to_message(grid_of(HALL))
    ros.publisher(OccupancyGrid, "pits", LATCHED).publish(mask)
    fleet.reaches("a", 3, 0)


def test_a_mask_file_that_is_missing_is_named(ros):
    planner = ros.start("planner", robot_radius=0.22, keepout_mask_file="absent.yaml")
    assert planner.wait() == 2
    assert "keepout_mask_file: " in planner.output and "absent.yaml" in planner.output

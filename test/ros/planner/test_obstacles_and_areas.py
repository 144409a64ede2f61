import math

import numpy as np
import pytest

pytest.importorskip("rclpy")
pytest.importorskip("mapf_auction_ros.msg", reason="the messages are built by colcon")

from geometry_msgs.msg import Point, TransformStamped
from live_fleet import LiveFleet
from mapf_auction_ros.msg import FleetStatus
from mapf_auction_ros.srv import CloseArea, ReopenArea
from matplotlib.path import Path as Polygon
from nav_msgs.msg import Odometry
from stage import at
from std_msgs.msg import String
from std_srvs.srv import Trigger
from visualization_msgs.msg import Marker, MarkerArray

from mapf_auction_ros.maps.grid import OccupancyMap
from mapf_auction_ros.ros.convert import LATCHED, map_to_message, set_yaw

QUARTER = math.pi / 2


def watch_areas(ros):
    statuses = ros.record(FleetStatus, "fleet/status", LATCHED)
    return lambda: statuses[-1].areas if statuses else []


def corners(points):
    return np.array([(point.x, point.y) for point in points])


def close(ros, name, *outline, frame=""):
    points = [Point(x=float(x), y=float(y)) for x, y in outline]
    request = CloseArea.Request(name=name, frame_id=frame, outline=points)
    return ros.call(CloseArea, "fleet/close_area", request)


def latch_odom_frame(ros, x, y, yaw):
    kind = pytest.importorskip("tf2_msgs.msg", reason="tf2_msgs is not installed").TFMessage
    link = TransformStamped(child_frame_id="odom")
    link.header.frame_id = "map"
    link.transform.translation.x, link.transform.translation.y = x, y
    set_yaw(link.transform.rotation, yaw)
    ros.publisher(kind, "/tf_static", LATCHED, subscribers=0).publish(kind(transforms=[link]))


def costmap(frame):
    """With an obstacle at (1.5, 0) of its frame."""
    cells = np.zeros((80, 80), np.int8)
    cells[32:48, 62:78] = 99
    cells[36:44, 66:74] = 100
    return map_to_message(OccupancyMap(cells, 0.05, (-2, -2, 0)), frame)


def keep_publishing(ros, topic, message):
    publisher = ros.publisher(type(message), topic)
    return ros.node.create_timer(0.1, lambda: publisher.publish(message))


def test_an_operator_closes_an_area_sees_it_and_reopens_it(ros):
    fleet, areas = LiveFleet(ros, {"a": (0, 0)}), watch_areas(ros)
    markers = ros.record(MarkerArray, "markers", LATCHED)
    fleet.show_map()
    fleet.diagnoses.says("planner: a", "idle")
    assert close(ros, "spill", (3, 0), (4, 2)).success
    (area,) = ros.spin_until(areas)
    assert area.closed and corners(area.outline).tolist() == [[3, 0], [4, 0], [4, 2], [3, 2]]
    ros.spin_until(lambda: areas()[0].age > area.age, "it to age")
    (pair,) = fleet.diagnoses.says("planner: fleet areas", "1 closed").values
    assert pair.key == "spill" and pair.value.startswith("closed for")

    notched = [(3, 0), (5, 0), (5, 3), (4, 1), (3, 3)]
    assert close(ros, "spill", *notched).success

    def drawn():
        found = {m.type: m for m in (markers[-1].markers if markers else []) if m.ns == "areas"}
        return found and len(found[Marker.LINE_STRIP].points) == 6 and found

    shapes = ros.spin_until(drawn, "the new outline")
    middles = corners(shapes[Marker.LINE_LIST].points).reshape(-1, 2, 2).mean(axis=1)
    assert Polygon(notched).contains_points(middles).all()
    assert shapes[Marker.TEXT_VIEW_FACING].text.startswith("spill\nclosed for")

    fleet.send("a", 11, 0)
    ros.spin_until(lambda: fleet.robots["a"].y > 3, "a to go round")
    fleet.reaches("a", 11, 0)
    assert not close(ros, "bad", (1, 1)).success and not close(ros, "bad").success
    assert "NaN" in close(ros, "bad", (1, 1), (2, math.nan)).message
    assert "'nowhere'" in close(ros, "bad", (1, 1), (2, 2), frame="nowhere").message
    answer = ros.call(ReopenArea, "fleet/reopen_area", ReopenArea.Request(name="spil"))
    assert not answer.success and answer.message.endswith("closed: spill")
    ros.call(ReopenArea, "fleet/reopen_area", ReopenArea.Request(name="spill"))
    ros.spin_until(lambda: not areas(), "the area to go")
    assert "Traceback" not in fleet.planner.output


def test_a_box_lies_along_the_axes_of_its_frame(ros):
    latch_odom_frame(ros, 4.0, 1.0, math.pi / 4)
    fleet, areas, side = LiveFleet(ros, {"a": (0, 0)}), watch_areas(ros), math.sqrt(2)
    fleet.show_map()
    ros.spin_until(lambda: close(ros, "dock", (0, 0), (side, side), frame="odom").success)
    outline = corners(ros.spin_until(areas)[0].outline)
    assert outline == pytest.approx(np.array([(4, 1), (5, 2), (4, 3), (3, 2)]))


@pytest.mark.parametrize("placed_by", ["tf", "start_poses"])
def test_a_costmap_in_the_odom_frame_puts_a_suspicion_on_the_map(ros, placed_by):
    x, y = at(6, 2)
    if placed_by == "tf":
        latch_odom_frame(ros, x, y, QUARTER)
        fleet = LiveFleet(ros, {"a": (6, 2)}, stall_timeout=1.0)
    else:
        fleet = LiveFleet(
            ros,
            {"a": (6, 2)},
            stall_timeout=1.0,
            pose_source="odom",
            start_poses=[f"a {x} {y} {QUARTER}"],
        )
        odometry = Odometry()
        odometry.header.frame_id = "odom"
        keep_publishing(ros, "a/odom", odometry)
    areas = watch_areas(ros)
    fleet.show_map()
    timer = keep_publishing(ros, "a/local_costmap/costmap", costmap("odom"))
    for area in ros.spin_until(areas, "a suspicion"):
        assert not area.closed and math.dist(corners(area.outline).mean(axis=0), (x, y + 1.5)) < 0.3
    entries = fleet.diagnoses.entries
    ros.spin_until(
        lambda: "planner: fleet areas" in entries and entries["planner: fleet areas"].values
    )
    assert entries["planner: fleet areas"].level == b"\x01"
    timer.cancel()
    # One that was on its way may raise it again.
    ros.spin_until(lambda: ros.call(Trigger, "fleet/clear_suspicions").success and not areas())


def test_costmaps_that_cannot_be_used_are_reported_once_until_they_can(ros):
    fleet = LiveFleet(ros, {"a": (0, 0), "b": (13, 8)}, obstacle_topic="{robot}/seen")
    fleet.show_map()
    message = costmap("odom")
    for name in "ab":
        keep_publishing(ros, f"{name}/seen", message)
    entry = fleet.diagnoses.says("planner: fleet", "costmap of a and of 1 more", "'odom'")
    assert entry.level == b"\x01" and "tf_topic" in entry.message
    message.data.pop()
    fleet.diagnoses.says("planner: fleet", "cells of data")
    assert fleet.planner.output.count("'odom'") == 1
    message.header.frame_id, message.data = "map", [0] * 6400
    fleet.diagnoses.says("planner: fleet", "2 idle")
    assert ros.set_parameter("planner", "robots", ["a"]).successful
    ros.spin_until(lambda: not ros.node.count_subscribers("/b/seen"), "b's subscription to go")


def test_a_collision_ahead_counts_even_for_a_robot_that_does_not_face_its_way(ros):
    fleet = LiveFleet(ros, {"a": (12, 4)}, stall_timeout=5.0)
    statuses = ros.record(FleetStatus, "fleet/status")
    fleet.show_map()
    fleet.robots["a"].effort = 0
    ros.publisher(String, "fleet/collision_ahead").publish(String(data="nobody"))
    ros.spin_until(lambda: "'nobody', which is not in robots" in fleet.planner.output)
    keep_publishing(ros, "fleet/collision_ahead", String(data="a"))
    fleet.send("a", 2, 4)
    areas = ros.spin_until(lambda: [a for status in statuses for a in status.areas], "a suspicion")
    assert corners(areas[0].outline)[:, 0].mean() < at(12, 4)[0]


def test_an_obstacle_that_comes_as_an_update_of_a_costmap_is_seen(ros):
    kind = pytest.importorskip(
        "map_msgs.msg", reason="map_msgs is not installed"
    ).OccupancyGridUpdate
    x, y = at(6, 2)
    fleet, areas = LiveFleet(ros, {"a": (6, 2)}, stall_timeout=1.0), watch_areas(ros)
    fleet.show_map()
    empty = map_to_message(OccupancyMap(np.zeros((80, 80)), 0.05, (x - 2, y - 2, 0)))
    update = kind(x=36, y=66, width=8, height=8, data=[100] * 64)
    empty.header.stamp.sec, update.header.stamp.sec = 1, 2
    keep_publishing(ros, "a/local_costmap/costmap", empty)
    keep_publishing(ros, "a/local_costmap/costmap_updates", update)
    for area in ros.spin_until(areas, "a suspicion"):
        assert math.dist(corners(area.outline).mean(axis=0), (x, y + 1.5)) < 0.3
    update.x = 80
    fleet.diagnoses.says("planner: fleet", "the costmap of a is not used: an update of 8 x 8")

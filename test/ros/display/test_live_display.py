"""What a running planner and simulator give RViz, and how RViz is opened."""

import signal
import sys
from pathlib import Path

import numpy as np
import pytest
import yaml

pytest.importorskip("rclpy")

from live_fleet import LiveFleet
from nav_msgs.msg import OccupancyGrid
from visualization_msgs.msg import MarkerArray

from mapf_auction_ros.maps.grid import OccupancyMap
from mapf_auction_ros.ros import interfaces
from mapf_auction_ros.ros.convert import LATCHED, map_to_message
from mapf_auction_ros.ros.display.framing import framing_of
from mapf_auction_ros.ros.simulator.map_anchor import anchor_link

CONFIG = Path(__file__).resolve().parents[3] / "config" / "fleet.rviz"
OPENER = "mapf_auction_ros.ros.display.opener"
VIEWER = [sys.executable, "-c", "import sys; print('opened with', *sys.argv[1:])"]


def shows(ros, pictures, namespace, phrase):
    def is_shown():
        return pictures and any(
            m.ns == namespace and phrase in m.text for m in pictures[-1].markers
        )

    ros.spin_until(is_shown, f"{phrase!r} among the markers")


def test_a_late_viewer_sees_a_refusal_and_a_stopped_planner_leaves_its_alarm(ros):
    fleet = LiveFleet(ros, {"a": (0, 0)})
    fleet.show_map()
    fleet.diagnoses.says("planner: a", "idle")
    pictures = ros.record(MarkerArray, "markers", LATCHED)
    shows(ros, pictures, "status", "1 idle")
    fleet.send("fleet", 15, 4)
    shows(ros, pictures, "refusals", "off the map")
    assert fleet.planner.stop() == 0
    ros.spin_until(lambda: len(pictures[-1].markers) == 2, "the last picture")
    assert pictures[-1].markers[1].ns == "status" and not pictures[-1].markers[1].lifetime.sec


def test_the_picture_is_renewed_with_no_map_and_a_clock_that_stands_still(ros):
    ros.start("planner", robot_radius=0.22, use_sim_time=True)
    pictures = ros.record(MarkerArray, "markers", LATCHED)
    shows(ros, pictures, "status", "waiting for the map")
    count = len(pictures)
    ros.spin_until(lambda: len(pictures) > count + 3, "more pictures")


@pytest.mark.parametrize("qos", [LATCHED, 1], ids=["latched", "volatile"])
def test_rviz_opens_on_the_map_that_the_planner_reads(ros, tmp_path, qos):
    ros.start("planner", robot_radius=0.22, namespace="/east", map_topic="site/floor")
    grid = OccupancyMap(np.zeros((50, 30)), 1.0, (-15.0, -25.0, 0.3))
    maps = ros.node.create_publisher(OccupancyGrid, "/east/site/floor", qos)
    ros.node.create_timer(0.2, lambda: maps.publish(map_to_message(grid, "/world")))
    fitted, arguments = tmp_path / "fitted.rviz", ["--ros-args", "-r", "__ns:=/east"]
    program = f"import sys, {OPENER} as o; o.main(*sys.argv[1:3], sys.argv[3:], patience=240)"
    opener = ros.run(sys.executable, "-c", program, CONFIG, fitted, *VIEWER, *arguments)
    opener.watched = False
    ros.spin_until(lambda: opener.popen.poll() is not None, "the viewer")
    assert "opened with --ros-args -r __ns:=/east" in opener.output
    manager = yaml.safe_load(fitted.read_text())["Visualization Manager"]
    view, framing = manager["Views"]["Current"], framing_of(grid)
    assert (view["X"], view["Y"], view["Angle"]) == pytest.approx((*framing.centre, framing.angle))
    assert manager["Global Options"]["Fixed Frame"] == "world"
    topic = manager["Displays"][0]["Topic"]
    assert topic["Value"] == "site/floor"
    assert topic["Durability Policy"] == ("Volatile" if qos == 1 else "Transient Local")


def test_without_a_map_rviz_opens_all_the_same_and_needs_no_numba(ros, tmp_path):
    program = f"import sys; sys.modules['numba'] = None; import {OPENER} as o; "
    program += "o.main(*sys.argv[1:3], sys.argv[3:], patience=0.1)"
    opener = ros.run(sys.executable, "-c", program, CONFIG, tmp_path / "fitted.rviz", *VIEWER)
    assert opener.wait() == 0
    assert "no map came on /map" in opener.output and "opened with" in opener.output
    assert yaml.safe_load((tmp_path / "fitted.rviz").read_text()) == yaml.safe_load(
        CONFIG.read_text()
    )


def test_ctrl_c_ends_the_wait_for_a_map_quietly(ros, tmp_path):
    opener = ros.run(sys.executable, "-m", OPENER, CONFIG, tmp_path / "fitted.rviz", *VIEWER)
    ros.spin_until(lambda: "RViz opens once" in opener.output, "the wait to begin")
    assert opener.stop(signal.SIGINT) == 0 and "Traceback" not in opener.output


def test_the_simulators_transform_is_a_valid_leaf_of_its_own():
    link = anchor_link("site/map")
    assert link.header.frame_id == "site/map" and "mapf_auction" in link.child_frame_id
    assert link.transform.rotation.w == 1


@pytest.mark.skipif(not interfaces.HAS_TF, reason="tf2_msgs is not installed")
def test_the_simulator_makes_its_frame_known_to_tf(ros):
    from tf2_msgs.msg import TFMessage

    ros.start("simulator", robots=["a"], map_frame="/world")
    links = ros.record(TFMessage, "/tf_static", LATCHED)
    assert ros.spin_until(lambda: links)[0].transforms == [anchor_link("world")]

import math
import signal

import pytest

pytest.importorskip("rclpy")

import numpy as np
from live_fleet import LiveFleet
from nav_msgs.msg import OccupancyGrid
from rclpy.qos import qos_profile_sensor_data
from stage import HALL, at, grid_of
from std_srvs.srv import SetBool, Trigger
from visualization_msgs.msg import Marker, MarkerArray

from mapf_auction_ros.ros.convert import LATCHED, map_to_message, now_of, path_from_message


@pytest.mark.parametrize(
    "map_qos", [LATCHED, 1, qos_profile_sensor_data], ids=["latched", "volatile", "best-effort"]
)
def test_a_goal_that_comes_before_the_poses_and_the_map_waits(ros, map_qos):
    fleet = LiveFleet(ros, {"a": (0.3, 0.2), "b": (13, 8)}, frame="floor2")
    fleet.reporting = False
    fleet.send("a", 9.2, 5.3, yaw=1.0)
    fleet.diagnoses.says("planner: fleet", "waiting for the map")
    fleet.show_map(qos=map_qos)
    if map_qos is not LATCHED:  # lost, if the planner has not discovered its publisher yet
        ros.node.create_timer(0.5, fleet.show_map)
    fleet.diagnoses.says("planner: fleet", "waiting for a, b")
    fleet.reporting, began = True, now_of(ros.node)
    fleet.reaches("a", 9.2, 5.3)
    paths, goal = fleet.paths["a"], pytest.approx((*at(9.2, 5.3), 1.0))
    ros.spin_until(
        lambda: paths and paths[-1].poses and path_from_message(paths[-1]).end[:3] == goal,
        "a path to the goal",
    )
    timed = path_from_message(paths[-1])
    assert paths[-1].header.frame_id == "floor2"
    assert (np.diff(timed.times) >= 0).all() and timed.end.time > began + 2
    fleet.diagnoses.says("planner: a", "arrived")
    assert fleet.planner.stop() == 0 and "Traceback" not in fleet.planner.output


def test_bad_messages_are_refused_and_leave_the_last_good_state(ros):
    fleet = LiveFleet(ros, {"a": (0, 0)})
    fleet.show_map()
    fleet.diagnoses.says("planner: a", "idle")
    damages = {
        "resolution": lambda m: setattr(m.info, "resolution", 0.0),
        "cells of data": lambda m: m.data.pop(),
        "origin": lambda m: setattr(m.info.origin.position, "x", math.nan),
        "empty": lambda m: setattr(m.info, "width", 0),
        "limit": lambda m: setattr(m.info, "width", 2**31),
        "frame": lambda m: setattr(m.header, "frame_id", "odom"),
    }
    for cause, damage in damages.items():
        message = map_to_message(grid_of(HALL))
        damage(message)
        fleet.publish_map(message)
        assert fleet.diagnoses.says("planner: fleet", cause).level == b"\x02"
    for cause, goal in {
        "odom": (3, 3, None, "odom"),
        "NaN": (math.nan, 3),
        "off the map": (99, 3),
    }.items():
        fleet.send("a", *goal)
        assert "refused" in fleet.diagnoses.says("planner: a", cause).message
    assert fleet.is_at("a", 0, 0)
    fleet.send("a", 4, 4)
    fleet.reaches("a", 4, 4)


def test_the_same_map_again_changes_nothing_and_a_new_wall_is_driven_round(ros):
    fleet = LiveFleet(ros, {"a": (0, 0)})
    markers, paths = ros.record(MarkerArray, "markers", LATCHED), fleet.paths["a"]

    def lanes():
        return markers and [m.points for m in markers[-1].markers if m.ns == "lattice"]

    fleet.show_map()
    open_lanes = ros.spin_until(lanes, "the lanes")
    ros.spin_until(lambda: paths and paths[-1].poses, "the path of a robot that stands")
    published = len(paths)
    # The same map has no effect to wait for, except that it ends a refusal.
    fleet.publish_map(OccupancyGrid())
    fleet.diagnoses.says("planner: fleet", "map refused")
    fleet.show_map()
    fleet.diagnoses.says("planner: fleet", "1 idle")
    assert lanes() == open_lanes
    fleet.show_map("\n".join(["......#......."] * 8 + ["." * 14]))
    # A worker thread reads the map, and until it has, a goal is planned on the old one.
    ros.spin_until(lambda: lanes() != open_lanes, "the lanes to end at the wall")
    assert len(paths) == published
    fleet.send("a", 13, 0)
    ros.spin_until(lambda: fleet.robots["a"].y > at(0, 7.9)[1])
    fleet.reaches("a", 13, 0)


def test_services_parameters_tasks_and_markers(ros):
    fleet = LiveFleet(ros, {"a": (0, 0)})
    markers = ros.record(MarkerArray, "markers", LATCHED)
    fleet.show_map()
    assert ros.call(SetBool, "fleet/pause", SetBool.Request(data=True)).success
    fleet.send("a", 13, 0)
    fleet.diagnoses.says("planner: a", "waiting: the fleet is paused")
    assert ros.call(Trigger, "a/cancel").success and not ros.call(Trigger, "a/cancel").success
    ros.call(SetBool, "fleet/pause", SetBool.Request(data=False))

    rejected = {
        "speed": (-1.0, "at least"),
        "auctioneer": ("me", "one of"),
        "robots": (["a", "a"], "twice"),
        "margin": (0.3, "read-only"),
        "seed": ("x", "whole number"),
    }
    for name, (value, cause) in rejected.items():
        assert cause in ros.set_parameter("planner", name, value).reason
    fleet.add("b", (12, 8))
    assert ros.set_parameter("planner", "robots", ["a", "b"]).successful
    assert ros.set_parameter("planner", "time_height", 1).successful
    fleet.diagnoses.says("planner: b", "idle")
    fleet.robots["b"].effort = 0  # its path is drawn only until it arrives
    fleet.send("fleet", 9, 3)

    def is_all_drawn():
        drawn = markers[-1].markers if markers else []
        kinds = {"lattice", "robots", "names", "goals", "paths", "clearances"}
        heights = [m.points[-1].z for m in drawn if m.ns == "paths"]
        return kinds <= {m.ns for m in drawn} and max(heights) > 0.5

    ros.spin_until(is_all_drawn, "every kind of marker, and time as height")
    fleet.robots["b"].effort = 1
    fleet.reaches("b", 9, 3)
    assert fleet.is_at("a", 0, 0)
    ros.spin_until(lambda: "b has arrived" in fleet.planner.output)  # or a would get its task

    assert ros.set_parameter("planner", "robots", ["a"]).successful
    ros.spin_until(
        lambda: [m.text for m in markers[-1].markers if m.ns == "names" and m.text] == ["a"]
    )
    assert markers[-1].markers[0].action == Marker.DELETEALL
    ros.spin_until(lambda: not ros.node.count_publishers("/b/path"), "b's topics to go")
    assert "Traceback" not in fleet.planner.output


def test_a_robot_whose_clock_is_off_and_steps_back_is_served_and_reported(ros):
    fleet = LiveFleet(ros, {"a": (0, 0)})  # whose pose_timeout outlasts the test
    fleet.show_map()
    for offset, word, column in (1000, "ahead", 2), (-1000, "behind", 4):
        fleet.clock_offset = offset
        fleet.send("a", column, 0)
        fleet.reaches("a", column, 0)
        fleet.diagnoses.says("planner: a", "arrived", word)
        assert fleet.diagnoses.number("planner: a", "clock_offset") == pytest.approx(offset, abs=99)


def test_a_killed_planner_loses_no_goal(ros, tmp_path):
    fleet = LiveFleet(ros, {"a": (0, 0), "b": (0, 8)}, state_file=str(tmp_path / "state.json"))
    fleet.show_map()
    robots, clearances = fleet.robots, fleet.clearances
    robots["a"].effort = robots["b"].effort = 0  # or one might arrive before the other sets off
    fleet.send("a", 13, 8)
    fleet.send("b", 13, 0)
    ros.spin_until(lambda: all(len(clearances.get(name, ())) > 1 for name in robots), "clearances")
    robots["a"].effort = robots["b"].effort = 1
    ros.spin_until(lambda: not fleet.is_at("a", 0, 0) and not fleet.is_at("b", 0, 8), "both to go")
    fleet.planner.stop(signal.SIGKILL)
    ros.spin_until(
        lambda: all(math.dist((r.x, r.y), clearances[n].end[:2]) < 1e-3 for n, r in robots.items()),
        "both to finish their clearances",
    )
    assert not fleet.is_at("a", 13, 8) and not fleet.is_at("b", 13, 0)
    ros.start("planner", **fleet.parameters)
    fleet.reaches("a", 13, 8)
    fleet.reaches("b", 13, 0)


@pytest.mark.parametrize(
    ("parameter", "cause"),
    [({"speed": 0.0}, "speed must be at least"), ({"robots": ["1 a"]}, "robot name")],
)
def test_a_bad_parameter_ends_the_node_with_one_line(ros, parameter, cause):
    planner = ros.start("planner", robot_radius=0.22, **parameter)
    assert planner.wait() == 2
    assert cause in planner.output and len(planner.output.splitlines()) == 1


def test_what_came_before_the_map_is_not_taken_to_be_in_its_frame(ros):
    fleet = LiveFleet(ros, {"a": (0, 0)})
    fleet.send("a", 5, 5)
    fleet.diagnoses.says("planner: a", "settling")
    fleet.publish_map(map_to_message(grid_of(HALL), "floor2"))
    status = fleet.diagnoses.says("planner: a", "pose was refused", "goal was refused").message
    assert status.startswith("unseen")
    fleet.frame = "floor2"
    fleet.diagnoses.says("planner: a", "idle")
    assert fleet.is_at("a", 0, 0)

"""The referee and `fleet/status` count the same goals."""

import pytest

pytest.importorskip("rclpy")
pytest.importorskip("mapf_auction_ros.msg", reason="the messages are built by colcon")

from floors import room, save_map
from live_fleet import QUICK, Diagnoses, LiveFleet
from mapf_auction_ros.msg import FleetStatus
from nav_msgs.msg import Path

from mapf_auction_ros.ros.convert import LATCHED


def test_a_robot_gets_no_new_goal_before_the_planner_has_seen_it_arrive(ros, tmp_path):
    diagnoses, statuses = Diagnoses(ros), ros.record(FleetStatus, "fleet/status", LATCHED)
    # A gentle stop, as in Gazebo, spends a while within 5 cm of the goal.
    fleet = QUICK | {"robots": ["a"], "acceleration": 1.0, "margin": 0.02}
    ros.start("planner", **fleet)
    ros.start("simulator", **fleet, goals=3, map=str(save_map(room(2.5, 2), tmp_path / "m.yaml")))
    ros.spin_until(lambda: diagnoses.number("simulator: referee", "goals_reached") == 3, "goals")
    ros.spin_until(lambda: statuses and statuses[-1].robots[0].goals_reached == 3, "the same count")


def test_a_new_reader_is_not_given_the_status_that_the_last_one_left(ros):
    fleet, statuses = LiveFleet(ros, {"a": (0, 0)}), []
    fleet.show_map()
    reader = ros.node.create_subscription(FleetStatus, "fleet/status", statuses.append, LATCHED)
    ros.spin_until(lambda: statuses, "a status")
    ros.node.destroy_subscription(reader)
    # Readers come and go in order, so the planner has lost that one once it serves this one.
    clearances = ros.record(Path, "a/cleared_path", LATCHED)
    ros.spin_until(lambda: clearances, "a clearance")
    fleet.diagnoses.forget()
    fleet.diagnoses.says("planner: a", "idle")
    fleet.send("a", 2, 0)
    fleet.diagnoses.says("planner: a", "arrived")
    statuses = ros.record(FleetStatus, "fleet/status", LATCHED)
    assert ros.spin_until(lambda: statuses, "a status")[0].robots[0].goals_reached == 1

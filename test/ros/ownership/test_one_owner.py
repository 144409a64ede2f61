"""One planner commands a fleet, keeps its state by default, and no simulation gets at either."""

import os
import signal

import pytest

pytest.importorskip("rclpy")

from geometry_msgs.msg import Point, PoseStamped
from live_fleet import QUICK, Diagnoses, LiveFleet
from nav_msgs.msg import OccupancyGrid, Odometry
from std_srvs.srv import SetBool

from mapf_auction_ros.ros.convert import LATCHED

CloseArea = pytest.importorskip("mapf_auction_ros.srv").CloseArea


def close_and_pause(ros):
    outline = [Point(x=3.0, y=0.0), Point(x=4.0, y=2.0)]
    assert ros.call(
        CloseArea, "fleet/close_area", CloseArea.Request(name="x", outline=outline)
    ).success
    assert ros.call(SetBool, "fleet/pause", SetBool.Request(data=True)).success


def running_fleet(ros):
    fleet = LiveFleet(ros, {"a": (0, 0)})
    fleet.show_map()
    fleet.diagnoses.says("planner: a", "idle")
    return fleet


def test_a_pause_and_an_area_outlive_a_killed_planner_with_no_state_file(ros, ros_home):
    fleet = running_fleet(ros)
    close_and_pause(ros)
    fleet.planner.stop(signal.SIGKILL)
    fleet.start_planner()
    fleet.diagnoses.says("planner: fleet", "the fleet is paused")
    fleet.diagnoses.says("planner: fleet areas", "1 closed")
    folder = ros_home / "mapf_auction_ros" / f"domain_{os.environ['ROS_DOMAIN_ID']}"
    assert (folder / "state.json").exists()
    assert [file for file in folder.iterdir() if file.stat().st_mode & 0o077] == []


@pytest.mark.parametrize("state_file", ["", "elsewhere.json"], ids=["same state", "another host"])
def test_a_second_planner_refuses_and_the_first_goes_on(ros, state_file):
    fleet = running_fleet(ros)
    second = ros.start("planner", **fleet.parameters, state_file=state_file)
    second.watched = False
    ros.spin_until(lambda: second.popen.poll() is not None, "the second planner to end")
    assert second.wait() == 2 and "another planner" in second.output
    fleet.send("a", 3, 3)
    fleet.reaches("a", 3, 3)


def test_two_planners_that_meet_later_stop_the_robots_until_one_ends(ros):
    fleet = running_fleet(ros)
    first = fleet.planner
    fleet.send("a", 1, 0)
    fleet.diagnoses.says("planner: a", "arrived")
    first.popen.send_signal(signal.SIGSTOP)  # as good as a network that is split
    try:
        fleet.start_planner(state_file="elsewhere.json")
        fleet.diagnoses.says("planner: a", "idle")
        fleet.robots["a"].effort = 0
        fleet.send("a", 9, 3)
        ros.spin_until(lambda: len(fleet.clearances["a"]) > 1, "a clearance")
    finally:
        first.popen.send_signal(signal.SIGCONT)
    assert fleet.diagnoses.says("planner: fleet", "two planners").level == b"\x02"
    ros.spin_until(lambda: len(fleet.clearances["a"]) == 0, "an order to stop")
    first.stop()
    fleet.robots["a"].effort = 1
    fleet.reaches("a", 9, 3)


@pytest.mark.parametrize(
    ("kind", "topic"), [(OccupancyGrid, "map"), (Odometry, "robot1/odom"), (None, "")]
)
def test_a_simulator_refuses_to_run_beside_real_robots(ros, kind, topic):
    if kind:
        ros.publisher(kind, topic, LATCHED, subscribers=0)
    else:  # they have other names, and no map yet
        LiveFleet(ros, {"ada": (0, 0)}).diagnoses.says("planner: ada", "settling")
    simulator = ros.start("simulator")
    simulator.watched = False
    ros.spin_until(lambda: simulator.popen.poll() is not None, "the simulator to end")
    assert simulator.wait() == 2 and "could drive real robots" in simulator.output


def test_a_simulation_by_hand_ends_when_a_real_robot_appears_and_leaves_it_nothing(ros):
    fleet, diagnoses = QUICK | {"robots": ["a"]}, Diagnoses(ros)
    planner = ros.start("planner", **fleet)
    ros.parameters_of("planner")
    simulator = ros.start("simulator", **fleet)
    diagnoses.says("planner: a", "moving")
    close_and_pause(ros)
    simulator.watched = False
    ros.publisher(PoseStamped, "a/pose")
    assert simulator.wait() == 2
    diagnoses.says("planner: fleet", "the simulator has gone")
    assert planner.stop() == 0
    real = running_fleet(ros)
    assert "paused" not in real.diagnoses.says("planner: fleet").message
    real.diagnoses.says("planner: fleet areas", "0 closed")

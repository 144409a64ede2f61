"""A site over ROS: its file, gates, batteries, waypoints, and jobs from the command line."""

import functools
import re
import signal

import pytest

pytest.importorskip("rclpy")

from commands import run_command
from geometry_msgs.msg import PoseStamped
from live_fleet import QUICK, Diagnoses, LiveFleet
from nav_msgs.msg import Path
from sensor_msgs.msg import BatteryState
from stage import at
from std_msgs.msg import Bool

from mapf_auction_ros.ros import interfaces
from mapf_auction_ros.ros.convert import LATCHED, pose_message

SITE = f"""version: 1
zones:
  door: {{kind: gate, outline: [[6.5, 0], [6.7, 5.4]]}}
places:
  home: {{pose: {list(at(1, 1))}}}
  shelf: {{pose: {list(at(5, 6))}}}
  yard: {{pose: {list(at(13, 1))}}}
  plug: {{kind: charger, pose: {list(at(1, 7))}}}
"""


@pytest.fixture
def site_file(tmp_path):
    (tmp_path / "site.yaml").write_text(SITE)
    return tmp_path / "site.yaml"


def named(place):
    return pose_message(f"place:{place}", 0, 0, None, 0)


def test_names_waypoints_a_gate_and_a_battery_work_over_plain_topics(ros, site_file):
    fleet = LiveFleet(ros, {"a": (0, 0)}, site_file=str(site_file))
    goals, waypoints = ros.publisher(PoseStamped, "a/goal"), ros.publisher(Path, "a/waypoints")
    waypoints.publish(Path(poses=[fleet.goal(6, 0), named("shelf")]))  # before the map
    fleet.show_map()
    fleet.reaches("a", 5, 6)
    assert any(pose.pose.position.x > 3.8 for path in fleet.paths["a"] for pose in path.poses)
    goals.publish(named("yrad"))
    fleet.diagnoses.says("planner: a", "the nearest names are 'yard'")

    requests = ros.record(Bool, "fleet/gates/door/request", LATCHED)
    goals.publish(named("Yard"))
    fleet.diagnoses.says("planner: a", "for gate 'door' to be granted")
    ros.spin_until(lambda: requests and requests[-1].data, "the request")
    grants = ros.publisher(Bool, "fleet/gates/door/granted")
    ros.node.create_subscription(Bool, "fleet/gates/door/request", grants.publish, LATCHED)
    fleet.reaches("a", 13, 1)
    ros.spin_until(lambda: not requests[-1].data, "the release")

    battery = ros.publisher(BatteryState, "a/battery_state")
    ros.node.create_timer(0.1, lambda: battery.publish(BatteryState(percentage=12.0)))
    fleet.diagnoses.says("planner: a", "charging: at 'plug', 12%")


def test_a_bad_site_file_is_refused_and_the_last_good_one_stays(ros, site_file):
    fleet = LiveFleet(ros, {"a": (0, 0)}, site_file=str(site_file))
    fleet.show_map()
    fleet.diagnoses.says("planner: a", "idle")
    site_file.write_text(SITE.replace("charger", "charjer"))
    fleet.diagnoses.says(
        "planner: fleet", "site.yaml, line 8: place 'plug'", "did you mean charger"
    )
    goals = ros.publisher(PoseStamped, "fleet/goal")
    goals.publish(named("home"))
    fleet.reaches("a", 1, 1)
    site_file.write_text(SITE.replace("shelf", "rack"), encoding="utf-16")
    fleet.diagnoses.says("planner: fleet", "1 idle")
    goals.publish(named("rack"))
    fleet.reaches("a", 5, 6)


def test_a_planner_with_no_good_site_does_not_start(ros, site_file):
    site_file.write_text("zones: {}")
    planner = ros.start("planner", robot_radius=0.22, site_file=str(site_file))
    assert planner.wait() == 2 and "site.yaml, line 1: a site file needs" in planner.output


@pytest.mark.skipif(not interfaces.ARE_BUILT, reason="the package's messages are not built")
def test_a_job_from_the_command_line_outlasts_its_planner(ros, site_file, tmp_path):
    command = functools.partial(run_command, ros)
    files = {"site_file": str(site_file), "state_file": str(tmp_path / "state.json")}
    fleet = LiveFleet(ros, {"a": (0, 0)}, **files)
    fleet.show_map()
    job = "send", "shelf:confirm", "0.9,0.9:0.2", "--id", "order 7"
    assert "job order 7" in command(*job)
    fleet.diagnoses.says("planner: a", "working", "until the job is confirmed")
    assert "the nearest names are 'shelf'" in command("send", "shelve", status=2)
    command("send", "yard", "--id", "later")
    assert "job later is cancelled" in command("cancel", "later")
    fleet.planner.stop(signal.SIGKILL)
    fleet.start_planner()
    fleet.diagnoses.says("planner: a", "working", "until the job is confirmed")
    status = command("status")
    assert "job order 7 (a) is confirming" in status and "job later is cancelled" in status
    command("confirm", "order 7")
    assert command(*job, "--wait").endswith("job order 7 (a) is done\n")
    assert fleet.is_at("a", 1, 1)


def test_the_simulator_plays_the_gate_the_batteries_and_the_work(ros, tmp_path):
    file = tmp_path / "site.yaml"
    file.write_text(
        "version: 1\nzones: {door: {kind: gate, outline: [[1.5, 8.85], [3, 9.15]]}}\n"
        "places: {a: {pose: [19, 2]}, plug: {kind: charger, pose: [1, 5]}}\n"
    )
    shared = {"robots": ["r"], "site_file": str(file), "speed": 3.0, "acceleration": 30.0}
    ros.start("planner", **QUICK | shared, battery_low=0.15)  # the robot starts at 23%
    ros.start("simulator", **shared)
    levels, diagnoses = ros.record(BatteryState, "r/battery_state"), Diagnoses(ros)
    ros.spin_until(lambda: diagnoses.number("simulator: referee", "goals_reached"), "a task")
    assert 0 < levels[-1].percentage < levels[0].percentage <= 1
    grants, requests = ros.record(Bool, "fleet/gates/door/granted"), "fleet/gates/door/request"
    ros.spin_until(lambda: grants and not grants[-1].data, "the door to be shut")
    asking = ros.publisher(Bool, requests, LATCHED)
    ros.node.create_timer(0.02, lambda: asking.publish(Bool(data=True)))
    ros.spin_until(lambda: grants[-1].data, "the door to open")


@pytest.mark.skipif(not interfaces.ARE_BUILT, reason="the package was not built by colcon")
def test_the_simulator_orders_jobs_between_stations(ros, tmp_path):
    file = tmp_path / "site.yaml"
    file.write_text("version: 1\nplaces: {a: {pose: [19, 2]}, b: {pose: [19, 5]}}\n")
    shared = {"robots": ["r"], "site_file": str(file), "speed": 3.0, "acceleration": 30.0}
    planner = ros.start("planner", **QUICK | shared)
    ros.start("simulator", **shared)
    ros.spin_until(lambda: re.search("job '.*' is done", planner.output), "a job to be done")


def test_a_robot_that_the_site_names_is_an_error_until_it_is_listed(ros, site_file):
    site_file.write_text(SITE.replace("home: {", "home: {robots: [A, Bob], "))
    fleet = LiveFleet(ros, {"a": (0, 0)}, site_file=str(site_file))
    fleet.show_map()
    fleet.diagnoses.says("planner: fleet", "place 'home' is for 'Bob'", "nearest name is 'a'")
    ros.publisher(PoseStamped, "a/goal", LATCHED).publish(named("home"))
    fleet.reaches("a", 1, 1)
    assert ros.set_parameter("planner", "robots", ["a", "bob"]).successful
    ros.spin_until(lambda: "site_file" not in fleet.diagnoses.entries["planner: fleet"].message)

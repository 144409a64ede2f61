import pytest

pytest.importorskip("mapf_auction_ros.msg", reason="the messages are built by colcon")

import sys
from pathlib import Path

from live_fleet import LiveFleet
from rclpy.qos import QoSProfile
from rosgraph_msgs.msg import Clock
from std_srvs.srv import SetBool, Trigger
from tf2_msgs.msg import TFMessage

FLEET = "planner: fleet"


def started(ros, **parameters):
    fleet = LiveFleet(ros, {"a": (0, 0), "b": (0, 8)}, **parameters)
    fleet.show_map()
    fleet.diagnoses.says(FLEET, "2 idle")
    return fleet


def status_of(ros):
    command = ros.run(sys.executable, "-m", "mapf_auction_ros", "status")
    command.watched = False
    ros.spin_until(lambda: command.popen.poll() is not None)
    return command.wait()


def test_a_refusal_is_no_trouble_and_silent_robots_are(ros):
    fleet = started(ros)
    fleet.send("fleet", 99, 99)
    fleet.send("a", 99, 99)
    assert ord(fleet.diagnoses.says("planner: a", "refused").level) == 0
    assert ord(fleet.diagnoses.says(FLEET, "refused").level) == 0
    assert status_of(ros) == 0

    fleet.send("a", 13, 0)
    fleet.diagnoses.says("planner: a", "to its goal")
    fleet.reporting = False
    assert ros.set_parameter("planner", "pose_timeout", 0.1).successful
    assert ord(fleet.diagnoses.says(FLEET, "a (silent)").level) == 2
    assert status_of(ros) == 1


def test_a_stop_withdraws_every_clearance_and_the_log_tells_the_story(ros):
    fleet = started(ros)
    fleet.robots["a"].effort = 0
    fleet.send("a", 13, 0)
    ros.spin_until(lambda: len(fleet.clearances["a"]) > 1)
    assert ros.call(Trigger, "fleet/stop").success
    ros.spin_until(lambda: not any(map(len, fleet.clearances.values())))
    fleet.diagnoses.says(FLEET, "paused")
    fleet.robots["a"].effort = 1
    assert ros.call(SetBool, "fleet/pause", SetBool.Request(data=False)).success
    fleet.diagnoses.says("planner: a", "arrived")
    assert ros.set_parameter("planner", "lookahead", 3.0).successful
    ros.spin_until(lambda: fleet.diagnoses.number(FLEET, "rounds") >= 2)
    assert fleet.diagnoses.number(FLEET, "longest_round_ms") > 0

    story = ["a is sent to (8.10, 0.30)", "paused", "withdrawn", "resumed", "a has arrived"]
    places = [fleet.planner.output.index(line) for line in (*story, "lookahead is now 3.0")]
    assert places == sorted(places)


def test_a_clock_that_never_ran_or_has_stopped_is_named(ros):
    fleet = LiveFleet(ros, {"a": (0, 0)}, use_sim_time=True)
    fleet.show_map()
    fleet.diagnoses.says(FLEET, "the clock is not running", "nothing has come on /clock")
    fleet.diagnoses.says("planner: a", "the clock is not running")
    tick = Clock()
    tick.clock.sec = 7
    ros.publisher(Clock, "/clock").publish(tick)
    assert ord(fleet.diagnoses.says(FLEET, "/clock stands at 7.0 s").level)


def test_an_unlatched_tf_and_a_parameter_that_cannot_be_set_are_named(ros):
    fleet = started(ros)
    publisher = ros.node.create_publisher(TFMessage, "/tf_static", QoSProfile(depth=1))
    fleet.diagnoses.says(FLEET, "/tf_static", "does not latch")
    ros.node.destroy_publisher(publisher)
    fleet.diagnoses.says(FLEET, "2 idle")
    for name, cause in {
        "robot.a.speed": "robot.a.speed is read only at the start",
        "speeed": "the nearest valid name is 'speed'",
        "response_time": "is the follower's",
    }.items():
        answer = ros.set_parameter("planner", name, 0.3)
        assert not answer.successful and cause in answer.reason


def test_a_recording_is_written_on_request_and_on_an_error_and_replays(ros, ros_home):
    fleet = started(ros)
    fleet.send("a", 13, 8)
    fleet.send("b", 13, 0)
    fleet.diagnoses.says(FLEET, "2 arrived")
    asked = Path(ros.call(Trigger, "fleet/save_recording").message)
    ros.spin_until(asked.exists)
    fleet.reporting = False
    assert ros.set_parameter("planner", "pose_timeout", 0.1).successful
    fleet.send("a", 0, 0)
    (of_error,) = ros.spin_until(lambda: list(ros_home.rglob("error-*.zip")))
    for file, line in ((asked, "b has arrived"), (of_error, "is silent")):
        command = ros.run(sys.executable, "-m", "mapf_auction_ros", "replay", file)
        assert command.wait() == 0 and line in command.output

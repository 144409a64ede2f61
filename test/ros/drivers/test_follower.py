import itertools
import math
import pathlib
import signal

import pytest
from geometry_msgs.msg import PoseStamped, Twist, TwistStamped
from live_fleet import PATIENT, Diagnoses
from nav_msgs.msg import Path
from paced_clock import PacedClock
from referee_reports import wait_for_goals

from mapf_auction_ros.poses import TimedPath
from mapf_auction_ros.ros.convert import LATCHED, now_of, path_message, pose_message, seconds

ANY_AGE = 60.0  # the greatest max_pose_age: a starved test must not look like a lost pose


def report_headway(ros, robot):
    """Whatever it is told."""
    publisher, metres = ros.publisher(PoseStamped, f"{robot}/pose"), itertools.count(0, 0.025)
    return ros.node.create_timer(
        0.05, lambda: publisher.publish(pose_message("map", next(metres), 0, 0, now_of(ros.node)))
    )


def clear(ros, robot, frame="map", x=500.0):
    path = path_message(frame, 0, TimedPath.of([(0, 0, 0, 0), (x, 0, 0, 0)]))
    ros.publisher(Path, f"{robot}/cleared_path", LATCHED).publish(path)


def wait_for_speed(ros, commands, speed):
    ros.spin_until(lambda: commands and commands[-1].linear.x == speed, f"speed {speed}")


@pytest.mark.parametrize("how", ["SIGINT", "SIGTERM", "SIGHUP", "SIGQUIT", "SIGUSR1", "SIGTSTP"])
def test_its_last_word_is_stop(ros, how):
    follower = ros.start("follower", robots=["a"], max_pose_age=ANY_AGE)
    commands = ros.record(Twist, "a/cmd_vel")
    report_headway(ros, "a")
    clear(ros, "a")
    wait_for_speed(ros, commands, 0.5)
    assert follower.stop(signal.Signals[how]) == 0
    wait_for_speed(ros, commands, 0)
    assert "Traceback" not in follower.output


def test_follows_its_parameters_and_stops_for_each_fault(ros):
    follower = ros.start("follower", robots=["b"], max_pose_age=ANY_AGE)
    commands = ros.record(Twist, "a/cmd_vel")
    assert ros.set_parameter("follower", "robots", ["b", "a"]).successful
    poses = report_headway(ros, "a")
    clear(ros, "a")
    wait_for_speed(ros, commands, 0.5)
    assert "at least" in ros.set_parameter("follower", "speed", -1.0).reason
    assert ros.set_parameter("follower", "speed", 0.3).successful
    wait_for_speed(ros, commands, 0.3)

    def report_poses(switch, max_pose_age):
        switch()
        assert ros.set_parameter("follower", "max_pose_age", max_pose_age).successful

    for fault, recovery in [
        (lambda: report_poses(poses.cancel, 0.5), lambda: report_poses(poses.reset, ANY_AGE)),
        (lambda: clear(ros, "a", frame="odom"), lambda: clear(ros, "a")),
        (lambda: clear(ros, "a", x=math.nan), lambda: clear(ros, "a")),
    ]:
        fault()
        wait_for_speed(ros, commands, 0)
        recovery()
        wait_for_speed(ros, commands, 0.3)
    assert "older than max_pose_age" in follower.output and "frame 'odom'" in follower.output
    assert ros.set_parameter("follower", "robots", ["b"]).successful
    wait_for_speed(ros, commands, 0)


def test_a_clock_that_is_off_or_steps_is_reported_and_only_old_poses_stop_the_robot(ros):
    ros.start("follower", robots=["a"], max_pose_age=2.0, acceleration=100.0)
    commands, diagnoses = ros.record(Twist, "a/cmd_vel"), Diagnoses(ros)
    publisher, stamps = ros.publisher(PoseStamped, "a/pose"), [0.0]
    clock = {"offset": -3600.0, "runs": True}

    def report():
        if clock["runs"]:
            stamps.append(now_of(ros.node) + clock["offset"])
        publisher.publish(pose_message("map", 0.025 * len(stamps), 0, 0, stamps[-1]))

    ros.node.create_timer(0.05, report)
    clear(ros, "a")
    for offset, word in (-3600, "behind"), (100, "ahead"), (-50, "behind"):
        clock["offset"] = offset
        ros.spin_until(
            lambda: abs(diagnoses.number("follower: a", "clock_offset") - clock["offset"]) < 1
        )
        assert diagnoses.says("follower: a", word).level == b"\x01"
        commands.clear()
        wait_for_speed(ros, commands, 0.5)
    clock["runs"] = False
    wait_for_speed(ros, commands, 0)
    # The stamps go on from where they froze, as from a queue that has built up.
    clock.update(offset=stamps[-1] - now_of(ros.node), runs=True)
    count = len(stamps)
    ros.spin_until(lambda: len(stamps) > count + 30, "enough poses for several estimates")
    assert commands[-1].linear.x == 0
    diagnoses.says("follower: a", "older than max_pose_age")
    clock["offset"] = -50
    wait_for_speed(ros, commands, 0.5)


def test_it_still_stops_the_robot_after_the_systems_clock_has_stepped_back(ros, monkeypatch):
    library = next(pathlib.Path("/usr/lib").glob("*/faketime/libfaketimeMT.so.1"), None)
    if not library:
        pytest.skip("libfaketime is not installed")
    offset = ros.folder / "offset"
    offset.write_text("+0")
    with monkeypatch.context() as patch:
        patch.setenv("LD_PRELOAD", str(library))
        patch.setenv("FAKETIME_TIMESTAMP_FILE", str(offset))
        patch.setenv("FAKETIME_NO_CACHE", "1")
        patch.setenv("FAKETIME_DONT_FAKE_MONOTONIC", "1")
        ros.start("follower", robots=["a"], stamped_cmd_vel=True)
    commands = ros.record(TwistStamped, "a/cmd_vel")
    poses = report_headway(ros, "a")
    clear(ros, "a")
    ros.spin_until(lambda: commands and commands[-1].twist.linear.x > 0, "it to drive")
    (ros.folder / "draft").write_text("-3600")
    (ros.folder / "draft").replace(offset)
    ros.spin_until(lambda: seconds(commands[-1].header.stamp) < now_of(ros.node) - 3000, "the step")
    poses.cancel()
    ros.spin_until(lambda: commands[-1].twist.linear.x == 0, "a stop")


def test_one_robot_on_a_stamped_topic_of_its_own(ros):
    output, began = {"cmd_vel_topic": "/base/cmd_vel", "stamped_cmd_vel": True}, now_of(ros.node)
    ros.start("follower", robots=["a"], max_pose_age=ANY_AGE, **output)
    commands = ros.record(TwistStamped, "/base/cmd_vel")
    report_headway(ros, "a")
    clear(ros, "a")
    ros.spin_until(lambda: commands and commands[-1].twist.linear.x > 0)
    assert commands[-1].header.frame_id == "a/base_link"
    assert began < seconds(commands[-1].header.stamp) < now_of(ros.node)
    assert "needs {robot}" in ros.set_parameter("follower", "robots", ["a", "b"]).reason


def test_refuses_to_steer_by_amcl_pose(ros):
    follower = ros.start("follower", pose_source="amcl_pose")
    assert follower.wait() == 2
    assert "pose_source tf" in follower.output


def test_the_whole_loop_reaches_its_goals_without_contact(ros):
    fleet = {"robots": ["a", "b", "c", "d"], "speed": 1.0, "turn_rate": 3.0, "robot_radius": 0.22}
    PacedClock(ros).start(
        ("planner", fleet | PATIENT),
        ("follower", fleet | {"acceleration": 2.0, "turn_acceleration": 8.0}),
        ("simulator", fleet | {"drive": "cmd_vel", "goals": 1, "pose_rate": 50.0}),
    )
    assert wait_for_goals(ros, 4) == 0

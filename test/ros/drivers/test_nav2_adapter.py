"""The adapter against the real FollowPath action type, served by a stand-in for Nav2."""

import importlib.util
import math
import signal
import sys

import fake_nav2
import pytest
from geometry_msgs.msg import PoseStamped
from nav_msgs.msg import Path
from paced_clock import PacedClock
from std_msgs.msg import String

from mapf_auction_ros.poses import TimedPath
from mapf_auction_ros.ros.convert import LATCHED, path_message

HAS_NAV2 = importlib.util.find_spec("nav2_msgs") is not None
needs_nav2 = pytest.mark.skipif(not HAS_NAV2, reason="nav2_msgs is not installed")


class Nav2Robot:
    def __init__(self, ros, **parameters):
        self.ros, self.clock = ros, PacedClock(ros)
        (self.adapter,) = self.clock.start(("nav2-adapter", {"robots": ["a"]} | parameters))
        self.poses = ros.record(PoseStamped, "a/pose")
        self.clearances = ros.publisher(Path, "a/cleared_path", LATCHED)

    def start_server(self, x=0.0):
        on_the_clock = ["--ros-args", "-p", "use_sim_time:=true"]
        server = self.ros.run(sys.executable, fake_nav2.__file__, "a", x, 0.0, *on_the_clock)
        self.clock.roll.add("/a/controller_server", server)
        self.ros.spin_until(lambda: self.poses)
        return server

    def clear(self, *points):
        self.clearances.publish(
            path_message("map", 0, TimedPath.of((x, y, 0, 0) for x, y in points))
        )

    @property
    def position(self):
        position = self.poses[-1].pose.position
        return position.x, position.y

    def wait_until_near(self, x, y):
        self.ros.spin_until(lambda: self.poses and math.dist(self.position, (x, y)) < 0.03)

    def wait_until_past(self, x):
        self.ros.spin_until(lambda: self.poses and self.position[0] > x)


@needs_nav2
def test_extends_a_goal_and_takes_a_corner_as_two(ros):
    robot = Nav2Robot(ros)
    server = robot.start_server()
    robot.clear((0, 0), (1.5, 0))
    robot.wait_until_past(0.4)
    robot.clear((0, 0), (2, 0), (2, 0.5))
    robot.wait_until_near(2, 0.5)
    ros.spin_until(lambda: server.output.count("succeed") == 2)
    assert [line for line in server.output.splitlines() if line.startswith("goal")] == [
        "goal to [1.5, 0.0]",
        "goal to [2.0, 0.0]",
        "goal to [2.0, 0.5]",
    ]
    assert "Nav2" not in robot.adapter.output


@needs_nav2
def test_an_empty_clearance_and_shutdown_each_cancel_the_goal(ros):
    robot = Nav2Robot(ros)
    server = robot.start_server()
    robot.clear((0, 0), (50, 0))
    robot.wait_until_past(0.3)
    robot.clear()
    ros.spin_until(lambda: "canceled" in server.output)
    robot.clear((0, 0), (50, 0))
    ros.spin_until(lambda: server.output.count("goal to") == 2)
    robot.wait_until_past(robot.position[0] + 0.3)
    assert robot.adapter.stop() == 0
    ros.spin_until(lambda: server.output.count("canceled") == 2)


@needs_nav2
def test_carries_on_after_the_server_is_killed_and_restarted(ros):
    robot = Nav2Robot(ros)
    server = robot.start_server()
    robot.clear((0, 0), (1.5, 0))
    robot.wait_until_past(0.4)
    server.stop(signal.SIGKILL)
    robot.start_server(robot.position[0])
    robot.wait_until_near(1.5, 0)


@needs_nav2
def test_names_nav2s_error_and_tries_again(ros):
    robot = Nav2Robot(ros, controller_id="Misspelt")
    robot.start_server()
    robot.clear((0, 0), (0.5, 0))
    ros.spin_until(lambda: "INVALID_CONTROLLER" in robot.adapter.output)
    assert ros.set_parameter("nav2_adapter", "controller_id", "FollowPath").successful
    robot.wait_until_near(0.5, 0)


@needs_nav2
@pytest.mark.parametrize("code", ["NO_VALID_CONTROL", "PATIENCE_EXCEEDED"])
def test_tells_the_planner_of_a_collision_ahead_and_of_no_other_failure(ros, code):
    collisions = ros.record(String, "fleet/collision_ahead")
    robot = Nav2Robot(ros, controller_id="FAILED_TO_MAKE_PROGRESS")
    server = robot.start_server()
    robot.clear((0, 0), (0.5, 0))
    ros.spin_until(lambda: server.output.count("abort") >= 2)
    assert collisions == []
    assert ros.set_parameter("nav2_adapter", "controller_id", code).successful
    assert ros.spin_until(lambda: collisions)[0].data == "a"


@pytest.mark.skipif(HAS_NAV2, reason="nav2_msgs is installed")
def test_says_what_to_install(ros):
    adapter = ros.start("nav2-adapter")
    assert adapter.wait() == 2
    assert "nav2-msgs" in adapter.output and "Traceback" not in adapter.output

"""The adapter against the real FollowPath action type, served by a stand-in for Nav2."""

import importlib.util
import itertools
import math
import signal
import sys

import fake_nav2
import numpy as np
import pytest
from diagnostic_msgs.msg import DiagnosticArray
from geometry_msgs.msg import PoseStamped
from nav_msgs.msg import Path
from paced_clock import PacedClock
from std_msgs.msg import Float64, String
from wheeled import distance_to_polyline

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
def test_extends_a_goal_and_stops_at_a_sharp_corner(ros):
    robot = Nav2Robot(ros)
    server = robot.start_server()
    robot.clear((0, 0), (1.5, 0))
    robot.wait_until_past(0.4)
    robot.clear((0, 0), (2, 0), (2, 0.5))
    robot.wait_until_near(2, 0.5)
    path = [(0, 0), (2, 0), (2, 0.5)]
    places = [(one.pose.position.x, one.pose.position.y) for one in robot.poses]
    assert max(distance_to_polyline(np.array(place), path) for place in places) < 0.1 / 3
    assert server.output.count("goal to") >= 3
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
    aborts = ros.record(String, "fleet/aborts")
    robot = Nav2Robot(ros, controller_id="Misspelt")
    robot.start_server()
    robot.clear((0, 0), (0.5, 0))
    ros.spin_until(lambda: "INVALID_CONTROLLER" in robot.adapter.output)
    ros.spin_until(lambda: "'Misspelt', but Nav2 has only FollowPath" in robot.adapter.output)
    assert ros.spin_until(lambda: aborts)[0].data == "a: Nav2 gave up: INVALID_CONTROLLER"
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


@needs_nav2
def test_names_a_parameter_of_the_server_for_as_long_as_it_does_not_suit(ros):
    reports = ros.record(DiagnosticArray, "/diagnostics")
    robot = Nav2Robot(ros)
    robot.start_server()
    robot.clear((0, 0))
    assert ros.set_parameter("/a/controller_server", "FollowPath.lookahead_dist", 0.9).successful
    ros.spin_until(lambda: "FollowPath.lookahead_dist is 0.9" in robot.adapter.output)
    ros.spin_until(lambda: reports and "lookahead_dist is 0.9" in reports[-1].status[0].message)
    assert ros.set_parameter("/a/controller_server", "FollowPath.lookahead_dist", 0.3).successful
    ros.spin_until(lambda: "lookahead_dist" not in reports[-1].status[0].message)


@needs_nav2
def test_passes_a_speed_limit_on_unless_another_node_sends_them(ros):
    from nav2_msgs.msg import SpeedLimit

    robot = Nav2Robot(ros)
    server = robot.start_server()
    limits = ros.publisher(Float64, "a/cleared_speed", LATCHED)
    limits.publish(Float64(data=0.2))
    robot.clear((0, 0), (500, 0))
    ros.spin_until(lambda: "limit 0.2" in server.output)
    ros.publisher(SpeedLimit, "a/speed_limit")
    speeds = itertools.cycle([0.3, 0.4])
    ros.node.create_timer(0.2, lambda: limits.publish(Float64(data=next(speeds))))
    ros.spin_until(lambda: "another node sends /a/speed_limit" in robot.adapter.output)


@pytest.mark.skipif(HAS_NAV2, reason="nav2_msgs is installed")
def test_says_what_to_install(ros):
    adapter = ros.start("nav2-adapter")
    assert adapter.wait() == 2
    assert "nav2-msgs" in adapter.output and "Traceback" not in adapter.output

"""The adapter against the real FollowPath action type, served by a stand-in for Nav2."""

import importlib.util
import math
import re
import signal
import sys

import fake_nav2
import numpy as np
import pytest
from diagnostic_msgs.msg import DiagnosticArray
from geometry_msgs.msg import PoseStamped
from nav_msgs.msg import Path
from paced_clock import PacedClock
from PIL import Image
from rclpy.action import ActionClient
from std_msgs.msg import Float64, String
from wheeled import distance_to_polyline

from mapf_auction_ros.poses import TimedPath
from mapf_auction_ros.ros.convert import LATCHED, path_message

HAS_NAV2 = importlib.util.find_spec("nav2_msgs") is not None
needs_nav2 = pytest.mark.skipif(not HAS_NAV2, reason="nav2_msgs is not installed")
FLEET = {"robots": ["a"], "robot_radius": 0.22, "margin": 0.1, "wall_margin": 0.1, "speed": 0.5}
SERVER, COSTMAP = "/a/controller_server", "/a/local_costmap/local_costmap"


class Nav2Robot:
    def __init__(self, ros, **parameters):
        self.ros, self.clock = ros, PacedClock(ros)
        (self.adapter,) = self.clock.start(("nav2-adapter", FLEET | parameters))
        self.poses = ros.record(PoseStamped, "a/pose")
        self.clearances = ros.publisher(Path, "a/cleared_path", LATCHED)

    def start_server(self, x=0.0, *settings):
        words = [
            "--ros-args",
            *(w for one in ("use_sim_time:=true", *settings) for w in ("-p", one)),
        ]
        server = self.ros.run(sys.executable, fake_nav2.__file__, "a", x, 0.0, *words)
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

    def wait_for_cycles(self, count):
        seen = len(self.poses)
        self.ros.spin_until(lambda: len(self.poses) > seen + count)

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
def test_a_goal_runs_on_where_time_is_not_simulated(ros):
    adapter = ros.start("nav2-adapter", **FLEET)
    server = ros.run(sys.executable, fake_nav2.__file__, "a", 0.0, 0.0)
    poses = ros.record(PoseStamped, "a/pose")
    path = path_message("map", 0, TimedPath.of([(0, 0, 0, 0), (500, 0, 0, 0)]))
    ros.publisher(Path, "a/cleared_path", LATCHED).publish(path)
    ros.spin_until(
        lambda: "canceled" in server.output or (poses and poses[-1].pose.position.x > 0.3)
    )
    assert "stopped answering" not in adapter.output and "canceled" not in server.output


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
    robot = Nav2Robot(ros)
    robot.start_server(0.0, "fail_with:=INVALID_CONTROLLER")
    robot.clear((0, 0), (0.5, 0))
    ros.spin_until(lambda: "INVALID_CONTROLLER" in robot.adapter.output)
    assert ros.spin_until(lambda: aborts)[0].data == "a: Nav2 gave up: INVALID_CONTROLLER"
    assert ros.set_parameter(SERVER, "fail_with", "").successful
    robot.wait_until_near(0.5, 0)


@needs_nav2
@pytest.mark.parametrize("code", ["NO_VALID_CONTROL", "PATIENCE_EXCEEDED"])
def test_tells_the_planner_of_a_collision_ahead_and_of_no_other_failure(ros, code):
    collisions = ros.record(String, "fleet/collision_ahead")
    robot = Nav2Robot(ros)
    server = robot.start_server(0.0, "fail_with:=FAILED_TO_MAKE_PROGRESS")
    robot.clear((0, 0), (0.5, 0))
    ros.spin_until(lambda: server.output.count("abort") >= 2)
    assert collisions == []
    assert ros.set_parameter(SERVER, "fail_with", code).successful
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
def test_a_robot_with_mppi_gets_no_goal_and_no_limit_until_that_is_changed(ros):
    robot = Nav2Robot(ros)
    ros.publisher(Float64, "a/cleared_speed", LATCHED).publish(Float64(data=0.4))
    robot.clear((0, 0), (0.5, 0))
    server = robot.start_server(0.0, "FollowPath.plugin:=nav2_mppi_controller::MPPIController")
    ros.spin_until(lambda: "held up: FollowPath.plugin is MPPIController" in robot.adapter.output)
    robot.wait_for_cycles(10)
    assert "goal to" not in server.output and "limit" not in server.output
    plugin = fake_nav2.SHIPPED["FollowPath.plugin"]
    assert ros.set_parameter(SERVER, "FollowPath.plugin", plugin).successful
    robot.wait_until_near(0.5, 0)


@needs_nav2
def test_a_footprint_that_is_too_large_holds_a_robot_at_a_restart_and_under_way(ros):
    robot = Nav2Robot(ros)
    server = robot.start_server()
    robot.clear((0, 0), (50, 0))
    robot.wait_until_past(0.1)
    assert ros.set_parameter(COSTMAP, "footprint_padding", 0.2).successful
    ros.spin_until(lambda: "canceled" in server.output)
    assert ros.set_parameter(COSTMAP, "footprint_padding", 0.01).successful
    ros.spin_until(lambda: server.output.count("goal to") == 2)
    server.stop(signal.SIGKILL)
    server = robot.start_server(robot.position[0], "robot_radius:=0.4")
    ros.spin_until(lambda: "robot_radius reaches 0.400 m" in robot.adapter.output)
    robot.wait_for_cycles(10)
    assert "goal to" not in server.output


@needs_nav2
def test_the_controller_keeps_the_least_of_our_limit_and_another_nodes(ros):
    from nav2_msgs.msg import SpeedLimit

    robot = Nav2Robot(ros)
    theirs = ros.node.create_publisher(SpeedLimit, "a/speed_limit", 10)  # as a route server's
    server = robot.start_server()
    ours = ros.publisher(Float64, "a/cleared_speed", LATCHED)

    def leads_to(publisher, message, *limits):
        def heard():
            return [float(one) for one in re.findall(r"limit (\S+)\n", server.output)]

        before = len(heard())
        publisher.publish(message)
        ros.spin_until(lambda: heard()[before:][-len(limits) :] == list(limits))

    leads_to(ours, Float64(data=0.2), 0.2)
    ros.spin_until(lambda: theirs.get_subscription_count() == 2)
    leads_to(theirs, SpeedLimit(percentage=True, speed_limit=80.0), 0.4, 0.2)
    leads_to(ours, Float64(data=2.0), 0.4)
    leads_to(theirs, SpeedLimit(speed_limit=3.0), 3.0, 0.0)


@needs_nav2
@pytest.mark.parametrize(
    ("topic", "words"), [("/speed_limit", "outside its namespace"), ("other", "does not listen")]
)
def test_a_robot_that_cannot_be_slowed_waits_while_it_should_be(ros, topic, words):
    robot = Nav2Robot(ros)
    limits = ros.publisher(Float64, "a/cleared_speed", LATCHED)
    limits.publish(Float64(data=0.2))
    server = robot.start_server(0.0, f"speed_limit_topic:={topic}")
    robot.clear((0, 0), (0.5, 0))
    ros.spin_until(lambda: words in robot.adapter.output)
    assert "goal to" not in server.output
    limits.publish(Float64(data=0.5))
    robot.wait_until_near(0.5, 0)


@needs_nav2
def test_a_path_from_another_client_is_cancelled(ros):
    from nav2_msgs.action import FollowPath

    robot = Nav2Robot(ros)
    server = robot.start_server()
    client = ActionClient(ros.node, FollowPath, "a/follow_path")
    ros.spin_until(client.server_is_ready)
    path = path_message("map", 0, TimedPath.of((x / 20, 0, 0, 0) for x in range(1000)))
    client.send_goal_async(FollowPath.Goal(path=path))
    ros.spin_until(lambda: "canceled" in server.output)
    ros.spin_until(lambda: "a path from another client" in robot.adapter.output)
    client.destroy()


@needs_nav2
def test_a_robot_is_held_on_a_map_whose_origin_has_a_yaw(ros, tmp_path):
    Image.new("L", (40, 40), 254).save(tmp_path / "map.png")
    (tmp_path / "map.yaml").write_text(
        "{image: map.png, resolution: 0.1, origin: [-1, -2, 0.3], negate: 0, "
        "occupied_thresh: 0.65, free_thresh: 0.196}"
    )
    robot = Nav2Robot(ros)
    ros.start("planner", robots=["b"], robot_radius=0.2, map_file="map.yaml")
    ros.spin_until(lambda: "a yaw of 0.3, which AMCL" in robot.adapter.output)


@pytest.mark.usefixtures("without_nav2_msgs")
def test_says_what_to_install(ros):
    adapter = ros.start("nav2-adapter")
    assert adapter.wait() == 2
    assert "nav2-msgs" in adapter.output and "Traceback" not in adapter.output

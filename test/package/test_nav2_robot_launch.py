"""nav2_robot.launch.py under the real `ros2 launch`, with idle nodes in place of Nav2's."""

import os
import shutil

import pytest
from stand_in_packages import install_idle_nav2

pytestmark = pytest.mark.skipif(not shutil.which("ros2"), reason="ros2 launch is not installed")

STOCK_FORM = """
amcl:
  ros__parameters: {max_beams: 7, initial_pose: {x: 9.0}}
local_costmap:
  local_costmap:
    ros__parameters: {robot_radius: 9.0, footprint: "[[1, 1], [1, 0], [0, 0]]"}
/**/velocity_smoother:
  ros__parameters: {enable_stamped_cmd_vel: true}
"""


@pytest.fixture
def launch(ros, tmp_path, monkeypatch):
    install_idle_nav2(tmp_path / "prefix")
    monkeypatch.setenv("AMENT_PREFIX_PATH", str(tmp_path / "prefix"), prepend=os.pathsep)
    (file := tmp_path / "nav2.yaml").write_text(STOCK_FORM)
    command = "ros2", "launch", "mapf_auction_ros", "nav2_robot.launch.py", f"params_file:={file}"
    return lambda *arguments: ros.run(*command, *arguments)


def test_arguments_outrank_the_file_and_reach_the_costmap(ros, launch):
    pose = "x:=1", "y:=2", "yaw:=-3"
    more = "robot_radius:=0.3", "stamped_cmd_vel:=false"
    launch("namespace:=east/ada", "map_topic:=/east/map", *pose, *more)
    amcl = ros.parameters_of("/east/ada/amcl")
    assert [amcl[f"initial_pose.{key}"] for key in ("x", "y", "yaw")] == [1.0, 2.0, -3.0]
    assert (amcl["set_initial_pose"], amcl["max_beams"]) == (True, 7)
    costmap = ros.parameters_of("/east/ada/local_costmap/local_costmap")
    assert (costmap["robot_radius"], costmap["footprint"]) == (0.3, "[]")
    assert ros.parameters_of("/east/ada/velocity_smoother")["enable_stamped_cmd_vel"] is False
    readers = {"/east/map": 1, "/east/ada/scan": 2, "/east/ada/tf": 2, "/east/ada/cmd_vel_nav": 1}
    ros.spin_until(lambda: {t: ros.node.count_subscribers(t) for t in readers} == readers)
    ros.spin_until(lambda: ros.node.count_publishers("/east/ada/cmd_vel_nav") == 1)
    ros.spin_until(lambda: ros.node.count_publishers("/east/ada/cmd_vel") == 1)


def test_a_bad_argument_is_named(launch):
    process = launch("x:=1")
    assert process.wait() != 0 and "y must be a number" in process.output

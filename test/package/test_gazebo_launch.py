"""gazebo.launch.py under the real `ros2 launch`, with MuJoCo in place of ros_gz."""

import os
import re
import shlex
import shutil
import signal
import sys
from pathlib import Path

import pytest
from floors import room, save_map
from nav_msgs.msg import Odometry
from referee_reports import wait_for_goals
from stand_in_packages import install, install_idle_nav2

pytestmark = pytest.mark.skipif(not shutil.which("ros2"), reason="ros2 launch is not installed")

GZ_SIM_LAUNCH = """
from launch import LaunchDescription
from launch.actions import DeclareLaunchArgument

def generate_launch_description():
    return LaunchDescription([DeclareLaunchArgument("gz_version", default_value="8")])
"""
# Like the real one, it runs until it is told to end.
GZ = """#!/bin/sh
echo "$(printf '<%s>' "$@") is process $$ in $GZ_PARTITION on $GZ_IP"
exec sleep 1000
"""


@pytest.fixture
def stand_ins(tmp_path, monkeypatch):
    pytest.importorskip("mujoco")
    physics = Path(__file__).parents[1] / "support" / "sdf_physics.py"
    bridge = (
        '#!/bin/sh\necho "the bridge is in $GZ_PARTITION"\n'
        f'exec {shlex.join([sys.executable, str(physics)])} "$@"\n'
    )
    install(tmp_path / "prefix", "ros_gz_bridge", {"lib/ros_gz_bridge/parameter_bridge": bridge})
    files = {"share/ros_gz_sim/launch/gz_sim.launch.py": GZ_SIM_LAUNCH, "bin/gz": GZ}
    install(tmp_path / "prefix", "ros_gz_sim", files)
    monkeypatch.setenv("AMENT_PREFIX_PATH", str(tmp_path / "prefix"), prepend=os.pathsep)
    monkeypatch.setenv("PATH", str(tmp_path / "prefix/bin"), prepend=os.pathsep)
    (tmp_path / "a b").mkdir()
    monkeypatch.setenv("TMPDIR", str(tmp_path / "a b"))


def launch(ros, *arguments):
    own = ["rviz:=false", f"domain_id:={os.environ['ROS_DOMAIN_ID']}"]
    return ros.run("ros2", "launch", "mapf_auction_ros", "gazebo.launch.py", *own, *arguments)


def test_without_gazebo_it_says_what_to_install(ros):
    from ament_index_python.packages import get_packages_with_prefixes

    if "ros_gz_sim" in get_packages_with_prefixes():
        pytest.skip("Gazebo is installed")
    process = launch(ros)
    assert process.wait() != 0
    assert "apt install ros-$ROS_DISTRO-ros-gz" in process.output


def test_robots_get_goals_and_reach_them(ros, stand_ins, tmp_path):
    map_file = save_map(room(5, 4, [(2, 1.5, 3, 2.5)]), tmp_path / "my map.yaml")
    process = launch(ros, f"map:={map_file}", "robot_radius:=0.18", "namespace:=east", "gui:=false")
    assert wait_for_goals(ros, 3) == 0
    world = Path(re.search(r"<sim><-s><-r><(.*world\.sdf)><--force-version><8>", process.output)[1])
    assert world.is_file() and "<-g>" not in process.output
    assert process.stop() == 0
    assert "0 contacts in" in process.output
    assert "Traceback" not in process.output
    assert not world.parent.exists()


def test_gazebo_is_kept_apart_and_ends_with_the_launch(ros, stand_ins, tmp_path):
    file = tmp_path / "fleet.yaml"
    file.write_text(f"/**:\n  ros__parameters:\n    state_file: {tmp_path}/real.json\n")
    process = launch(ros, "robots:=1", f"params_file:={file}")
    assert not ros.parameters_of("planner")["state_file"].endswith("real.json")
    partition = ros.spin_until(lambda: re.search(r"bridge is in (\S+)\n", process.output))[1]
    started = rf"is process (\d+) in {partition} on 127.0.0.1"
    ros.spin_until(lambda: len(re.findall(started, process.output)) == 2, "server and window")
    assert process.stop() == 0
    assert not any(Path("/proc", pid).exists() for pid in re.findall(started, process.output))


@pytest.mark.skipif(not shutil.which("setpriv"), reason="util-linux is not installed")
def test_nothing_outlives_a_launch_that_is_killed(ros, stand_ins):
    process = launch(ros, "robots:=1", "gui:=false")
    ros.parameters_of("planner"), ros.parameters_of("simulator")
    children = re.findall(r"process started with pid \[(\d+)\]", process.output)
    assert len(children) == 5
    process.stop(signal.SIGKILL)
    ros.spin_until(lambda: not any(Path("/proc", pid, "exe").exists() for pid in children))


def test_without_nav2_it_says_what_to_install_and_starts_nothing(ros, stand_ins):
    from ament_index_python.packages import get_packages_with_prefixes

    if "nav2_amcl" in get_packages_with_prefixes():
        pytest.skip("Nav2 is installed")
    process = launch(ros, "driver:=nav2")
    assert process.wait() != 0
    assert "apt install ros-$ROS_DISTRO-navigation2" in process.output
    assert "process started" not in process.output


def test_each_robot_gets_its_nav2_and_the_referee_its_true_pose(ros, stand_ins, tmp_path):
    pytest.importorskip("nav2_msgs")
    install_idle_nav2(tmp_path / "prefix")
    launch(ros, "driver:=nav2", "robots:=2", "robot_radius:=0.18", "namespace:=east", "gui:=false")
    planner = ros.parameters_of("/east/planner")
    assert (planner["pose_source"], planner["margin"] > 0.1) == ("tf", True)
    assert ros.parameters_of("/east/robot1/local_costmap/local_costmap")["robot_radius"] == 0.18
    truths = ros.record(Odometry, "/east/robot1/true_odom")
    place = ros.spin_until(lambda: truths, "a true pose")[0].pose.pose.position
    amcl = ros.parameters_of("/east/robot1/amcl")
    told = amcl["initial_pose.x"], amcl["initial_pose.y"]
    assert told == pytest.approx((place.x, place.y), abs=0.01)
    ros.parameters_of("/east/simulator")
    ros.spin_until(lambda: ros.node.count_subscribers("/east/robot1/true_odom") == 2, "the referee")


def test_a_world_that_cannot_be_built_ends_the_launch_with_its_cause(ros, stand_ins):
    process = launch(ros, "robots:=400")
    assert process.wait() != 0
    assert "the map has room for only" in process.output

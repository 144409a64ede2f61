"""gazebo.launch.py under the real `ros2 launch`, with MuJoCo in place of ros_gz."""

import os
import re
import shlex
import shutil
import sys
from pathlib import Path

import pytest
from floors import room, save_map
from referee_reports import wait_for_goals

pytestmark = pytest.mark.skipif(not shutil.which("ros2"), reason="ros2 launch is not installed")

# Like the real one, it hands gz_args to a shell.
GZ_SIM_LAUNCH = """
from launch import LaunchDescription
from launch.actions import ExecuteProcess
from launch.substitutions import LaunchConfiguration

def generate_launch_description():
    words = ["printf '<%s>'", LaunchConfiguration("gz_args"), "; echo"]
    return LaunchDescription([ExecuteProcess(cmd=words, shell=True, output="screen")])
"""


@pytest.fixture
def stand_ins(tmp_path, monkeypatch):
    pytest.importorskip("mujoco")
    physics = Path(__file__).parents[1] / "support" / "sdf_physics.py"
    bridge = f'#!/bin/sh\nexec {shlex.join([sys.executable, str(physics)])} "$@"\n'
    for name, text in {
        "share/ament_index/resource_index/packages/ros_gz_sim": "",
        "share/ament_index/resource_index/packages/ros_gz_bridge": "",
        "share/ros_gz_sim/launch/gz_sim.launch.py": GZ_SIM_LAUNCH,
        "lib/ros_gz_bridge/parameter_bridge": bridge,
    }.items():
        file = tmp_path / "prefix" / name
        file.parent.mkdir(parents=True, exist_ok=True)
        file.write_text(text)
        file.chmod(0o755)
    monkeypatch.setenv("AMENT_PREFIX_PATH", str(tmp_path / "prefix"), prepend=os.pathsep)
    (tmp_path / "a b").mkdir()
    monkeypatch.setenv("TMPDIR", str(tmp_path / "a b"))


def launch(ros, *arguments):
    return ros.run(
        "ros2", "launch", "mapf_auction_ros", "gazebo.launch.py", "rviz:=false", *arguments
    )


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
    world = Path(re.search(r"<-r><-s><(.*world\.sdf)>", process.output)[1])
    assert world.is_file()
    assert process.stop() == 0
    assert "0 contacts in" in process.output
    assert "Traceback" not in process.output
    assert not world.parent.exists()


def test_a_world_that_cannot_be_built_ends_the_launch_with_its_cause(ros, stand_ins):
    process = launch(ros, "robots:=400")
    assert process.wait() != 0
    assert "the map has room for only" in process.output

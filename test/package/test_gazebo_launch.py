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
    for name, text in {
        "share/ament_index/resource_index/packages/ros_gz_sim": "",
        "share/ament_index/resource_index/packages/ros_gz_bridge": "",
        "share/ros_gz_sim/launch/gz_sim.launch.py": GZ_SIM_LAUNCH,
        "lib/ros_gz_bridge/parameter_bridge": bridge,
        "bin/gz": GZ,
    }.items():
        file = tmp_path / "prefix" / name
        file.parent.mkdir(parents=True, exist_ok=True)
        file.write_text(text)
        file.chmod(0o755)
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


def test_a_world_that_cannot_be_built_ends_the_launch_with_its_cause(ros, stand_ins):
    process = launch(ros, "robots:=400")
    assert process.wait() != 0
    assert "the map has room for only" in process.output

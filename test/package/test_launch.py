"""The launch files under the real `ros2 launch`, which PyPI does not have."""

import os
import re
import shutil
from pathlib import Path

import pytest
from geometry_msgs.msg import PoseStamped
from live_page import port_of
from rcl_interfaces.srv import GetParameters
from rclpy.parameter import parameter_value_to_python
from referee_reports import wait_for_goals
from web_client import WebClient

from mapf_auction_ros.ros.convert import LATCHED, pose_message

CONFIG = Path(__file__).resolve().parents[2] / "config"
pytestmark = pytest.mark.skipif(not shutil.which("ros2"), reason="ros2 launch is not installed")


def launch(ros, file, **arguments):
    if file == "sim.launch.py":
        arguments = {"domain_id": os.environ["ROS_DOMAIN_ID"]} | arguments
    words = [f"{name}:={value}" for name, value in arguments.items() if value != ""]
    return ros.run("ros2", "launch", "mapf_auction_ros", file, *words)


def values_of(ros, node, *names):
    answer = ros.call(GetParameters, f"{node}/get_parameters", GetParameters.Request(names=names))
    return [parameter_value_to_python(value) for value in answer.values]


@pytest.mark.parametrize(("drive", "sim_time"), [("cleared", "false"), ("cmd_vel", "true")])
def test_simulated_robots_reach_goals(ros, drive, sim_time):
    arguments = {"robots": 12, "auctioneer": "max_bid", "namespace": "east", "rviz": "false"}
    process = launch(ros, "sim.launch.py", drive=drive, use_sim_time=sim_time, **arguments)
    assert wait_for_goals(ros, 2) == 0
    robots, *others = values_of(ros, "/east/planner", "robots", "auctioneer", "use_sim_time")
    assert (len(robots), others) == (12, ["max_bid", sim_time == "true"])
    assert process.stop() == 0
    assert "Traceback" not in process.output and "has died" not in process.output


@pytest.mark.parametrize(("driver", "node"), [("follower", "follower"), ("nav2", "nav2_adapter")])
def test_one_file_configures_the_planner_and_the_driver(ros, tmp_path, driver, node):
    if driver == "nav2":
        pytest.importorskip("nav2_msgs")
    file = tmp_path / "my fleet.yaml"
    file.write_text(
        "/**:\n  ros__parameters:\n    robots: [ada, bob]\n    margin: 0.3\n    robot_radius: 0.3\n"
    )
    launch(ros, "planner.launch.py", params_file=file, driver=driver)
    for name in ("planner", node):
        assert values_of(ros, name, "robots", "margin") == [["ada", "bob"], 0.3]


@pytest.mark.parametrize(
    ("argument", "message"),
    [
        ({"params_file": "absent.yaml"}, "params_file: there is no file"),
        ({"map": "absent.yaml"}, "map: there is no file"),
        ({"robots": "many"}, "robots must be a whole number"),
        ({"domain_id": "233"}, "domain_id must be at most 232"),
        ({"auctioneer": "dutch"}, "auctioneer must be one of"),
    ],
)
def test_a_bad_argument_ends_the_launch_with_its_cause(ros, argument, message):
    process = launch(ros, "sim.launch.py", rviz="false", **argument)
    process.wait()
    assert message in process.output


@pytest.mark.parametrize("sections", [("/**", "/**/planner"), ("/planner", "/**")])
def test_a_simulation_leaves_the_real_fleets_files_alone(ros, tmp_path, ros_home, sections):
    real = tmp_path / "real"
    real.mkdir()
    files = {real / name: "the real fleet's" for name in ("state.json", "state.json.latched")}
    for file, text in files.items():
        file.write_text(text)
    section = f":\n  ros__parameters:\n    state_file: {real}/state.json\n    map_topic: real\n"
    section += "    robot_radius: 0.22\n"
    (tmp_path / "fleet.yaml").write_text("".join(name + section for name in sections))
    process = launch(ros, "sim.launch.py", params_file="fleet.yaml", robots=1, rviz="false")
    ros.publisher(PoseStamped, "robot0/goal", LATCHED).publish(pose_message("map", 1, 1, None, 0))
    state_file, map_topic = values_of(ros, "planner", "state_file", "map_topic")
    assert map_topic == "map"
    ros.spin_until(lambda: os.path.exists(f"{state_file}.latched"), "the record of latched goals")
    assert process.stop() == 0
    assert {file: file.read_text() for file in real.iterdir()} == files
    assert not os.path.exists(os.path.dirname(state_file))
    assert not (ros_home / "mapf_auction_ros").exists()


def test_only_a_terminal_that_runs_the_printed_line_reaches_the_simulation(ros, monkeypatch):
    pytest.importorskip("ros2topic")
    monkeypatch.setenv("ROS_STATIC_PEERS", "127.0.0.1")
    process = launch(ros, "sim.launch.py", domain_id="", robots=1, rviz="false")
    line = ros.spin_until(lambda: re.search(r"unset ROS_STATIC_PEERS; .*\n", process.output))[0]
    echo = "ros2 topic echo --no-daemon --once /robot0/pose geometry_msgs/msg/PoseStamped"
    terminal = ros.run("sh", "-c", f"{line}exec {echo}")
    assert terminal.wait() == 0 and "frame_id: map" in terminal.output
    assert f"ROS_DOMAIN_ID={os.environ['ROS_DOMAIN_ID']} " not in line
    assert ros.node.get_node_names() == ["test"]


@pytest.mark.parametrize("own", [False, True])
def test_rviz_gets_a_view_of_the_map_or_the_users_own_file(ros, tmp_path, monkeypatch, own):
    index, program = tmp_path / "share/ament_index/resource_index/packages", tmp_path / "lib/rviz2"
    for folder in (index, program):
        folder.mkdir(parents=True)
    (index / "rviz2").touch()
    (program / "rviz2").write_text('#!/bin/sh\ncp "$2" seen && mv seen seen.rviz\n')
    (program / "rviz2").chmod(0o755)
    monkeypatch.setenv("AMENT_PREFIX_PATH", str(tmp_path), prepend=os.pathsep)
    (tmp_path / "mine.rviz").write_text("my own")
    launch(ros, "sim.launch.py", robots=1, rviz_config="mine.rviz" if own else "")
    ros.spin_until((tmp_path / "seen.rviz").exists, "RViz to start")
    assert ("my own" if own else "Scale: 53.3846") in (tmp_path / "seen.rviz").read_text()


@pytest.mark.parametrize("file", ["sim.launch.py", "planner.launch.py"])
def test_the_page_shows_the_launched_fleet_and_a_simulations_site(ros, file):
    given = {} if file == "sim.launch.py" else {"params_file": CONFIG / "sim_fleet.yaml"}
    process = launch(ros, file, web="true", web_port=0, namespace="east", rviz="false", **given)
    client = WebClient(port_of(ros, process))
    ros.spin_until(lambda: len(client.get("fleet")["robots"]) == 8, "the fleet on the page")
    if file == "sim.launch.py":
        assert {robot["radius"] for robot in client.get("fleet")["robots"]} == {0.22, 0.35}
        places = ros.spin_until(lambda: client.get("site")["places"], "the site")
        assert {place["kind"] for place in places} == {"station", "parking", "charger"}
    assert process.stop() == 0 and "has died" not in process.output

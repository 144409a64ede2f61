"""The files in config/ say what the nodes declare, and what RViz has to subscribe to."""

import importlib.util
import re
import runpy
import subprocess
import sys
from pathlib import Path

import pytest
import yaml
from rclpy.qos import DurabilityPolicy

from mapf_auction_ros.ros.settings.catalogue import NAMES
from mapf_auction_ros.web.settings import WebSettings

CONFIG = Path(__file__).resolve().parents[2] / "config"


def listed(file):
    """Its values once each line has lost its #, with None for a list that is only an example."""
    text = (CONFIG / file).read_text()
    (section,) = yaml.safe_load(re.sub(r"(?m)^    # (?=\w+: )", "    ", text)).values()
    return section["ros__parameters"] | dict.fromkeys(re.findall(r"(?m)^    # (\w+): \[", text))


@pytest.mark.parametrize("node", NAMES)
def test_each_parameter_is_known_and_listed_at_its_default(ros, node):
    if node == "nav2_adapter" and not importlib.util.find_spec("nav2_msgs"):
        pytest.skip("nav2_msgs is not installed")
    ros.start(node.replace("_", "-"), robot_radius=0.22, port=0)  # the usual port may be taken
    declared = ros.parameters_of(node) | ({"port": WebSettings.port} if node == "web" else {})
    values = listed("fleet.yaml") | (listed("simulator.yaml") if node == "simulator" else {})
    assert declared.keys() == NAMES[node]
    assert declared == {name: values[name] for name in declared}


def test_the_files_are_up_to_date():
    files = runpy.run_path(CONFIG.parent / "scripts" / "write_config.py")["files"]()
    assert files == {name: (CONFIG / name).read_text() for name in files}, "run write_config.py"


@pytest.mark.parametrize("module", ["drivers.follower", "parameters.files"])
def test_a_robots_own_node_and_the_launch_files_need_none_of_the_planners_libraries(module):
    loaded = "{'numba', 'fastjsonschema', 'aiohttp'} & sys.modules.keys() or None"
    program = f"import sys, mapf_auction_ros.ros.{module}; sys.exit({loaded})"
    assert subprocess.run([sys.executable, "-c", program]).returncode == 0


def test_a_copy_of_the_file_sets_only_the_names_and_needs_a_size(ros):
    file = CONFIG / "fleet.yaml"
    assert list(yaml.safe_load(file.read_text())["/**"]["ros__parameters"]) == ["robots"]
    planner = ros.start("planner", "--params-file", file)
    assert planner.wait() == 2 and "robot_radius" in planner.output


def test_the_file_reaches_a_node_in_a_namespace(ros, tmp_path):
    edited = (CONFIG / "fleet.yaml").read_text().replace("# speed: 0.5", "speed: 0.25")
    (tmp_path / "mine.yaml").write_text(edited.replace("# max_pose_age: 0.5", "max_pose_age: 0.75"))
    ros.start("follower", "--params-file", tmp_path / "mine.yaml", namespace="/east/hall")
    values = ros.parameters_of("/east/hall/follower")
    assert (values["speed"], values["max_pose_age"]) == (0.25, 0.75)


def test_rviz_meets_the_fleet_of_its_namespace(ros):
    manager = yaml.safe_load((CONFIG / "fleet.rviz").read_text())["Visualization Manager"]
    ros.start("planner", robot_radius=0.22, namespace="/east")
    ros.start("simulator", namespace="/east")
    types = {
        "Map": "nav_msgs/msg/OccupancyGrid",
        "MarkerArray": "visualization_msgs/msg/MarkerArray",
    }
    for display in manager["Displays"]:
        topic = f"/east/{display['Topic']['Value']}"
        (found,) = ros.spin_until(lambda: ros.node.get_publishers_info_by_topic(topic), topic)  # noqa: B023
        assert found.topic_type == types[display["Class"].removeprefix("rviz_default_plugins/")]
        assert found.qos_profile.durability == DurabilityPolicy.TRANSIENT_LOCAL
        assert display["Topic"]["Durability Policy"] == "Transient Local"
    (tool,) = (t for t in manager["Tools"] if t["Class"] == "rviz_default_plugins/SetGoal")
    assert tool["Topic"]["Value"] == "fleet/goal"
    (found,) = ros.spin_until(lambda: ros.node.get_subscriptions_info_by_topic("/east/fleet/goal"))
    assert found.topic_type == "geometry_msgs/msg/PoseStamped"


def test_a_file_may_hold_an_empty_list(ros):
    ros.start("simulator", stalled=[], robots=["a"])
    assert ros.parameters_of("simulator")["stalled"] is None

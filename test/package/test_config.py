"""The files in config/ say what the nodes declare, and what RViz has to subscribe to."""

import importlib.util
import re
from pathlib import Path

import pytest
import yaml
from rclpy.qos import DurabilityPolicy

from mapf_auction_ros.web.settings import WebSettings

CONFIG = Path(__file__).resolve().parents[2] / "config"


def section(name):
    """A section's values, with None for a list that is commented out."""
    text = (CONFIG / ("simulator.yaml" if "simulator" in name else "fleet.yaml")).read_text()
    body = re.search(rf"^{re.escape(name)}:\n((?: .*\n|\n)*)", text, re.MULTILINE)[1]
    commented = dict.fromkeys(re.findall(r"^ +# (\w+): \[", body, re.MULTILINE))
    commented |= {n: float(v) for n, v in re.findall(r"^ +# (\w+): ([\d.]+)", body, re.MULTILINE)}
    return yaml.safe_load(text)[name]["ros__parameters"] | commented


@pytest.mark.parametrize("node", ["planner", "simulator", "follower", "nav2_adapter"])
def test_each_parameter_is_listed_at_its_default(ros, node):
    if node == "nav2_adapter" and not importlib.util.find_spec("nav2_msgs"):
        pytest.skip("nav2_msgs is not installed")
    ros.start(node.replace("_", "-"))
    declared, own = ros.parameters_of(node), section(f"/**/{node}")
    shared = {name: value for name, value in section("/**").items() if name in declared}
    assert declared == shared | own


def test_the_web_nodes_parameters_are_listed_at_their_defaults(ros):
    ros.start("web", port=0)  # the usual one may be taken
    assert ros.parameters_of("web") | {"port": WebSettings.port} == section("/**/web")


def test_the_file_reaches_a_node_in_a_namespace(ros, tmp_path):
    edited = (CONFIG / "fleet.yaml").read_text().replace("0.5 ", "0.75 ").replace("0.5\n", "0.25\n")
    (tmp_path / "mine.yaml").write_text(edited)
    ros.start("follower", "--params-file", tmp_path / "mine.yaml", namespace="/east/hall")
    values = ros.parameters_of("/east/hall/follower")
    assert (values["speed"], values["max_pose_age"]) == (0.25, 0.75)


def test_rviz_meets_the_fleet_of_its_namespace(ros):
    manager = yaml.safe_load((CONFIG / "fleet.rviz").read_text())["Visualization Manager"]
    ros.start("planner", namespace="/east")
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

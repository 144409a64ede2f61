import importlib.util
import re

import pytest
import yaml

pytest.importorskip("rclpy")

from mapf_auction_ros.ros.parameters.names import complaint_about
from mapf_auction_ros.ros.settings.catalogue import KNOWN, NAMES

# Those of Nav2's, slam_toolbox's and the like that come nearest to ours.
OTHER_NODES_NAMES = """
    autostart base_frame_id cmd_vel_in_topic controller_frequency controller_plugins
    enable_stamped_cmd_vel global_frame goal_checker_plugins map_name max_accel mode
    odom_frame odom_topic robot_base_frame robot_description scan_topic source_timeout
    speed_limit_topic tf_broadcast transform_tolerance xy_goal_tolerance FollowPath.lookahead_dist
""".split()  # noqa: SIM905


@pytest.mark.parametrize(
    ("name", "nearest"),
    [
        ("robot_raduis", "robot_radius"),
        ("RobotRadius", "robot_radius"),
        ("robot-radius", "robot_radius"),
        ("radius_robot", "robot_radius"),
        ("robot.radius", "robot_radius"),
        ("planner.margin", "margin"),
        ("aceleraton", "acceleration"),
        ("speeed", "speed"),
        ("radius", "robot_radius"),
        ("readonly", "read_only"),
        ("tokenfile", "token_file"),
        ("robot", "robots"),
        ("robot.ada.raduis", "robot.ada.radius"),
        ("robot.ada.robot_radius", "robot.ada.radius"),
        ("robots.ada.speed", "robot.ada.speed"),
    ],
)
def test_a_near_miss_is_named_even_among_other_nodes_parameters(name, nearest):
    assert complaint_about(name, KNOWN, is_shared=True).endswith(repr(nearest))


def test_other_nodes_names_are_left_alone():
    assert [name for name in OTHER_NODES_NAMES if complaint_about(name, KNOWN, True)] == []


@pytest.mark.parametrize("node", NAMES)
def test_each_node_refuses_and_names_the_nearest_valid_names(ros, tmp_path, node):
    if node == "nav2_adapter" and not importlib.util.find_spec("nav2_msgs"):
        pytest.skip("nav2_msgs is not installed")
    shared = {"robots": ["a"], "margn": 0.45, "use_sim_tim": True, "odom_topic": "odom"}
    sections = {
        "/**": shared | {"max_pose_age": 1.0, "slow": ["a"], "FollowPath": {"speed": 1.0}},
        f"/**/{node}": {"top_speed": 2.0},
        "/amcl": {"robot_radiu": 1.0},
    }
    file = tmp_path / "mine.yaml"
    file.write_text(yaml.safe_dump({k: {"ros__parameters": v} for k, v in sections.items()}))
    process = ros.start(node.replace("_", "-"), "--params-file", file, "-p", "colour:=red")
    assert process.wait() == 2 and "'margin'" in process.output
    unknown = re.findall(r"parameter '(\S+)' is unknown", process.output)
    assert unknown == ["colour", "margn", "top_speed", "use_sim_tim"]

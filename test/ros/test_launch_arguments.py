"""What the launch files do with their arguments, which needs no `ros2 launch`."""

import pytest

pytest.importorskip("mapf_auction_ros.msg", reason="the package was not built by colcon")

from mapf_auction_ros.errors import InputError
from mapf_auction_ros.ros.launching import arguments, nav2_robot

STOCK_FORM = """
local_costmap:
  local_costmap:
    ros__parameters:
      keepout_filter: {enabled: KEEPOUT_ZONE_ENABLED}
      scan: {topic: <robot_namespace>/scan}
/ada/**:
  ros__parameters: {robot_radius: 9.0, max_beams: 7}
"""
NOT_GIVEN = dict.fromkeys(["x", "y", "yaw", "robot_radius", "stamped_cmd_vel"], "")


@pytest.fixture
def given(tmp_path):
    (file := tmp_path / "nav2.yaml").write_text(STOCK_FORM)
    return NOT_GIVEN | {"namespace": "ada/", "params_file": str(file), "use_sim_time": "True"}


def test_nav2s_stock_file_is_filled_in_and_the_arguments_come_last(given):
    sections = nav2_robot.parameters_of(given | {"robot_radius": "0.3"})
    assert list(sections) == ["/ada/local_costmap", "/ada/**"]
    assert sections["/ada/local_costmap"]["local_costmap"]["ros__parameters"] == {
        "keepout_filter": {"enabled": False},
        "scan": {"topic": "/ada/scan"},
    }
    last = sections["/ada/**"]["ros__parameters"]
    assert (last["robot_radius"], last["max_beams"], last["use_sim_time"]) == (0.3, 7, True)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"x": "1"}, "y must be a number, not ''"),
        ({"robot_radius": "-1"}, "robot_radius must be above 0"),
        ({"namespace": "a-b"}, "'a-b' is not a ROS name"),
        ({"params_file": "absent.yaml"}, "there is no file"),
        ({"params_file": __file__}, "params_file: "),
    ],
)
def test_a_bad_argument_is_named(given, change, cause):
    with pytest.raises(InputError, match=cause):
        nav2_robot.parameters_of(given | change)


def test_a_simulation_keeps_to_itself_whatever_the_fleets_file_says(given):
    given |= {"auctioneer": "max_bid", "web_port": "0"}
    files, values = arguments.node_settings("planner", given, arguments.simulated_planner())
    assert files == [given["params_file"]] and values.pop("state_file")
    assert values == {"auctioneer": "max_bid", "map_topic": "map", "map_file": ""}
    assert arguments.web_overrides(given, True) == {"address": "127.0.0.1", "port": 0}
    files, values = arguments.node_settings("simulator", given, {})
    assert files[0].endswith("config/simulator.yaml") and files[1:] == [given["params_file"]]

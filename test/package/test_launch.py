"""The launch files under the real `ros2 launch`, which PyPI does not have."""

import shutil

import pytest
from rcl_interfaces.srv import GetParameters
from rclpy.parameter import parameter_value_to_python
from referee_reports import wait_for_goals

pytestmark = pytest.mark.skipif(not shutil.which("ros2"), reason="ros2 launch is not installed")


def launch(ros, file, **arguments):
    words = [f"{name}:={value}" for name, value in arguments.items()]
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
    file.write_text("/**:\n  ros__parameters:\n    robots: [ada, bob]\n    margin: 0.3\n")
    launch(ros, "planner.launch.py", params_file=file, driver=driver)
    for name in ("planner", node):
        assert values_of(ros, name, "robots", "margin") == [["ada", "bob"], 0.3]


@pytest.mark.parametrize(
    ("argument", "message"),
    [
        ({"params_file": "absent.yaml"}, "params_file: there is no file"),
        ({"map": "absent.yaml"}, "map: there is no file"),
        ({"robots": "many"}, "robots must be a whole number"),
        ({"auctioneer": "dutch"}, "auctioneer must be one of"),
    ],
)
def test_a_bad_argument_ends_the_launch_with_its_cause(ros, argument, message):
    process = launch(ros, "sim.launch.py", rviz="false", **argument)
    process.wait()
    assert message in process.output

"""What the first release wrote or shipped still opens whole, and with no warning."""

import json
import math
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
import yaml
from live_fleet import LiveFleet
from stage import HALL, Stage
from std_srvs.srv import SetBool

from mapf_auction_ros.cli.plan_file import load_plan
from mapf_auction_ros.fleet.model.events import Warned
from mapf_auction_ros.store.state_file import StateFile

RELEASED = Path(__file__).with_name("released")
STARTS = {"a": (2, 1), "b": (0, 8), "c": (13, 8)}
# The released values are the defaults, which a node would also have if it ignored the file.
EDITS = {
    "robots": ["ada", "bob"],
    "pose_source": "odom",
    "pose_topic": "{robot}/wheels",
    "start_poses": ["ada 1.0 2.0 0.0"],
    "lattice_origin": [0.5, 0.25],
    "auctioneer": "max_bid",
    "planning": "whole",
    "pinned_robots": ["bob"],
}


def assert_no_warning(process):
    # rclpy warns of an answer to a client that it has yet to discover, which then asks again.
    output = re.sub(".*failed to send response.*", "", process.output)
    assert not re.search("warn|error|traceback", output, re.IGNORECASE)


def test_the_plan_is_read_whole_and_is_valid():
    plan = load_plan(RELEASED / "plan.json")
    written = json.loads((RELEASED / "plan.json").read_text())
    assert [path.tolist() for path in plan.paths] == written["paths"]
    assert (plan.rules.at_goal, plan.rules.rotations) == ("leave", False)
    assert plan.claims == {"flowtime": 13, "makespan": 6}
    files = [
        RELEASED / "junction.map",
        RELEASED / "plan.json",
        "--scen",
        RELEASED / "junction.scen",
    ]
    command = [sys.executable, "-m", "mapf_auction_ros", "validate", *files]
    result = subprocess.run(command, capture_output=True, text=True)
    assert (result.returncode, result.stderr) == (0, "")
    assert result.stdout.startswith("Valid: 3 paths, flowtime 13, makespan 6")


@pytest.fixture
def state_file(tmp_path):
    return Path(shutil.copy(RELEASED / "state.json", tmp_path))


@pytest.mark.filterwarnings("error")
def test_every_field_of_the_state_is_restored(state_file):
    fleet = Stage(HALL, STARTS | {"gone": (13, 0)}, start=False).fleet
    state = StateFile(state_file, fleet)
    state.restore()
    assert (state.problem, [e for e in fleet.take_events() if isinstance(e, Warned)]) == (
        "",
        [],
    ) and fleet.view().is_paused
    assert [(g.robot, g.asked, g.is_task, g.is_accepted, g.is_reached) for g in fleet.goals()] == [
        ("b", pytest.approx((2.7, 4.5, None)), False, True, False),
        ("c", pytest.approx((5.7, 3.9, 2.0)), True, True, False),
        ("a", pytest.approx((1.5, 0.9, 0.5)), False, True, True),
        ("gone", pytest.approx((6.3, 0.9, -1.0)), False, True, False),
        ("", pytest.approx((3.9, 2.1, None)), True, True, False),
    ]


def test_a_planner_takes_up_the_state_and_finishes_its_goals(ros, state_file):
    # Pinned, they take no task, so it is known who does.
    fleet = LiveFleet(ros, STARTS, state_file=str(state_file), pinned_robots=["a", "b"])
    fleet.show_map()
    fleet.diagnoses.says("planner: a", "arrived")
    for name in "bc":
        fleet.diagnoses.says(f"planner: {name}", "waiting: the fleet is paused")
    assert fleet.diagnoses.number("planner: fleet", "queued_tasks") == 1
    assert ros.call(SetBool, "fleet/pause", SetBool.Request(data=False)).success
    c = fleet.robots["c"]  # it need not come to rest between its two tasks
    ros.spin_until(lambda: math.dist((c.x, c.y), (5.7, 3.9)) < 0.1, "c at its first task")
    fleet.reaches("c", 6, 3)
    fleet.reaches("b", 4, 7)
    fleet.add("gone", (13, 0))
    assert ros.set_parameter("planner", "robots", [*STARTS, "gone"]).successful
    fleet.reaches("gone", 10, 1)
    ros.spin_until(lambda: fleet.robots["gone"].yaw == pytest.approx(-1, abs=0.05), "its heading")
    assert fleet.is_at("a", 2, 1)
    assert_no_warning(fleet.planner)


def test_the_second_releases_parameter_file_starts_a_renamed_follower_and_a_planner(ros):
    file = ["--params-file", RELEASED / "59e5744" / "fleet.yaml"]
    ros.start("follower", *file, "-r", "__node:=ada_follower", "-p", "robots:=[ada]")
    ros.start("planner", *file)
    assert ros.parameters_of("ada_follower")["robots"] == ["ada"]
    assert ros.parameters_of("planner")["margin"] == 0.1


def edited(name, value):
    if name in EDITS:
        return EDITS[name]
    if isinstance(value, bool):
        return not value
    return value + {str: "x", int: 1, float: 0.125}[type(value)]


@pytest.mark.parametrize("edit", [False, True], ids=["as released", "every value edited"])
@pytest.mark.parametrize("node", ["planner", "follower", "nav2_adapter"])
def test_each_value_of_the_parameter_file_takes_effect(ros, tmp_path, node, edit):
    if node == "nav2_adapter":
        pytest.importorskip("nav2_msgs")
    file = RELEASED / "fleet.yaml"
    if edit:
        sections = yaml.safe_load(re.sub(r"(?m)^( +)# (\w+: \[)", r"\1\2", file.read_text()))
        for section in sections.values():
            section["ros__parameters"] = {
                name: edited(name, value) for name, value in section["ros__parameters"].items()
            }
        file = tmp_path / "fleet.yaml"
        file.write_text(yaml.safe_dump(sections))
    sections = yaml.safe_load(file.read_text())
    wanted = sections["/**"]["ros__parameters"] | sections[f"/**/{node}"]["ros__parameters"]
    unused = {
        "follower": ["robot_radius", "yaw_tolerance"],
        "nav2_adapter": ["robot_radius", "speed", "turn_rate"],
    }
    for name in unused.get(node, []):
        del wanted[name]
    process = ros.start(node.replace("_", "-"), "--params-file", file)
    values = ros.parameters_of(node)
    assert {name: values.get(name) for name in wanted} == wanted
    assert process.stop() == 0
    assert_no_warning(process)

import sys
import time

import pytest

pytest.importorskip("mapf_auction_ros.msg", reason="the messages are built by colcon")

from action_msgs.msg import GoalStatusArray
from lifecycle_msgs.msg import Transition
from lifecycle_msgs.srv import ChangeState, GetState
from live_fleet import PATIENT, LiveFleet
from manual import ROOT, blocks
from mapf_auction_ros.action import GoTo
from mapf_auction_ros.msg import FleetPlan
from paced_clock import PacedClock
from PIL import Image
from rclpy.action import ActionClient
from rclpy.qos import qos_profile_action_status_default
from referee_reports import wait_for_goals
from std_srvs.srv import SetBool, Trigger

SERVER = """
from mapf_auction_ros.ros.actions import deferred
from mapf_auction_ros.cli.main import main
deferred.KEPT_RESULTS = 1
main()
"""


def change_state(ros, *transitions):
    for one in transitions:
        request = ChangeState.Request(transition=Transition(label=one))
        ros.call(ChangeState, "planner/change_state", request)
    return ros.call(GetState, "planner/get_state").current_state.label


def test_it_drives_only_while_it_is_active_and_reads_its_own_map(ros, tmp_path):
    Image.new("L", (84, 54), 254).save(tmp_path / "hall.png")
    (tmp_path / "hall.yaml").write_text(
        "{image: hall.png, resolution: 0.1, origin: [0, 0, 0], negate: 0, "
        "occupied_thresh: 0.65, free_thresh: 0.196}"
    )
    fleet = LiveFleet(ros, {"a": (0, 0)}, activate_itself=False, map_file="hall.yaml")
    fleet.send("a", 5, 5)
    fleet.diagnoses.says("planner: a", "the planner is not active")
    assert fleet.is_at("a", 0, 0) and change_state(ros) == "unconfigured"
    assert change_state(ros, "configure", "activate") == "active"
    fleet.reaches("a", 5, 5)
    assert change_state(ros, "deactivate") == "inactive"
    ros.spin_until(lambda: not len(fleet.clearances["a"]))
    assert fleet.planner.stop() == 0
    assert ros.start("planner", robot_radius=0.2, map_file="absent.yaml").wait() == 2


def test_it_activates_itself_and_drops_all_goals_between_episodes(ros):
    fleet = LiveFleet(ros, {"a": (0, 0)})
    fleet.show_map()
    fleet.robots["a"].effort = 0
    fleet.send("a", 13, 8)
    fleet.diagnoses.says("planner: a", "to its goal")
    fleet.send("fleet", 5, 5)
    ros.spin_until(lambda: fleet.diagnoses.number("planner: fleet", "queued_tasks"))
    assert ros.call(Trigger, "fleet/cancel_all").success and change_state(ros) == "active"
    fleet.robots["a"].carry_to(6.3, 0.9)
    fleet.diagnoses.says("planner: a", "idle: no goal")
    assert not fleet.diagnoses.number("planner: fleet", "queued_tasks")


def test_a_users_auctioneer_is_named_only_at_the_start(ros, tmp_path, monkeypatch):
    (tmp_path / "my_rules.py").write_text(blocks("integration", "python")[0])
    (tmp_path / "other.py").write_text("open('imported', 'w')\nrule = min")
    monkeypatch.setenv("PYTHONPATH", str(tmp_path), prepend=":")
    fleet = LiveFleet(ros, {"a": (0, 4), "b": (7, 0)}, auctioneer="my_rules:farthest_first")
    awards = ros.record(FleetPlan, "fleet/awards")
    fleet.show_map()
    assert ros.call(SetBool, "fleet/pause", SetBool.Request(data=True)).success
    ros.spin_until(lambda: ros.node.count_publishers("/fleet/awards"))
    for name, cell in ("a", (13, 4)), ("b", (7, 8)):
        fleet.send(name, *cell)
        ros.spin_until(lambda name=name: f"{name} is sent to" in fleet.planner.output)
    assert ros.call(SetBool, "fleet/pause", SetBool.Request(data=False)).success
    assert [award.robot for award in ros.spin_until(lambda: awards)[0].awards] == ["a", "b"]
    answer = ros.set_parameter("planner", "auctioneer", "other:rule")
    assert "only at the start" in answer.reason and not (tmp_path / "imported").exists()
    missing = ros.start("planner", namespace="/other", robot_radius=0.2, auctioneer="absent:rule")
    assert missing.wait() == 2 and "No module named 'absent'" in missing.output


def test_results_are_not_kept_for_ever(ros):
    ros.run(sys.executable, "-c", SERVER, "planner", "--ros-args", "-p", "robot_radius:=0.2")
    client = ActionClient(ros.node, GoTo, "fleet/go_to")
    lists = ros.record(
        GoalStatusArray, "fleet/go_to/_action/status", qos_profile_action_status_default
    )
    ros.spin_until(client.server_is_ready)
    sent = []

    def has_forgotten():
        if not sent or time.monotonic() > sent[-1] + 0.3:
            client.send_goal_async(GoTo.Goal(robot="nobody"))
            sent.append(time.monotonic())
        ids = [{bytes(goal.goal_info.goal_id.uuid) for goal in one.status_list} for one in lists]
        return ids and set().union(*ids) - ids[-1]

    ros.spin_until(has_forgotten, "an old result to go")


def test_the_example_controller_takes_two_robots_to_their_goals(ros):
    fleet = {"robots": ["a", "b"], "speed": 1.0, "robot_radius": 0.22}
    clock = PacedClock(ros)
    for name in fleet["robots"]:
        words = "--ros-args", "-r", f"__ns:=/{name}", "-p", "use_sim_time:=true"
        process = ros.run(sys.executable, ROOT / "examples/controller.py", *words)
        clock.roll.add(f"/{name}/controller", process)
    simulator = {"drive": "cmd_vel", "goals": 1, "pose_rate": 50.0}
    clock.start(("planner", fleet | PATIENT), ("simulator", fleet | simulator))
    assert wait_for_goals(ros, 2) == 0

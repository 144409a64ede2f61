"""A setting takes effect, or its node refuses to start and says why."""

import sys

import pytest

pytest.importorskip("rclpy")

from live_fleet import LiveFleet
from std_msgs.msg import Float64

from mapf_auction_ros.ros.convert import LATCHED

FLEET = "robots: [ada, bob], robot_radius: 0.25"
RENAMED, IN_THE_HALL = ("-r", "__node:=ada_follower"), ("-r", "__ns:=/hall")


def start(ros, node, sections, *flags):
    file = ros.folder / "fleet.yaml"
    file.write_text("".join(f"{n}: {{ros__parameters: {{{v}}}}}\n" for n, v in sections.items()))
    words = [sys.executable, "-m", "mapf_auction_ros", node, "--ros-args", "--params-file", file]
    return ros.run(*words, *flags)


@pytest.mark.parametrize(
    ("node", "sections", "flags", "words"),
    [
        ("planner", {"/**": "robots: [ada]"}, (), ["size", "robot_radius"]),
        ("planner", {"/**": "robots: [ada, bob], robot.ada.radius: 0.3"}, (), ["size of bob"]),
        ("planner", {"/**": FLEET + ", robot.Ada.radius: 0.5"}, (), ["did you mean 'ada'"]),
        ("planner", {"/**": FLEET + ", pinned_robots: [bop]"}, (), ["did you mean 'bob'"]),
        (
            "planner",
            {"/**": FLEET + ", state_file: s.json", "/**/planner": 'state_file: ""'},
            (),
            ["line 1 sets state_file", "line 2 would hide"],
        ),
        ("web", {"/**": "read_only: true", "/**/web": "read_only: false"}, (), ["would hide"]),
        ("follower", {"/**": "speed: 0.2, speed: 0.5"}, (), ["would hide"]),
        ("follower", {"follower": "speed: 0.2", "/**": "speed: 0.9"}, (), ["would hide"]),
        ("follower", {"follower": "speed: 0.2"}, IN_THE_HALL, ["'follower'", "/hall/follower"]),
        ("follower", {"/hall/follower": "speed: 0.2"}, (), ["'/hall/follower'", "node, /follower"]),
        ("follower", {"/**/folower": "speed: 0.2"}, RENAMED, ["'/**/folower'", "/ada_follower"]),
        ("follower", {"/**/follower": "wall_margin: 0.3"}, (), ["wall_margin is the planner's"]),
    ],
)
def test_a_node_refuses_what_would_be_lost(ros, node, sections, flags, words):
    process = start(ros, node, sections, *flags)
    assert process.wait() == 2 and len(process.output.splitlines()) == 1
    assert [word for word in words if word not in process.output] == []


def test_a_renamed_node_keeps_its_section_beneath_its_own_and_the_command_line(ros):
    sections = {
        "/**": "speed: 0.9, response_time: 0.9",
        "/**/follower": "max_pose_age: 2e-1, speed: 0.3, turn_rate: 1, robots: [x], "
        "use_sim_time: true",
        "/**/ada_follower": "turn_rate:\t0.7",
    }
    start(ros, "follower", sections, *RENAMED, "-p", "robots:=[ada]")
    values = ros.parameters_of("ada_follower")
    wanted = {"response_time": 0.9, "max_pose_age": 0.2, "speed": 0.3, "turn_rate": 0.7}
    assert {name: values[name] for name in wanted} == wanted and values["robots"] == ["ada"]
    ros.spin_until(lambda: ros.node.count_subscribers("/clock"), "it to use simulated time")


def test_one_file_may_serve_two_fleets(ros):
    sections = {"/yard/follower": "speed: 0.9", "/hall/follower": "speed: 0.2"}
    start(ros, "follower", sections, *IN_THE_HALL)
    assert ros.parameters_of("/hall/follower")["speed"] == 0.2


def test_sizes_of_their_own_will_do_and_no_robot_joins_without_one(ros):
    sizes = "robot: {ada: {radius: 0.3}, bob: {radius: 0.4}}"
    start(ros, "planner", {"/**": f"robots: [ada], margin: 0.9, {sizes}"})
    assert ros.parameters_of("planner")["wall_margin"] == 0.3
    assert ros.set_parameter("planner", "robots", ["ada", "bob"]).successful
    assert "size of cyd" in ros.set_parameter("planner", "robots", ["ada", "cyd"]).reason
    assert "not in robots" in ros.set_parameter("planner", "pinned_robots", ["cyd"]).reason
    assert ros.set_parameter("planner", "pinned_robots", ["bob"]).successful
    assert ros.set_parameter("planner", "robots", ["ada"]).successful


def test_robots_are_sent_the_planners_speed_and_one_with_no_driver_is_named(ros):
    fleet = LiveFleet(ros, {"a": (0, 0)}, speed=2.0)
    limits = ros.record(Float64, "a/cleared_speed", LATCHED)
    fleet.show_map()
    ros.spin_until(lambda: limits and limits[-1].data == 2.0, "the speed in the file")
    assert ros.set_parameter("planner", "speed", 0.4).successful
    ros.spin_until(lambda: limits[-1].data == 0.4, "the new speed")
    fleet.add("b", (5, 5), has_driver=False)
    assert ros.set_parameter("planner", "robots", ["a", "b"]).successful
    fleet.diagnoses.says("planner: b", "idle", "no driver serves it")
    assert ros.set_parameter("planner", "stall_timeout", 0.5).successful
    fleet.send("b", 9, 5)
    fleet.diagnoses.says("planner: b", "stalled: no driver serves it", "follower")
    assert "driver" not in fleet.diagnoses.says("planner: a", "idle").message

"""What the user types outranks parameter files."""

from pathlib import Path

import pytest

from mapf_auction_ros.ros.parameters.command_line import parameter_flags, typed_parameters

CONFIG = Path(__file__).resolve().parents[3] / "config"
RELEASED = Path(__file__).resolve().parents[2] / "package" / "released"  # with a section each


def test_only_parameters_that_are_meant_for_ros_are_picked():
    argv = "x -p a:=1 --ros-args -r b:=c -p d:=2 -- -p e:=3 --ros-args --param planner:f:=4"
    assert typed_parameters(argv.split()) == "--ros-args -p d:=2 --param planner:f:=4".split()  # noqa: SIM905


@pytest.mark.parametrize(
    ("node", "typed"),
    [
        ("planner", {"time_limit": 3.0, "state_file": "a: b #1.json", "speed": 0.25}),
        ("follower", {"max_pose_age": 0.75, "robots": ["ada"]}),
        ("simulator", {"goals": 0}),
    ],
)
def test_a_typed_parameter_outranks_the_nodes_section_of_a_file(ros, node, typed):
    files = ["--params-file", RELEASED / "fleet.yaml", "--params-file", CONFIG / "simulator.yaml"]
    ros.start(node, *files, *parameter_flags(typed))
    values = ros.parameters_of(node)
    assert {name: values[name] for name in typed} == typed

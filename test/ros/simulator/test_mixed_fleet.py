"""One parameter file gives every node each robot's own size and limits."""

import pytest

pytest.importorskip("rclpy")

from geometry_msgs.msg import Twist
from live_fleet import PATIENT
from paced_clock import PacedClock
from referee_reports import wait_for_goals

FLEET = PATIENT | {"robots": ["big", "slow", "small"], "speed": 1.0}
OWN = {"big": {"radius": 0.35}, "slow": {"speed": 0.3}, "small": {"radius": 0.12}}


def test_the_planner_the_follower_and_the_simulator_honour_them(ros):
    commands = {name: ros.record(Twist, f"{name}/cmd_vel") for name in OWN}
    given = FLEET | {"robot_radius": 0.22, "robot": OWN | {"smaller": {"speed": 2}}}
    planner, *_ = PacedClock(ros).start(
        ("planner", given), ("follower", given), ("simulator", given | {"drive": "cmd_vel"})
    )
    assert wait_for_goals(ros, 2) == 0
    top = {name: max(one.linear.x for one in sent) for name, sent in commands.items()}
    assert top["slow"] == pytest.approx(0.3) and max(top.values()) > 0.9
    assert "for a radius of 0.35 m" in planner.output
    assert (
        "robot.smaller has values of its own, but 'smaller' is not in robots: did you mean 'small'"
        in (planner.output)
    )
    assert ros.parameters_of("simulator")["robot.big.radius"] == 0.35
    assert not ros.set_parameter("planner", "robot.big.radius", 0.1).successful


@pytest.mark.parametrize(("value", "words"), [(-0.3, "at least 0.01"), ("big", "must be a number")])
def test_a_bad_value_is_named(ros, value, words):
    follower = ros.start("follower", **{"robot.ada.speed": value})
    assert follower.wait() == 2
    assert "robot.ada.speed must" in follower.output and words in follower.output

"""The fallback for Humble's parameters, which works on any rclpy."""

import pytest

pytest.importorskip("rclpy")

from rcl_interfaces.msg import SetParametersResult
from rclpy.parameter import Parameter

from mapf_auction_ros.ros.humble import watch_parameters


def test_only_a_change_that_every_check_accepts_is_passed_on(ros):
    node, passed = ros.node, []
    node.declare_parameters("", [("speed", 1), ("seed", 1)])
    # rclpy runs this check after the watcher's, since it was added before.
    node.add_on_set_parameters_callback(
        lambda changes: SetParametersResult(successful=all(c.value > 0 for c in changes))
    )
    watch_parameters(node, passed.extend)
    node.set_parameters([Parameter("speed", value=-1), Parameter("seed", value=2)])
    ros.spin_until(lambda: passed, "the change")
    assert [(change.name, change.value) for change in passed] == [("seed", 2)]

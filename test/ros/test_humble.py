"""Those fallbacks for Humble that can be tried on any ROS 2."""

from types import SimpleNamespace

import pytest

pytest.importorskip("rclpy")

from action_msgs.msg import GoalStatus
from rcl_interfaces.msg import SetParametersResult
from rclpy.parameter import Parameter
from std_msgs.msg import Empty

from mapf_auction_ros.ros.drivers.follow_path_link import failure_of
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


def test_an_abort_without_an_error_code_points_to_nav2s_log():
    response = SimpleNamespace(status=GoalStatus.STATUS_ABORTED, result=Empty())
    assert "controller server's log" in failure_of(response)

import math

import pytest

pytest.importorskip("rclpy")
pytest.importorskip("mapf_auction_ros.msg", reason="the messages are built by colcon")

from action_msgs.msg import GoalStatus
from live_fleet import LiveFleet
from mapf_auction_ros.action import GoTo
from rclpy.action import ActionClient
from stage import at


def one_idle_robot(ros):
    fleet = LiveFleet(ros, {"a": (0, 0)})
    client, robot = ActionClient(ros.node, GoTo, "fleet/go_to"), fleet.robots["a"]
    fleet.show_map()
    fleet.diagnoses.says("planner: a", "idle")
    ros.spin_until(client.server_is_ready)
    return fleet, client, robot


def test_a_cancel_is_answered_once_the_robot_stands_or_is_lost(ros):
    fleet, client, robot = one_idle_robot(ros)

    def cancel_under_way(*cell):
        robot.effort = 0
        handle = ros.result(client.send_goal_async(GoTo.Goal(robot="a", pose=fleet.goal(*cell))))
        fleet.diagnoses.says("planner: a", "moving: to its goal")
        result = handle.get_result_async()
        ros.result(handle.cancel_goal_async())
        fleet.diagnoses.says("planner: a", "moving: to a place to wait")
        assert not result.done()
        return result

    result, robot.effort = cancel_under_way(13, 0), 1
    assert ros.result(result).status == GoalStatus.STATUS_CANCELED
    assert robot.speed == 0 and 1 < robot.x < at(13, 0)[0]

    result, fleet.reporting = cancel_under_way(0, 8), False
    assert ros.set_parameter("planner", "pose_timeout", 0.1).successful
    answer = ros.result(result)
    assert answer.status == GoalStatus.STATUS_ABORTED and "may yet drive" in answer.result.reason


def test_success_means_being_there_and_no_client_is_left_waiting(ros):
    fleet, client, robot = one_idle_robot(ros)

    def start(*cell):
        goal, feedback = GoTo.Goal(robot="a", pose=fleet.goal(*cell)), []
        result = ros.result(client.send_goal_async(goal, feedback.append)).get_result_async()
        ros.spin_until(lambda: len(feedback) > 1 or result.done())
        return result

    assert ros.result(start(2, 0)).status == GoalStatus.STATUS_SUCCEEDED
    fleet.reaches("a", 2, 0)
    fleet.diagnoses.says("planner: a", "arrived")
    robot.effort, (robot.x, robot.y) = 0, at(5, 0)  # carried off
    ros.spin_until(lambda: "arrived" not in fleet.diagnoses.entries["planner: a"].message)
    again = start(2, 0)
    assert not again.done()
    robot.effort = 1
    assert ros.result(again).status == GoalStatus.STATUS_SUCCEEDED
    assert math.dist((robot.x, robot.y), at(2, 0)) < 0.1

    robot.effort = 0
    unfinished = start(9, 0)
    assert fleet.planner.stop() == 0
    answer = ros.result(unfinished)
    assert answer.status == GoalStatus.STATUS_ABORTED and "shutting down" in answer.result.reason

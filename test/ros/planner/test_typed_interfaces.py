import pytest

pytest.importorskip("rclpy")
pytest.importorskip("mapf_auction_ros.msg", reason="the messages are built by colcon")

from action_msgs.msg import GoalStatus
from live_fleet import LiveFleet
from mapf_auction_ros.action import GoTo
from mapf_auction_ros.msg import FleetPlan, FleetStatus, RobotStatus
from mapf_auction_ros.srv import PlanBatch
from rclpy.action import ActionClient
from stage import at

from mapf_auction_ros.ros.convert import LATCHED, path_from_message


def test_go_to_with_status_and_plan(ros):
    fleet = LiveFleet(ros, {"a": (0, 0), "b": (13, 8)})
    statuses, plans = (
        ros.record(FleetStatus, "fleet/status", LATCHED),
        ros.record(FleetPlan, "fleet/plan"),
    )
    fleet.show_map()
    client, feedback = ActionClient(ros.node, GoTo, "fleet/go_to"), []
    ros.spin_until(
        lambda: (
            client.server_is_ready()
            and statuses
            and statuses[-1].robots[0].state == RobotStatus.IDLE
        )
    )

    def start(robot, *cell):
        goal = GoTo.Goal(robot=robot, pose=fleet.goal(*cell))
        return ros.result(
            client.send_goal_async(goal, lambda message: feedback.append(message.feedback.status))
        )

    def outcome(handle):
        answer = ros.result(handle.get_result_async())
        return answer.status, answer.result.robot, answer.result.reason

    assert outcome(start("", 7, 7)) == (GoalStatus.STATUS_SUCCEEDED, "b", "")
    assert any(s.name == "b" and s.has_arrival and s.distance_remaining > 0 for s in feedback)
    assert [(award.robot, award.bid) for award in plans[0].awards] == [("b", 7)]
    assert path_from_message(plans[0].plans[0].path).points[-1] == pytest.approx(at(7, 7))
    ros.spin_until(lambda: statuses[-1].robots[1].goals_reached == 1)

    for robot, cell, cause in (("nobody", (1, 1), "no robot named"), ("a", (99, 1), "off the map")):
        status, _, reason = outcome(start(robot, *cell))
        assert status == GoalStatus.STATUS_ABORTED and cause in reason
    fleet.robots["a"].effort = 0.1
    replaced, cancelled = start("a", 13, 0), start("a", 13, 1)
    assert outcome(replaced) == (GoalStatus.STATUS_ABORTED, "a", "replaced by another goal")
    ros.result(cancelled.cancel_goal_async())
    assert outcome(cancelled) == (GoalStatus.STATUS_CANCELED, "a", "cancelled")
    ros.spin_until(lambda: not statuses[-1].robots[0].has_goal)
    start("b", 0, 8)
    assert fleet.planner.stop() == 0 and "Traceback" not in fleet.planner.output


def test_a_batch_is_planned_and_nothing_moves(ros):
    fleet = LiveFleet(ros, {"a": (0, 0)})

    def plan(starts, goals):
        request = PlanBatch.Request(
            starts=[fleet.goal(*c) for c in starts], goals=[fleet.goal(*c) for c in goals]
        )
        return ros.call(PlanBatch, "fleet/plan_batch", request)

    assert "no map" in plan([(0, 0)], [(1, 0)]).reason
    fleet.show_map("....... ###.### ###.###")
    fleet.diagnoses.says("planner: a", "idle")
    response = plan([(0, 0), (6, 0)], [(5.7, 0), (0, 0)])
    assert response.solved
    first, second = (path_from_message(entry.path) for entry in response.plan.plans)
    assert (
        first.times[0] == 0
        and first.points[-1] == pytest.approx(at(5.7, 0))
        and second.points[-1] == pytest.approx(at(0, 0))
    )
    assert max(first.points[:, 1].max(), second.points[:, 1].max()) > at(3, 0.9)[1]
    assert "1 starts and 2 goals" in plan([(0, 0)], [(1, 0), (2, 0)]).reason
    assert "too close" in plan([(0, 0), (6, 0)], [(2, 0), (2.2, 0)]).reason
    assert "robot 0" in plan([(0, 0)], [(0, 2)]).reason
    assert fleet.is_at("a", 0, 0)

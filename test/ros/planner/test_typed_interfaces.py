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
    client, feedback = ActionClient(ros.node, GoTo, "fleet/go_to"), []
    plans = ros.record(FleetPlan, "fleet/plan")
    # Readers are announced in order, so a status shows that the planner knows those above too.
    statuses = ros.record(FleetStatus, "fleet/status", LATCHED)
    fleet.show_map()
    ros.spin_until(
        lambda: statuses and {r.state for r in statuses[-1].robots} == {RobotStatus.IDLE}
    )
    ros.spin_until(client.server_is_ready)

    def start(robot, *cell):
        goal = GoTo.Goal(robot=robot, pose=fleet.goal(*cell))
        handle = ros.result(
            client.send_goal_async(goal, lambda message: feedback.append(message.feedback.status))
        )
        return handle, handle.get_result_async()  # a result that nobody has asked for expires

    def outcome(errand):
        answer = ros.result(errand[1])
        return answer.status, answer.result.robot, answer.result.reason

    fleet.robots["b"].effort = 0  # or it might arrive before any feedback is due
    task = start("", 7, 7)
    ros.spin_until(
        lambda: any(s.name == "b" and s.has_arrival and s.distance_remaining > 0 for s in feedback)
    )
    fleet.robots["b"].effort = 1
    assert outcome(task) == (GoalStatus.STATUS_SUCCEEDED, "b", "")
    ros.spin_until(lambda: plans, "the plan")
    assert [(award.robot, award.bid) for award in plans[0].awards] == [("b", 7)]
    assert path_from_message(plans[0].plans[0].path).points[-1] == pytest.approx(at(7, 7))
    ros.spin_until(lambda: statuses[-1].robots[1].goals_reached == 1)

    for robot, cell, cause in (("nobody", (1, 1), "no robot named"), ("a", (99, 1), "off the map")):
        status, _, reason = outcome(start(robot, *cell))
        assert status == GoalStatus.STATUS_ABORTED and cause in reason
    fleet.robots["a"].effort = 0
    replaced, cancelled = start("a", 13, 0), start("a", 13, 1)
    assert outcome(replaced) == (GoalStatus.STATUS_ABORTED, "a", "replaced by another goal")
    ros.result(cancelled[0].cancel_goal_async())
    ros.spin_until(lambda: not statuses[-1].robots[0].has_goal)
    fleet.robots["a"].effort = 1
    assert outcome(cancelled) == (GoalStatus.STATUS_CANCELED, "a", "cancelled")
    fleet.robots["a"].effort = 0

    def start_shared(*cell):
        """Two requests for one goal, once the planner has both."""
        errands, heard = [], set()
        for i in range(2):
            goal = GoTo.Goal(robot="a", pose=fleet.goal(*cell))
            handle = ros.result(client.send_goal_async(goal, lambda _, i=i: heard.add(i)))
            errands.append((handle, handle.get_result_async()))
        ros.spin_until(lambda: len(heard) == 2, "feedback on both")
        return errands

    given_up, kept = start_shared(2, 2)
    ros.result(given_up[0].cancel_goal_async())
    drives_on = "cancelled; it drives on, for another order"
    assert outcome(given_up) == (GoalStatus.STATUS_CANCELED, "a", drives_on)
    fleet.robots["a"].effort = 1
    assert outcome(kept) == outcome(start("a", 2, 2)) == (GoalStatus.STATUS_SUCCEEDED, "a", "")
    ros.spin_until(lambda: statuses[-1].robots[0].state == RobotStatus.ARRIVED)
    assert statuses[-1].robots[0].goals_reached == 1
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
    for time_limit in (1.0, 60.0):  # the first may run out, and the second is slow to use up
        assert ros.set_parameter("planner", "time_limit", time_limit).successful
        if (response := plan([(0, 0), (6, 0)], [(5.7, 0), (0, 0)])).solved:
            break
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

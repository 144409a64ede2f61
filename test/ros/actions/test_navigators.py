"""NavigateToPose, as a client written for one Nav2 robot uses it."""

import importlib.util
import math

import pytest

pytest.importorskip("rclpy")

from action_msgs.msg import GoalStatus, GoalStatusArray
from lifecycle_msgs.srv import GetState
from live_fleet import LiveFleet
from rclpy.action import ActionClient
from stage import CELL, at

from mapf_auction_ros.ros.convert import seconds

HAS_NAV2 = importlib.util.find_spec("nav2_msgs") is not None
needs_nav2 = pytest.mark.skipif(not HAS_NAV2, reason="nav2_msgs is not installed")
PATTERN = "{robot}/navigate_to_pose"
SUCCEEDED, ABORTED = GoalStatus.STATUS_SUCCEEDED, GoalStatus.STATUS_ABORTED


class Client:
    def __init__(self, fleet, robot):
        from nav2_msgs.action import NavigateToPose

        self.fleet, self.ros, self.robot, self.type = fleet, fleet.ros, robot, NavigateToPose
        self.client = ActionClient(self.ros.node, NavigateToPose, PATTERN.format(robot=robot))
        self.feedback = []
        self.ros.spin_until(self.client.server_is_ready)

    def state(self):
        return self.ros.call(GetState, f"{self.robot}/bt_navigator/get_state").current_state.label

    def start(self, *cell, tree="", **options):
        goal = self.type.Goal(pose=self.fleet.goal(*cell, **options), behavior_tree=tree)
        self.feedback = feedback = []
        sent = self.client.send_goal_async(goal, lambda message: feedback.append(message.feedback))
        handle = self.ros.result(sent)
        return handle, handle.get_result_async()

    def assert_ends(self, errand, status, code=0, reason=""):
        answer = self.ros.result(errand[1])
        assert answer.status == status
        assert getattr(answer.result, "error_code", code) == code
        assert reason in getattr(answer.result, "error_msg", reason)


@needs_nav2
def test_a_client_waits_drives_preempts_and_cancels(ros):
    fleet = LiveFleet(ros, {"a": (0, 0), "b": (13, 8)}, navigate_action=PATTERN)
    client = Client(fleet, "a")
    assert client.state() == "inactive"
    fleet.show_map()
    ros.spin_until(lambda: client.state() == "active")
    fleet.diagnoses.says("planner: a", "idle")

    fleet.robots["a"].effort = 0
    errand = client.start(6, 0, 1.0, tree="mine.xml")
    ros.spin_until(lambda: any(seconds(f.estimated_time_remaining) for f in client.feedback))
    for feedback in client.feedback:
        pose = feedback.current_pose
        assert (pose.pose.position.x, pose.pose.position.y) == pytest.approx(at(0, 0))
        assert pose.header.frame_id == "map"
        assert feedback.distance_remaining == pytest.approx(6 * CELL)
    assert seconds(client.feedback[-1].navigation_time) > 0
    fleet.robots["a"].effort = 1
    client.assert_ends(errand, SUCCEEDED)
    assert math.dist((fleet.robots["a"].x, fleet.robots["a"].y), at(6, 0)) < 0.1
    client.assert_ends(client.start(6, 0, 1.0, tree="mine.xml"), SUCCEEDED)
    assert fleet.planner.output.count("behavior_tree") == 1

    fleet.robots["a"].effort = 0
    first, second = client.start(13, 0), client.start(13, 1)
    client.assert_ends(first, ABORTED, 0, "replaced")
    same = client.start(13, 1)
    client.assert_ends(second, ABORTED, 0, "replaced")
    client.assert_ends(client.start(1, 1, frame="moon"), ABORTED, 9002, "moon")
    ros.result(same[0].cancel_goal_async())
    fleet.robots["a"].effort = 1
    client.assert_ends(same, GoalStatus.STATUS_CANCELED)
    fleet.diagnoses.forget()
    fleet.diagnoses.says("planner: a", "idle")

    fleet.robots["a"].effort = 0
    preempted = client.start(0, 0)
    client.assert_ends(client.start(99, 1), ABORTED, 208, "off the map")
    client.assert_ends(preempted, ABORTED, 0, "replaced")
    overruled = client.start(0, 0)
    ros.spin_until(lambda: client.feedback)
    fleet.send("a", 0, 1)
    client.assert_ends(overruled, ABORTED, 9000, "replaced")

    ros.node.create_publisher(GoalStatusArray, "b/navigate_to_pose/_action/status", 1)
    fleet.diagnoses.says("planner: fleet", "another node serves b/navigate_to_pose")


@needs_nav2
def test_actions_come_and_go_with_their_robots(ros):
    fleet = LiveFleet(ros, {"a": (0, 0)}, navigate_action=PATTERN)
    fleet.show_map()
    fleet.add("b", (13, 8))
    fleet.robots["b"].effort = 0
    for is_back in (False, True):
        assert ros.set_parameter("planner", "robots", ["a", "b"]).successful
        client = Client(fleet, "b")
        ros.spin_until(lambda client=client: client.state() == "active")
        errand = client.start(7, 7)
        ros.spin_until(lambda client=client: client.feedback)
        if not is_back:
            assert ros.set_parameter("planner", "robots", ["a"]).successful
            client.assert_ends(errand, ABORTED, 9000, "left the fleet")
            ros.spin_until(lambda client=client: not client.client.server_is_ready())
            client.client.destroy()
    assert fleet.planner.stop() == 0
    client.assert_ends(errand, ABORTED, 9000, "shutting down")
    assert "Traceback" not in fleet.planner.output


@pytest.mark.parametrize(
    ("pattern", "complaint"),
    [
        ("navigate_to_pose", "navigate_action needs {robot}"),
        ("{robot}/go there", "navigate_action must be"),
        (PATTERN, "navigate_action needs nav2_msgs"),
    ],
)
@pytest.mark.usefixtures("without_nav2_msgs")
def test_says_why_it_cannot_serve(ros, pattern, complaint):
    planner = ros.start("planner", robots=["a", "b"], robot_radius=0.22, navigate_action=pattern)
    assert planner.wait() == 2
    assert complaint in planner.output

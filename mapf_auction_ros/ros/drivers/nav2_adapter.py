"""The Nav2 adapter node: `<robot>/cleared_path` in, FollowPath goals out."""

import dataclasses
import functools
import importlib.util
from typing import Any

from action_msgs.msg import GoalStatus
from rclpy.action import ActionClient
from rclpy.action.client import ClientGoalHandle
from rclpy.node import Node
from rclpy.task import Future
from std_msgs.msg import String

from mapf_auction_ros.driving.nav2_feed import Goal, Nav2Feed
from mapf_auction_ros.errors import InputError
from mapf_auction_ros.poses import TimedPath
from mapf_auction_ros.ros.convert import now_of, path_message
from mapf_auction_ros.ros.drivers.driver_node import DriverNode
from mapf_auction_ros.ros.parameters import declare
from mapf_auction_ros.ros.topics import COLLISION_AHEAD, check_topic_pattern, for_robot
from mapf_auction_ros.settings import setting

UPDATE_PERIOD = 0.05
# Nav2's controllers report a collision ahead as NO_VALID_CONTROL, which its server turns into
# PATIENCE_EXCEEDED if it has a failure_tolerance. FAILED_TO_MAKE_PROGRESS may be a broken robot.
# By number, since Iron keeps the names on the goal and later releases on the result.
BLOCKED_CODES = (104, 106)


@dataclasses.dataclass(frozen=True)
class Nav2Settings:
    margin: float = setting(
        0.1, "The planner's margin, in metres. Robots keep within a third of it", low=0.01, high=5.0
    )
    yaw_tolerance: float = setting(
        0.2, "Heading error that counts as arrived, in rad", low=0.01, high=3.2, live=True
    )
    follow_path_action: str = setting("{robot}/follow_path", "Each robot's FollowPath action")
    controller_id: str = setting("", "Nav2's controller, if it has several", live=True)
    goal_checker_id: str = setting("", "Nav2's goal checker, if it has several", live=True)
    progress_checker_id: str = setting("", "Nav2's progress checker, if it has several", live=True)

    def __post_init__(self) -> None:
        check_topic_pattern("follow_path_action", self.follow_path_action)


class FollowPathLink:
    def __init__(self, node: "Nav2AdapterNode", robot: str) -> None:
        from nav2_msgs.action import FollowPath

        self.driver = Nav2Feed(node.settings.margin, node.settings.yaw_tolerance)
        self._node, self._robot, self._goal_type = node, robot, FollowPath.Goal
        name = for_robot(node.settings.follow_path_action, robot)
        self._client = ActionClient(node, FollowPath, name)
        self._handle: ClientGoalHandle | None = None  # of the newest goal that was accepted

    def update(self, now: float) -> None:
        if goal := self.driver.next_goal(now, self._client.server_is_ready()):
            self._send(goal)
        elif self.driver.wanted_ticket is None:
            self.stop()

    def stop(self) -> None:
        if self._handle:
            self._handle.cancel_goal_async()
            self._handle = None

    def close(self) -> None:
        self._client.destroy()

    def _send(self, goal: Goal) -> None:
        node, settings = self._node, self._node.settings
        # Nav2 looks the last pose's stamp up in TF, where zero means the latest.
        path = path_message(
            node.poses.map_frame, 0.0, TimedPath.of((*pose, 0.0) for pose in goal.poses)
        )
        request = self._goal_type(
            path=path,
            controller_id=settings.controller_id,
            goal_checker_id=settings.goal_checker_id,
        )
        if hasattr(request, "progress_checker_id"):  # Humble's Nav2 has only one
            request.progress_checker_id = settings.progress_checker_id
        answer = self._client.send_goal_async(
            request, feedback_callback=lambda _: self.driver.heard(goal.ticket, now_of(node))
        )
        answer.add_done_callback(functools.partial(self._take_answer, goal.ticket))

    def _take_answer(self, ticket: int, answer: Future) -> None:
        handle = answer.result()
        if not handle.accepted:
            failure = "Nav2 rejected the path, as its controller server does until it is active"
            self.driver.ended(ticket, now_of(self._node), failure)
            return
        self._handle = handle
        self.driver.heard(ticket, now_of(self._node))
        result = handle.get_result_async()
        result.add_done_callback(functools.partial(self._take_result, ticket, handle))

    def _take_result(self, ticket: int, handle: ClientGoalHandle, result: Future) -> None:
        if self._handle is handle:
            self._handle = None
        response = result.result()
        code = getattr(response.result, "error_code", None)
        if ticket == self.driver.wanted_ticket and code in BLOCKED_CODES:
            self._node.collisions.publish(String(data=self._robot))
        self.driver.ended(ticket, now_of(self._node), _failure_of(response))


def _failure_of(response: Any) -> str:
    if response.status == GoalStatus.STATUS_SUCCEEDED:
        return ""
    result = response.result
    if not hasattr(result, "error_code"):  # on Humble
        return "Nav2 ended the goal: its controller server's log says why"
    if not result.error_code:
        return "Nav2 ended the goal: is another client, such as bt_navigator, sending paths?"
    # Jazzy's controller server fills in the code alone, so name it from the action's constants.
    names = (n for n in dir(result) if n.isupper() and getattr(result, n) == result.error_code)
    return f"Nav2 gave up: {getattr(result, 'error_msg', '') or next(names, result.error_code)}"


class Nav2AdapterNode(DriverNode[FollowPathLink]):
    def __init__(self) -> None:
        super().__init__("nav2_adapter")
        self.settings = declare(self, Nav2Settings, self._tune)
        self.collisions = self.create_publisher(String, COLLISION_AHEAD, 100)
        self.start(UPDATE_PERIOD, "follow_path_action")

    def connect(self, robot: str) -> FollowPathLink:
        return FollowPathLink(self, robot)

    def _tune(self, settings: Nav2Settings) -> None:
        self.settings = settings
        for link in self.links.values():
            link.driver.yaw_tolerance = settings.yaw_tolerance


def create_node() -> Node:
    if importlib.util.find_spec("nav2_msgs") is None:
        raise InputError("the Nav2 adapter needs nav2_msgs: apt install ros-$ROS_DISTRO-nav2-msgs")
    return Nav2AdapterNode()

"""Each robot's NavigateToPose action, served in place of Nav2's bt_navigator."""

import importlib.util
import math
import posixpath
from collections.abc import Iterable
from typing import Any

from lifecycle_msgs.msg import State
from lifecycle_msgs.srv import GetState
from rclpy.node import Node

from mapf_auction_ros.errors import InputError
from mapf_auction_ros.fleet.coordinator import Coordinator
from mapf_auction_ros.fleet.reporting.view import RobotView
from mapf_auction_ros.ros.actions.errands import ActionRequest, Cause, Ending, Errands
from mapf_auction_ros.ros.convert import now_of, pose_message, set_stamp
from mapf_auction_ros.ros.poses.sources import PoseSources
from mapf_auction_ros.ros.topics import for_robot

# Nav2's own codes, which Jazzy's message does not name: TF_ERROR, the planner's NO_VALID_PATH, and
# UNKNOWN. Like Nav2, we give none for a goal that its client has cancelled or replaced.
ERROR_CODES = {Cause.UNREADABLE: 9002, Cause.REFUSED: 208, Cause.WITHDRAWN: 9000}
LINGER = 4  # updates for which the action of a robot that has left still hands out results


def fill_feedback(feedback: Any, robot: RobotView, frame: str, now: float, seconds: float) -> None:
    assert robot.pose
    feedback.current_pose = pose_message(frame, *robot.pose, now)
    set_stamp(feedback.navigation_time, seconds)
    arrival, distance = robot.status.arrival, robot.status.distance
    if arrival is not None:
        set_stamp(feedback.estimated_time_remaining, arrival - now)
    elif robot.goal:  # with no route to it, 0 would read as nearly there
        distance = math.dist(robot.pose[:2], robot.goal.point or robot.goal.asked.point)
    feedback.distance_remaining = float(distance)


class Navigator:
    """One action, and the lifecycle state that Nav2's clients wait for before they use it."""

    def __init__(
        self, node: Node, fleet: Coordinator, poses: PoseSources, errands: Errands, action: str
    ) -> None:
        from nav2_msgs.action import NavigateToPose

        self.robot, self.updates_unused = "", 0
        self._node, self._fleet, self._poses = node, fleet, poses
        self._type, self._has_ignored_a_tree = NavigateToPose, False
        self._server = errands.serve(NavigateToPose, action, self._read)
        namespace, name = posixpath.split(action)
        self._state = None
        if name == "navigate_to_pose":  # under another name, the real navigator may run beside it
            service = posixpath.join(namespace, "bt_navigator/get_state")
            self._state = node.create_service(GetState, service, self._serve_state)

    def close(self) -> None:
        self._server.destroy()
        if self._state:
            self._node.destroy_service(self._state)

    def _serve_state(self, _: GetState.Request, response: GetState.Response) -> GetState.Response:
        fleet = self._fleet
        # Until the map has come, nobody knows which frame is the map's.
        if fleet.lattice is not None and fleet.has_robot(self.robot):
            response.current_state = State(id=State.PRIMARY_STATE_ACTIVE, label="active")
        else:
            response.current_state = State(id=State.PRIMARY_STATE_INACTIVE, label="inactive")
        return response

    def _read(self, request: Any) -> ActionRequest:
        if request.behavior_tree and not self._has_ignored_a_tree:
            self._has_ignored_a_tree = True
            self._node.get_logger().warning(
                f"the behavior_tree in {self.robot}'s goals is ignored, as the fleet plans its "
                f"way: {request.behavior_tree!r}"
            )
        return ActionRequest(self.robot, self._feedback, self._result, is_exclusive=True)

    def _result(self, ending: Ending) -> Any:
        result = self._type.Result()
        if hasattr(result, "error_code"):  # Humble's result is empty
            result.error_code = ERROR_CODES.get(ending.cause, 0)
        if hasattr(result, "error_msg"):
            result.error_msg = ending.reason
        return result

    def _feedback(self, robot: RobotView | None, seconds: float) -> Any:
        if not robot or not robot.pose:
            return None
        feedback = self._type.Feedback()
        fill_feedback(feedback, robot, self._poses.map_frame, now_of(self._node), seconds)
        return feedback


class Navigators:
    """Keeps one for each robot of the fleet, or none if the pattern is empty."""

    def __init__(
        self, node: Node, fleet: Coordinator, poses: PoseSources, errands: Errands, pattern: str
    ) -> None:
        if pattern and importlib.util.find_spec("nav2_msgs") is None:
            raise InputError(
                "navigate_action needs nav2_msgs: apt install ros-$ROS_DISTRO-nav2-msgs"
            )
        self._node, self._parts, self._pattern = node, (node, fleet, poses, errands), pattern
        self._by_action: dict[str, Navigator] = {}
        self._contested: set[str] = set()

    @property
    def problem(self) -> str:
        if not self._contested:
            return ""
        return (
            f"another node serves {min(self._contested)} too: if that is Nav2's bt_navigator, "
            "stop it, or it will drive the robot without the fleet"
        )

    def update(self, robots: Iterable[str]) -> None:
        if not self._pattern:
            return
        for robot in robots:
            action = for_robot(self._pattern, robot)
            if action not in self._by_action:
                self._by_action[action] = Navigator(*self._parts, action)
            self._by_action[action].robot, self._by_action[action].updates_unused = robot, 0
        for action, navigator in list(self._by_action.items()):
            navigator.updates_unused += 1
            if navigator.updates_unused > LINGER:
                self._by_action.pop(action).close()
        self._contested = {
            action
            for action in self._by_action
            if self._node.count_publishers(f"{action}/_action/status") > 1
        }

    def close(self) -> None:
        for navigator in self._by_action.values():
            navigator.close()

"""One robot's connection to its Nav2 controller server."""

import functools
from collections.abc import Callable
from typing import Any

from action_msgs.msg import GoalStatus
from rclpy.action import ActionClient
from rclpy.action.client import ClientGoalHandle
from rclpy.node import Node
from rclpy.task import Future
from std_msgs.msg import Float64

from mapf_auction_ros.driving.nav2.audit import Fleet, audit, audit_map
from mapf_auction_ros.driving.nav2.feed import Goal, Nav2Feed
from mapf_auction_ros.driving.nav2.tuning import KINDS, PURE_PURSUIT, Tuning, plugin_ids
from mapf_auction_ros.poses import TimedPath
from mapf_auction_ros.ros.convert import LATCHED, path_message, steady_time_of
from mapf_auction_ros.ros.drivers.goal_guard import GoalGuard
from mapf_auction_ros.ros.drivers.nav2_stack import StackReader
from mapf_auction_ros.ros.drivers.speed_limiter import SpeedLimiter
from mapf_auction_ros.ros.poses.sources import PoseSources
from mapf_auction_ros.ros.settings.drivers import Nav2Settings
from mapf_auction_ros.ros.topics import for_robot

# Nav2's controllers report a collision ahead as NO_VALID_CONTROL, which its server turns into
# PATIENCE_EXCEEDED if it has a failure_tolerance. FAILED_TO_MAKE_PROGRESS may be a broken robot.
# By number, since Iron keeps the names on the goal and later releases on the result.
BLOCKED_CODES = (104, 106)
REJECTED = "Nav2 rejected the path: its controller server is not active, or lacks a plug-in id"


class FollowPathLink:
    def __init__(
        self,
        node: Node,
        robot: str,
        settings: Nav2Settings,
        poses: PoseSources,
        on_abort: Callable[[str, str, bool], None],
    ) -> None:
        """`on_abort` gets the robot, the reason, and whether that is a collision ahead."""
        from nav2_msgs.action import FollowPath

        self.driver = Nav2Feed(settings.margin)
        self._settings, self._poses, self._on_abort = settings, poses, on_abort
        self._node, self._robot, self._goal_type = node, robot, FollowPath.Goal
        name = for_robot(settings.follow_path_action, robot)
        self._client = ActionClient(node, FollowPath, name)
        self._guard = GoalGuard(node, self._client, name)
        self.reader = StackReader(node, name, poses.settings.pose_source == "amcl_pose")
        self._limiter = SpeedLimiter(node)
        self._limits = node.create_subscription(
            Float64, f"{robot}/cleared_speed", self._take_limit, LATCHED
        )
        self._handle: ClientGoalHandle | None = None  # of the newest goal that was accepted
        self._ids: dict[str, str] = {}
        self._remarks: list[str] = []
        self.map_yaw = 0.0  # it counts from the next `tune`
        self.tune(settings)

    @property
    def remarks(self) -> list[str]:
        return [*self._remarks, *filter(None, [self._guard.remark])]

    def tune(self, settings: Nav2Settings) -> None:
        """After a change to our parameters, or to Nav2's."""
        settings = settings.of(self._robot)
        self._settings, stack, stretches = settings, self.reader.stack, self.driver.stretches
        self._ids = plugin_ids(stack.server, {k: getattr(settings, f"{k}_id") for k in KINDS})
        stretches.tuning = Tuning.of(stack.server, self._ids)
        stretches.braking, stretches.yaw_tolerance = settings.acceleration, settings.yaw_tolerance
        fleet = Fleet._make(getattr(settings, name) for name in Fleet._fields)
        findings = audit(stack, self._ids, fleet) + audit_map(self.map_yaw)
        self.driver.unfit = "; ".join(one.text for one in findings if one.holds)
        self._remarks = [one.text for one in findings if not one.holds]
        self._limiter.connect(self.reader.namespace, stack.server.get("speed_limit_topic", ""))
        self._limiter.limit.repeat()  # a change of its speed parameter drops a controller's limit

    def update(self, now: float) -> None:
        if self.reader.update():
            self.tune(self._settings)
        self._guard.update()
        feed = self.driver
        if feed.is_unanswered(now):  # whatever answers next may be another server
            self.reader.forget()
        feed.awaited = self.reader.problem or (self._limiter.problem if feed.speed_limit else "")
        if goal := feed.next_goal(now, self._client.server_is_ready()):
            self._limiter.limit.repeat()
        self._send_limit(feed.speed_limit)
        if goal:
            self._send(goal)
        elif feed.wanted_ticket is None:
            self._cancel()

    def stop(self) -> None:
        self._cancel()
        self._send_limit(0.0)

    def close(self) -> None:
        self._guard.close()
        self._client.destroy()
        self.reader.close()
        self._limiter.close()
        self._node.destroy_subscription(self._limits)

    def _cancel(self) -> None:
        if self._handle:
            self._handle.cancel_goal_async()
            self._handle = None

    def _send_limit(self, limit: float) -> None:
        # Of another controller the speed is not known, and a limit might raise it.
        if self.reader.stack.server.of(self._ids["controller"]).plugin == PURE_PURSUIT:
            self._limiter.send(limit, self.driver.stretches.tuning.speed)

    def _take_limit(self, message: Float64) -> None:
        self.driver.set_speed_limit(message.data)

    def _send(self, goal: Goal) -> None:
        node = self._node
        # Nav2 looks the last pose's stamp up in TF, where zero means the latest.
        path = path_message(
            self._poses.map_frame, 0.0, TimedPath.of((*pose, 0.0) for pose in goal.poses)
        )
        request = self._goal_type(path=path)
        for kind, name in self._ids.items():
            if hasattr(request, f"{kind}_id"):  # Humble has two of them, and Jazzy three
                setattr(request, f"{kind}_id", name)
        answer = self._client.send_goal_async(
            request,
            feedback_callback=lambda _: self.driver.heard(goal.ticket, steady_time_of(node)),
            goal_uuid=self._guard.new_id(),
        )
        answer.add_done_callback(functools.partial(self._take_answer, goal.ticket))

    def _take_answer(self, ticket: int, answer: Future) -> None:
        handle = answer.result()
        if not handle.accepted:
            self.reader.refresh()
            self.driver.ended(ticket, steady_time_of(self._node), REJECTED)
            return
        self._handle = handle
        self.driver.heard(ticket, steady_time_of(self._node))
        result = handle.get_result_async()
        result.add_done_callback(functools.partial(self._take_result, ticket, handle))

    def _take_result(self, ticket: int, handle: ClientGoalHandle, result: Future) -> None:
        if self._handle is handle:
            self._handle = None
        response = result.result()
        failure, code = failure_of(response), getattr(response.result, "error_code", None)
        if failure and ticket == self.driver.wanted_ticket:
            self.reader.refresh()  # it may have been restarted with other parameters
            self._on_abort(self._robot, failure, code in BLOCKED_CODES)
        self.driver.ended(ticket, steady_time_of(self._node), failure, code in BLOCKED_CODES)


def failure_of(response: Any) -> str:
    if response.status == GoalStatus.STATUS_SUCCEEDED:
        return ""
    result = response.result
    if not hasattr(result, "error_code"):  # on Humble
        return "Nav2 ended the goal: its controller server's log says why"
    if not result.error_code:
        return "Nav2 ended the goal: is another client, such as bt_navigator, sending paths?"
    # Jazzy's controller server fills in the code alone, so name it from the action's constants.
    names = (n for n in dir(result) if n.isupper() and getattr(result, n) == result.error_code)
    reason = getattr(result, "error_msg", "") or next(names, result.error_code)
    hint = ", as for a collision ahead" if result.error_code in BLOCKED_CODES else ""
    return f"Nav2 gave up: {reason}{hint}"

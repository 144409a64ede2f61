"""Cancel the FollowPath goals that are not ours, since they lead a robot out of its clearance.

They come from bt_navigator or another client, or are left over from an adapter that was killed.
"""

import math
import os
import time

from action_msgs.msg import GoalStatus, GoalStatusArray
from rclpy.action import ActionClient
from rclpy.action.client import ClientGoalHandle
from rclpy.node import Node
from rclpy.qos import qos_profile_action_status_default
from unique_identifier_msgs.msg import UUID

RUNNING = (GoalStatus.STATUS_ACCEPTED, GoalStatus.STATUS_EXECUTING)
REPEAT, REMEMBERED = 0.5, 30.0  # seconds; a request that is sent during discovery is lost
REMARK = (
    "a path from another client, such as bt_navigator, was cancelled: send goals to the fleet, or "
    "first take the robot out of the adapter's robots"
)


class GoalGuard:
    def __init__(self, node: Node, client: ActionClient, action: str) -> None:
        self._node, self._client = node, client
        self._mark = os.urandom(8)  # the first half of each of our goals' ids
        self._cancelled_at = -math.inf
        self._strays: list[UUID] = []
        self._statuses = node.create_subscription(
            GoalStatusArray,
            f"{action}/_action/status",
            self._take_statuses,
            qos_profile_action_status_default,
        )

    @property
    def remark(self) -> str:
        return REMARK if time.monotonic() - self._cancelled_at < REMEMBERED else ""

    def new_id(self) -> UUID:
        return UUID(uuid=list(self._mark + os.urandom(8)))

    def update(self) -> None:
        """Call this often."""
        is_due = self._strays and time.monotonic() - self._cancelled_at > REPEAT
        if is_due and self._client.server_is_ready():
            self._cancelled_at = time.monotonic()
            for goal_id in self._strays:
                ClientGoalHandle(self._client, goal_id, None).cancel_goal_async()

    def close(self) -> None:
        self._node.destroy_subscription(self._statuses)

    def _take_statuses(self, message: GoalStatusArray) -> None:
        running = (goal.goal_info.goal_id for goal in message.status_list if goal.status in RUNNING)
        self._strays = [one for one in running if not bytes(one.uuid).startswith(self._mark)]

"""A robot's own node for the actions at a job's stops. This one plays a lift.

python action_server.py --ros-args -r __ns:=/ada
mapf-auction send inbound:action=lift:height=0.3 packing:action=lift:height=0 --robot ada
"""

import contextlib
import json
import time
from typing import Any

import rclpy
from mapf_auction_ros.action import Perform
from rclpy.action import ActionServer, CancelResponse
from rclpy.callback_groups import ReentrantCallbackGroup
from rclpy.executors import ExternalShutdownException, MultiThreadedExecutor
from rclpy.node import Node

HIGHEST, STEP, PERIOD = 0.5, 0.02, 0.05  # metres, metres and seconds


class Lift(Node):
    def __init__(self) -> None:
        super().__init__("lift")
        self.height = 0.0
        # It keeps each result for 15 min, so that a planner which restarts can still ask for it.
        self.server = ActionServer(
            self,
            Perform,
            "perform",
            self.perform,
            cancel_callback=lambda _: CancelResponse.ACCEPT,
            callback_group=ReentrantCallbackGroup(),
        )

    def perform(self, handle: Any) -> Perform.Result:
        goal = handle.request
        height = json.loads(goal.parameters).get("height")
        self.get_logger().info(f"{goal.action} {goal.parameters} for job {goal.job}")
        if goal.action != "lift":
            handle.abort()
            return Perform.Result(message=f"this robot can lift, but not {goal.action}")
        if not isinstance(height, int | float) or not 0 <= height <= HIGHEST:
            handle.abort()
            return Perform.Result(message=f"the height must be from 0 to {HIGHEST} m")
        while abs(height - self.height) > 1e-6:
            if handle.is_cancel_requested:
                handle.canceled()
                return Perform.Result(message=f"the lift stands at {self.height:.2f} m")
            self.height += max(-STEP, min(height - self.height, STEP))  # command your drive here
            time.sleep(PERIOD)
        handle.succeed()
        return Perform.Result()


def main() -> None:
    rclpy.init()
    with contextlib.suppress(KeyboardInterrupt, ExternalShutdownException):
        rclpy.spin(Lift(), MultiThreadedExecutor())


if __name__ == "__main__":
    main()

"""An action server whose requests are ended from outside.

None is a coroutine, because the events executor spins while one waits.
"""

import time
from collections.abc import Callable
from typing import Any

from rclpy.action import ActionServer, CancelResponse
from rclpy.action.server import GoalEvent
from rclpy.callback_groups import ReentrantCallbackGroup
from rclpy.node import Node

from mapf_auction_ros.ros.convert import BURSTS

FAREWELL = 0.3  # seconds of spinning at shutdown, in which the last results go out
EVERY_MESSAGE: dict[str, Any] = {
    f"{service}_service_qos_profile": BURSTS for service in ("goal", "result", "cancel")
}

Conclude = Callable[[bool, Any], None]  # whether it succeeded, and the result


def serve_deferred(
    node: Node, action_type: Any, name: str, begin: Callable[[Any, Conclude], None]
) -> ActionServer:
    """`begin` gets each request's handle, and the function that ends it."""
    ended: dict[int, tuple[bool, Any]] = {}

    def accept(handle: Any) -> None:
        # `execute` would also start the callback, and only later rclpy has `executing`.
        handle._update_state(GoalEvent.EXECUTE)  # noqa: SLF001

        def conclude(has_succeeded: bool, result: Any) -> None:
            ended[id(handle)] = has_succeeded, result
            server.notify_execute(handle, None)

        begin(handle, conclude)

    def finish(handle: Any) -> Any:
        has_succeeded, result = ended.pop(id(handle))
        if has_succeeded:
            handle.succeed()
        elif handle.is_cancel_requested:
            handle.canceled()
        else:
            handle.abort()
        return result

    server = ActionServer(
        node,
        action_type,
        name,
        finish,
        handle_accepted_callback=accept,
        cancel_callback=lambda _: CancelResponse.ACCEPT,
        callback_group=ReentrantCallbackGroup(),
        **EVERY_MESSAGE,
    )
    return server


def send_last_results(node: Node) -> None:
    deadline = time.monotonic() + FAREWELL
    while node.executor and time.monotonic() < deadline:
        node.executor.spin_once(timeout_sec=0.02)

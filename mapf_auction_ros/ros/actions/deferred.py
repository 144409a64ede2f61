"""An action server whose requests are ended from outside.

None is a coroutine, because the events executor spins while one waits.
"""

import time
from collections.abc import Callable
from enum import Enum, auto
from typing import Any

from rclpy.action import ActionServer, CancelResponse
from rclpy.action.server import GoalEvent
from rclpy.callback_groups import ReentrantCallbackGroup
from rclpy.node import Node

from mapf_auction_ros.ros.convert import BURSTS

FAREWELL = 0.3  # seconds of spinning at shutdown, in which the last results go out
# Seconds. Every status message lists all results that are kept, and rclpy's default is 900.
KEPT_RESULTS = 30
EVERY_MESSAGE: dict[str, Any] = {
    f"{service}_service_qos_profile": BURSTS for service in ("goal", "result", "cancel")
}


class End(Enum):
    SUCCESS = auto()
    GIVEN_UP = auto()  # CANCELED if its client asked for that, and otherwise ABORTED
    ABORT = auto()


Conclude = Callable[[End, Any], None]  # with the result


def serve_deferred(
    node: Node,
    action_type: Any,
    name: str,
    begin: Callable[[Any, Conclude], None],
    kept: int = KEPT_RESULTS,
) -> ActionServer:
    """`begin` gets each request's handle, and the function that ends it."""
    ended: dict[int, tuple[End, Any]] = {}

    def accept(handle: Any) -> None:
        # `execute` would also start the callback, and only later rclpy has `executing`.
        handle._update_state(GoalEvent.EXECUTE)  # noqa: SLF001

        def conclude(end: End, result: Any) -> None:
            ended[id(handle)] = end, result
            server.notify_execute(handle, None)

        begin(handle, conclude)

    def finish(handle: Any) -> Any:
        end, result = ended.pop(id(handle))
        if end is End.SUCCESS:
            handle.succeed()
        elif end is End.GIVEN_UP and handle.is_cancel_requested:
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
        result_timeout=kept,
        **EVERY_MESSAGE,
    )
    return server


def send_last_results(node: Node) -> None:
    deadline = time.monotonic() + FAREWELL
    while node.executor and time.monotonic() < deadline:
        node.executor.spin_once(timeout_sec=0.02)

"""What Humble's rclpy lacks. Each fallback is chosen by what is there, not by a release's name."""

from collections.abc import Callable
from typing import Any

from rcl_interfaces.msg import SetParametersResult
from rclpy.executors import SingleThreadedExecutor
from rclpy.node import Node
from rclpy.parameter import Parameter
from rclpy.subscription import Subscription

try:
    from rclpy.event_handler import SubscriptionEventCallbacks
except ImportError:
    from rclpy.qos_event import SubscriptionEventCallbacks  # type: ignore[no-redef]

PASSES_MESSAGE_INFO = hasattr(Subscription, "CallbackType")


def no_qos_warnings() -> SubscriptionEventCallbacks:
    return SubscriptionEventCallbacks(use_default_callbacks=False)


def after_parameters_change(node: Node, callback: Callable[[list[Parameter]], None]) -> None:
    if hasattr(node, "add_post_set_parameters_callback"):
        node.add_post_set_parameters_callback(callback)
    else:
        watch_parameters(node, callback)


def watch_parameters(node: Node, callback: Callable[[list[Parameter]], None]) -> None:
    """Another check may yet reject a change, so look at what came of it on the next spin."""
    before: dict[str, Parameter] = {}

    def look() -> None:
        now = [node.get_parameter(name) for name in before if node.has_parameter(name)]
        changes = [new for new in now if new is not before[new.name]]
        before.clear()
        if changes:
            callback(changes)

    def note(proposed: list[Parameter]) -> SetParametersResult:
        for parameter in proposed:
            if node.has_parameter(parameter.name):
                before.setdefault(parameter.name, node.get_parameter(parameter.name))
        soon.trigger()
        return SetParametersResult(successful=True)

    soon = node.create_guard_condition(look)
    node.add_on_set_parameters_callback(note)


class MessageInfoExecutor(SingleThreadedExecutor):
    """Gives a message and its info, as one tuple, to each callback that has `wants_info`."""

    def _take_subscription(self, sub: Any) -> Any:
        if not hasattr(sub.callback, "wants_info"):
            return super()._take_subscription(sub)
        with sub.handle:
            return sub.handle.take_message(sub.msg_type, sub.raw)

"""A node with ROS 2's lifecycle, for a stack that a lifecycle manager starts and stops."""

from typing import Any

from rclpy.lifecycle import LifecycleNodeMixin, TransitionCallbackReturn

from mapf_auction_ros.ros.parameters.fleet_node import FleetNode


class ManagedNode(LifecycleNodeMixin, FleetNode):  # type: ignore[misc]
    """It is set up once, at its start, so that it refuses bad settings at once in any state."""

    def __init__(self, kind: str) -> None:
        FleetNode.__init__(self, kind)
        LifecycleNodeMixin.__init__(self)
        self.why_inactive = "the planner is not active: activate it, or set activate_itself"

    def on_activate(self, _: Any) -> Any:
        return self._enter("")

    def on_deactivate(self, _: Any) -> Any:
        return self._enter("the planner is deactivated: activate it")

    def on_shutdown(self, _: Any) -> Any:
        return self._enter("the planner is shut down: start it again")

    def _enter(self, why_inactive: str) -> Any:
        self.why_inactive = why_inactive
        self.get_logger().info(why_inactive or "the planner is active")
        return TransitionCallbackReturn.SUCCESS

"""The planner's outputs and service for one robot."""

from collections.abc import Callable

from nav_msgs.msg import Path
from rclpy.node import Node
from std_msgs.msg import Float64
from std_srvs.srv import Trigger

from mapf_auction_ros.errors import InputError
from mapf_auction_ros.ros.convert import LATCHED


class RobotChannel:
    def __init__(self, node: Node, name: str, on_cancel: Callable[[str], str]) -> None:
        self._node, self._name, self._on_cancel = node, name, on_cancel
        self.path = node.create_publisher(Path, f"{name}/path", LATCHED)
        self.cleared_path = node.create_publisher(Path, f"{name}/cleared_path", LATCHED)
        self.cleared_speed = node.create_publisher(Float64, f"{name}/cleared_speed", LATCHED)
        self._cancel = node.create_service(Trigger, f"{name}/cancel", self._serve_cancel)

    def close(self) -> None:
        self._node.destroy_service(self._cancel)
        self._node.destroy_publisher(self.path)
        self._node.destroy_publisher(self.cleared_path)
        self._node.destroy_publisher(self.cleared_speed)

    def _serve_cancel(self, _: Trigger.Request, response: Trigger.Response) -> Trigger.Response:
        try:
            answer = self._on_cancel(self._name)
        except InputError as error:
            response.message = str(error)
        else:
            response.success, response.message = bool(answer), answer or "it has no goal"
        return response

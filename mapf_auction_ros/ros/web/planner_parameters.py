"""The planner's own word on its map and its robots' sizes, so that nothing is configured twice."""

import math
import time
from typing import Any

from rcl_interfaces.srv import GetParameters, ListParameters
from rclpy.node import Node
from rclpy.parameter import parameter_value_to_python
from rclpy.task import Future

# What holds until a node named `planner` has answered.
DEFAULTS = {
    "map_topic": "map",
    "occupied_threshold": 65,
    "unknown_is_free": False,
    "map_is_costmap": False,
    "robot_radius": 0.22,
}
PERIOD = 5.0  # seconds; the planner may have been restarted with others


class PlannerParameters:
    def __init__(self, node: Node) -> None:
        self.values: dict[str, Any] = dict(DEFAULTS)
        self._list = node.create_client(ListParameters, "planner/list_parameters")
        self._get = node.create_client(GetParameters, "planner/get_parameters")
        self._asked = -math.inf

    def radius_of(self, robot: str) -> float:
        return float(self.values.get(f"robot.{robot}.radius", self.values["robot_radius"]))

    def keep_fresh(self) -> None:
        if not (self._list.service_is_ready() and self._get.service_is_ready()):
            self._asked = -math.inf
        elif time.monotonic() > self._asked + PERIOD:
            self._asked = time.monotonic()
            self._list.call_async(ListParameters.Request()).add_done_callback(self._on_names)

    def _on_names(self, listed: Future) -> None:
        names = [n for n in listed.result().result.names if n in DEFAULTS or n.endswith(".radius")]

        def take(answer: Future) -> None:
            values = map(parameter_value_to_python, answer.result().values)
            self.values = DEFAULTS | dict(zip(names, values))

        self._get.call_async(GetParameters.Request(names=names)).add_done_callback(take)

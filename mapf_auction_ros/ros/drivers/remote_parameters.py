"""Keep a copy of another node's parameters, without ever waiting for it."""

import array
import math
import time
from typing import Any

from rcl_interfaces.msg import ParameterValue
from rcl_interfaces.srv import GetParameters, ListParameters
from rclpy.client import Client
from rclpy.node import Node
from rclpy.parameter import parameter_value_to_python
from rclpy.task import Future

PATIENCE = 2.0  # seconds for an answer, which is lost if it leaves before discovery has finished


class RemoteParameters:
    """`values` is empty while the node is absent, and is replaced whole by each reading."""

    def __init__(self, node: Node, name: str) -> None:
        self.name = name
        self.values: dict[str, Any] = {}
        self._node, self._is_stale = node, True
        self._lister = node.create_client(ListParameters, f"{name}/list_parameters")
        self._getter = node.create_client(GetParameters, f"{name}/get_parameters")
        self._pending: tuple[Client, Future] | None = None
        self._asked = -math.inf
        self._batches: list[list[str]] = []
        self._read: dict[str, Any] = {}

    @property
    def is_served(self) -> bool:
        return bool(self._lister.service_is_ready() and self._getter.service_is_ready())

    def refresh(self) -> None:
        self._is_stale = True

    def update(self) -> None:
        """Call this often."""
        if not self.is_served:
            self.values, self._is_stale = self.values and {}, True
        elif self._pending is None:
            if self._is_stale:
                self._is_stale, self._read = False, {}
                self._ask(self._lister, ListParameters.Request())
        elif self._pending[1].done():
            self._take(*self._pending)
        elif time.monotonic() - self._asked > PATIENCE:
            self._pending[0].remove_pending_request(self._pending[1])
            self._pending, self._is_stale = None, True

    def close(self) -> None:
        self._node.destroy_client(self._lister)
        self._node.destroy_client(self._getter)

    def _ask(self, client: Client, request: Any) -> None:
        self._pending, self._asked = (client, client.call_async(request)), time.monotonic()

    def _take(self, client: Client, answer: Future) -> None:
        if client is self._lister:
            self._batches = [list(answer.result().result.names)]
        else:
            names, values = self._batches.pop(), answer.result().values
            if len(values) == len(names):
                self._read |= zip(names, map(_plain, values))
            elif len(names) > 1:  # rclcpp gives none if one of them has no value
                self._batches += [names[::2], names[1::2]]
        if self._batches:
            self._ask(self._getter, GetParameters.Request(names=self._batches[-1]))
        else:
            self.values, self._pending = self._read, None


def _plain(value: ParameterValue) -> Any:
    try:
        found = parameter_value_to_python(value)
    except RuntimeError:  # a type that ROS 2 does not have
        return None
    return list(found) if isinstance(found, array.array) else found

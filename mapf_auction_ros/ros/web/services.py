"""The planner's services of standard types, and how any service's answer becomes the client's."""

from collections.abc import Sequence
from concurrent.futures import Future
from http import HTTPStatus
from typing import Any

from rclpy.client import Client
from rclpy.node import Node
from std_srvs.srv import SetBool, Trigger

from mapf_auction_ros.web.commands import orders
from mapf_auction_ros.web.commands.desk import no_planner
from mapf_auction_ros.web.commands.refusal import Refusal
from mapf_auction_ros.web.state.frames import Json

StandardOrder = orders.Pause | orders.CancelRobot | orders.ClearSuspicions


class Services:
    def __init__(self, node: Node) -> None:
        self._node = node
        self._pause = node.create_client(SetBool, "fleet/pause")
        self._clear = node.create_client(Trigger, "fleet/clear_suspicions")
        self._cancels: dict[str, Client] = {}

    def has_planner(self) -> bool:
        return bool(self._pause.service_is_ready())

    def set_robots(self, names: Sequence[str]) -> None:
        """Ahead of need: a server drops its answer to a client that it has yet to discover."""
        for name in self._cancels.keys() - set(names):
            self._node.destroy_client(self._cancels.pop(name))
        for name in set(names) - self._cancels.keys():
            self._cancels[name] = self._node.create_client(Trigger, f"{name}/cancel")

    def send(self, order: StandardOrder, answer: Future[Json]) -> None:
        match order:
            case orders.Pause(paused):
                call(self._pause, SetBool.Request(data=paused), answer)
            case orders.CancelRobot(robot):
                call(self._cancels.get(robot), Trigger.Request(), answer)
            case orders.ClearSuspicions():
                call(self._clear, Trigger.Request(), answer)


def call(client: Client | None, request: Any, answer: Future[Json]) -> None:
    """For a service that answers with `success` and `message`."""

    def conclude(called: Any) -> None:
        if (response := called.result()).success:
            answer.set_result({"message": response.message})
        else:
            answer.set_exception(Refusal(HTTPStatus.CONFLICT, response.message))

    if not client or not client.service_is_ready():
        raise no_planner()
    client.call_async(request).add_done_callback(conclude)

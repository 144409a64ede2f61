"""Give the planner any command that a service carries."""

from collections.abc import Sequence
from concurrent.futures import Future
from typing import Any

from rclpy.client import Client
from rclpy.node import Node

from mapf_auction_ros.commands.catalogue import Pause
from mapf_auction_ros.commands.definition import Command
from mapf_auction_ros.errors import Code, InputError
from mapf_auction_ros.ros.commands import messages
from mapf_auction_ros.web.refusal import Conflict, no_planner
from mapf_auction_ros.web.state.frames import Json


class Services:
    def __init__(self, node: Node) -> None:
        self._node = node
        self._clients: dict[str, Client] = {}
        self.set_robots(())

    def has_planner(self) -> bool:
        return bool(self._clients[messages.name_of(Pause(True))].service_is_ready())

    def set_robots(self, robots: Sequence[str]) -> None:
        """Ahead of need: a server drops its answer to a client that it has yet to discover."""
        wanted = messages.built_services(of_a_robot=False)
        for name, kinds in messages.built_services(of_a_robot=True).items():
            wanted |= {name.format(robot=robot): kinds for robot in robots}
        for name in self._clients.keys() - wanted.keys():
            self._node.destroy_client(self._clients.pop(name))
        for name in wanted.keys() - self._clients.keys():
            self._clients[name] = self._node.create_client(messages.type_of(wanted[name][1]), name)

    def send(self, command: Command, answer: Future[Json]) -> None:
        def conclude(called: Any) -> None:
            if refusal := messages.refusal_in(called.result()):
                answer.set_exception(Conflict(str(refusal), refusal.code))
            else:
                answer.set_result({"message": called.result().message})

        if not messages.is_built(command.service):
            raise not_built()
        client = self._clients.get(messages.name_of(command))
        if not client or not client.service_is_ready():
            raise no_planner()
        client.call_async(messages.request_of(command)).add_done_callback(conclude)


def not_built() -> InputError:
    reason = "that needs the package's own messages: build it with colcon or scripts/run"
    return InputError(reason, Code.NOT_BUILT)

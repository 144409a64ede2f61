"""Give the planner any command or question that a service carries."""

import json
from collections.abc import Callable, Sequence
from concurrent.futures import Future
from typing import Any

from rclpy.client import Client
from rclpy.node import Node

from mapf_auction_ros.commands.catalogue import Pause
from mapf_auction_ros.commands.definition import Command
from mapf_auction_ros.commands.questions import Question
from mapf_auction_ros.errors import Code, InputError
from mapf_auction_ros.ros import interfaces
from mapf_auction_ros.ros.commands import messages
from mapf_auction_ros.web.refusal import Conflict, no_planner
from mapf_auction_ros.web.state.frames import Json


class Services:
    def __init__(self, node: Node) -> None:
        self._node = node
        self._clients: dict[str, Client] = {}
        self.set_robots(())

    def has_planner(self) -> bool:
        return bool(self._clients[messages.service_for(Pause(True)).name].service_is_ready())

    def set_robots(self, robots: Sequence[str]) -> None:
        """Ahead of need: a server drops its answer to a client that it has yet to discover."""
        wanted = {name: one for name, (_, one) in messages.built_services(False).items()}
        if interfaces.ARE_BUILT:
            wanted |= {one.name: one for one in (messages.SIGNED, messages.QUESTIONS_SERVICE)}
        else:
            for name, (_, service) in messages.built_services(of_a_robot=True).items():
                wanted |= {name.format(robot=robot): service for robot in robots}
        for name in self._clients.keys() - wanted.keys():
            self._node.destroy_client(self._clients.pop(name))
        for name in wanted.keys() - self._clients.keys():
            self._clients[name] = self._node.create_client(messages.type_of(wanted[name]), name)

    def send(self, command: Command, by: str, answer: Future[Json]) -> None:
        if not messages.is_built(service := messages.service_for(command)):
            raise not_built()
        request = messages.request_of(command, by)
        self._call(service.name, request, answer, lambda words: {"message": words})

    def note_cancel(self, by: str) -> None:
        request = messages.type_of(messages.SIGNED).Request(route=messages.CANCELLED_BY, by=by)
        self._clients[messages.SIGNED.name].call_async(request)

    def ask(self, question: Question, by: str, answer: Future[Json]) -> None:
        if not messages.is_built(service := messages.QUESTIONS_SERVICE):
            raise not_built()
        fields = {"route": question.ROUTE, "fields": question.to_json(), "by": by}
        self._call(service.name, messages.type_of(service).Request(**fields), answer, json.loads)

    def _call(
        self, name: str, request: Any, answer: Future[Json], read: Callable[[str], Json]
    ) -> None:
        def conclude(called: Any) -> None:
            if refusal := messages.refusal_in(called.result()):
                answer.set_exception(Conflict(str(refusal), refusal.code))
            else:
                answer.set_result(read(called.result().message))

        client = self._clients.get(name)
        if not client or not client.service_is_ready():
            raise no_planner()
        client.call_async(request).add_done_callback(conclude)


def not_built() -> InputError:
    reason = "that needs the package's own messages: build it with colcon or scripts/run"
    return InputError(reason, Code.NOT_BUILT)

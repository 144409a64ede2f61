"""Commands with the package's own messages. Goals and jobs go by actions."""

from collections.abc import Sequence
from concurrent.futures import Future

from rclpy.node import Node

from mapf_auction_ros.commands.catalogue import Cancel, DoJob, FindJobs, GoTo
from mapf_auction_ros.ros.web.services import Services
from mapf_auction_ros.ros.web.typed_goals import TypedGoals
from mapf_auction_ros.ros.web.typed_jobs import TypedJobs
from mapf_auction_ros.web.relay import Order
from mapf_auction_ros.web.state.frames import Json
from mapf_auction_ros.web.state.reports import Report


class TypedCommands:
    def __init__(self, node: Node, services: Services) -> None:
        self._services, self._goals, self._jobs = services, TypedGoals(node), TypedJobs(node)

    def set_robots(self, names: Sequence[str]) -> None:
        """One action serves them all."""

    def goals(self, report: Report) -> list[Json]:
        return self._goals.described(report)

    def send(self, request: Order, by: str, answer: Future[Json]) -> None:
        match request:
            case GoTo():
                self._goals.send(request, by, answer)
            case Cancel(robot="") if instead := self._goals.cancel_of_inherited(request.id):
                self._services.send(instead, by, answer)
            case Cancel(robot=""):
                self._goals.cancel(request.id, answer)
                self._services.note_cancel(by)
            case DoJob():
                self._jobs.send(request, by, answer)
            case FindJobs():
                self._jobs.find(request, answer)
            case _:
                if isinstance(request, Cancel):
                    self._goals.note_cancelled(request.robot)
                self._services.send(request, by, answer)

    def close(self) -> None:
        """Goals and jobs go on."""
        self._goals.close()
        self._jobs.close()

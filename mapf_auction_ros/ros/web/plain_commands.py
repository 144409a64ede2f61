"""Commands without the package's own messages. A goal's refusal shows in its robot's status."""

from collections.abc import Sequence
from concurrent.futures import Future

from geometry_msgs.msg import PoseStamped
from rclpy.node import Node
from rclpy.publisher import Publisher

from mapf_auction_ros.commands.catalogue import Cancel, DoJob, FindJobs, GoTo
from mapf_auction_ros.ros.web.services import Services, not_built
from mapf_auction_ros.ros.web.targets import target_json, target_message
from mapf_auction_ros.web.refusal import no_planner
from mapf_auction_ros.web.relay import Order
from mapf_auction_ros.web.state.frames import Json
from mapf_auction_ros.web.state.reports import Report


class PlainCommands:
    def __init__(self, node: Node, services: Services) -> None:
        self._node, self._services = node, services
        self._publishers: dict[str, Publisher] = {}

    def set_robots(self, names: Sequence[str]) -> None:
        wanted = {"fleet", *names}
        for name in self._publishers.keys() - wanted:
            self._node.destroy_publisher(self._publishers.pop(name))
        for name in wanted - self._publishers.keys():
            self._publishers[name] = self._node.create_publisher(PoseStamped, f"{name}/goal", 10)

    def goals(self, _: Report) -> list[Json]:
        return []

    def send(self, request: Order, by: str, answer: Future[Json]) -> None:
        if isinstance(request, GoTo):
            publisher = self._publishers.get(request.robot or "fleet")
            if not publisher or not publisher.get_subscription_count():
                raise no_planner()
            publisher.publish(target_message(request))
            sent = {"id": None, "state": "unknown", "robot": request.robot or None, "reason": ""}
            answer.set_result(sent | target_json(request))
        elif isinstance(request, DoJob | FindJobs) or (isinstance(request, Cancel) and request.id):
            raise not_built()
        else:
            self._services.send(request, by, answer)

    def close(self) -> None:
        """The node takes its publishers with it."""

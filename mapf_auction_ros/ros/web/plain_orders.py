"""Orders without the package's own messages. A goal's refusal then shows in its robot's status."""

from collections.abc import Sequence
from concurrent.futures import Future
from http import HTTPStatus

from geometry_msgs.msg import PoseStamped
from rclpy.node import Node
from rclpy.publisher import Publisher

from mapf_auction_ros.ros.web.services import Services, StandardOrder
from mapf_auction_ros.ros.web.targets import target_json, target_message
from mapf_auction_ros.web.commands import orders
from mapf_auction_ros.web.commands.desk import no_planner
from mapf_auction_ros.web.commands.refusal import Refusal
from mapf_auction_ros.web.state.frames import Json


class PlainOrders:
    def __init__(self, node: Node, services: Services) -> None:
        self._node, self._services = node, services
        self._publishers: dict[str, Publisher] = {}

    def set_robots(self, names: Sequence[str]) -> None:
        wanted = {"fleet", *names}
        for name in self._publishers.keys() - wanted:
            self._node.destroy_publisher(self._publishers.pop(name))
        for name in wanted - self._publishers.keys():
            self._publishers[name] = self._node.create_publisher(PoseStamped, f"{name}/goal", 10)

    def goals(self) -> list[Json]:
        return []

    def send(self, order: orders.Order, answer: Future[Json]) -> None:
        if isinstance(order, orders.GoTo):
            publisher = self._publishers.get(order.robot or "fleet")
            if not publisher or not publisher.get_subscription_count():
                raise no_planner()
            publisher.publish(target_message(order.target))
            sent = {"id": None, "state": "unknown", "robot": order.robot or None, "reason": ""}
            answer.set_result(sent | target_json(order.target))
        elif isinstance(order, StandardOrder):
            self._services.send(order, answer)
        else:
            reason = "that needs the package's own messages: build it with colcon or scripts/run"
            raise Refusal(HTTPStatus.NOT_IMPLEMENTED, reason)

    def close(self) -> None:
        """The node takes its publishers with it."""

"""Orders to the planner, through the package's own services and actions."""

from collections.abc import Sequence
from concurrent.futures import Future

from geometry_msgs.msg import Point
from rclpy.node import Node

from mapf_auction_ros.ros.web.services import Services, call
from mapf_auction_ros.ros.web.typed_goals import TypedGoals
from mapf_auction_ros.ros.web.typed_jobs import TypedJobs
from mapf_auction_ros.srv import CloseArea, ConfirmStop, JobCommand, ReopenArea
from mapf_auction_ros.web.commands import orders
from mapf_auction_ros.web.state.frames import Json


class TypedOrders:
    def __init__(self, node: Node, services: Services) -> None:
        self._services, self._goals, self._jobs = services, TypedGoals(node), TypedJobs(node)
        self._close = node.create_client(CloseArea, "fleet/close_area")
        self._reopen = node.create_client(ReopenArea, "fleet/reopen_area")
        self._cancel_job = node.create_client(JobCommand, "fleet/cancel_job")
        self._confirm_job = node.create_client(JobCommand, "fleet/confirm_job")
        self._confirm_stop = node.create_client(ConfirmStop, "fleet/confirm_stop")
        self._confirm_unloaded = node.create_client(JobCommand, "fleet/confirm_unloaded")

    def set_robots(self, names: Sequence[str]) -> None:
        """One action serves them all."""

    def goals(self) -> list[Json]:
        return self._goals.described()

    def send(self, order: orders.Order, answer: Future[Json]) -> None:
        match order:
            case orders.GoTo():
                self._goals.send(order, answer)
            case orders.CancelGoal():
                self._goals.cancel(order.id, answer)
            case orders.CloseArea():
                outline = [Point(x=x, y=y) for x, y in order.outline]
                call(self._close, CloseArea.Request(name=order.name, outline=outline), answer)
            case orders.ReopenArea():
                call(self._reopen, ReopenArea.Request(name=order.name), answer)
            case orders.DoJob():
                self._jobs.send(order, answer)
            case orders.CancelJob():
                call(self._cancel_job, JobCommand.Request(id=order.id), answer)
            case orders.ConfirmJob(stop=None):
                call(self._confirm_job, JobCommand.Request(id=order.id), answer)
            case orders.ConfirmJob():
                call(self._confirm_stop, ConfirmStop.Request(id=order.id, stop=order.stop), answer)
            case orders.ConfirmUnloaded():
                call(self._confirm_unloaded, JobCommand.Request(id=order.id), answer)
            case orders.ListJobs():
                self._jobs.list_open(order.after, answer)
            case orders.FindJob():
                self._jobs.find(order.id, answer)
            case _:
                if isinstance(order, orders.CancelRobot):
                    self._goals.note_cancelled(order.robot)
                self._services.send(order, answer)

    def close(self) -> None:
        """Goals and jobs go on."""
        self._goals.close()
        self._jobs.close()

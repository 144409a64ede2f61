"""A short-lived node with which the command line talks to a running planner."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import rclpy
from rclpy.action import ActionClient
from rclpy.exceptions import InvalidNamespaceException, InvalidServiceNameException
from rclpy.node import Node
from rclpy.signals import SignalHandlerOptions
from std_srvs.srv import Trigger

from mapf_auction_ros.action import DoJob
from mapf_auction_ros.errors import InputError
from mapf_auction_ros.fleet.jobs import JobOrder
from mapf_auction_ros.msg import FleetStatus, JobStatus, Stop
from mapf_auction_ros.ros.convert import LATCHED, pose_message
from mapf_auction_ros.ros.parameters.declaring import check_robot_names
from mapf_auction_ros.srv import JobCommand


class FleetClient:
    """Each call raises InputError if the planner does not answer within `timeout` seconds."""

    def __init__(self, node: Node, timeout: float) -> None:
        self._node, self._timeout = node, timeout

    def status(self) -> FleetStatus:
        heard: list[FleetStatus] = []
        self._node.create_subscription(FleetStatus, "fleet/status", heard.append, LATCHED)
        self._wait(lambda: heard, "fleet/status")
        return heard[-1]

    def command_job(self, verb: str, job_id: str) -> Any:
        return self._call(JobCommand, f"fleet/{verb}_job", JobCommand.Request(id=job_id))

    def cancel_robot(self, robot: str) -> Any:
        check_robot_names([robot])
        return self._call(Trigger, f"{robot}/cancel", Trigger.Request())

    def follow(self, order: JobOrder) -> Iterator[JobStatus]:
        """Send a job, and give each change in it. The last is its result."""
        client, news = ActionClient(self._node, DoJob, "fleet/do_job"), list[JobStatus]()
        self._wait(client.server_is_ready, "fleet/do_job")
        sent = client.send_goal_async(_goal(order), lambda heard: news.append(heard.feedback.job))
        self._wait(sent.done, "fleet/do_job")
        result = sent.result().get_result_async()
        self._wait(
            lambda: news or result.done(), "fleet/do_job, which takes poses once it has a map"
        )
        while not result.done():
            while news:
                yield news.pop(0)
            rclpy.spin_once(self._node, timeout_sec=0.1)
            self._wait(lambda: result.done() or client.server_is_ready(), "fleet/do_job any more")
        yield result.result().result.job

    def _call(self, kind: Any, name: str, request: Any) -> Any:
        client = self._node.create_client(kind, name)
        self._wait(client.service_is_ready, name)
        future = client.call_async(request)
        self._wait(future.done, name)
        return future.result()

    def _wait(self, is_ready: Callable[[], object], name: str) -> None:
        deadline = time.monotonic() + self._timeout
        while not is_ready():
            if time.monotonic() > deadline:
                raise InputError(
                    f"no planner answers on {self._node.get_namespace().rstrip('/')}/{name}: "
                    "check --namespace and ROS_DOMAIN_ID"
                )
            rclpy.spin_once(self._node, timeout_sec=0.05)


def _goal(order: JobOrder) -> DoJob.Goal:
    goal = DoJob.Goal(id=order.id, robot=order.robot, priority=order.priority)
    for stop in order.stops:
        goal.stops.append(Stop(place=stop.place, dwell=stop.dwell, confirm=stop.confirm))
        if stop.pose:
            goal.stops[-1].pose = pose_message("", *stop.pose, 0.0)
    return goal


@contextmanager
def connected(namespace: str, timeout: float) -> Iterator[FleetClient]:
    rclpy.init(args=[], signal_handler_options=SignalHandlerOptions.NO)
    try:
        name = f"_mapf_auction_{time.time_ns()}"  # the underscore hides it from `ros2 node list`
        node = Node(name, namespace=namespace, start_parameter_services=False, enable_rosout=False)
        yield FleetClient(node, timeout)
    except (InvalidNamespaceException, InvalidServiceNameException):
        raise InputError(f"{namespace!r} is not a ROS namespace") from None
    finally:
        rclpy.shutdown()

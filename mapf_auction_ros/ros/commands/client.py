"""A short-lived node with which the command line talks to a running planner."""

import getpass
import os
import shlex
import socket
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import rclpy
from rclpy.action import ActionClient
from rclpy.client import Client
from rclpy.exceptions import InvalidNamespaceException, InvalidServiceNameException
from rclpy.node import Node
from rclpy.signals import SignalHandlerOptions

from mapf_auction_ros.action import DoJob
from mapf_auction_ros.commands import catalogue
from mapf_auction_ros.commands.definition import Command
from mapf_auction_ros.errors import InputError, OutcomeUnknown
from mapf_auction_ros.fleet.model.jobs import JobState
from mapf_auction_ros.msg import FleetStatus, JobStatus
from mapf_auction_ros.ros.commands.messages import job_goal, request_of, service_for, type_of
from mapf_auction_ros.ros.convert import LATCHED, seconds
from mapf_auction_ros.ros.topics import check_robot_names
from mapf_auction_ros.srv import ListJobs

NO_ANSWER = "the planner does not answer"


class FleetClient:
    """Each call waits `timeout` seconds for the planner.

    It then raises InputError if nothing was changed, and OutcomeUnknown if something may have been.
    """

    def __init__(self, node: Node, timeout: float) -> None:
        self._node, self._timeout = node, timeout
        self._clients: dict[str, Client] = {}

    def status(self, needs_map: bool = False) -> FleetStatus:
        heard: list[FleetStatus] = []
        reader = self._node.create_subscription(FleetStatus, "fleet/status", heard.append, LATCHED)
        self._wait(lambda: heard, self._silence("fleet/status"))
        no_map = "the planner has no map yet, so nothing was sent"
        self._wait(lambda: heard[-1].has_map or not needs_map, no_map)
        self._node.destroy_subscription(reader)
        return heard[-1]

    def now(self) -> float:
        """By the planner's clock."""
        return seconds(self.status().header.stamp)

    def job(self, job_id: str) -> JobStatus:
        if not (jobs := self._list(ListJobs.Request(id=job_id)).jobs):
            raise InputError(f"there is no job {job_id!r}")
        return jobs[0]

    def open_jobs(self) -> Iterator[JobStatus]:
        page = self._list(ListJobs.Request())
        yield from page.jobs
        while page.next:
            page = self._list(ListJobs.Request(after=page.next))
            yield from page.jobs

    def give(self, command: Command) -> Any:
        """Returns the service's response."""
        if robot := vars(command).get("robot"):
            check_robot_names([robot])
        client = self._ready(type_of(service := service_for(command)), service.name)
        with _doubting("the command may yet be obeyed: see `mapf-auction status`"):
            answer = client.call_async(request_of(command, _user()))
            self._wait(answer.done, NO_ANSWER)
        return answer.result()

    def follow(self, order: catalogue.DoJob) -> Iterator[JobStatus]:
        """Send a job, and give each change in it. The last is its result."""
        client, news = ActionClient(self._node, DoJob, "fleet/do_job"), list[JobStatus]()
        self._wait(client.server_is_ready, self._silence("fleet/do_job"))
        if any(stop.pose for stop in order.stops):  # the planner would keep it, and run it later
            self.status(needs_map=True)
        name = shlex.quote(order.id)
        with _doubting(
            f"job {order.id} may have been taken: send it again with --id {name}, which starts no "
            f"second job, or run `mapf-auction cancel {name}`"
        ):
            goal = job_goal(order, _user())
            sent = client.send_goal_async(goal, lambda word: news.append(word.feedback.job))
            self._wait(sent.done, NO_ANSWER)
            result = sent.result().get_result_async()
            self._wait(lambda: news or result.done(), NO_ANSWER)
        with _doubting(f"job {order.id} is not cancelled: see `mapf-auction status {name}`"):
            while not result.done():
                while news:
                    yield news.pop(0)
                rclpy.spin_once(self._node, timeout_sec=0.1)
                self._wait(lambda: result.done() or client.server_is_ready(), NO_ANSWER)
            job = result.result().result.job
            if not JobState(job.state).has_ended:
                raise InputError("the planner is shutting down")
        yield job

    def _list(self, request: ListJobs.Request) -> ListJobs.Response:
        answer = self._ready(ListJobs, "fleet/list_jobs").call_async(request)
        self._wait(answer.done, self._silence("fleet/list_jobs"))
        return answer.result()

    def _ready(self, kind: Any, name: str) -> Client:
        if name not in self._clients:
            self._clients[name] = self._node.create_client(kind, name)
        self._wait(self._clients[name].service_is_ready, self._silence(name))
        return self._clients[name]

    def _silence(self, name: str) -> str:
        where = f"{self._node.get_namespace().rstrip('/')}/{name}"
        return f"no planner answers on {where}: check --namespace and ROS_DOMAIN_ID"

    def _wait(self, is_ready: Callable[[], object], failure: str) -> None:
        deadline = time.monotonic() + self._timeout
        while not is_ready():
            if time.monotonic() > deadline:
                raise InputError(failure)
            rclpy.spin_once(self._node, timeout_sec=0.05)


def _user() -> str:
    """A container's user may have no name."""
    try:
        return f"{getpass.getuser()}@{socket.gethostname()}"
    except (KeyError, OSError):
        return f"{os.getuid()}@{socket.gethostname()}"


@contextmanager
def _doubting(consequence: str) -> Iterator[None]:
    """For as long as a request has left and its answer has not come."""
    try:
        yield
    except InputError as error:
        raise OutcomeUnknown(f"{error}; {consequence}") from None
    except KeyboardInterrupt:
        print(f"mapf-auction: {consequence}", file=sys.stderr)
        raise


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

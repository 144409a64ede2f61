"""Give jobs through `fleet/do_job`, and look them up through `fleet/list_jobs`."""

from collections.abc import Callable
from concurrent.futures import Future
from http import HTTPStatus
from typing import Any

from rclpy.action import ActionClient
from rclpy.node import Node

from mapf_auction_ros.action import DoJob
from mapf_auction_ros.msg import JobStatus, Stop
from mapf_auction_ros.ros.actions.deferred import EVERY_MESSAGE
from mapf_auction_ros.ros.convert import COMMANDS
from mapf_auction_ros.ros.web.targets import target_message
from mapf_auction_ros.ros.web.typed_input import counts_json, job_json
from mapf_auction_ros.srv import ListJobs
from mapf_auction_ros.web.commands import orders
from mapf_auction_ros.web.commands.desk import no_planner
from mapf_auction_ros.web.commands.refusal import Refusal
from mapf_auction_ros.web.state.frames import Json


class TypedJobs:
    def __init__(self, node: Node) -> None:
        self._client = ActionClient(
            node, DoJob, "fleet/do_job", feedback_sub_qos_profile=COMMANDS, **EVERY_MESSAGE
        )
        self._lists = node.create_client(ListJobs, "fleet/list_jobs")

    def send(self, order: orders.DoJob, answer: Future[Json]) -> None:
        def conclude(job: JobStatus) -> None:
            if answer.done():
                return
            if job.state == JobStatus.REFUSED:
                answer.set_exception(Refusal(HTTPStatus.CONFLICT, job.detail))
            else:
                answer.set_result(job_json(job))

        def await_result(sending: Any) -> None:
            ending = sending.result().get_result_async()
            ending.add_done_callback(lambda _: conclude(ending.result().result.job))

        if not self._client.server_is_ready():
            raise no_planner()
        stops = [_stop_message(stop) for stop in order.stops]
        goal = DoJob.Goal(id=order.id, robot=order.robot, priority=order.priority, stops=stops)
        sending = self._client.send_goal_async(goal, lambda word: conclude(word.feedback.job))
        sending.add_done_callback(await_result)

    def list_open(self, after: str, answer: Future[Json]) -> None:
        def conclude(page: ListJobs.Response) -> None:
            jobs, total = list(map(job_json, page.jobs)), sum(counts_json(page.counts).values())
            answer.set_result({"jobs": jobs, "next": page.next or None, "open_jobs": total})

        self._look_up(ListJobs.Request(after=after), conclude)

    def find(self, job_id: str, answer: Future[Json]) -> None:
        def conclude(page: ListJobs.Response) -> None:
            if page.jobs:
                answer.set_result(job_json(page.jobs[0]))
            else:
                answer.set_exception(Refusal(HTTPStatus.NOT_FOUND, f"there is no job {job_id!r}"))

        self._look_up(ListJobs.Request(id=job_id), conclude)

    def close(self) -> None:
        self._client.destroy()

    def _look_up(self, request: ListJobs.Request, conclude: Callable[[Any], None]) -> None:
        if not self._lists.service_is_ready():
            raise no_planner()
        self._lists.call_async(request).add_done_callback(lambda done: conclude(done.result()))


def _stop_message(stop: orders.JobStop) -> Stop:
    if isinstance(stop.target, str):
        return Stop(place=stop.target, dwell=stop.dwell, confirm=stop.confirm)
    return Stop(pose=target_message(stop.target), dwell=stop.dwell, confirm=stop.confirm)

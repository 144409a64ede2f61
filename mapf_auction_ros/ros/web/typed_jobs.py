"""Give jobs through `fleet/do_job`, and look them up through `fleet/list_jobs`."""

from concurrent.futures import Future
from typing import Any

from rclpy.action import ActionClient
from rclpy.node import Node

from mapf_auction_ros.action import DoJob
from mapf_auction_ros.commands import catalogue
from mapf_auction_ros.errors import Code, InputError
from mapf_auction_ros.msg import JobStatus
from mapf_auction_ros.ros.actions.deferred import EVERY_MESSAGE
from mapf_auction_ros.ros.commands.messages import code_named, job_goal
from mapf_auction_ros.ros.convert import BURSTS
from mapf_auction_ros.ros.web.typed_input import counts_json, job_json
from mapf_auction_ros.srv import ListJobs
from mapf_auction_ros.web.refusal import Conflict, no_planner
from mapf_auction_ros.web.state.frames import Json


class TypedJobs:
    def __init__(self, node: Node) -> None:
        self._client = ActionClient(
            node, DoJob, "fleet/do_job", feedback_sub_qos_profile=BURSTS, **EVERY_MESSAGE
        )
        self._lists = node.create_client(ListJobs, "fleet/list_jobs")

    def send(self, command: catalogue.DoJob, by: str, answer: Future[Json]) -> None:
        def conclude(word: Any) -> None:
            if answer.done():
                return
            if word.job.state == JobStatus.REFUSED:
                answer.set_exception(Conflict(word.job.detail, code_named(word.code)))
            else:
                answer.set_result(job_json(word.job))

        def await_result(sending: Any) -> None:
            ending = sending.result().get_result_async()
            ending.add_done_callback(lambda _: conclude(ending.result().result))

        if not self._client.server_is_ready():
            raise no_planner()
        sent = self._client.send_goal_async(
            job_goal(command, by), lambda one: conclude(one.feedback)
        )
        sent.add_done_callback(await_result)

    def find(self, query: catalogue.FindJobs, answer: Future[Json]) -> None:
        def conclude(called: Any) -> None:
            page = called.result()
            jobs, total = list(map(job_json, page.jobs)), sum(counts_json(page.counts).values())
            if not query.id:
                answer.set_result({"jobs": jobs, "next": page.next or None, "open_jobs": total})
            elif jobs:
                answer.set_result(jobs[0])
            else:
                answer.set_exception(InputError(f"there is no job {query.id!r}", Code.UNKNOWN_JOB))

        if not self._lists.service_is_ready():
            raise no_planner()
        self._lists.call_async(ListJobs.Request(**vars(query))).add_done_callback(conclude)

    def close(self) -> None:
        self._client.destroy()

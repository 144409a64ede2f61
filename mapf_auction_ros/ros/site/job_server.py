"""The action that takes jobs, and the services that list, cancel and confirm them."""

import contextlib
import functools
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

from rclpy.node import Node

from mapf_auction_ros.action import DoJob
from mapf_auction_ros.errors import InputError
from mapf_auction_ros.fleet.coordinator import Coordinator, describe_refusal
from mapf_auction_ros.fleet.model.jobs import MOST_STOPS, JobRequest, JobState, JobView, Stop
from mapf_auction_ros.ros.actions.deferred import Conclude, send_last_results, serve_deferred
from mapf_auction_ros.ros.convert import COMMANDS
from mapf_auction_ros.ros.goals.targets import target_of
from mapf_auction_ros.ros.poses.sources import PoseSources
from mapf_auction_ros.ros.site.messages import counts_message, job_message
from mapf_auction_ros.srv import ConfirmStop, JobCommand, ListJobs
from mapf_auction_ros.store.store import Store, with_caveat

MOST_REQUESTS = 2000  # open at once; a client that repeats one for ever must not fill the memory
JOBS_A_PAGE = 100
REPEATS = 3  # of the first feedback, which a client that has only just started may miss


@dataclass(eq=False)
class _Request:
    handle: Any
    job: JobView  # as last told
    conclude: Conclude
    repeats: int = REPEATS
    awaits_store: bool = True


class JobServer:
    def __init__(self, node: Node, fleet: Coordinator, poses: PoseSources, store: Store) -> None:
        self._node, self._fleet, self._poses, self._store = node, fleet, poses, store
        self._requests: list[_Request] = []
        self._early: list[tuple[Any, Conclude]] = []  # until the map has come, its frame is unknown
        self._server = serve_deferred(node, DoJob, "fleet/do_job", self._begin)
        commands: list[tuple[Any, str, Callable[[Any], str]]] = [
            (JobCommand, "cancel_job", self._cancel),
            (JobCommand, "confirm_job", self._confirm_first_stop),
            (ConfirmStop, "confirm_stop", self._confirm_stop),
            (JobCommand, "confirm_unloaded", self._confirm_unloaded),
        ]
        for kind, name, command in commands:
            serve = functools.partial(self._serve, command)
            node.create_service(kind, f"fleet/{name}", serve, qos_profile=COMMANDS)
        node.create_service(ListJobs, "fleet/list_jobs", self._list, qos_profile=COMMANDS)

    def poll(self) -> None:
        early, self._early = self._early, []
        for handle, conclude in early:
            self._begin(handle, conclude)
        for request in [request for request in self._requests if not request.awaits_store]:
            if request.handle.is_cancel_requested:
                with contextlib.suppress(InputError):  # it was done first
                    self._fleet.cancel_job(request.job.order.id)
            job = self._fleet.job(request.job.order.id) or request.job
            if job.state.has_ended:
                request.awaits_store, request.job = True, job
                self._store.then(functools.partial(self._on_stored, request, False))
            elif request.repeats or replace(job, age=request.job.age) != request.job:
                request.job, request.repeats = job, max(request.repeats - 1, 0)
                self._tell(request)

    def _on_stored(self, request: _Request, is_new: bool, problem: str) -> None:
        """Only now is the caller told that its job was taken, or has ended."""
        job, request.awaits_store = request.job, False
        if problem and not job.state.has_ended:
            if is_new or not self._fleet.job(job.order.id):
                job = self._fleet.retract_job(job.order, problem)
        elif problem:
            job = replace(job, detail=with_caveat(job.detail, problem))
        if request not in self._requests:
            return
        if job.state.has_ended:
            self._requests.remove(request)
            self._end(job, request.conclude)
        else:
            self._tell(request)

    def close(self) -> None:
        """Tell the clients, who would wait for ever. Their jobs stay, for the state file."""
        self.poll()
        has_clients = bool(self._requests or self._early)
        self._store.flush()
        detail = "the planner is shutting down: send the job again with its id, to follow it"
        for request in self._requests:
            self._end(replace(request.job, detail=detail), request.conclude)
        for handle, conclude in self._early:
            self._end(_refused(handle.request, "the planner is shutting down"), conclude)
        if has_clients:
            self._requests, self._early = [], []
            send_last_results(self._node)
        self._server.destroy()

    def _begin(self, handle: Any, conclude: Conclude) -> None:
        goal = handle.request
        try:
            if len(self._requests) + len(self._early) >= MOST_REQUESTS:
                raise InputError(f"{MOST_REQUESTS:,} requests are open, which is the limit")
            if handle.is_cancel_requested:
                raise InputError("it was cancelled before the map came")
            if self._fleet.lattice is None and not all(stop.place for stop in goal.stops):
                self._early.append((handle, conclude))
                return
            is_new = not self._fleet.job(goal.id)
            job = self._fleet.submit_job(self._order(goal))
        except InputError as error:
            job = _refused(goal, str(error))
        if job.state is JobState.REFUSED:
            self._end(job, conclude)
        else:
            self._requests.append(request := _Request(handle, job, conclude))
            self._store.then(functools.partial(self._on_stored, request, is_new))

    def _order(self, goal: DoJob.Goal) -> JobRequest:
        if len(goal.stops) > MOST_STOPS:
            raise InputError(f"it has {len(goal.stops)} stops; a job has 1 to {MOST_STOPS}")
        stops, robot = [], goal.robot if self._fleet.has_robot(goal.robot) else None
        for number, stop in enumerate(goal.stops, 1):
            try:
                target = stop.place or target_of(stop.pose, robot, self._poses)
            except InputError as error:
                raise InputError(f"stop {number}: {error}") from None
            pose, place = (None, target) if isinstance(target, str) else (target, "")
            stops.append(Stop(pose, place, stop.dwell, stop.confirm))
        return JobRequest(goal.id, tuple(stops), goal.robot, goal.priority)

    def _tell(self, request: _Request) -> None:
        message = job_message(request.job, self._poses.map_frame)
        request.handle.publish_feedback(DoJob.Feedback(job=message))

    def _end(self, job: JobView, conclude: Conclude) -> None:
        result = DoJob.Result(job=job_message(job, self._poses.map_frame))
        conclude(job.state is JobState.DONE, result)

    def _serve(self, command: Callable[[Any], str], request: Any, response: Any) -> Any:
        try:
            response.message = command(request)
        except InputError as error:
            response.message = str(error)
        else:
            response.success = True
        return response

    def _cancel(self, request: JobCommand.Request) -> str:
        return with_caveat(self._fleet.cancel_job(request.id), self._store.flush())

    def _confirm_first_stop(self, request: JobCommand.Request) -> str:
        self._keep_if_stored(self._fleet.confirm_job(request.id))
        return f"job {request.id} is confirmed"

    def _confirm_stop(self, request: ConfirmStop.Request) -> str:
        self._keep_if_stored(self._fleet.confirm_job(request.id, request.stop))
        return f"job {request.id} is confirmed at stop {request.stop + 1}"

    def _confirm_unloaded(self, request: JobCommand.Request) -> str:
        self._keep_if_stored(self._fleet.confirm_unloaded(request.id))
        return f"job {request.id} is unloaded, and its robot takes work again"

    def _keep_if_stored(self, undo: Callable[[], None]) -> None:
        if problem := self._store.flush():
            undo()
            self._fleet.ask_for_record()
            raise InputError(f"it is not confirmed: {describe_refusal(problem)}")

    def _list(self, request: ListJobs.Request, response: ListJobs.Response) -> ListJobs.Response:
        """By id, so that no job is passed over when others end between two pages."""
        jobs = self._fleet.open_jobs()
        response.counts = counts_message(jobs)
        if request.id:
            page = [job] if (job := self._fleet.job(request.id)) else []
        else:
            rest = sorted((j for j in jobs if j.order.id > request.after), key=lambda j: j.order.id)
            page = rest[:JOBS_A_PAGE]
            response.next = page[-1].order.id if len(rest) > len(page) else ""
        response.jobs = [job_message(job, self._poses.map_frame) for job in page]
        return response


def _refused(goal: DoJob.Goal, reason: str) -> JobView:
    return JobView(JobRequest(goal.id, (), goal.robot, goal.priority), JobState.REFUSED, reason)

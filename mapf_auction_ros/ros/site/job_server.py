"""The action that takes jobs, and the service that lists them."""

import contextlib
import functools
from dataclasses import dataclass, replace
from typing import Any

from rclpy.node import Node

from mapf_auction_ros.action import DoJob
from mapf_auction_ros.commands import catalogue
from mapf_auction_ros.errors import Code, InputError
from mapf_auction_ros.fleet.coordinator import Coordinator
from mapf_auction_ros.fleet.model.jobs import MOST_STOPS, JobRequest, JobState, JobView
from mapf_auction_ros.fleet.model.robot import Rest
from mapf_auction_ros.ros.actions.deferred import Conclude, End, send_last_results, serve_deferred
from mapf_auction_ros.ros.commands.audit import Audit, refused
from mapf_auction_ros.ros.commands.messages import values_in
from mapf_auction_ros.ros.convert import BURSTS
from mapf_auction_ros.ros.goals.targets import target_of
from mapf_auction_ros.ros.poses.sources import PoseSources
from mapf_auction_ros.ros.site.messages import counts_message, job_message
from mapf_auction_ros.schema import LONGEST_NAME, parse_json
from mapf_auction_ros.srv import ListJobs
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
    def __init__(
        self, node: Node, fleet: Coordinator, poses: PoseSources, store: Store, audit: Audit
    ) -> None:
        self._node, self._fleet, self._poses, self._store = node, fleet, poses, store
        self._audit = audit
        self._requests: list[_Request] = []
        self._early: list[tuple[Any, Conclude]] = []  # until the map has come, its frame is unknown
        self._server = serve_deferred(node, DoJob, "fleet/do_job", self._begin)
        node.create_service(ListJobs, "fleet/list_jobs", self._list, qos_profile=BURSTS)

    def poll(self) -> None:
        early, self._early = self._early, []
        for handle, conclude in early:
            self._begin(handle, conclude)
        for request in [request for request in self._requests if not request.awaits_store]:
            if request.handle.is_cancel_requested:
                with contextlib.suppress(InputError):  # it was done first
                    self._fleet.cancel_job(request.job.order.id)
            job = self._fleet.job(request.job.order.id) or request.job
            is_cancelled = job.state is JobState.CANCELLED
            rest = self._fleet.rest_of(job.robot) if is_cancelled else Rest.STANDS
            if rest is Rest.STOPPING:
                continue
            if job.state.has_ended:
                if rest is Rest.UNKNOWN:
                    job = replace(job, detail=f"{job.detail}; {rest.value}")
                request.awaits_store, request.job = True, job
                self._store.then(functools.partial(self._on_stored, request, False))
            elif request.repeats or job != request.job:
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
            ending = InputError("the planner is shutting down", Code.SHUTTING_DOWN)
            self._end(_refused(handle.request, ending), conclude)
        if has_clients:
            self._requests, self._early = [], []
            send_last_results(self._node)
        self._server.destroy()

    def _begin(self, handle: Any, conclude: Conclude) -> None:
        goal, is_new = handle.request, True
        try:
            if len(self._requests) + len(self._early) >= MOST_REQUESTS:
                raise InputError(
                    f"{MOST_REQUESTS:,} requests are open, which is the limit", Code.TOO_MANY
                )
            if handle.is_cancel_requested:
                raise InputError("it was cancelled before the map came")
            if self._fleet.lattice is None and not all(stop.place for stop in goal.stops):
                self._early.append((handle, conclude))
                return
            is_new = not self._fleet.job(goal.id)
            job = self._fleet.submit_job(self._command(goal).request)
        except InputError as error:
            job = _refused(goal, error)
        outcome = (
            refused(job.detail) if job.state is JobState.REFUSED else "a repeat" * (not is_new)
        )
        self._audit.note("do_job", goal.by, outcome, job=job.order.id[:LONGEST_NAME])
        if job.state is JobState.REFUSED:
            self._end(job, conclude)
        else:
            self._requests.append(request := _Request(handle, job, conclude))
            self._store.then(functools.partial(self._on_stored, request, is_new))

    def _command(self, goal: DoJob.Goal) -> catalogue.DoJob:
        """With its stops in the map's frame."""
        if len(goal.stops) > MOST_STOPS:
            raise InputError(f"it has {len(goal.stops)} stops; a job has 1 to {MOST_STOPS}")
        stops, robot = [], goal.robot if self._fleet.has_robot(goal.robot) else None
        for number, stop in enumerate(goal.stops, 1):
            try:
                target = stop.place or target_of(stop.pose, robot, self._poses)
                parameters = parse_json(stop.parameters) if stop.parameters else None
            except InputError as error:
                raise InputError(f"stop {number}: {error}") from None
            where = {"place": target} if isinstance(target, str) else target._asdict()
            work = {"action": stop.action or None, "timeout": stop.timeout or None}
            work |= {"parameters": parameters, "dwell": stop.dwell, "confirm": stop.confirm}
            stops.append(where | work)
        return catalogue.DoJob.read(values_in(goal, catalogue.DoJob) | {"stops": stops})

    def _tell(self, request: _Request) -> None:
        message = job_message(request.job, self._poses.map_frame)
        request.handle.publish_feedback(DoJob.Feedback(job=message))

    def _end(self, job: JobView, conclude: Conclude) -> None:
        result = DoJob.Result(job=job_message(job, self._poses.map_frame), code=str(job.code or ""))
        conclude(End.SUCCESS if job.state is JobState.DONE else End.GIVEN_UP, result)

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


def _refused(goal: DoJob.Goal, error: InputError) -> JobView:
    request = JobRequest(goal.id, (), goal.robot, goal.priority)
    return JobView(request, JobState.REFUSED, str(error), code=error.code)

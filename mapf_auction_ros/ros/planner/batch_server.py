"""The service that plans a batch of starts and goals without moving anything."""

from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import Any

from rclpy.node import Node

from mapf_auction_ros.errors import InputError
from mapf_auction_ros.fleet.batch import plan_batch
from mapf_auction_ros.fleet.coordinator import Coordinator
from mapf_auction_ros.ros.planner.typed_reports import plan_message
from mapf_auction_ros.ros.poses.sources import PoseSources
from mapf_auction_ros.ros.topics import MAX_ROBOTS
from mapf_auction_ros.srv import PlanBatch


class BatchServer:
    """Answers from a worker thread, so that a long batch delays no clearance.

    The events executor cannot await in a service, and rclpy has no deferred response. So the
    callback only reads the request, and the work happens where the response would be sent.
    """

    def __init__(self, node: Node, fleet: Coordinator, poses: PoseSources) -> None:
        self._fleet, self._poses = fleet, poses
        self._worker = ThreadPoolExecutor(1)
        read: Any = self._read
        service: Any = node.create_service(PlanBatch, "fleet/plan_batch", read)
        self._send = service.send_response
        service.send_response = lambda work, header: self._worker.submit(self._answer, work, header)

    def close(self) -> None:
        self._worker.shutdown(cancel_futures=True)

    def _read(self, request: PlanBatch.Request, _: PlanBatch.Response) -> partial | InputError:
        if self._fleet.terrain is None:
            return InputError("there is no map yet")
        if len(request.starts) > MAX_ROBOTS:
            return InputError(f"a batch has at most {MAX_ROBOTS} robots")
        try:
            starts = [self._poses.to_map(pose, None) for pose in request.starts]
            goals = [self._poses.to_map(pose, None) for pose in request.goals]
        except InputError as error:
            return error
        return partial(plan_batch, self._fleet.terrain, self._fleet.settings, starts, goals)

    def _answer(self, work: partial | InputError, header: Any) -> None:
        try:
            if isinstance(work, InputError):
                raise work
            revision, paths = work()
            named = dict(zip(revision.names, paths))
            plan = plan_message(revision, named, self._poses.map_frame, 0.0)
            response = PlanBatch.Response(solved=True, plan=plan)
        except Exception as error:  # the client must hear of it, whatever it is
            response = PlanBatch.Response(reason=str(error))
        self._send(response, header)

"""The action that sends a robot somewhere, and the service that plans a batch."""

from concurrent import futures
from typing import Any

from rclpy.action import ActionServer, CancelResponse
from rclpy.callback_groups import ReentrantCallbackGroup
from rclpy.node import Node
from rclpy.task import Future

from mapf_auction_ros.action import GoTo
from mapf_auction_ros.errors import InputError
from mapf_auction_ros.fleet.batch import plan_batch
from mapf_auction_ros.fleet.coordinator import Coordinator
from mapf_auction_ros.fleet.robot import Goal, Outcome
from mapf_auction_ros.fleet.status import Status
from mapf_auction_ros.ros.parameters import MAX_ROBOTS
from mapf_auction_ros.ros.pose_sources import PoseSources
from mapf_auction_ros.ros.typed_reports import plan_message, status_message
from mapf_auction_ros.srv import PlanBatch


class TypedRequests:
    """Both are coroutines that `poll` wakes, so neither holds up the executor."""

    def __init__(self, node: Node, fleet: Coordinator, poses: PoseSources) -> None:
        self._node, self._fleet, self._poses = node, fleet, poses
        self._errands: list[tuple[Any, Goal, Future]] = []
        self._batches: list[tuple[futures.Future, Future]] = []
        self._worker = futures.ThreadPoolExecutor(1)
        group = ReentrantCallbackGroup()
        node.create_service(PlanBatch, "fleet/plan_batch", self._plan_batch, callback_group=group)
        self._server = ActionServer(
            node,
            GoTo,
            "fleet/go_to",
            self._go_to,
            cancel_callback=lambda _: CancelResponse.ACCEPT,
            callback_group=group,
        )

    def poll(self) -> None:
        for handle, goal, over in self._errands:
            if handle.is_cancel_requested and goal.outcome is None:
                self._fleet.withdraw(goal)
            if goal.outcome:
                over.set_result(None)
        self._errands = [errand for errand in self._errands if not errand[2].done()]
        for work, over in self._batches:
            if work.done():
                over.set_result(None)
        self._batches = [batch for batch in self._batches if not batch[1].done()]

    def send_feedback(self, statuses: dict[str, Status]) -> None:
        for handle, goal, _ in self._errands:
            feedback = GoTo.Feedback()
            if goal.robot in statuses:
                feedback.status = status_message(
                    self._fleet.by_name[goal.robot], statuses[goal.robot]
                )
            handle.publish_feedback(feedback)

    def close(self) -> None:
        self._worker.shutdown(cancel_futures=True)
        self._server.destroy()

    async def _go_to(self, handle: Any) -> GoTo.Result:
        name = handle.request.robot
        try:
            pose = self._poses.to_map(
                handle.request.pose, name if name in self._fleet.by_name else None
            )
            goal = self._fleet.set_goal(name, *pose)
        except InputError as error:
            handle.abort()
            return GoTo.Result(reason=str(error))
        over = Future(executor=self._node.executor)
        self._errands.append((handle, goal, over))
        await over
        if goal.outcome is Outcome.REACHED:
            handle.succeed()
        elif handle.is_cancel_requested:
            handle.canceled()
        else:
            handle.abort()
        return GoTo.Result(robot=goal.robot, reason=goal.reason)

    async def _plan_batch(
        self, request: PlanBatch.Request, response: PlanBatch.Response
    ) -> PlanBatch.Response:
        try:
            if self._fleet.lattice is None:
                raise InputError("there is no map yet")
            if len(request.starts) > MAX_ROBOTS:
                raise InputError(f"a batch has at most {MAX_ROBOTS} robots")
            starts, goals = (
                [self._poses.to_map(pose, None) for pose in poses]
                for poses in (request.starts, request.goals)
            )
            work = self._worker.submit(
                plan_batch, self._fleet.lattice, self._fleet.settings, starts, goals
            )
            over = Future(executor=self._node.executor)
            self._batches.append((work, over))
            await over
            revision, paths = work.result()
        except InputError as error:
            response.reason = str(error)
            return response
        names = [str(robot) for robot in range(len(paths))]
        response.solved = True
        response.plan = plan_message(
            revision, names, dict(enumerate(paths)), self._poses.map_frame, 0.0
        )
        return response

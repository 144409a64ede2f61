"""The action that sends a robot somewhere."""

from collections.abc import Callable
from typing import Any

from rclpy.action import ActionServer, CancelResponse
from rclpy.callback_groups import ReentrantCallbackGroup
from rclpy.node import Node
from rclpy.task import Future

from mapf_auction_ros.action import GoTo
from mapf_auction_ros.errors import InputError
from mapf_auction_ros.fleet.coordinator import Coordinator
from mapf_auction_ros.fleet.robot import Goal, Outcome
from mapf_auction_ros.fleet.view import FleetView
from mapf_auction_ros.ros.planner.typed_reports import status_message
from mapf_auction_ros.ros.poses.sources import PoseSources


class GoToServer:
    """Each goal is a coroutine that `poll` wakes, so none holds up the executor.

    Requests for the same goal share it, and it is withdrawn when the last of them is cancelled.
    """

    def __init__(
        self, node: Node, fleet: Coordinator, poses: PoseSources, on_order: Callable[[str], None]
    ) -> None:
        self._node, self._fleet, self._poses, self._on_order = node, fleet, poses, on_order
        self._errands: list[tuple[Any, Goal, Future]] = []
        self._server = ActionServer(
            node,
            GoTo,
            "fleet/go_to",
            self._go_to,
            cancel_callback=lambda _: CancelResponse.ACCEPT,
            callback_group=ReentrantCallbackGroup(),
        )

    def poll(self) -> None:
        for handle, goal, over in self._errands:
            is_cancelled = handle.is_cancel_requested
            if is_cancelled and goal.outcome is None and not self._is_wanted(goal):
                self._fleet.withdraw(goal)
            if goal.outcome or is_cancelled:
                over.set_result(None)
        self._errands = [errand for errand in self._errands if not errand[2].done()]

    def abort_all(self, reason: str) -> None:
        for _, goal, _ in self._errands:
            self._fleet.withdraw(goal, reason)

    def send_feedback(self, view: FleetView) -> None:
        for handle, goal, _ in self._errands:
            feedback = GoTo.Feedback()
            if goal.robot in view.robots:
                feedback.status = status_message(view.robots[goal.robot])
            handle.publish_feedback(feedback)

    def close(self) -> None:
        self._server.destroy()

    def _is_wanted(self, goal: Goal) -> bool:
        return any(g is goal and not handle.is_cancel_requested for handle, g, _ in self._errands)

    async def _go_to(self, handle: Any) -> GoTo.Result:
        name = handle.request.robot
        try:
            pose = self._poses.to_map(
                handle.request.pose, name if self._fleet.has_robot(name) else None
            )
            goal = self._fleet.set_goal(name, *pose)
        except InputError as error:
            handle.abort()
            return GoTo.Result(reason=str(error))
        if name and goal.outcome is not Outcome.REFUSED:
            self._on_order(name)
        over = Future(executor=self._node.executor)
        self._errands.append((handle, goal, over))
        await over
        if goal.outcome is Outcome.REACHED:
            handle.succeed()
        elif handle.is_cancel_requested:
            handle.canceled()
            return GoTo.Result(robot=goal.robot, reason=goal.reason or "cancelled")
        else:
            handle.abort()
        return GoTo.Result(robot=goal.robot, reason=goal.reason)

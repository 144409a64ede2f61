"""Goals through `fleet/go_to`, which unlike a topic tells of a refusal and of the end."""

import math
import time
from concurrent.futures import Future
from dataclasses import dataclass, field
from functools import partial
from typing import Any

from action_msgs.msg import GoalStatus
from rclpy.action import ActionClient
from rclpy.node import Node

from mapf_auction_ros.action import GoTo
from mapf_auction_ros.commands import catalogue
from mapf_auction_ros.commands.definition import Command
from mapf_auction_ros.errors import Code, InputError
from mapf_auction_ros.ros.actions.deferred import EVERY_MESSAGE
from mapf_auction_ros.ros.commands.messages import code_named
from mapf_auction_ros.ros.convert import BURSTS
from mapf_auction_ros.ros.web.targets import target_json, target_message
from mapf_auction_ros.web import relay
from mapf_auction_ros.web.refusal import Conflict, no_planner
from mapf_auction_ros.web.state.frames import Json
from mapf_auction_ros.web.state.goal_log import GoalLog, LoggedGoal
from mapf_auction_ros.web.state.reports import Report

ENDINGS = {GoalStatus.STATUS_SUCCEEDED: "reached", GoalStatus.STATUS_CANCELED: "cancelled"}


@dataclass(eq=False)
class _Request:
    order: catalogue.GoTo
    goal: LoggedGoal
    answers: list[Future[Json]] = field(default_factory=list)  # that wait for word of it
    asked_at: float = field(default_factory=time.monotonic)  # last; infinite once answered
    handle: Any = None
    code: Code = Code.INVALID  # of its refusal
    is_accepted: bool = False
    is_superseded: bool = False  # its end is on the way


class TypedGoals:
    def __init__(self, node: Node) -> None:
        self._client = ActionClient(
            node, GoTo, "fleet/go_to", feedback_sub_qos_profile=BURSTS, **EVERY_MESSAGE
        )
        self._log = GoalLog()
        self._requests: dict[str, _Request] = {}  # that have not ended, by id

    def described(self, report: Report) -> list[Json]:
        goals = self._log.described(report, time.monotonic())
        self._requests = {id_: r for id_, r in self._requests.items() if id_ in self._log.goals}
        return goals

    def cancel_of_inherited(self, id_: str) -> Command | None:
        """A planner that has restarted has the goal, but not its request."""
        if not (goal := self._log.goals.get(id_)) or not (goal.is_open and goal.reported_at):
            return None
        goal.is_withdrawn = True
        if goal.robot:
            return catalogue.Cancel(robot=goal.robot)
        return catalogue.CancelTask(goal.reported_at)

    def send(self, order: catalogue.GoTo, by: str, answer: Future[Json]) -> None:
        """A repeat joins the open goal, or a client in a loop would pile them up in the planner."""
        if not self._client.server_is_ready():
            raise no_planner()
        for request in self._requests.values():
            is_followed = request.goal.is_open and not request.goal.is_inherited
            if request.order == order and is_followed and not request.is_superseded:
                request.answers.append(answer)
                request.asked_at = max(request.asked_at, time.monotonic())
                return
        goal = self._log.add(order.robot, target_json(order), time.monotonic())
        request = _Request(order, goal, [answer])
        self._supersede(order.robot)
        self._requests[goal.id] = request
        message = GoTo.Goal(robot=order.robot, pose=target_message(order), by=by)
        sending = self._client.send_goal_async(message, partial(self._on_feedback, request))
        sending.add_done_callback(partial(self._on_handle, request))

    def cancel(self, id_: str, answer: Future[Json]) -> None:
        if not (goal := self._log.goals.get(id_)):
            raise InputError(f"this server knows no goal with the id {id_!r}", Code.NOT_FOUND)
        if not (goal.is_open and (request := self._requests.get(id_)) and request.handle):
            raise Conflict(
                f"that goal cannot be cancelled: it is {goal.state}", Code.NOTHING_TO_CANCEL
            )

        def conclude(cancelling: Any) -> None:
            if cancelling.result().goals_canceling:
                answer.set_result({"message": "the goal is withdrawn"})
            else:
                answer.set_exception(Conflict("that goal has ended", Code.NOTHING_TO_CANCEL))

        request.is_superseded = True
        request.handle.cancel_goal_async().add_done_callback(conclude)

    def note_cancelled(self, robot: str) -> None:
        self._supersede(robot)

    def close(self) -> None:
        self._client.destroy()

    def _supersede(self, robot: str) -> None:
        for request in self._requests.values():
            request.is_superseded |= bool(robot) and request.goal.robot == robot

    def _on_handle(self, request: _Request, sending: Any) -> None:
        request.handle = sending.result()
        request.handle.get_result_async().add_done_callback(partial(self._on_result, request))
        self._answer(request)

    def _on_feedback(self, request: _Request, message: Any) -> None:
        if (goal := request.goal).id in self._requests:
            goal.robot, goal.heard = message.feedback.status.name, time.monotonic()
            goal.state, goal.reason = "driving" if goal.robot else "queued", ""
            goal.is_inherited, goal.reported_at = False, None
            request.is_accepted = True
            self._answer(request)

    def _on_result(self, request: _Request, ending: Any) -> None:
        goal, status, result = request.goal, ending.result().status, ending.result().result
        self._requests.pop(goal.id, None)
        if request.is_accepted and result.code == str(Code.SHUTTING_DOWN):
            goal.is_inherited = True
            return
        request.is_accepted |= status in ENDINGS
        withdrawn = "cancelled" if result.reason == "cancelled" else "aborted"
        goal.state = ENDINGS.get(status, withdrawn) if request.is_accepted else "refused"
        goal.robot, goal.reason = result.robot or goal.robot, result.reason
        request.code = code_named(result.code)
        self._answer(request)

    def _answer(self, request: _Request) -> None:
        goal, is_late = request.goal, time.monotonic() - request.asked_at > relay.PATIENCE
        if is_late and request.handle and goal.is_open:  # all who asked were told that it failed
            request.answers, request.asked_at, request.is_superseded = [], math.inf, True
            request.handle.cancel_goal_async()
        while request.answers and request.handle:
            if goal.state == "refused":
                request.answers.pop().set_exception(Conflict(goal.reason, request.code))
            elif request.is_accepted:
                request.asked_at = math.inf
                request.answers.pop().set_result(goal.described())
            else:
                break

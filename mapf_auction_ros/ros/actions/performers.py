"""Ask robots' own nodes for actions and docking, and bring back how those ended.

A goal's UUID is the performance's id, so a planner that has restarted can ask for the result. No
goal is ever sent twice: a server that had forgotten it would do it again, and rclcpp's dies of one.
"""

import importlib.util
import json
import math
import time
from dataclasses import dataclass, field
from typing import Any

from action_msgs.msg import GoalStatus
from rclpy.action import ActionClient
from rclpy.action.client import ClientGoalHandle
from rclpy.node import Node
from rclpy.task import Future
from unique_identifier_msgs.msg import UUID

from mapf_auction_ros.fleet.coordinator import Coordinator
from mapf_auction_ros.fleet.model.actions import DOCK, Ending, Performance, Stage
from mapf_auction_ros.ros import interfaces

UNANSWERED = 5.0  # seconds after which a goal's acceptance is taken to be lost, and not late
ASK_AGAIN, LONGEST_PAUSE = 1.0, 15.0  # seconds; a server drops answers to a client that is new


@dataclass
class _Call:
    client: ActionClient
    handle: ClientGoalHandle
    accepted: Future | None = None  # until that is answered
    results: list[Future] = field(default_factory=list)
    ask_at: float = 0.0
    cancelled_at: float = -math.inf


class Performers:
    def __init__(self, node: Node, fleet: Coordinator) -> None:
        self._node, self._fleet = node, fleet
        self._clients: dict[str, dict[str, ActionClient]] = {}  # by robot and name, once needed
        self._calls: dict[str, _Call] = {}
        self._has_nav2 = importlib.util.find_spec("nav2_msgs") is not None

    def poll(self) -> None:
        performances = self._fleet.performances
        for key in self._calls.keys() - {one.id for one in performances}:
            for result in self._calls.pop(key).results:
                result.cancel()
        for one in performances:
            if call := self._calls.get(one.id):
                self._follow(one, call)
            elif not (found := self._server_for(one)):
                continue
            elif one.stage is Stage.WANTED:
                self._fleet.note_served(one.id)
            elif not one.is_unstarted:
                self._begin(one, *found)
        for robot in [robot for robot in self._clients if not self._fleet.has_robot(robot)]:
            if all(one.robot != robot for one in performances):
                self._forget(robot)

    def close(self) -> None:
        """Actions go on, and the next planner hears how they have ended."""
        self.poll()
        self._fleet.start_no_actions()
        for robot in list(self._clients):
            self._forget(robot)

    def _forget(self, robot: str) -> None:
        for client in self._clients.pop(robot).values():
            client.destroy()

    def _server_for(self, one: Performance) -> tuple[ActionClient, Any] | None:
        """With the goal for it. Nav2's docking server goes first."""
        clients = self._clients.setdefault(one.robot, {})
        for name, kind, goal in self._ways_to_ask(one):
            if name not in clients:
                clients[name] = ActionClient(self._node, kind, f"{one.robot}/{name}")
            if clients[name].server_is_ready():
                return clients[name], goal
            if self._node.count_publishers(f"{one.robot}/{name}/_action/status"):
                return None  # it is there, and has yet to be matched
        return None

    def _ways_to_ask(self, one: Performance) -> list[tuple[str, Any, Any]]:
        ways, action = [], one.action
        if not one.job and self._has_nav2:
            from nav2_msgs import action as nav2

            if action.name == DOCK and hasattr(nav2, "DockRobot"):  # from Jazzy on
                dock = json.loads(action.parameters)["dock"]
                goal = nav2.DockRobot.Goal(dock_id=dock, navigate_to_staging_pose=False)
                ways.append(("dock_robot", nav2.DockRobot, goal))
            elif hasattr(nav2, "UndockRobot"):
                ways.append(("undock_robot", nav2.UndockRobot, nav2.UndockRobot.Goal()))
        if interfaces.ARE_BUILT:
            from mapf_auction_ros.action import Perform

            goal = Perform.Goal(action=action.name, parameters=action.parameters)
            goal.job, goal.place = one.job, one.place
            ways.append(("perform", Perform, goal))
        return ways

    def _begin(self, one: Performance, client: ActionClient, goal: Any) -> None:
        uuid = UUID(uuid=list(bytes.fromhex(one.id)))
        self._calls[one.id] = call = _Call(client, ClientGoalHandle(client, uuid, None))
        if one.stage is Stage.STARTED and one.called_off_at is None:
            call.accepted = client.send_goal_async(goal, goal_uuid=uuid)
            call.ask_at = time.monotonic() + UNANSWERED

    def _follow(self, one: Performance, call: _Call) -> None:
        now = time.monotonic()
        if call.accepted and call.accepted.done():
            handle, call.accepted, call.ask_at = call.accepted.result(), None, now
            if not handle.accepted:
                self._fleet.report_action(one.id, Ending.FAILED, "its server rejected it")
                return
        if answer := next((result.result() for result in call.results if result.done()), None):
            self._fleet.report_action(one.id, _ending_of(answer.status), _words_in(answer.result))
        elif not call.client.server_is_ready():
            call.ask_at = min(call.ask_at, now + UNANSWERED)
        elif now >= call.ask_at:
            call.results.append(call.handle.get_result_async())
            call.ask_at = now + min(ASK_AGAIN * len(call.results), LONGEST_PAUSE)
        elif one.called_off_at is not None and now >= call.cancelled_at + ASK_AGAIN:
            call.cancelled_at = now
            call.handle.cancel_goal_async()


def _ending_of(status: int) -> Ending:
    known = {
        GoalStatus.STATUS_SUCCEEDED: Ending.SUCCEEDED,
        GoalStatus.STATUS_UNKNOWN: Ending.UNKNOWN,
    }
    return known.get(status, Ending.FAILED)


def _words_in(result: Any) -> str:
    """Nav2's server of Jazzy gives only a code."""
    if not (code := getattr(result, "error_code", 0)):
        return str(getattr(result, "message", ""))
    names = (name for name in dir(type(result)) if name.isupper() and getattr(result, name) == code)
    return str(
        getattr(result, "error_msg", "") or next(names, f"error {code}").lower().replace("_", " ")
    )

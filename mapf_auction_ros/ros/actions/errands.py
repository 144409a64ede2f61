"""An action's request, from the goal that it gives the fleet to the way in which it ends."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from enum import Enum, auto
from functools import partial
from typing import Any, NamedTuple

from rclpy.action import ActionServer
from rclpy.node import Node

from mapf_auction_ros.errors import Code, InputError
from mapf_auction_ros.fleet.coordinator import Coordinator
from mapf_auction_ros.fleet.model.robot import Goal, Outcome, Rest
from mapf_auction_ros.fleet.recorder import describe_refusal
from mapf_auction_ros.fleet.reporting.view import FleetView, RobotView
from mapf_auction_ros.ros.actions.deferred import Conclude, End, send_last_results, serve_deferred
from mapf_auction_ros.ros.commands.audit import Audit, refused
from mapf_auction_ros.ros.convert import now_of
from mapf_auction_ros.ros.goals.targets import target_of
from mapf_auction_ros.ros.poses.sources import PoseSources
from mapf_auction_ros.schema import LONGEST_NAME
from mapf_auction_ros.store.store import Store


class Cause(Enum):
    REACHED = auto()
    UNREADABLE = auto()  # its pose could not be brought into the map's frame
    REFUSED = auto()
    PREEMPTED = auto()
    CANCELLED = auto()
    WITHDRAWN = auto()


@dataclass(frozen=True)
class Ending:
    cause: Cause
    reason: str = ""
    robot: str = ""  # that had the goal last
    code: Code | None = None  # if it was not taken


class ActionRequest(NamedTuple):
    robot: str  # empty for any
    # The feedback, from the robot that has the goal, if any, and the seconds since the request.
    describe: Callable[[RobotView | None, float], Any]
    result: Callable[[Ending], Any]
    is_exclusive: bool = False  # it ends the robot's earlier such order, even if refused itself


@dataclass(eq=False)
class _Errand:
    handle: Any
    goal: Goal
    order: ActionRequest
    began: float
    conclude: Callable[[Ending, bool], None]  # with whether it is sure that its robot has obeyed
    is_stored: bool = False  # until then it gets no feedback
    ending: Ending | None = None  # that it is told once its robot stands


class Errands:
    """`poll` ends each request, and not while its robot is still stopping.

    Requests for the same goal share it, and it is withdrawn when the last of them is cancelled.
    """

    def __init__(
        self,
        node: Node,
        fleet: Coordinator,
        poses: PoseSources,
        on_order: Callable[[str], None],
        store: Store,
        audit: Audit,
    ) -> None:
        self._node, self._fleet, self._poses, self._on_order = node, fleet, poses, on_order
        self._store, self._audit = store, audit
        self._errands: list[_Errand] = []
        self._farewell: Ending | None = None

    def serve(
        self, action_type: Any, name: str, read: Callable[[Any], ActionRequest]
    ) -> ActionServer:
        """`read` gets each request, which has a `pose`."""

        def begin(handle: Any, conclude_with: Conclude) -> None:
            order = read(handle.request)

            def conclude(ending: Ending, is_sure: bool = True) -> None:
                end = End.SUCCESS if ending.cause is Cause.REACHED else End.GIVEN_UP
                conclude_with(end if is_sure else End.ABORT, order.result(ending))

            if ending := self._farewell or self._begin(handle, order, conclude):
                conclude(ending)

        return serve_deferred(self._node, action_type, name, begin)

    def poll(self) -> None:
        for errand in list(self._errands):
            goal = errand.goal
            if errand.ending:
                self._end_at_rest(errand, errand.ending)
            elif goal.outcome:
                ending = Ending(Cause[goal.outcome.name], goal.reason, goal.robot, goal.code)
                if ending.cause is Cause.WITHDRAWN:
                    self._end_at_rest(errand, ending)
                else:
                    self._end(errand, ending)
            elif errand.handle.is_cancel_requested:
                self._give_up(errand, Cause.CANCELLED, "cancelled")

    def abort_all(self, reason: str) -> None:
        for errand in self._errands:
            self._fleet.withdraw(errand.goal, reason)

    def send_feedback(self, view: FleetView) -> None:
        for errand in (errand for errand in self._errands if errand.is_stored):
            self._describe(errand, view)

    def close(self) -> None:
        """Tell the clients, who would wait for ever. Their goals stay, for the state file."""
        self.poll()
        self._farewell = Ending(
            Cause.WITHDRAWN, "the planner is shutting down", "", Code.SHUTTING_DOWN
        )
        has_clients = bool(self._errands)
        for errand in list(self._errands):
            self._end(errand, replace(self._farewell, robot=errand.goal.robot), is_sure=False)
        if has_clients:
            send_last_results(self._node)

    def _begin(
        self, handle: Any, order: ActionRequest, conclude: Callable[[Ending, bool], None]
    ) -> Ending | None:
        fleet, name, cause = self._fleet, order.robot, Cause.UNREADABLE
        changes, by = fleet.goal_changes, getattr(handle.request, "by", "")
        note = partial(self._audit.note, "go_to", by, robot=name[:LONGEST_NAME])
        try:
            target = target_of(
                handle.request.pose, name if fleet.has_robot(name) else None, self._poses
            )
            cause = Cause.REFUSED
            goal = fleet.send(name, target)
        except InputError as error:
            fleet.refuse_goal(name, str(error))
            note(refused(error))
            return Ending(cause, str(error), code=error.code)
        if name and goal.outcome is Outcome.REACHED and not self._has_arrived(name):
            fleet.withdraw(goal)  # it has left since, and success must mean that it is there
            goal = fleet.send(name, target)
        note(refused(goal.reason) if goal.outcome is Outcome.REFUSED else f"to {goal.where}")
        if name and goal.outcome is not Outcome.REFUSED:
            self._on_order(name)
        earlier = [e for e in self._errands if e.order.is_exclusive and e.goal.robot == name]
        errand = _Errand(handle, goal, order, now_of(self._node), conclude)
        self._errands.append(errand)
        for other in earlier if order.is_exclusive else ():
            if other.goal.outcome is not Outcome.REACHED:
                self._give_up(other, Cause.PREEMPTED, "replaced by another goal")
        self._store.then(partial(self._on_stored, errand, fleet.goal_changes != changes))
        return None

    def _on_stored(self, errand: _Errand, is_new: bool, problem: str) -> None:
        goal, errand.is_stored = errand.goal, True
        if errand not in self._errands or goal.outcome or errand.ending:
            return
        if problem and is_new:
            self._give_up(errand, Cause.REFUSED, describe_refusal(problem), Code.NOT_STORED)
        elif self._fleet.has_robot(goal.robot):  # at once, as clients keep the last goal's feedback
            self._describe(errand, self._fleet.view([goal.robot]))

    def _has_arrived(self, name: str) -> bool:
        return self._fleet.view([name]).robots[name].status.state == "arrived"

    def _describe(self, errand: _Errand, view: FleetView) -> None:
        seconds = now_of(self._node) - errand.began
        if feedback := errand.order.describe(view.robots.get(errand.goal.robot), seconds):
            errand.handle.publish_feedback(feedback)

    def _give_up(
        self, errand: _Errand, cause: Cause, reason: str, code: Code | None = None
    ) -> None:
        goal = errand.goal
        errand.ending = ending = Ending(cause, reason, goal.robot, code)
        if not goal.outcome and all(other.ending for other in self._errands if other.goal is goal):
            self._fleet.withdraw(goal, reason)
        if cause is not Cause.CANCELLED:
            self._end(errand, ending)

    def _end_at_rest(self, errand: _Errand, ending: Ending) -> None:
        errand.ending, rest = ending, self._fleet.rest_of(ending.robot)
        if rest is Rest.STANDS or (rest is Rest.GOES_ON and ending.cause is not Cause.CANCELLED):
            self._end(errand, ending)
        elif rest is not Rest.STOPPING:
            told = replace(ending, reason=f"{ending.reason}; {rest.value}")
            self._end(errand, told, is_sure=rest is not Rest.UNKNOWN)

    def _end(self, errand: _Errand, ending: Ending, is_sure: bool = True) -> None:
        self._errands.remove(errand)
        errand.conclude(ending, is_sure)

"""Hold an order against what is known of the fleet, pass it on, and wait for the answer."""

import asyncio
import difflib
import math
from collections.abc import Callable
from concurrent.futures import Future
from http import HTTPStatus

from mapf_auction_ros.poses import GoalPose, Point
from mapf_auction_ros.web.commands import orders
from mapf_auction_ros.web.commands.refusal import Refusal
from mapf_auction_ros.web.state.board import Board
from mapf_auction_ros.web.state.frames import Json

# It returns at once. The future ends with the answer or a Refusal, unless it is cancelled first.
Ask = Callable[[orders.Order], Future[Json]]
PATIENCE = 10.0  # seconds
SAME_GOAL = 0.005  # metres


class Desk:
    def __init__(self, board: Board, ask: Ask) -> None:
        self._board, self._ask = board, ask

    def check_open(self) -> None:
        if self._board.is_read_only:
            raise Refusal(HTTPStatus.FORBIDDEN, "this server is read-only")

    async def carry_out(self, order: orders.Order) -> Json:
        # A planner that hangs would obey when it wakes. Only a pause is still welcome then.
        if not self._board.is_live and order != orders.Pause(True):
            raise no_planner()
        if isinstance(order, orders.GoTo | orders.DoJob | orders.CancelRobot) and order.robot:
            self._check_robot(order.robot)
        if isinstance(order, orders.GoTo):
            self._check_target(order.target)
        if isinstance(order, orders.DoJob):
            self._check_stops(order.stops)
        if isinstance(order, orders.CancelRobot) and order.goal:
            self._check_goal(self._board.robots[order.robot], order.goal)
        try:
            return await asyncio.wait_for(asyncio.wrap_future(self._ask(order)), PATIENCE)
        except asyncio.TimeoutError:
            reason = f"the planner did not answer within {PATIENCE:g} s{_consequence(order)}"
            raise Refusal(HTTPStatus.GATEWAY_TIMEOUT, reason) from None

    def _check_robot(self, name: str) -> None:
        if name not in self._board.robots:
            nearest = difflib.get_close_matches(name, self._board.robots, 1)
            hint = f": did you mean {nearest[0]!r}?" if nearest else ""
            raise Refusal(HTTPStatus.NOT_FOUND, f"there is no robot named {name!r}{hint}")

    def _check_goal(self, robot: Json, seen: Point) -> None:
        goal = robot["goal"]
        if robot["job"] or not goal or math.dist((goal["x"], goal["y"]), seen) > SAME_GOAL:
            reason = f"{robot['name']} no longer has that goal, so nothing was cancelled"
            raise Refusal(HTTPStatus.CONFLICT, reason)

    def _check_stops(self, stops: tuple[orders.JobStop, ...]) -> None:
        for stop in stops:
            self._check_target(stop.target)
            if isinstance(stop.target, GoalPose) and not self._board.report.has_map:
                reason = "the planner has no map yet, so nothing was sent"  # it would run it later
                raise Refusal(HTTPStatus.SERVICE_UNAVAILABLE, reason, Retry_After="1")

    def _check_target(self, target: orders.Target) -> None:
        if not isinstance(target, GoalPose):
            return
        if not (floor := self._board.pictures.get("floor")):
            reason = "no map has been received, so nothing is known of that point"
            raise Refusal(HTTPStatus.SERVICE_UNAVAILABLE, reason, Retry_After="1")
        if not floor.covers(target.x, target.y):
            reason = f"({target.x:.2f}, {target.y:.2f}) is off the map"
            raise Refusal(HTTPStatus.UNPROCESSABLE_ENTITY, reason)


def _consequence(order: orders.Order) -> str:
    match order:
        case orders.DoJob():
            return (
                f", and may yet take the job, whose id is {order.id}: look it up, cancel it, or "
                "send it again with that id"
            )
        case orders.GoTo():
            return "; if it does later, the goal is withdrawn"
        case orders.ListJobs() | orders.FindJob():
            return ""
    return ", and may yet obey"


def no_planner() -> Refusal:
    reason = "the planner cannot be reached, so nothing was sent"
    return Refusal(HTTPStatus.SERVICE_UNAVAILABLE, reason, Retry_After="1")

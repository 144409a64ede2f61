"""Hold an order against what is known of the fleet, pass it on, and wait for the answer."""

import asyncio
import difflib
from collections.abc import Callable
from concurrent.futures import Future
from http import HTTPStatus

from mapf_auction_ros.poses import GoalPose
from mapf_auction_ros.web.commands import orders
from mapf_auction_ros.web.commands.refusal import Refusal
from mapf_auction_ros.web.state.board import Board
from mapf_auction_ros.web.state.frames import Json

# It returns at once. The future ends with the answer or a Refusal, unless it is cancelled first.
Ask = Callable[[orders.Order], Future[Json]]
PATIENCE = 10.0  # seconds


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
        for stop in order.stops if isinstance(order, orders.DoJob) else ():
            self._check_target(stop.target)
        try:
            return await asyncio.wait_for(asyncio.wrap_future(self._ask(order)), PATIENCE)
        except asyncio.TimeoutError:
            reason = f"the planner did not answer within {PATIENCE:g} s, and may yet obey"
            raise Refusal(HTTPStatus.GATEWAY_TIMEOUT, reason) from None

    def _check_robot(self, name: str) -> None:
        if name not in self._board.robots:
            nearest = difflib.get_close_matches(name, self._board.robots, 1)
            hint = f": did you mean {nearest[0]!r}?" if nearest else ""
            raise Refusal(HTTPStatus.NOT_FOUND, f"there is no robot named {name!r}{hint}")

    def _check_target(self, target: orders.Target) -> None:
        if not isinstance(target, GoalPose):
            return
        if not (floor := self._board.pictures.get("floor")):
            reason = "no map has been received, so nothing is known of that point"
            raise Refusal(HTTPStatus.SERVICE_UNAVAILABLE, reason, Retry_After="1")
        if not floor.covers(target.x, target.y):
            reason = f"({target.x:.2f}, {target.y:.2f}) is off the map"
            raise Refusal(HTTPStatus.UNPROCESSABLE_ENTITY, reason)


def no_planner() -> Refusal:
    reason = "the planner cannot be reached, so nothing was sent"
    return Refusal(HTTPStatus.SERVICE_UNAVAILABLE, reason, Retry_After="1")

"""The action that sends a robot somewhere."""

from typing import Any

from mapf_auction_ros.action import GoTo
from mapf_auction_ros.fleet.view import RobotView
from mapf_auction_ros.ros.actions.errands import Errands
from mapf_auction_ros.ros.planner.typed_reports import status_message


class GoToServer:
    def __init__(self, errands: Errands) -> None:
        self._errands = errands
        self._server = errands.serve(GoTo, "fleet/go_to", self._go_to)

    def close(self) -> None:
        self._server.destroy()

    async def _go_to(self, handle: Any) -> GoTo.Result:
        ending = await self._errands.run(handle, handle.request.robot, _feedback)
        return GoTo.Result(robot=ending.robot, reason=ending.reason)


def _feedback(robot: RobotView | None, _: float) -> GoTo.Feedback:
    return GoTo.Feedback(status=status_message(robot)) if robot else GoTo.Feedback()

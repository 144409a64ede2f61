"""The action that sends a robot somewhere."""

from mapf_auction_ros.action import GoTo
from mapf_auction_ros.fleet.reporting.view import RobotView
from mapf_auction_ros.ros.actions.errands import ActionRequest, Ending, Errands
from mapf_auction_ros.ros.planner.typed_reports import status_message


class GoToServer:
    def __init__(self, errands: Errands) -> None:
        self._server = errands.serve(GoTo, "fleet/go_to", _read)

    def close(self) -> None:
        self._server.destroy()


def _read(request: GoTo.Goal) -> ActionRequest:
    return ActionRequest(request.robot, _feedback, _result)


def _result(ending: Ending) -> GoTo.Result:
    return GoTo.Result(robot=ending.robot, reason=ending.reason, code=str(ending.code or ""))


def _feedback(robot: RobotView | None, _: float) -> GoTo.Feedback:
    return GoTo.Feedback(status=status_message(robot)) if robot else GoTo.Feedback()

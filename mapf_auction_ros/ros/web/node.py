"""The node behind the operator's page. It knows the planner only by its ROS interface."""

import dataclasses
from concurrent.futures import Future

from rclpy.clock import Clock, ClockType
from rclpy.node import Node
from std_msgs.msg import Bool

from mapf_auction_ros.commands.questions import Question
from mapf_auction_ros.errors import InputError
from mapf_auction_ros.ros import interfaces
from mapf_auction_ros.ros.convert import LATCHED
from mapf_auction_ros.ros.diagnostics import OK, Diagnostics
from mapf_auction_ros.ros.parameters.declaring import declare
from mapf_auction_ros.ros.parameters.fleet_node import FleetNode
from mapf_auction_ros.ros.topics import SIMULATED_WORK
from mapf_auction_ros.ros.web.grid_input import GridInput
from mapf_auction_ros.ros.web.path_input import PathInput
from mapf_auction_ros.ros.web.plain_commands import PlainCommands
from mapf_auction_ros.ros.web.plain_input import PlainInput
from mapf_auction_ros.ros.web.planner_parameters import PlannerParameters
from mapf_auction_ros.ros.web.services import Services
from mapf_auction_ros.web.relay import Request
from mapf_auction_ros.web.server import Server
from mapf_auction_ros.web.settings import WebSettings
from mapf_auction_ros.web.state.frames import Json
from mapf_auction_ros.web.state.reports import PlannerLeft, Report

LOOK_PERIOD, DIAGNOSIS_PERIOD = 0.25, 1.0  # seconds


class Web(FleetNode):
    def __init__(self) -> None:
        super().__init__("web")
        settings = declare(self, WebSettings)
        self._server = server = Server(settings, self._ask, interfaces.ARE_BUILT)
        self._planner = PlannerParameters(self)
        self._grids = GridInput(self, server.tell)
        self._calls = Services(self)
        if interfaces.ARE_BUILT:
            from mapf_auction_ros.ros.web.typed_commands import TypedCommands
            from mapf_auction_ros.ros.web.typed_input import follow_typed_topics
            from mapf_auction_ros.ros.web.typed_paths import TypedPaths

            follow_typed_topics(self, self._on_report, server.tell)
            self._paths: TypedPaths | PathInput = TypedPaths(self)
            self._commands: TypedCommands | PlainCommands = TypedCommands(self, self._calls)
        else:
            PlainInput(self, self._on_report, self._planner, self._grids)
            self._paths, self._commands = PathInput(self), PlainCommands(self, self._calls)
        self._names: list[str] = []
        self._has_planner = self._has_simulator = False
        self._simulated_work: bool | None = None
        self.create_subscription(Bool, SIMULATED_WORK, self._on_simulated_work, LATCHED)
        self._diagnostics = Diagnostics(self)
        steady = Clock(clock_type=ClockType.STEADY_TIME)
        self.create_timer(LOOK_PERIOD, self._look, clock=steady)
        self.create_timer(DIAGNOSIS_PERIOD, self._diagnose, clock=steady)
        self.get_logger().info(f"the operator's page is at {server.url}")

    def close(self) -> None:
        self._server.close()
        self._commands.close()

    def _on_report(self, report: Report) -> None:
        if (names := [robot["name"] for robot in report.robots]) != self._names:
            self._names = names
            for part in (self._paths, self._calls, self._commands):
                part.set_robots(names)
        paths, clearances = self._paths.take_changes()
        report = dataclasses.replace(report, simulated_work=self._simulated_work)
        goals = self._commands.goals(report)
        self._server.tell(
            dataclasses.replace(report, paths=paths, clearances=clearances, goals=goals)
        )

    def _on_simulated_work(self, message: Bool) -> None:
        self._simulated_work = message.data

    def _look(self) -> None:
        had_planner, self._has_planner = self._has_planner, self._calls.has_planner()
        if had_planner and not self._has_planner:
            self._server.tell(PlannerLeft())
        had_simulator, self._has_simulator = (
            self._has_simulator,
            self.count_publishers(SIMULATED_WORK) > 0,
        )
        if had_simulator and not self._has_simulator:
            self._simulated_work = None
        self._planner.keep_fresh()
        self._grids.update(self._planner.values)

    def _diagnose(self) -> None:
        self._diagnostics.publish([self._diagnostics.entry("page", OK, self._server.url, {})])

    def _ask(self, request: Request, by: str) -> Future[Json]:
        """From the server's thread. All else here runs on the executor."""
        answer: Future[Json] = Future()

        def send() -> None:
            if answer.set_running_or_notify_cancel():
                try:
                    if isinstance(request, Question):
                        self._calls.ask(request, by, answer)
                    else:
                        self._commands.send(request, by, answer)
                except InputError as refusal:
                    answer.set_exception(refusal)

        if self.executor:
            self.executor.create_task(send)
        return answer


def create_node() -> Node:
    return Web()

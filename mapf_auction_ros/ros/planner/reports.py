"""What the planner tells people in diagnostics."""

from collections.abc import Mapping

from diagnostic_msgs.msg import DiagnosticStatus
from rclpy.node import Node

from mapf_auction_ros.fleet.model.duty import Service
from mapf_auction_ros.fleet.model.status import Level
from mapf_auction_ros.fleet.reporting.view import FleetView, RobotView
from mapf_auction_ros.ros.diagnostics import Diagnostics
from mapf_auction_ros.ros.display.banner import census
from mapf_auction_ros.ros.display.ground import describe_age
from mapf_auction_ros.ros.display.painter import Painter
from mapf_auction_ros.ros.poses.robot_clock import RobotClock

SUSPECTED = "an obstacle that is not on the map is suspected"


class Reports:
    def __init__(self, node: Node, clocks: Mapping[str, RobotClock], painter: Painter) -> None:
        self._clocks, self._painter = clocks, painter
        self._diagnostics, self._log = Diagnostics(node), node.get_logger()
        self._cautioned: set[int] = set()

    def diagnose(
        self, fleet: FleetView, errors: list[str], cautions: list[str], figures: dict[str, object]
    ) -> tuple[Level, list[str]]:
        """Returns the fleet's troubles, and the level of the worst. A refusal is none.

        Each of the `cautions` is also logged when it arises, however its wording goes on.
        """
        for place, caution in enumerate(cautions):
            if caution and place not in self._cautioned:
                self._log.warning(caution)
        self._cautioned = {place for place, caution in enumerate(cautions) if caution}
        areas, (of_robots, robots) = self._areas_entry(fleet), fleet.worst_robots
        warnings = [fleet.hold_up, *cautions, SUSPECTED if ord(areas.level) else ""]
        level = Level.ERROR if any(errors) else Level.WARNING if any(warnings) else Level.OK
        troubles = list(dict.fromkeys(filter(None, errors + warnings)))
        self._painter.announce(level, "; ".join(troubles))
        if of_robots > level:
            level, troubles = of_robots, [robots, *troubles]
        values = {
            "queued_tasks": len(fleet.tasks),
            "coverage": f"{fleet.lattice.coverage:.3f}" if fleet.lattice else "",
            **figures,
        }
        refusal = fleet.task_refusal and f"the latest fleet goal was refused: {fleet.task_refusal}"
        message = "; ".join(troubles or filter(None, [census(fleet), refusal]))
        summary = self._diagnostics.entry("fleet", level, message, values | {"refusal": refusal})
        entries = [self._robot_entry(robot, fleet.time) for robot in fleet.robots.values()]
        self._diagnostics.publish([summary, areas, *entries])
        return level, troubles

    def _areas_entry(self, fleet: FleetView) -> DiagnosticStatus:
        closed = sum(area.is_closed for area in fleet.areas)
        suspected = len(fleet.areas) - closed
        values = {
            area.name: "; ".join(filter(None, [describe_age(area), area.detail]))
            for area in fleet.areas
        }
        level = Level.WARNING if suspected else Level.OK
        message = f"{closed} closed, {suspected} suspected of an obstacle"
        return self._diagnostics.entry("fleet areas", level, message, values)

    def _robot_entry(self, robot: RobotView, now: float) -> DiagnosticStatus:
        name, status = robot.name, robot.status
        arrival = "" if status.arrival is None else f"{max(0.0, status.arrival - now):.1f}"
        values = {"state": status.state, "waiting_for": status.waiting_for, "arrives_in": arrival}
        if status.cause.value:
            values["cause"] = status.cause.value
        if robot.battery is not None:
            values["battery"] = f"{robot.battery:.2f}"
        if robot.service is not Service.IN:
            values["service"] = robot.service.value
        if robot.job:
            values["job"] = robot.job
        if (clock := self._clocks.get(name)) and clock.offset:
            status = status.remarking(clock.remark, Level.WARNING)
            values["clock_offset"] = f"{clock.offset:.2f}"
        message = f"{status.state}: {status.detail}"
        return self._diagnostics.entry(name, status.level, message, values)

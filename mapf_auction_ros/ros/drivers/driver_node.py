"""What the follower and the Nav2 adapter share: for each robot, its pose and its clearance."""

import dataclasses
import functools
import time
from collections.abc import Iterable
from typing import Generic, Protocol, TypeVar

from diagnostic_msgs.msg import DiagnosticStatus
from nav_msgs.msg import Path
from rclpy.clock import Clock, ClockType
from rclpy.subscription import Subscription

from mapf_auction_ros.errors import InputError
from mapf_auction_ros.poses import Point
from mapf_auction_ros.ros.clock_watch import ClockWatch
from mapf_auction_ros.ros.convert import (
    LATCHED,
    is_simulated,
    now_of,
    path_from_message,
    steady_time_of,
)
from mapf_auction_ros.ros.diagnostics import OK, WARNING, Diagnostics
from mapf_auction_ros.ros.parameters.declaring import declare
from mapf_auction_ros.ros.parameters.fleet_node import FleetNode
from mapf_auction_ros.ros.poses.sources import PoseSources
from mapf_auction_ros.ros.poses.tf_listener import frame_name
from mapf_auction_ros.ros.runner import end_when_suspended
from mapf_auction_ros.ros.settings.drivers import DrivenRobots
from mapf_auction_ros.ros.topics import check_robot_names

REPEAT_WARNING = 10.0  # seconds
REPORT_PERIOD = 1.0
PLANNER_START = 20.0  # seconds for which diagnostics wait for the planner's first word
# Seconds for an order to stop to get out before its sender is destroyed. A service request cannot
# be waited for without spinning. The other robots miss one cycle of control.
DELIVERY_TIME = 0.05


class Driver(Protocol):
    """The logic, free of ROS, that takes one robot along its clearance."""

    problem: str

    def set_clearance(self, points: Iterable[Point], final_heading: float) -> None: ...
    def set_pose(self, x: float, y: float, yaw: float, time: float) -> None: ...


class Link(Protocol):
    """A driver and its connection to the robot."""

    @property
    def driver(self) -> Driver: ...
    def update(self, now: float) -> None:
        """All of a driver's times are by `steady_time_of`."""

    def stop(self) -> None: ...
    def close(self) -> None: ...


L = TypeVar("L", bound=Link)


class DriverNode(FleetNode, Generic[L]):
    """Subclasses provide `connect`, and call `start` once they have their settings."""

    def __init__(self, name: str) -> None:
        super().__init__(name)
        end_when_suspended()
        self.links: dict[str, L] = {}
        self.poses = PoseSources(self, self._take_pose, self._refuse_pose)
        self._clearances: dict[str, Subscription] = {}
        self._warned: dict[str, dict[str, float]] = {}
        self._remarked: set[str] = set()
        self._report_from = time.monotonic() + PLANNER_START

    def connect(self, robot: str) -> L:
        raise NotImplementedError

    def remarks_on(self, robot: str) -> list[str]:
        """What is amiss with a robot that may still drive."""
        return []

    def start(self, period: float, output_parameter: str) -> None:
        """`output_parameter` holds the pattern of the topic or action that moves a robot."""
        pattern = self.get_parameter(output_parameter).value

        @dataclasses.dataclass(frozen=True)
        class RobotsWithOwnOutputs(DrivenRobots):
            def __post_init__(self) -> None:
                check_robot_names(self.robots)
                if len(self.robots) > 1 and "{robot}" not in pattern:
                    raise InputError(f"{output_parameter} needs {{robot}} to serve several robots")

        self._set_robots(declare(self, RobotsWithOwnOutputs, self._set_robots))
        steady = Clock(clock_type=ClockType.STEADY_TIME)
        self.create_timer(period, self._update, clock=None if is_simulated(self) else steady)
        self._diagnostics, self._clock_watch = Diagnostics(self), ClockWatch(self)
        self.create_timer(REPORT_PERIOD, self._report, clock=steady)

    def close(self) -> None:
        self._set_robots(DrivenRobots(()))

    def _set_robots(self, wanted: DrivenRobots) -> None:
        leaving = self.links.keys() - set(wanted.robots)
        for robot in leaving:
            self.links[robot].stop()
        if leaving:
            time.sleep(DELIVERY_TIME)
        for robot in leaving:
            self.links.pop(robot).close()
            self.poses.remove(robot)
            self.destroy_subscription(self._clearances.pop(robot))
            del self._warned[robot]
        for robot in wanted.robots:
            if robot not in self.links:
                self._warned[robot] = {}
                self.poses.add(robot)
                self.links[robot] = self.connect(robot)
                take = functools.partial(self._take_clearance, robot)
                topic = f"{robot}/cleared_path"
                self._clearances[robot] = self.create_subscription(Path, topic, take, LATCHED)

    def _update(self) -> None:
        for robot, link in self.links.items():
            link.update(steady_time_of(self))
            if link.driver.problem:
                self._warn(robot, f"is held up: {link.driver.problem}")

    def _report(self) -> None:
        remarks = {remark: robot for robot in self.links for remark in self.remarks_on(robot)}
        for remark in sorted(remarks.keys() - self._remarked):  # once, as robots are set up alike
            self.get_logger().warning(f"{remarks[remark]}: {remark}")
        self._remarked = set(remarks)
        of_all = [self._clock_watch.problem(), self.poses.caution]
        if time.monotonic() >= self._report_from:
            self._diagnostics.publish([self._entry(robot, of_all) for robot in self.links])

    def _entry(self, robot: str, of_all: list[str]) -> DiagnosticStatus:
        clock, problem = self.poses.clocks[robot], self.links[robot].driver.problem
        parts = [problem and f"held up: {problem}", clock.remark, *self.remarks_on(robot)]
        message = "; ".join(filter(None, parts + of_all))
        values = {"clock_offset": f"{clock.offset:.2f}"}
        return self._diagnostics.entry(robot, WARNING if message else OK, message or "ok", values)

    def _take_pose(self, robot: str, x: float, y: float, yaw: float, measured: float) -> None:
        age = now_of(self) - measured
        self.links[robot].driver.set_pose(x, y, yaw, steady_time_of(self) - max(age, 0.0))

    def _refuse_pose(self, robot: str, reason: str) -> None:
        self._warn(robot, f"has an unusable pose on {self.poses.source_of(robot)}: {reason}")

    def _take_clearance(self, robot: str, message: Path) -> None:
        if robot not in self.links:  # the events executor had taken it before the robot left
            return
        self._report_from = 0.0
        path, frame, fault = path_from_message(message), frame_name(message.header.frame_id), ""
        if not path.is_finite:
            fault = "holds NaN or infinity"
        elif len(path) and frame and frame != self.poses.map_frame:
            fault = f"is in frame {frame!r}, but map_frame is {self.poses.map_frame!r}"
        if fault:
            self._warn(robot, f"stops: its cleared path {fault}")
        points = [] if fault else [(x, y) for x, y in path.points.tolist()]
        self.links[robot].driver.set_clearance(points, path.end.yaw if points else 0.0)

    def _warn(self, robot: str, text: str) -> None:
        # rclpy throttles by line of code, which would let one robot's warning hide another's.
        now, recent = time.monotonic(), self._warned[robot]
        if text not in recent or now - recent[text] > REPEAT_WARNING:
            self._warned[robot] = {t: at for t, at in recent.items() if now - at <= REPEAT_WARNING}
            self._warned[robot][text] = now
            self.get_logger().warning(f"{robot} {text}")

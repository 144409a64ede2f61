"""The fleet's status and plans in the package's own messages."""

from collections.abc import Sequence

from numpy.typing import NDArray
from rclpy.node import Node

from mapf_auction_ros.fleet.coordinator import Coordinator
from mapf_auction_ros.fleet.published_paths import timed_path
from mapf_auction_ros.fleet.robot import Robot
from mapf_auction_ros.fleet.rounds.snapshot import Revision
from mapf_auction_ros.fleet.status import Status
from mapf_auction_ros.msg import Award, FleetPlan, FleetStatus, RobotPlan, RobotStatus
from mapf_auction_ros.ros.convert import LATCHED, path_message, set_pose, set_stamp


class TypedReports:
    """Builds a message only if it has a reader: for a large fleet that is real work."""

    def __init__(self, node: Node, fleet: Coordinator) -> None:
        self._fleet = fleet
        self._status = node.create_publisher(FleetStatus, "fleet/status", LATCHED)
        self._plan = node.create_publisher(FleetPlan, "fleet/plan", 10)

    def publish_status(self, statuses: dict[str, Status], frame: str, now: float) -> None:
        if not self._status.get_subscription_count():
            return
        fleet = self._fleet
        message = FleetStatus(paused=fleet.paused, queued_tasks=len(fleet.desk.tasks))
        message.header.frame_id = frame
        set_stamp(message.header.stamp, now)
        message.robots = [
            status_message(fleet.by_name[name], status) for name, status in statuses.items()
        ]
        self._status.publish(message)

    def publish_plan(self, revision: Revision, frame: str, now: float) -> None:
        if self._plan.get_subscription_count():
            robots = self._fleet.robots
            paths = {index: timed_path(self._fleet, robots[index]) for index in revision.changed}
            self._plan.publish(
                plan_message(revision, [robot.name for robot in robots], paths, frame, now)
            )


def status_message(robot: Robot, status: Status) -> RobotStatus:
    message = RobotStatus(
        name=robot.name,
        state=status.state,
        detail=status.detail,
        waiting_for=status.waiting_for,
        has_goal=robot.goal is not None,
        has_arrival=status.arrival is not None,
        distance_remaining=status.distance,
        goals_reached=robot.goals_reached,
    )
    if robot.seen:
        set_pose(message.pose, robot.seen.x, robot.seen.y, robot.seen.yaw)
    if robot.goal:
        set_pose(message.goal, *(robot.goal.point or robot.goal.asked), robot.goal.yaw)
    set_stamp(message.arrival, status.arrival or 0.0)
    return message


def plan_message(
    revision: Revision, names: Sequence[str], paths: dict[int, NDArray], frame: str, now: float
) -> FleetPlan:
    message = FleetPlan(stage=revision.stage)
    message.header.frame_id = frame
    set_stamp(message.header.stamp, now)
    message.awards = [Award(robot=names[robot], bid=bid) for robot, bid in revision.awards]
    message.plans = [
        RobotPlan(name=names[robot], path=path_message(frame, now, rows.tolist()))
        for robot, rows in paths.items()
    ]
    return message

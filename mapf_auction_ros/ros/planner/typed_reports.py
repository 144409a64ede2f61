"""The fleet's status and plans in the package's own messages."""

from collections.abc import Mapping

from geometry_msgs.msg import Point
from rclpy.node import Node

from mapf_auction_ros.fleet.coordinator import Coordinator
from mapf_auction_ros.fleet.rounds.snapshot import Revision
from mapf_auction_ros.fleet.view import FleetView, RobotView
from mapf_auction_ros.msg import Area, Award, FleetPlan, FleetStatus, RobotPlan, RobotStatus
from mapf_auction_ros.poses import TimedPath
from mapf_auction_ros.ros.convert import LATCHED, path_message, set_pose, set_stamp


class TypedReports:
    """Builds a message only if it has a reader: for a large fleet that is real work."""

    def __init__(self, node: Node) -> None:
        self._node, self._holds_a_status = node, False
        self._status = node.create_publisher(FleetStatus, "fleet/status", LATCHED)
        self._plan = node.create_publisher(FleetPlan, "fleet/plan", 10)

    def publish_status(self, fleet: FleetView, frame: str) -> None:
        if not self._status.get_subscription_count():
            self._drop_latched_status()
            return
        message = FleetStatus(paused=fleet.is_paused, queued_tasks=len(fleet.tasks))
        message.header.frame_id = frame
        set_stamp(message.header.stamp, fleet.time)
        message.robots = [status_message(robot) for robot in fleet.robots.values()]
        message.areas = [
            Area(
                name=area.name,
                closed=area.is_closed,
                outline=[Point(x=float(x), y=float(y)) for x, y in area.outline],
                age=float(area.age),
                detail=area.detail,
            )
            for area in fleet.areas
        ]
        self._status.publish(message)
        self._holds_a_status = True

    def publish_plan(self, revision: Revision, fleet: Coordinator, frame: str) -> None:
        if self._plan.get_subscription_count():
            view = fleet.view(revision.names[robot] for robot in revision.changed)
            paths = {name: robot.timed_path() for name, robot in view.robots.items()}
            self._plan.publish(plan_message(revision, paths, frame, view.time))

    def _drop_latched_status(self) -> None:
        """It would grow old, and be all that the next `ros2 topic echo --once` shows."""
        if self._holds_a_status:
            old, self._holds_a_status = self._status, False
            self._status = self._node.create_publisher(FleetStatus, "fleet/status", LATCHED)
            self._node.destroy_publisher(old)


def status_message(robot: RobotView) -> RobotStatus:
    status, goal = robot.status, robot.goal
    message = RobotStatus(
        name=robot.name,
        state=status.state,
        detail=status.detail,
        waiting_for=status.waiting_for,
        has_goal=goal is not None,
        has_arrival=status.arrival is not None,
        distance_remaining=status.distance,
        goals_reached=robot.goals_reached,
    )
    if robot.pose:
        set_pose(message.pose, *robot.pose)
    if goal:
        set_pose(message.goal, *(goal.point or goal.asked.point), goal.asked.yaw)
    set_stamp(message.arrival, status.arrival or 0.0)
    return message


def plan_message(
    revision: Revision, paths: Mapping[str, TimedPath], frame: str, now: float
) -> FleetPlan:
    message = FleetPlan(stage=revision.stage)
    message.header.frame_id = frame
    set_stamp(message.header.stamp, now)
    message.awards = [
        Award(robot=revision.names[a.robot], bid=a.steps, seconds=a.seconds)
        for a in revision.awards
    ]
    message.plans = [
        RobotPlan(name=name, path=path_message(frame, now, path)) for name, path in paths.items()
    ]
    return message

"""The fleet's status and plans in the package's own messages."""

import math
from collections.abc import Mapping, Sequence

from geometry_msgs.msg import Point
from rclpy.node import Node

from mapf_auction_ros.fleet.coordinator import Coordinator
from mapf_auction_ros.fleet.model.jobs import JobView
from mapf_auction_ros.fleet.model.status import Level, is_of_the_whole
from mapf_auction_ros.fleet.model.views import GoalView
from mapf_auction_ros.fleet.planners.snapshot import Revision
from mapf_auction_ros.fleet.reporting.view import FleetView, RobotView
from mapf_auction_ros.msg import (
    Area,
    Award,
    FleetPlan,
    FleetStatus,
    RobotPlan,
    RobotStatus,
    Site,
    Task,
)
from mapf_auction_ros.poses import TimedPath
from mapf_auction_ros.ros.convert import (
    LATCHED,
    now_of,
    path_message,
    set_pose,
    set_stamp,
    to_stamp,
)
from mapf_auction_ros.ros.planner.path_digest import PathDigest
from mapf_auction_ros.ros.site.messages import counts_message, job_message, site_message

MOST_JOBS = 300  # in one status, besides the last that ended; fleet/list_jobs has them all


class TypedReports:
    """Builds a message only if it has a reader: for a large fleet that is real work."""

    def __init__(self, node: Node) -> None:
        self._node, self._holds_a_status = node, False
        self._status = node.create_publisher(FleetStatus, "fleet/status", LATCHED)
        self._plan = node.create_publisher(FleetPlan, "fleet/plan", 10)
        self._awards = node.create_publisher(FleetPlan, "fleet/awards", 10)
        self._site = node.create_publisher(Site, "fleet/site", LATCHED)
        self._site_sent: object = None
        self._robots: list[RobotStatus] = []  # kept, as making one costs more than filling it
        self.paths = PathDigest(node, "fleet/paths")
        self.clearances = PathDigest(node, "fleet/clearances")

    def publish_status(
        self, fleet: FleetView, level: Level, troubles: list[str], frame: str
    ) -> None:
        if self._site_sent != (fleet.site, frame):
            self._site_sent = fleet.site, frame
            self._site.publish(site_message(fleet.site, frame, fleet.time))
        for digest in (self.paths, self.clearances):
            digest.publish(fleet.robots, frame, fleet.time)
        if not self._status.get_subscription_count():
            self._drop_latched_status()
            return
        message = FleetStatus(paused=fleet.is_paused, queued_tasks=len(fleet.tasks))
        message.header.frame_id = frame
        set_stamp(message.header.stamp, fleet.time)
        self._robots += (RobotStatus() for _ in range(len(fleet.robots) - len(self._robots)))
        for entry, robot in zip(self._robots, fleet.robots.values()):
            _fill(entry, robot)
        message.robots = self._robots[: len(fleet.robots)]
        message.level, message.trouble = int(level), "; ".join(troubles)
        message.problems = list(filter(is_of_the_whole, troubles))
        message.jobs = [job_message(job, frame) for job in _shown(fleet.jobs)]
        message.job_counts, message.has_map = counts_message(fleet.jobs), fleet.lattice is not None
        message.tasks = [_task(task, why) for task, why in zip(fleet.tasks, fleet.task_causes)]
        message.open_gates = sorted(fleet.open_gates)
        message.requested_gates, message.jobs_done = sorted(fleet.requested_gates), fleet.jobs_done
        message.closed_places = list(fleet.closed_places)
        message.closed_until = [
            to_stamp(t if t < math.inf else 0.0) for t in fleet.closed_places.values()
        ]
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
        if revision.awards and self._awards.get_subscription_count():
            self._awards.publish(plan_message(revision, {}, frame, now_of(self._node)))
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


def _shown(jobs: Sequence[JobView]) -> list[JobView]:
    urgent = [job for job in jobs if job.needs_a_person]
    others = [job for job in jobs if not job.needs_a_person and not job.state.has_ended]
    ended = [job for job in jobs if not job.needs_a_person and job.state.has_ended]
    return (urgent + others)[:MOST_JOBS] + ended


def _task(task: GoalView, why: str) -> Task:
    set_pose((message := Task(place=task.place, detail=why)).goal, *task.asked)
    return message


def status_message(robot: RobotView) -> RobotStatus:
    _fill(message := RobotStatus(), robot)
    return message


def _fill(message: RobotStatus, robot: RobotView) -> None:
    status, goal = robot.status, robot.goal
    message.name, message.state, message.detail = robot.name, status.state, status.detail
    message.waiting_for, message.level = status.waiting_for, int(status.level)
    message.cause, message.waiting_at = status.cause.value, status.waiting_at
    message.has_goal, message.place = goal is not None, goal.place if goal else ""
    message.has_arrival, message.distance_remaining = status.arrival is not None, status.distance
    message.goals_reached = robot.goals_reached
    message.job, message.service, message.abilities = (
        robot.job,
        robot.service.value,
        robot.abilities,
    )
    message.radius = robot.radius
    message.has_battery, message.battery = robot.battery is not None, robot.battery or 0.0
    set_pose(message.pose, *robot.pose or (0.0, 0.0, 0.0))
    if goal:
        set_pose(message.goal, *(goal.point or goal.asked.point), goal.asked.yaw)
    else:
        set_pose(message.goal, 0.0, 0.0, 0.0)
    set_stamp(message.arrival, status.arrival or 0.0)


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

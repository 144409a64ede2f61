"""Robots' poses in the map's frame, from whichever kind of topic their stack publishes."""

import functools
import math
from collections.abc import Callable
from typing import Any

from geometry_msgs.msg import PoseStamped, PoseWithCovarianceStamped
from nav_msgs.msg import Odometry
from rclpy.node import Node
from rclpy.qos import QoSProfile, ReliabilityPolicy
from rclpy.subscription import Subscription

from mapf_auction_ros.errors import InputError
from mapf_auction_ros.poses import GoalPose
from mapf_auction_ros.ros import interfaces
from mapf_auction_ros.ros.convert import LATCHED, is_simulated, now_of, steady_time_of
from mapf_auction_ros.ros.parameters.declaring import declare
from mapf_auction_ros.ros.poses.frames import Link, Transform
from mapf_auction_ros.ros.poses.pose_bytes import StampedPose, read_pose
from mapf_auction_ros.ros.poses.robot_clock import RobotClock
from mapf_auction_ros.ros.poses.tf_listener import (
    TfListener,
    frame_name,
    transform_of,
)
from mapf_auction_ros.ros.settings.poses import PoseSourceSettings
from mapf_auction_ros.ros.topics import for_robot

# Best effort matches reliable and sensor-data publishers alike, and only the newest pose matters.
STREAM = QoSProfile(depth=1, reliability=ReliabilityPolicy.BEST_EFFORT)
# AMCL is silent while its robot stands still, so its last, latched message has to be asked for.
MESSAGES = {
    "pose": (PoseStamped, STREAM),
    "odom": (Odometry, STREAM),
    "amcl_pose": (PoseWithCovarianceStamped, LATCHED),
}
# Seconds after which a link of TF counts as dead, such as map -> odom once the localiser has gone.
TRANSFORM_TIMEOUT = 3.0
NEAR_ZERO = 0.2  # metres from which odometry may have come back to zero
CLOCK_TOLERANCE = 0.5  # seconds by which stamps may be off, and still be believed as they are


class PoseSources:
    """Calls `on_pose(robot, x, y, yaw, time)`, or `on_refusal(robot, reason)` for a bad pose.

    The time is when the pose was measured, by the node's clock.
    """

    def __init__(
        self,
        node: Node,
        on_pose: Callable[[str, float, float, float, float], None],
        on_refusal: Callable[[str, str], None],
    ) -> None:
        self._node, self._on_pose, self._on_refusal = node, on_pose, on_refusal
        self._origins: dict[str, Transform] = {}
        self._odometers: dict[str, float] = {}  # by robot: how far from zero its odometry was
        self._configure(declare(node, PoseSourceSettings, self._configure))
        self.map_frame = frame_name(self.settings.map_frame)
        self.clocks: dict[str, RobotClock] = {}
        self._odometry_frames: dict[str, str] = {}  # by robot, where start_poses places them
        self._robot_at: dict[str, str] = {}  # by source
        self._subscriptions: dict[str, Subscription] = {}  # by robot
        self._listeners: dict[str, TfListener] = {}  # by topic
        self._has_tf = bool(self.settings.tf_topic) and interfaces.HAS_TF
        if self._has_tf and "{robot}" not in self.settings.tf_topic:
            self._listeners[self.settings.tf_topic] = TfListener(node, self.settings.tf_topic)

    @property
    def caution(self) -> str:
        return next(filter(None, (one.caution for one in self._listeners.values())), "")

    def source_of(self, robot: str) -> str:
        """The topic or the frame from which the robot's pose is expected."""
        if self.settings.pose_source == "tf":
            return f"{self.base_frame(robot)} on {self._tf_topic(robot)}"
        pattern = self.settings.pose_topic or "{robot}/" + self.settings.pose_source
        return for_robot(pattern, robot)

    def base_frame(self, robot: str) -> str:
        return frame_name(for_robot(self.settings.base_frame, robot))

    def add(self, robot: str) -> None:
        source, tf_topic = self.source_of(robot), self._tf_topic(robot)
        self.clocks.setdefault(robot, RobotClock(CLOCK_TOLERANCE))
        if source in self._robot_at:
            other = self._robot_at[source]
            self._on_refusal(robot, f"{source} is {other}'s pose: put {{robot}} in the pattern")
            return
        self._robot_at[source] = robot
        if self._has_tf and tf_topic not in self._listeners:
            self._listeners[tf_topic] = TfListener(self._node, tf_topic)
        if self.settings.pose_source == "tf":
            on_move = functools.partial(self._take_transform, robot)
            self._listeners[tf_topic].watch(self.base_frame(robot), on_move)
        else:
            kind, qos = MESSAGES[self.settings.pose_source]
            take = functools.partial(self._take_message, robot, kind)
            self._subscriptions[robot] = self._node.create_subscription(
                kind, source, take, qos, raw=True
            )

    def remove(self, robot: str) -> None:
        source, tf_topic = self.source_of(robot), self._tf_topic(robot)
        self.clocks.pop(robot, None)
        if self._robot_at.get(source) != robot:
            return
        del self._robot_at[source]
        if self.settings.pose_source == "tf":
            self._listeners[tf_topic].unwatch(self.base_frame(robot))
        else:
            self._node.destroy_subscription(self._subscriptions.pop(robot))
        if self._has_tf and "{robot}" in self.settings.tf_topic:
            self._listeners.pop(tf_topic).close()

    def to_map(self, message: PoseStamped, robot: str | None) -> GoalPose:
        """A goal in the map's frame. Its yaw is None if the orientation is all zero."""
        q = message.pose.orientation
        pose = transform_of(message.pose.position, q)
        frame = message.header.frame_id or self.map_frame
        x, y, yaw = self._in_map(pose, frame, robot, now_of(self._node)).on_floor()
        return GoalPose(x, y, yaw if any((q.x, q.y, q.z, q.w)) else None)

    def frame_in_map(self, frame: str, robot: str | None) -> Transform:
        """Where a frame lies on the map now. An empty name means the map's."""
        if robot in self._origins and frame_name(frame) == self._odometry_frames.get(robot):
            return self._origins[robot]
        return self._in_map(Transform(), frame or self.map_frame, robot, now_of(self._node))

    def _configure(self, settings: PoseSourceSettings) -> None:
        old, self.settings = self._origins, settings
        self._origins = {r: Transform.planar(*at) for r, at in settings.odometry_origins().items()}
        self._odometers = {
            r: m for r, m in self._odometers.items() if old.get(r) == self._origins.get(r)
        }

    def _tf_topic(self, robot: str) -> str:
        return for_robot(self.settings.tf_topic, robot)

    def _take_message(self, robot: str, kind: Any, data: bytes) -> None:
        if robot not in self._subscriptions:  # the events executor had taken it before `remove`
            return
        try:
            message = read_pose(data, kind)
            x, y, yaw = self._pose_in_map(robot, message, kind is Odometry).on_floor()
        except InputError as error:
            self._on_refusal(robot, str(error))
        else:
            self._on_pose(robot, x, y, yaw, self._date(robot, message.stamp))

    def _date(self, robot: str, stamp: float) -> float:
        now = now_of(self._node)
        if 0 < stamp <= now and is_simulated(self._node):  # there is only one clock to be behind
            return stamp
        return self.clocks[robot].date(stamp, now, steady_time_of(self._node)) if stamp else now

    def _pose_in_map(self, robot: str, message: StampedPose, is_odometry: bool) -> Transform:
        stamp, frame, pose = message
        if not is_odometry:
            return self._in_map(pose, frame or self.map_frame, robot, stamp)
        if robot in self._origins and frame_name(frame) != self.map_frame:
            self._odometry_frames[robot] = frame_name(frame)
            self._refuse_reset(robot, pose)
            return self._origins[robot] @ pose
        try:
            return self._in_map(pose, frame, robot, stamp)
        except InputError as error:
            raise InputError(f"{error}, and start_poses does not list {robot}") from None

    def _refuse_reset(self, robot: str, odometry: Transform) -> None:
        """A base that has been restarted reads zero again, wherever it stands."""
        metres = math.hypot(*odometry.translation)
        if not metres and self._odometers.get(robot, 0.0) > NEAR_ZERO:
            raise InputError("its odometry has jumped to zero: give its place in start_poses")
        self._odometers[robot] = metres

    def _take_transform(self, robot: str, stamp: float) -> None:
        try:
            x, y, yaw = self._in_map(Transform(), self.base_frame(robot), robot, stamp).on_floor()
        except InputError as error:
            self._on_refusal(robot, str(error))
        else:
            self._on_pose(robot, x, y, yaw, self._date(robot, stamp))

    def _in_map(self, pose: Transform, frame: str, robot: str | None, stamp: float) -> Transform:
        frame, map_frame = frame_name(frame), self.map_frame
        if frame == map_frame:
            return pose
        # With a tree per robot, `odom` is a different frame in each: only a robot's own will do.
        listener = self._listeners.get(self._tf_topic(robot) if robot else self.settings.tf_topic)
        if listener is None:
            raise InputError(f"it is in frame {frame!r}, not {map_frame!r}, with no TF to consult")
        now = now_of(self._node)

        def is_alive(link: Link) -> bool:
            # Each link may be stamped by another clock, so new stamps that keep coming count too.
            return min(now - link.heard, abs(stamp - (link.stamp or 0.0))) <= TRANSFORM_TIMEOUT

        return listener.tree.lookup(map_frame, frame, is_alive) @ pose
